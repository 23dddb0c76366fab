// What channel.ts does by masks, for the wide layout. There all lanes run one trial, so a branch saves a whole vector's work.
import { flagFrom, No, Yes } from '../constants';
import { inStart } from '../graph';
import { addTo, entry, get, put, VECTOR, zero } from '../lanes';
import { fatesIn, NEVER, NOT_SENT } from '../network';
import { agents, wide } from '../settings';
import { Channel, fateOfOne, IN_LINK, NEWEST, RECOVERED, sentAgo, sourceOf } from './records';

/** A link's record has a byte for each coming turn: `depth` less the age of the newest message that arrives in it, or 0. */
const ARRIVALS: usize = 0;
/** Then either the age of the newest message that has arrived, or a bit for each age whose mass is still undelivered. */
const PAST: usize = 8;
/** Whether it holds mass that is too old for the history. */
const HOLDS: usize = 12;

export function suitsOneTrial(channel: Channel): bool {
  return wide && channel.depth <= 8 && (channel.keeps == NEWEST || channel.keeps == RECOVERED);
}


@inline
function addVector(to: usize, from: usize, bytes: usize): void {
  let c: usize = 0;
  do addTo(to + c, get(from + c));
  while ((c += VECTOR) < bytes);
}

/** Notes this turn's message, and returns the age of the newest that arrives now, or `depth`. */
@inline
function arrivingAge(record: usize, fate: u32, perRound: u32, depth: u32): u32 {
  const wait = (fate - 1) * perRound;
  const earlier = load<u64>(record, ARRIVALS);
  const byte = select<u64>(u64(0xff) << (8 * wait), 0, fate < <u32>NEVER);
  const arrivals = (earlier & ~byte) | ((u64(depth - wait) << (8 * wait)) & byte);
  store<u64>(record, arrivals >> 8, ARRIVALS);
  return depth - (u32(arrivals) & 0xff);
}


@inline
function keepNewest(channel: Channel, j: usize, record: usize, source: usize, age: u32): void {
  const before = min(load<u32>(record, PAST) + 1, channel.depth);
  store<u32>(record, min(age, before), PAST);
  if (age >= before) return;
  const bytes = channel.bytes;
  const kept = channel.kept + j * bytes;
  const sent = sentAgo(channel, age) + source;
  let c: usize = 0;
  do put(kept + c, get(sent + c));
  while ((c += VECTOR) < bytes);
}

/** A message brings all that was sent before it and has not come yet. */
@inline
function recover(
  channel: Channel,
  j: usize,
  record: usize,
  source: usize,
  age: u32,
  isSent: bool,
  mailbox: usize,
): void {
  const bytes = channel.bytes;
  const held = channel.held + j * bytes;
  const oldest = channel.depth - 1;
  const undelivered = (load<u32>(record, PAST) << 1) | u32(isSent);
  store<u32>(record, undelivered & ((1 << min(age, oldest)) - 1), PAST);
  if (age > oldest) {
    if (!(undelivered >> oldest)) return;
    addVector(held, sentAgo(channel, oldest) + source, bytes);
    store<u32>(record, 1, HOLDS);
    return;
  }
  for (let comes = (undelivered >> age) << age; comes; comes &= comes - 1)
    addVector(mailbox, sentAgo(channel, ctz(comes)) + source, bytes);
  if (!load<u32>(record, HOLDS)) return;
  store<u32>(record, 0, HOLDS);
  for (let c: usize = 0; c < bytes; c += VECTOR) {
    addTo(mailbox + c, get(held + c));
    put(held + c, zero());
  }
}

function deliver<Recovers>(channel: Channel, t: u32, senders: usize): void {
  const drawn = fatesIn(t);
  for (let agent: usize = 0, j: usize = 0; agent < agents; agent++) {
    for (const end = entry(inStart, agent + 1); j < end; j++) {
      const link = channel.inLinks + j * IN_LINK;
      const source = sourceOf(link) * channel.bytes;
      const record = channel.records + j * channel.recordBytes;
      const fate = select<u32>(fateOfOne(link, drawn), NOT_SENT, load<u32>(senders + sourceOf(link) * VECTOR));
      const age = arrivingAge(record, fate, channel.perRound, channel.depth);
      if (!flagFrom<Recovers>()) keepNewest(channel, j, record, source, age);
      else recover(channel, j, record, source, age, fate < <u32>NOT_SENT, channel.kept + agent * channel.bytes);
    }
  }
}

export function deliverInOneTrial(channel: Channel, t: u32, senders: usize): void {
  if (channel.keeps == RECOVERED) deliver<Yes>(channel, t, senders);
  else deliver<No>(channel, t, senders);
}
