// The links' part of χ(k+1) = M(k)χ(k): mass is held on a link (the paper's u_ij), or lies in the receiver's inbox under
// its round of arrival. As in the paper, a message that will be overtaken counts as lost, and its mass joins the next.
// That takes the draws of the next Ldel − 2 rounds, and makes the work on a link independent of the delay.
import { flagFrom, No, Yes } from '../constants';
import { inLinks, inStart, linksComeAndGo, outDegree, pairStart, placeOf, sources, targets } from '../graph';
import {
  add,
  addTo,
  all,
  div,
  entry,
  fromInteger,
  get,
  highHalf,
  lowHalf,
  pinned,
  pinnedSize,
  put,
  putQuad,
  QUAD,
  SINGLE,
  VECTOR,
  zero,
} from '../lanes';
import { clear, reserve, stride } from '../memory';
import { fatesIn, hasFaultyLinks, NEVER, NOT_SENT } from '../network';
import { agents, links, maxDelay, pairs } from '../settings';
import { componentOf, TRIAL_BYTES } from './quad';

/** False when every message arrives in the next round. Then links need no state, and quads are not transposed. */
export let routed: bool = false;
/** What each agent sends on each out-link this round: zero in the lanes where it sleeps. */
export let shares: usize = 0;
/** For each agent, its out-degree in this round and 1/(that + 1). */
export let splits: usize = 0;
export const SPLIT: usize = 2 * VECTOR;
/** From one agent's inbox to the next's. */
export let inboxStride: usize = 0;

let robust: bool = false;
let slots: u32 = 0;
export let inboxes: usize = 0;
export let held: usize = 0;
/** Where the mass goes that is lost without running sums. */
let drain: usize = 0;
/** For each place, from where its undelivered mass goes to its receiver's inbox. */
let toInbox: usize = 0;
/** For each place, the address that each trial's mass goes to in this round; 0 if the link is absent. */
let destinations: usize = 0;
/** For each agent, the addresses of its first held mass, of its first destinations, and of their end. */
let outRuns: usize = 0;
const OUT_RUN: usize = 12;
/** For direct links, the address of the share that comes by each in-link. */
let inShares: usize = 0;

/** The first agent's mail that arrives in round t. With routed links, whoever takes it must zero it. */
@inline
export function arrivalsIn(t: u32): usize {
  return inboxes + (t & (slots - 1)) * stride;
}

/** Returns how many rounds ahead the network must be drawn. */
export function layOutMass(): u32 {
  routed = hasFaultyLinks();
  robust = true;
  slots = maxDelay > 1 ? 1 << (32 - clz(maxDelay - 1)) : 1;
  inboxStride = slots * stride;
  const places = routed ? 2 * pairs : 0;
  shares = reserve(agents, stride);
  splits = reserve(agents, SPLIT);
  inboxes = reserve(agents, inboxStride);
  held = reserve(places, stride);
  drain = reserve(1, stride);
  toInbox = reserve(places, 4);
  destinations = reserve(places, VECTOR);
  outRuns = reserve(agents, OUT_RUN);
  inShares = reserve(routed ? 0 : links, 4);
  return robust && maxDelay > 2 ? maxDelay - 2 : 0;
}


@inline
function setSplit(agent: usize, degree: v128): void {
  put(splits + agent * SPLIT, degree);
  put(splits + agent * SPLIT + VECTOR, div(all(1), add(degree, all(1))));
}

export function prepareMass(): void {
  for (let agent: usize = 0; agent < agents; agent++) {
    const place = 2 * entry(pairStart, agent);
    setSplit(agent, all(outDegree(agent)));
    store<u32>(outRuns + agent * OUT_RUN, held + place * stride);
    store<u32>(outRuns + agent * OUT_RUN + 4, destinations + place * VECTOR);
    store<u32>(outRuns + agent * OUT_RUN + 8, destinations + (place + outDegree(agent)) * VECTOR);
  }
  for (let link: usize = 0; link < links; link++) {
    if (!routed) {
      store<u32>(inShares + link * 4, shares + entry(sources, entry(inLinks, link)) * stride);
      continue;
    }
    const place = placeOf(link);
    store<u32>(
      toInbox + place * 4,
      inboxes + entry(targets, link) * inboxStride - (robust ? held + place * stride : drain),
    );
  }
}

