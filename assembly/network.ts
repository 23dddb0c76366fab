// Who wakes and what becomes of each message, drawn as in src/model/network/draws.ts.
// Links are handled in pairs: each trial's 32-bit lane holds 16 bits for either link.
import { flagFrom, No, Yes } from './constants';
import { addCountAt, DELIVERED, SENT } from './counts';
import { drawGossip, layOutGossip, partnerOf, startGossip, wakesByGossip } from './gossip';
import { linksComeAndGo, outDegree, outStart, pairStart, placeOf, reverseOf, schedule, targets } from './graph';
import { entry, get, highHalf, lowHalf, pinned, pinnedSize, put, putQuad, VECTOR, zero } from './lanes';
import { clear, reserve } from './memory';
import { drawWords, increment, NETWORK_PURPOSE, nextA, nextB, nextC, openStreams, outputOf, STREAM } from './random';
import {
  agents,
  burstEnterChance,
  burstLeaveChance,
  burstLossChance,
  burstStartChance,
  countsSenders,
  gossip,
  hasBursts,
  hasLosses,
  hasPresence,
  links,
  maxDelay,
  maxLosses,
  maxWakeGap,
  ONE_AGENT,
  pairs,
  presenceChance,
  schedulePeriod,
  sleeps,
  symmetric,
} from './settings';

/** A fate is a delay, or at least NEVER. Where links come and go, it is NOT_SENT for an absent link, and more under a sleeper. */
export const NEVER: i16 = 0x2000;
export const NOT_SENT: i16 = 0x4000;
/** Draws are signed, so a chance is compared after this is taken from it. */
const MIDDLE = 32768;

/** Inputs, of u32. */
export let wakeChances: usize = 0;
export let lossChances: usize = 0;
export let delayCuts: usize = 0;

/** An agent's record: a vector, its out-degree, its signed chance of waking, and the address after its last pair's record. */
const ROUNDS_ASLEEP: usize = 0;
const OUT_DEGREE: usize = VECTOR;
const WAKE_CHANCE: usize = VECTOR + 4;
const PAIRS_END: usize = VECTOR + 8;
const AGENT_RECORD: usize = 2 * VECTOR;

/** A pair's record: a vector, then three values with 16 bits for either link. */
const LOSSES_IN_ROW: usize = 0;
const EXISTS: usize = VECTOR;
const LAST_LOSING_DRAW: usize = VECTOR + 4;
const LAST_LOSING_COUNT: usize = VECTOR + 8;
const PAIR_RECORD: usize = 2 * VECTOR;

const words = memory.data(<i32>(4 * VECTOR), 64);
let ahead: u32 = 0;
let ringRounds: u32 = 0;
let drawnPairs: u32 = 0;
let streams: usize = 0;
let signedCuts: usize = 0;
let agentRecords: usize = 0;
let pairRecords: usize = 0;
let awakeRing: usize = 0;
let fateRing: usize = 0;
/** The messages sent and delivered in each round that has been drawn. */
let countRing: usize = 0;
let inBurst: usize = 0;
/** All the pairs' words in a round, and in a symmetric network where among them each place finds its draws. */
let pairWords: usize = 0;
let sharedDraws: usize = 0;

/** Each agent's mask of waking lanes, in the t-th round of the run. */
@inline
export function awakeIn(t: u32): usize {
  return awakeRing + (t % ringRounds) * agents * VECTOR;
}
/** Each pair's fates. */
@inline
export function fatesIn(t: u32): usize {
  return fateRing + (t % ringRounds) * drawnPairs * VECTOR;
}

export function hasFaultyLinks(): bool {
  return hasLosses || maxDelay > 1 || linksComeAndGo();
}

/** How many of an agent's out-links exist in round t. */
@inline
export function existingLinks(t: u32, agent: usize): v128 {
  if (!linksComeAndGo()) return i32x4.splat(outDegree(agent));
  let degree = zero();
  for (let pair = entry(pairStart, agent); pair < entry(pairStart, agent + 1); pair++) {
    degree = addHalves(degree, i16x8.ne(get(fatesIn(t) + pair * VECTOR), i16x8.splat(NOT_SENT)));
  }
  return degree;
}

