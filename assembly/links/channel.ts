// A rule's links, as src/backends/reference/inboxes.ts defines them. Nothing is copied when it is sent: each sender keeps
// its last few values, and each link works out by masks which of them its receiver gets now.
import { Yes } from '../constants';
import { inStart } from '../graph';
import { addTo, entry, get, mul, put, QUAD, REAL, shared, VECTOR, zero } from '../lanes';
import { clear, reserve } from '../memory';
import { fatesIn, NOT_SENT } from '../network';
import { agents, links, maxDelay, routesMass, weightPeriod } from '../settings';
import { gatherShares } from './gather';
import { collectArrivals, layOutRoute, Route, ROUTE, sendByRoute, startRoute } from './mass';
import { mixAtOnce } from './mix';
import { deliverInOneTrial, suitsOneTrial, TURN } from './one-trial';
import {
  Channel,
  fateOf,
  IN_LINK,
  inLinkRecords,
  NEWEST,
  PULL,
  RECEIVED,
  RECOVERED,
  replyRecords,
  sentAgo,
  slotAgo,
  sourceOf,
  WEIGHTED,
  weights,
} from './records';
import { roundWeights } from './weights';

/** Each of a rule's exchanges may have a second for its stamps. */
const MOST_CHANNELS = 64;
/** Each is followed by room for its route. */
const CHANNEL = offsetof<Channel>() + ROUTE;
const channels = memory.data(<i32>(MOST_CHANNELS * CHANNEL), 16);
let channelsEnd = channels;
let allHeard = false;

/** `bytes` are whole quads unless it keeps the newest. `conditional` says that an agent may wake and not send. */
export function addChannel(
  keeps: i32,
  bytes: usize,
  perRound: u32,
  direct: bool,
  conditional: bool,
  perLink: bool,
): Channel {
  const channel = changetype<Channel>(channelsEnd);
  channelsEnd += CHANNEL;
  channel.senders = perLink ? links : agents;
  channel.inLinks = perLink ? replyRecords : inLinkRecords;
  channel.keeps = keeps;
  channel.bytes = bytes;
  channel.perRound = perRound;
  channel.direct = direct;
  // A route takes a silent agent's share to be zero and its message to be unsent, which holds of a sleeping one alone.
  const isRouted = routesMass && !direct && keeps == RECOVERED && perRound == 1 && !conditional && !perLink;
  channel.route = isRouted ? channelsEnd - ROUTE : 0;
  channel.depth = direct || isRouted ? 1 + u32(keeps == NEWEST) : (maxDelay - 1) * perRound + 1;
  channel.history = reserve(<f64>channel.depth * channel.senders, bytes);
  channel.kept = reserve(keeps != NEWEST ? agents : direct ? 0 : links, bytes);
  if (isRouted) layOutRoute(changetype<Route>(channel.route), channel.history, bytes);
  if (direct || isRouted) return channel;
  channel.held = reserve(keeps == RECOVERED ? links : 0, bytes);
  const words = (keeps == WEIGHTED && weightPeriod ? 2 : 1) * channel.depth + 1;
  channel.recordBytes = words * (suitsOneTrial(channel) ? TURN : VECTOR);
  channel.records = reserve(links, channel.recordBytes);
  return channel;
}

/** Whether every link has brought a newest value on every channel, which then stays so. */
export function allAreHeard(): bool {
  for (let at = channels; at < channelsEnd && !allHeard; at += CHANNEL) {
    const channel = changetype<Channel>(at);
    for (
      let j: usize = 0, count = channel.direct ? channel.senders : links;
      channel.keeps == NEWEST && j < count;
      j++
    ) {
      if (v128.any_true(v128.not(get(channel.kept + j * channel.bytes)))) return false;
    }
  }
  return (allHeard = true);
}

export function startChannels(): void {
  allHeard = false;
  for (let at = channels; at < channelsEnd; at += CHANNEL) {
    const channel = changetype<Channel>(at);
    channel.slot = 0;
    channel.outbox = channel.history;
    clear(channel.history, channel.depth * channel.senders * channel.bytes);
    if (channel.keeps == NEWEST && channel.direct) channel.kept = sentAgo(channel, 1);
    else clear(channel.kept, (channel.keeps == NEWEST ? links : agents) * channel.bytes);
    if (channel.route) startRoute(changetype<Route>(channel.route));
    if (channel.direct || channel.route) continue;
    if (channel.keeps == RECOVERED) clear(channel.held, links * channel.bytes);
    // An age or a fate of 0 stands for nothing on its way.
    clear(channel.records, links * channel.recordBytes);
  }
}

/** With a long history or a long vector, a test costs less than the work that it usually saves. */
@inline
function isIdle(channel: Channel, mask: v128): bool {
  return (channel.depth > 3 || channel.bytes > 2 * QUAD) && !v128.any_true(mask);
}


@inline
function addMasked(to: usize, from: usize, bytes: usize, mask: v128): void {
  for (let c: usize = 0; c < bytes; c += VECTOR) addTo(to + c, v128.and(get(from + c), mask));
}