export function startMass(): void {
  clear(inboxes, agents * inboxStride);
  if (routed) clear(held, 2 * pairs * stride);
  clear(drain, stride);
}

/** Brings `splits` up to round t. */
export function countOutLinks(t: u32): void {
  if (!linksComeAndGo()) return;
  const fates = fatesIn(t);
  for (let agent: usize = 0; agent < agents; agent++) {
    let degree = zero();
    for (let pair = entry(pairStart, agent); pair < entry(pairStart, agent + 1); pair++) {
      const sent = i16x8.ne(get(fates + pair * VECTOR), i16x8.splat(NOT_SENT));
      degree = i32x4.add(degree, i32x4.dot_i16x8_s(sent, sent));
    }
    setSplit(agent, fromInteger(degree));
  }
}

/** Moves the mail that routed links bring in round t to each agent's vector at `boxes`. */
export function collectArrivals(t: u32, boxes: usize): void {
  for (let agent: usize = 0; agent < agents; agent++) {
    for (let quad: usize = 0; quad < stride; quad += QUAD) {
      const inbox = arrivalsIn(t) + agent * inboxStride + quad;
      const a = get(inbox);
      const b = get(inbox + VECTOR);
      const c = get(inbox + 2 * VECTOR);
      const d = get(inbox + 3 * VECTOR);
      putQuad(inbox, zero(), zero(), zero(), zero());
      for (let index = 0; index < 4; index++)
        addTo(boxes + agent * stride + quad + index * VECTOR, componentOf(index, a, b, c, d));
    }
  }
}

/** Marks as lost the messages of round t that one sent `gap` rounds later overtakes. */
function dropOvertaken(t: u32, gap: u32): void {
  for (
    let fate = fatesIn(t), later = fatesIn(t + gap), end = fate + pairs * VECTOR;
    fate < end;
    fate += VECTOR, later += VECTOR
  ) {
    const delay = get(fate);
    const overtaken = v128.and(
      i16x8.gt_s(delay, i16x8.add(get(later), i16x8.splat(<i16>gap))),
      i16x8.lt_s(delay, i16x8.splat(NEVER)),
    );
    put(fate, v128.bitselect(i16x8.splat(NEVER), delay, overtaken));
  }
}

function route(t: u32): void {
  const overtakes = robust && maxDelay > 2;
  // The next round's messages are checked in the main loop, which is all that delays up to 3 need.
  if (overtakes) for (let gap: u32 = 2; gap + 2 <= maxDelay; gap++) dropOvertaken(t, gap);
  const longest = pinned(i16x8.splat(<i16>maxDelay));
  const gap = pinned(i16x8.splat(overtakes ? 1 : NEVER / 2));
  const now = pinned(i16x8.splat(<i16>t));
  const slotMask = pinned(i16x8.splat(<i16>(slots - 1)));
  // A dot product of 16-bit pairs picks one link's slot and scales it.
  const firstScale = pinned(i32x4.splat(stride));
  const secondScale = pinned(i32x4.splat(stride << 16));
  const nextPlace = pinned(i32x4.splat(robust ? stride : 0));
  let fallback = i32x4.add(i32x4.splat(robust ? held : drain), i32x4.mul(i32x4(0, 1, 2, 3), i32x4.splat(TRIAL_BYTES)));
  let fate = fatesIn(t);
  let later = fatesIn(overtakes ? t + 1 : t);
  let out = destinations;
  let offset = toInbox;
  const end = pinnedSize(fate + pairs * VECTOR);
  do {
    const delay = get(fate);
    const stays = i16x8.gt_s(delay, i16x8.min_s(i16x8.add(get(later), gap), longest));
    const slot = v128.and(i16x8.add(delay, now), slotMask);
    const first = i32x4.add(i32x4.dot_i16x8_s(slot, firstScale), v128.load32_splat(offset));
    put(out, i32x4.add(fallback, v128.andnot(first, lowHalf(stays))));
    fallback = i32x4.add(fallback, nextPlace);
    const second = i32x4.add(i32x4.dot_i16x8_s(slot, secondScale), v128.load32_splat(offset + 4));
    put(out + VECTOR, i32x4.add(fallback, v128.andnot(second, highHalf(stays))));
    fallback = i32x4.add(fallback, nextPlace);
    later += VECTOR;
    out += 2 * VECTOR;
    offset += 8;
    fate += VECTOR;
  } while (fate < end);
}