/** During round t, the draws of the rounds from t to t + `roundsAhead` can be read. */
export function layOutNetwork(roundsAhead: u32): void {
  drawnPairs = hasFaultyLinks() ? pairs : 0;
  ahead = roundsAhead;
  ringRounds = 1 + roundsAhead;
  wakeChances = reserve(agents, 4);
  lossChances = reserve(links + 1, 4);
  delayCuts = reserve(maxDelay + 1, 4);
  signedCuts = reserve(maxDelay + 1, VECTOR);
  streams = reserve(agents, STREAM);
  agentRecords = reserve(agents, AGENT_RECORD);
  pairRecords = reserve(drawnPairs, PAIR_RECORD);
  awakeRing = reserve(ringRounds, agents * VECTOR);
  fateRing = reserve(ringRounds, drawnPairs * VECTOR);
  countRing = reserve(ringRounds, 2 * VECTOR);
  inBurst = reserve(hasBursts ? drawnPairs : 0, VECTOR);
  pairWords = reserve(isCommon() ? 0 : drawnPairs + 1, pairBytes());
  sharedDraws = reserve(symmetric ? drawnPairs : 0, 8);
  layOutGossip();
}


@inline
function isCommon(): bool {
  return !linksComeAndGo() && !hasBursts && maxDelay <= 3 && !symmetric && !gossip;
}

/** Of the words that a pair draws in a round. */
@inline
function pairBytes(): usize {
  return (<usize>hasPresence + <usize>hasBursts + <usize>hasLosses + <usize>(maxDelay > 1)) * VECTOR;
}

export function prepareNetwork(): void {
  memory.fill(awakeRing, 0xff, ringRounds * agents * VECTOR);
  for (let cut: usize = 0; cut <= maxDelay; cut++)
    put(signedCuts + cut * VECTOR, i16x8.splat(<i16>(entry(delayCuts, cut) - MIDDLE)));
  for (let agent: usize = 0; agent < agents; agent++) {
    const record = agentRecords + agent * AGENT_RECORD;
    store<u32>(record + OUT_DEGREE, outDegree(agent));
    store<u32>(record + WAKE_CHANCE, entry(wakeChances, agent) - MIDDLE);
    store<u32>(record + PAIRS_END, pairRecords + (drawnPairs ? entry(pairStart, agent + 1) * PAIR_RECORD : 0));
    for (let j: usize = 0; drawnPairs && j < outDegree(agent); j++) {
      const half = pairRecords + (entry(pairStart, agent) + j / 2) * PAIR_RECORD + (j % 2) * 2;
      const chance = <i32>entry(lossChances, entry(outStart, agent) + j);
      store<i16>(half + EXISTS, -1);
      store<i16>(half + LAST_LOSING_DRAW, chance - 1 - MIDDLE);
      store<i16>(half + LAST_LOSING_COUNT, chance > 0 ? maxLosses - 1 : -1);
    }
  }
  for (let link: usize = 0; symmetric && drawnPairs && link < links; link++) {
    const place = placeOf(link);
    const owner = placeOf(min(link, reverseOf(link)));
    // Reading two bytes early or late moves a draw into the other half of its lane.
    store<u32>(sharedDraws + place * 4, (owner >> 1) * pairBytes() + ((owner & 1) - (place & 1)) * 2);
  }
}

export function startNetwork(): void {
  openStreams(streams, agents, NETWORK_PURPOSE);
  for (let agent: usize = 0; agent < agents; agent++) put(agentRecords + agent * AGENT_RECORD + ROUNDS_ASLEEP, zero());
  for (let pair: usize = 0; pair < drawnPairs; pair++) put(pairRecords + pair * PAIR_RECORD + LOSSES_IN_ROW, zero());
  if (hasBursts) clear(inBurst, drawnPairs * VECTOR);
  if (gossip) startGossip();
  for (let t: u32 = 0; t < ahead; t++) drawRound(t);
}

export function advanceNetwork(t: u32): void {
  drawRound(t + ahead);
  if (countsSenders) return;
  addCountAt(SENT, countsIn(t));
  addCountAt(DELIVERED, countsIn(t) + VECTOR);
}

function drawRound(t: u32): void {
  if (!isCommon()) drawAnyRound(t);
  else if (sleeps) drawCommonRoundFor<Yes>(t);
  else if (drawnPairs) drawCommonRoundFor<No>(t);
  else count(t, i32x4.splat(links), i32x4.splat(links));
}


@inline
function countsIn(t: u32): usize {
  return countRing + (t % ringRounds) * 2 * VECTOR;
}


@inline
function count(t: u32, sent: v128, delivered: v128): void {
  put(countsIn(t), sent);
  put(countsIn(t) + VECTOR, delivered);
}

/** Updates an agent's rounds asleep, publishes its mask at `mask`, and returns it. */
@inline
function wake(record: usize, word: v128, longestSleep: v128, mask: usize): v128 {
  const asleep = get(record + ROUNDS_ASLEEP);
  const awake = v128.or(
    i32x4.gt_s(v128.load32_splat(record + WAKE_CHANCE), lowHalf(word)),
    i32x4.gt_s(asleep, longestSleep),
  );
  put(record + ROUNDS_ASLEEP, v128.andnot(increment(asleep), awake));
  put(mask, awake);
  return awake;
}