/** Returns the age of the newest message that has arrived. */
@inline
function keepNewest(channel: Channel, j: usize, fates: usize, source: usize, newest: v128): v128 {
  const bytes = channel.bytes;
  const kept = channel.kept + j * bytes;
  for (let age: u32 = 0, delay = 1; age < channel.depth; age += channel.perRound, delay++) {
    const due = i32x4.eq(get(fates + slotAgo(channel, age) * VECTOR), i32x4.splat(delay));
    const arrives = v128.and(due, i32x4.gt_s(newest, i32x4.splat(age)));
    if (isIdle(channel, arrives)) continue;
    newest = v128.bitselect(i32x4.splat(age), newest, arrives);
    const mask = arrives;
    for (let c: usize = 0, sent = sentAgo(channel, age) + source; c < bytes; c += VECTOR) {
      put(kept + c, v128.bitselect(get(sent + c), get(kept + c), mask));
    }
  }
  return newest;
}

/** Returns the same. A message brings all that was sent before it and has not come yet. */
@inline
function recover(channel: Channel, j: usize, fates: usize, source: usize, before: v128, mailbox: usize): v128 {
  const bytes = channel.bytes;
  const held = channel.held + j * bytes;
  let newest = before;
  let stays = zero();
  for (let age: u32 = 0, nextDue: u32 = 0, delay = 1; age < channel.depth; age++) {
    const fate = get(fates + slotAgo(channel, age) * VECTOR);
    const now = i32x4.splat(age);
    if (age == nextDue) {
      newest = i32x4.min_s(newest, v128.bitselect(now, newest, i32x4.eq(fate, i32x4.splat(delay++))));
      nextDue += channel.perRound;
    }
    const undelivered = v128.and(i32x4.lt_s(now, before), i32x4.lt_s(fate, i32x4.splat(NOT_SENT)));
    stays = v128.and(undelivered, i32x4.lt_s(now, newest));
    const comes = v128.xor(undelivered, stays);
    if (!isIdle(channel, comes)) addMasked(mailbox, sentAgo(channel, age) + source, bytes, comes);
  }
  const flushes = i32x4.lt_s(newest, before);
  for (let c: usize = isIdle(channel, flushes) ? bytes : 0; c < bytes; c += VECTOR) {
    addTo(mailbox + c, v128.and(get(held + c), flushes));
    put(held + c, v128.andnot(get(held + c), flushes));
  }
  if (!isIdle(channel, stays)) addMasked(held, sentAgo(channel, channel.depth - 1) + source, bytes, stays);
  return newest;
}

function receive(channel: Channel, j: usize, fates: usize, source: usize, mailbox: usize): void {
  const followsRounds = channel.keeps == WEIGHTED && weightPeriod > 0;
  const weightsThen = fates + channel.depth * VECTOR;
  if (followsRounds) put(weightsThen + channel.slot * VECTOR, get(roundWeights + j * VECTOR));
  for (let age: u32 = 0, delay = 1; age < channel.depth; age += channel.perRound, delay++) {
    const arrives = i32x4.eq(get(fates + slotAgo(channel, age) * VECTOR), i32x4.splat(delay));
    if (isIdle(channel, arrives)) continue;
    const sent = sentAgo(channel, age) + source;
    const weight = followsRounds ? get(weightsThen + slotAgo(channel, age) * VECTOR) : shared(weights + j * REAL);
    if (channel.keeps == RECEIVED) addMasked(mailbox, sent, channel.bytes, arrives);
    else
      for (let c: usize = 0; c < channel.bytes; c += VECTOR)
        addTo(mailbox + c, v128.and(mul(weight, get(sent + c)), arrives));
  }
}

function deliverAny(channel: Channel, t: u32, senders: usize): void {
  const drawn = fatesIn(t);
  const notSent = i32x4.splat(NOT_SENT);
  for (let agent: usize = 0, j: usize = 0; agent < agents; agent++) {
    const mailbox = channel.kept + agent * channel.bytes;
    for (const end = entry(inStart, agent + 1); j < end; j++) {
      const link = channel.inLinks + j * IN_LINK;
      const source = sourceOf(link) * channel.bytes;
      const record = channel.records + j * channel.recordBytes;
      const fates = record + VECTOR;
      const sends = get(senders + sourceOf(link) * VECTOR);
      put(fates + channel.slot * VECTOR, v128.bitselect(fateOf(link, drawn), notSent, sends));
      const age = i32x4.min_s(i32x4.add(get(record), i32x4.splat(1)), i32x4.splat(channel.depth));
      if (channel.keeps == NEWEST) put(record, keepNewest(channel, j, fates, source, age));
      else if (channel.keeps == RECOVERED) put(record, recover(channel, j, fates, source, age, mailbox));
      else if (channel.keeps == RECEIVED || channel.keeps == WEIGHTED) receive(channel, j, fates, source, mailbox);
      else unreachable();
    }
  }
}

/** Delivers what is due once the agents in the masks at `senders` have filled the outbox in round t. */
export function deliverChannel(channel: Channel, t: u32, senders: usize): void {
  if (channel.route) {
    sendByRoute<Yes>(changetype<Route>(channel.route), t);
    collectArrivals(changetype<Route>(channel.route), t + 1, channel.kept);
  } else if (!channel.direct && suitsOneTrial(channel)) deliverInOneTrial(channel, t, senders);
  else if (!channel.direct) deliverAny(channel, t, senders);
  else if (channel.keeps == NEWEST) channel.kept = channel.outbox;
  else if (channel.keeps == PULL) mixAtOnce(channel);
  else gatherShares(channel);
  channel.slot = (channel.slot + 1) % channel.depth;
  channel.outbox = sentAgo(channel, 0);
}
