// What is known of each channel and of each in-link.
import { inLinks, placeOf, sources } from '../graph';
import { entry, get, highHalf, REAL, VECTOR } from '../lanes';
import { reserve } from '../memory';
import { links, sendsPerLink } from '../settings';

/** What receivers keep. */
export const NEWEST = 0;
export const RECOVERED = 1;
export const RECEIVED = 2;
export const WEIGHTED = 3;
export const PULL = 4;

/** All that the agents send at one point of a rule. A value's age counts the deliveries since it was sent. */
@unmanaged
export class Channel {
  /** Where the agents are to write what they send next, `bytes` apart. */
  outbox: usize;
  /** Each agent's mailbox, or each in-link's newest value; on direct links, each sender's. */
  kept: usize;
  /** How many write there, and the in-links' records that say which of them each link hears: agents, or else links. */
  senders: u32;
  inLinks: usize;
  keeps: i32;
  bytes: usize;
  perRound: u32;
  /** Whether every message arrives at once. */
  direct: bool;
  /** Of its `Route`, where that faster way serves, and otherwise 0. */
  route: usize;
  /** How many values each sender keeps, and which of them is the outbox. */
  depth: u32;
  slot: u32;
  history: usize;
  /** For each in-link, the mass that is too old for the history. */
  held: usize;
  /** For each in-link, the age of its newest message that has arrived, and the fate of each in the history, and then its weight if that changes. */
  records: usize;
  recordBytes: usize;
}

export const OUTBOX_FIELD = offsetof<Channel>('outbox');
export const KEPT_FIELD = offsetof<Channel>('kept');


@inline
export function slotAgo(channel: Channel, age: u32): u32 {
  return channel.slot - age + (age > channel.slot ? channel.depth : 0);
}


@inline
export function sentAgo(channel: Channel, age: u32): usize {
  return channel.history + slotAgo(channel, age) * channel.senders * channel.bytes;
}

/** For each in-link in order, its sender and where its fate lies. */
export let inLinkRecords: usize = 0;
/** The same with the link's own number in place of its sender's, for what is sent to each neighbour apart. */
export let replyRecords: usize = 0;
export const IN_LINK: usize = 8;
/** Input: each in-link's weight. */
export let weights: usize = 0;

export function layOutInLinks(): void {
  inLinkRecords = reserve(links, IN_LINK);
  replyRecords = reserve(sendsPerLink ? links : 0, IN_LINK);
  weights = reserve(links, REAL);
}

export function prepareInLinks(): void {
  for (let j: usize = 0; j < links; j++) {
    const link = entry(inLinks, j);
    const place = placeOf(link);
    // Reading a pair two bytes early puts its first link's fate in the high halves too.
    const fate = (place >> 1) * VECTOR + (place & 1) * 2 - 2;
    store<u32>(inLinkRecords + j * IN_LINK, entry(sources, link));
    store<u32>(inLinkRecords + j * IN_LINK, fate, 4);
    if (!sendsPerLink) continue;
    store<u32>(replyRecords + j * IN_LINK, link);
    store<u32>(replyRecords + j * IN_LINK, fate, 4);
  }
}


@inline
export function sourceOf(record: usize): usize {
  return load<u32>(record);
}


@inline
export function fateOf(record: usize, fates: usize): v128 {
  return highHalf(get(fates + load<u32>(record, 4)));
}

/** That of the first lane. */
@inline
export function fateOfOne(record: usize, fates: usize): u32 {
  return load<u32>(fates + load<u32>(record, 4)) >> 16;
}