/** Updates a pair's losses in a row, and returns the mask of its messages that get through. */
@inline
function deliver(pair: usize, sent: v128, spared: v128, lastLosingCount: v128): v128 {
  const inRow = get(pair + LOSSES_IN_ROW);
  const delivered = v128.and(sent, v128.or(spared, i16x8.gt_s(inRow, lastLosingCount)));
  put(pair + LOSSES_IN_ROW, v128.andnot(i16x8.sub_sat_s(inRow, sent), delivered));
  return delivered;
}

/** −1 where the draw lies below a delay cut. */
@inline
function belowCut(word: v128, cut: v128): v128 {
  return i16x8.gt_s(cut, word);
}


@inline
function cutAt(index: usize): v128 {
  return get(signedCuts + index * VECTOR);
}

/** Adds the set halves of each lane to a count: (−1)² = 1. */
@inline
export function addHalves(total: v128, mask: v128): v128 {
  return i32x4.add(total, i32x4.dot_i16x8_s(mask, mask));
}

/**
 * A fixed graph, independent losses, and delays up to 3. The generator is spelt out here so that its state stays in
 * registers, and the work on the links fills the waits between its dependent steps.
 */
function drawCommonRound<Sleeps, Loses, Delays>(t: u32): void {
  const longestSleep = pinned(i32x4.splat(maxWakeGap - 2));
  // The cuts that shorter delays lack are 0, which no draw is below.
  const firstCut = pinned(cutAt(0));
  const secondCut = pinned(cutAt(1));
  const longest = pinned(i16x8.splat(<i16>maxDelay));
  const never = pinned(i16x8.splat(NEVER));
  const end = pinnedSize(streams + agents * STREAM);
  let stream = streams;
  let record = agentRecords;
  let pair = pairRecords;
  let mask = pinnedSize(awakeIn(t));
  let fate = pinnedSize(fatesIn(t));
  let totalSent = flagFrom<Sleeps>() ? zero() : i32x4.splat(links);
  let totalDelivered = zero();
  do {
    let a = get(stream);
    let b = get(stream + VECTOR);
    let c = get(stream + 2 * VECTOR);
    let counter = get(stream + 3 * VECTOR);
    let word = a;
    let awake = i32x4.splat(-1);
    if (flagFrom<Sleeps>()) {
      word = outputOf(a, b, counter);
      counter = increment(counter);
      a = nextA(b);
      b = nextB(c);
      c = nextC(c, word);
      awake = wake(record, word, longestSleep, mask);
      totalSent = i32x4.add(totalSent, v128.and(awake, v128.load32_splat(record + OUT_DEGREE)));
    }
    for (const pairsEnd = entry(record + PAIRS_END, 0); pair < pairsEnd; pair += PAIR_RECORD, fate += VECTOR) {
      const sent = v128.and(awake, v128.load32_splat(pair + EXISTS));
      let delivered = sent;
      if (flagFrom<Loses>()) {
        word = outputOf(a, b, counter);
        counter = increment(counter);
        a = nextA(b);
        b = nextB(c);
        c = nextC(c, word);
        const spared = i16x8.gt_s(word, v128.load32_splat(pair + LAST_LOSING_DRAW));
        delivered = deliver(pair, sent, spared, v128.load32_splat(pair + LAST_LOSING_COUNT));
      }
      if (flagFrom<Delays>()) {
        word = outputOf(a, b, counter);
        counter = increment(counter);
        a = nextA(b);
        b = nextB(c);
        c = nextC(c, word);
      }
      const delay = i16x8.add(i16x8.add(longest, belowCut(word, firstCut)), belowCut(word, secondCut));
      put(fate, v128.or(delay, v128.andnot(never, delivered)));
      totalDelivered = addHalves(totalDelivered, delivered);
    }
    putQuad(stream, a, b, c, counter);
    record += AGENT_RECORD;
    mask += VECTOR;
    stream += STREAM;
  } while (stream < end);
  count(t, totalSent, drawnPairs ? totalDelivered : totalSent);
}

function drawCommonRoundFor<Sleeps>(t: u32): void {
  if (hasLosses && maxDelay > 1) drawCommonRound<Sleeps, Yes, Yes>(t);
  else if (hasLosses) drawCommonRound<Sleeps, Yes, No>(t);
  else if (maxDelay > 1) drawCommonRound<Sleeps, No, Yes>(t);
  else drawCommonRound<Sleeps, No, No>(t);
}


@inline
function halves(first: v128, second: v128): v128 {
  return v128.bitselect(first, second, i32x4.splat(0xffff));
}

