// What channel.ts does by masks, for the wide layout. There all lanes run one trial, so a branch saves a whole vector's work.
import { flagFrom, No, Yes } from '../constants';
import { inStart } from '../graph';
import { addTo, entry, get, put, VECTOR, zero } from '../lanes';
import { fatesIn, NEVER, NOT_SENT } from '../network';
import { agents, wide } from '../settings';
import { Channel, fateOfOne, IN_LINK, NEWEST, RECOVERED, sentAgo, slotAgo, sourceOf } from './records';

/** A link's record starts with the age of its newest message that has arrived, and whether it holds mass that is too old for the history. */
const NEWEST_AGE: usize = 0;
const HOLDS: usize = 4;
/** A ring follows, with two words for each slot of the history. */
export const TURN: usize = 8;
/** Of the newest message that is due when the slot next comes round: `depth` less the age that it will have. 0 if none is. */
const ARRIVAL: usize = TURN;
/** Whether the value in the slot was sent on this link. */
const WAS_SENT: usize = TURN + 4;

export function suitsOneTrial(channel: Channel): bool {
  return wide && (channel.keeps == NEWEST || channel.keeps == RECOVERED);
}


@inline
function addVector(to: usize, from: usize, bytes: usize): void {
  let c: usize = 0;
  do addTo(to + c, get(from + c));
  while ((c += VECTOR) < bytes);
}

/** Notes this turn's message, and returns the age of the newest that arrives now, or `depth`. */
@inline
function arrivingAge(record: usize, fate: u32, slot: u32, perRound: u32, depth: u32): u32 {
  const now = record + slot * TURN;
  const age = select<u32>(0, depth - load<u32>(now, ARRIVAL), fate == 1);
  const wait = (fate - 1) * perRound;
  const due = record + (slot + wait - select<u32>(depth, 0, slot + wait >= depth)) * TURN;
  // A branch on the fate would often be guessed wrongly, so a lost message is noted where the next line erases it.
  store<u32>(select<usize>(due, now, fate < <u32>NEVER), depth - wait, ARRIVAL);
  store<u32>(now, 0, ARRIVAL);
  store<u32>(now, u32(fate < <u32>NOT_SENT), WAS_SENT);
  return age;
}


@inline
function keepNewest(channel: Channel, j: usize, source: usize, age: u32): void {
  const bytes = channel.bytes;
  const kept = channel.kept + j * bytes;
  const sent = sentAgo(channel, age) + source;
  let c: usize = 0;
  do put(kept + c, get(sent + c));
  while ((c += VECTOR) < bytes);
}


@inline
function wasSent(channel: Channel, record: usize, age: u32): bool {
  return load<u32>(record + slotAgo(channel, age) * TURN, WAS_SENT) != 0;
}

/** A message brings all that was sent before it and has not come yet. */
@inline
function recover(
  channel: Channel,
  j: usize,
  record: usize,
  source: usize,
  age: u32,
  before: u32,
  mailbox: usize,
): void {
  const bytes = channel.bytes;
  const held = channel.held + j * bytes;
  if (age >= before) {
    if (before < channel.depth || !wasSent(channel, record, before - 1)) return;
    addVector(held, sentAgo(channel, before - 1) + source, bytes);
    store<u32>(record, 1, HOLDS);
    return;
  }
  do if (wasSent(channel, record, age)) addVector(mailbox, sentAgo(channel, age) + source, bytes);
  while (++age < before);
  if (!load<u32>(record, HOLDS)) return;
  store<u32>(record, 0, HOLDS);
  for (let c: usize = 0; c < bytes; c += VECTOR) {
    addTo(mailbox + c, get(held + c));
    put(held + c, zero());
  }
}

function deliver<Recovers>(channel: Channel, t: u32, senders: usize): void {
  const drawn = fatesIn(t);
  const depth = channel.depth;
  for (let agent: usize = 0, j: usize = 0; agent < agents; agent++) {
    for (const end = entry(inStart, agent + 1); j < end; j++) {
      const link = channel.inLinks + j * IN_LINK;
      const source = sourceOf(link) * channel.bytes;
      const record = channel.records + j * channel.recordBytes;
      const fate = select<u32>(fateOfOne(link, drawn), NOT_SENT, load<u32>(senders + sourceOf(link) * VECTOR));
      const age = arrivingAge(record, fate, channel.slot, channel.perRound, depth);
      const before = min(load<u32>(record, NEWEST_AGE) + 1, depth);
      store<u32>(record, min(age, before), NEWEST_AGE);
      if (flagFrom<Recovers>()) recover(channel, j, record, source, age, before, channel.kept + agent * channel.bytes);
      else if (age < before) keepNewest(channel, j, source, age);
    }
  }
}

export function deliverInOneTrial(channel: Channel, t: u32, senders: usize): void {
  if (channel.keeps == RECOVERED) deliver<Yes>(channel, t, senders);
  else deliver<No>(channel, t, senders);
}