function skipAbsentLinks(t: u32): void {
  for (
    let fate = fatesIn(t), out = destinations, end = fate + pairs * VECTOR;
    fate < end;
    fate += VECTOR, out += 2 * VECTOR
  ) {
    const sent = i16x8.ne(get(fate), i16x8.splat(NOT_SENT));
    put(out, v128.and(get(out), lowHalf(sent)));
    put(out + VECTOR, v128.and(get(out + VECTOR), highHalf(sent)));
  }
}

/** Moves one vector of a link's held mass and the new share to their destination, which may be the link itself. */
@inline
function move(
  index: usize,
  mayBeAbsent: bool,
  quad: usize,
  link: usize,
  destination: usize,
  share: v128,
  nothing: v128,
): void {
  const address = entry(destination, SINGLE ? index : index >> 1);
  if (mayBeAbsent && address == 0) return;
  const mass = add(get(link + index * VECTOR), share);
  put(link + index * VECTOR, nothing);
  addTo(address + quad + (SINGLE ? 0 : (index & 1) * VECTOR), mass);
}

function scatter<First, MayBeAbsent>(start: usize): void {
  const quad = flagFrom<First>() ? 0 : start;
  const mayBeAbsent = flagFrom<MayBeAbsent>();
  const step = stride;
  const nothing = zero();
  const end = pinnedSize(outRuns + agents * OUT_RUN);
  let run = outRuns;
  let share = shares + quad;
  do {
    const a = get(share);
    const b = get(share + VECTOR);
    const c = get(share + 2 * VECTOR);
    const d = get(share + 3 * VECTOR);
    let link = entry(run, 0) + quad;
    let destination = entry(run, 1);
    const destinationsEnd = entry(run, 2);
    do {
      move(0, mayBeAbsent, quad, link, destination, a, nothing);
      move(1, mayBeAbsent, quad, link, destination, b, nothing);
      move(2, mayBeAbsent, quad, link, destination, c, nothing);
      move(3, mayBeAbsent, quad, link, destination, d, nothing);
      link += step;
      destination += VECTOR;
    } while (destination < destinationsEnd);
    share += step;
    run += OUT_RUN;
  } while (run < end);
}

function gather(quad: usize): void {
  const step = stride;
  const firstLink = inShares;
  const end = pinnedSize(inStart + agents * 4);
  let next = inStart;
  let inbox = inboxes + quad;
  let link = firstLink;
  do {
    const linksEnd = firstLink + entry(next, 1) * 4;
    let share = entry(link, 0) + quad;
    let a = get(share);
    let b = get(share + VECTOR);
    let c = get(share + 2 * VECTOR);
    let d = get(share + 3 * VECTOR);
    while ((link += 4) < linksEnd) {
      share = entry(link, 0) + quad;
      a = add(a, get(share));
      b = add(b, get(share + VECTOR));
      c = add(c, get(share + 2 * VECTOR));
      d = add(d, get(share + 3 * VECTOR));
    }
    putQuad(inbox, a, b, c, d);
    inbox += step;
    next += 4;
  } while (next < end);
}

/** Puts round t's `shares` on the links. The mail of round t must have been taken first. */
export function sendShares(t: u32): void {
  // Past this, every agent has a link in and a link out: the graph is strongly connected.
  if (links == 0) return;
  if (!routed) {
    for (let quad: usize = 0; quad < stride; quad += QUAD) gather(quad);
    return;
  }
  route(t);
  if (linksComeAndGo()) {
    skipAbsentLinks(t);
    for (let quad: usize = 0; quad < stride; quad += QUAD) scatter<No, Yes>(quad);
    return;
  }
  scatter<Yes, No>(0);
  for (let quad = QUAD; quad < stride; quad += QUAD) scatter<No, No>(quad);
}