/** Compares in 32 bits, since a chance may be 65,536. */
@inline
function happens(word: v128, firstChance: i32, secondChance: i32): v128 {
  return halves(
    i32x4.lt_s(lowHalf(word), i32x4.splat(firstChance - MIDDLE)),
    i32x4.lt_s(highHalf(word), i32x4.splat(secondChance - MIDDLE)),
  );
}

/** Returns the address of the words that decide a pair's fates. */
@inline
function wordsOf(pair: usize): usize {
  if (!symmetric) return pairWords + pair * pairBytes();
  const first = pairWords + entry(sharedDraws, 2 * pair);
  const second = pairWords + entry(sharedDraws, 2 * pair + 1);
  for (let at: usize = 0; at < pairBytes(); at += VECTOR) put(words + at, halves(get(first + at), get(second + at)));
  return words;
}

/** The fates of an agent's `link` and the next. */
@inline
function anyFates(t: u32, agent: usize, pair: usize, link: usize, awake: v128): v128 {
  const record = pairRecords + pair * PAIR_RECORD;
  let word = wordsOf(pair);
  let exists = v128.load32_splat(record + EXISTS);
  if (gossip > ONE_AGENT) {
    const first = i32x4.eq(partnerOf(agent), v128.load32_splat(targets + link * 4));
    exists = v128.and(exists, halves(first, i32x4.eq(partnerOf(agent), v128.load32_splat(targets + link * 4 + 4))));
  }
  if (schedulePeriod) {
    const present = schedule + (t % schedulePeriod) * links + link;
    exists = v128.and(
      exists,
      halves(i32x4.splat(-(<i32>load<u8>(present))), i32x4.splat(-(<i32>load<u8>(present + 1)))),
    );
  }
  if (hasPresence) {
    exists = v128.and(exists, happens(get(word), presenceChance, presenceChance));
    word += VECTOR;
  }
  const sent = v128.and(exists, awake);
  let bursting = zero();
  if (hasBursts) {
    const enterChance = t == 0 ? burstStartChance : burstEnterChance;
    const stays = v128.not(happens(get(word), burstLeaveChance, burstLeaveChance));
    bursting = v128.bitselect(stays, happens(get(word), enterChance, enterChance), get(inBurst + pair * VECTOR));
    put(inBurst + pair * VECTOR, bursting);
    word += VECTOR;
  }
  let struck = zero();
  if (hasLosses) {
    const calmly = happens(get(word), <i32>entry(lossChances, link), <i32>entry(lossChances, link + 1));
    struck = v128.bitselect(happens(get(word), burstLossChance, burstLossChance), calmly, bursting);
    word += VECTOR;
  }
  const delivered = deliver(record, sent, v128.not(struck), i16x8.splat(<i16>(maxLosses - 1)));
  let delay = i16x8.splat(<i16>maxDelay);
  for (let cut: usize = 0; cut + 1 < maxDelay; cut++) delay = i16x8.add(delay, belowCut(get(word), cutAt(cut)));
  const unsent = i16x8.sub(i16x8.splat(NOT_SENT), exists);
  return v128.bitselect(delay, v128.bitselect(i16x8.splat(NEVER), unsent, sent), delivered);
}

function drawAnyWords(masks: usize): void {
  if (gossip) drawGossip();
  for (let agent: usize = 0; agent < agents; agent++) {
    const stream = streams + agent * STREAM;
    const mask = masks + agent * VECTOR;
    if (sleeps) {
      drawWords(stream, words, words + VECTOR);
      if (gossip) put(mask, wakesByGossip(agent));
      else wake(agentRecords + agent * AGENT_RECORD, get(words), i32x4.splat(maxWakeGap - 2), mask);
    }
    const first = pairWords + entry(pairStart, agent) * pairBytes();
    const end = pairWords + entry(pairStart, agent + 1) * pairBytes();
    if (first < end) drawWords(stream, first, end);
  }
}

function drawAnyRound(t: u32): void {
  const masks = pinnedSize(awakeIn(t));
  const fates = pinnedSize(fatesIn(t));
  drawAnyWords(masks);
  let sent = zero();
  let delivered = zero();
  for (let agent: usize = 0, pair: usize = 0; agent < agents; agent++) {
    const awake = get(masks + agent * VECTOR);
    if (!drawnPairs) sent = i32x4.add(sent, v128.and(awake, i32x4.splat(outDegree(agent))));
    for (let link = entry(outStart, agent); drawnPairs && link < entry(outStart, agent + 1); link += 2, pair++) {
      const fate = anyFates(t, agent, pair, link, awake);
      put(fates + pair * VECTOR, fate);
      sent = addHalves(sent, i16x8.lt_s(fate, i16x8.splat(NOT_SENT)));
      delivered = addHalves(delivered, i16x8.lt_s(fate, i16x8.splat(NEVER)));
    }
  }
  count(t, sent, drawnPairs ? delivered : sent);
}
