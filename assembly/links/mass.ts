// The links' part of χ(k+1) = M(k)χ(k): mass is held on a link (the paper's u_ij), or lies in the receiver's inbox under
// its round of arrival. As in the paper, a message that will be overtaken counts as lost, and its mass joins the next.
// That takes the draws of the next Ldel − 2 rounds, and a link then moves one vector whatever the delay.
import { flagFrom, No, Yes } from '../constants';
import { linksComeAndGo, outDegree, pairStart, placeOf, targets } from '../graph';
import {
  add,
  addTo,
  entry,
  get,
  highHalf,
  lowHalf,
  pinned,
  pinnedSize,
  put,
  putQuad,
  QUAD,
  DOUBLED,
  getHalf,
  HALF,
  putHigh,
  putLow,
  VECTOR,
  zero,
} from '../lanes';
import { clear, reserve } from '../memory';
import { fatesIn, NEVER, NOT_SENT } from '../network';
import { agents, links, maxDelay, pairs } from '../settings';
import { componentOf, PARTS, turnByTrial } from './quad';

/** The way of one kind of mass over faulty links. */
@unmanaged
export class Route {
  /** Of one share: whole quads. */
  bytes: usize;
  /** What each agent sends on each out-link this round: zero in the lanes where it sleeps. */
  shares: usize;
  slots: u32;
  inboxes: usize;
  held: usize;
  /** For each place, from where its undelivered mass goes to its receiver's inbox. */
  toInbox: usize;
  /** For each place, the address that each trial's mass goes to in this round; 0 if the link is absent. */
  destinations: usize;
  /** For each agent, the addresses of its first held mass, of its first destinations, and of their end. */
  outRuns: usize;
  soonest: usize;
}

export const ROUTE = offsetof<Route>();
const OUT_RUN: usize = 12;

/** The first agent's mail that arrives in round t. Whoever takes it must zero it. */
@inline
export function arrivalsIn(route: Route, t: u32): usize {
  return route.inboxes + (t & (route.slots - 1)) * route.bytes;
}

/** How far ahead the network must be drawn. */
export function roundsAhead(): u32 {
  return maxDelay > 2 ? maxDelay - 2 : 0;
}

export function layOutRoute(route: Route, shares: usize, bytes: usize): void {
  route.bytes = bytes;
  route.shares = shares;
  route.slots = maxDelay > 1 ? 1 << (32 - clz(maxDelay - 1)) : 1;
  route.inboxes = reserve(<f64>agents * route.slots, bytes);
  route.held = reserve(2 * pairs, bytes);
  route.toInbox = reserve(2 * pairs, 4);
  route.destinations = reserve(2 * pairs, VECTOR);
  route.outRuns = reserve(agents, OUT_RUN);
  route.soonest = reserve(maxDelay > 3 ? pairs : 0, VECTOR);
}

export function startRoute(route: Route): void {
  const bytes = route.bytes;
  for (let agent: usize = 0; agent < agents; agent++) {
    const place = 2 * entry(pairStart, agent);
    const run = route.outRuns + agent * OUT_RUN;
    store<u32>(run, route.held + place * bytes);
    store<u32>(run + 4, route.destinations + place * VECTOR);
    store<u32>(run + 8, route.destinations + (place + outDegree(agent)) * VECTOR);
  }
  for (let link: usize = 0; link < links; link++) {
    const inbox = route.inboxes + entry(targets, link) * route.slots * bytes;
    store<u32>(route.toInbox + placeOf(link) * 4, inbox - (route.held + placeOf(link) * bytes));
  }
  clear(route.inboxes, agents * route.slots * bytes);
  clear(route.held, 2 * pairs * bytes);
}

/** Adds the mail that arrives in round t to each agent's vector at `boxes`. */
export function collectArrivals(route: Route, t: u32, boxes: usize): void {
  const bytes = route.bytes;
  const nextInbox = pinnedSize(route.slots * bytes);
  const end = pinnedSize(boxes + agents * bytes);
  for (let quad: usize = 0; quad < bytes; quad += QUAD) {
    for (let inbox = arrivalsIn(route, t) + quad, box = boxes + quad; box < end; inbox += nextInbox, box += bytes) {
      const a = get(inbox);
      const b = get(inbox + VECTOR);
      const c = get(inbox + 2 * VECTOR);
      const d = get(inbox + 3 * VECTOR);
      putQuad(inbox, zero(), zero(), zero(), zero());
      addTo(box, componentOf(0, a, b, c, d));
      addTo(box + VECTOR, componentOf(1, a, b, c, d));
      addTo(box + 2 * VECTOR, componentOf(2, a, b, c, d));
      addTo(box + 3 * VECTOR, componentOf(3, a, b, c, d));
    }
  }
}

/** For each pair, how long after round t + 1 the first of its later messages arrives. Returns their address. */
function soonestAfter(route: Route, t: u32): usize {
  let soonest = fatesIn(t + 1);
  for (let gap: u32 = 2; gap + 2 <= maxDelay; gap++, soonest = route.soonest) {
    const wait = pinned(i16x8.splat(<i16>(gap - 1)));
    for (let at: usize = 0, later = fatesIn(t + gap), to = route.soonest, end = pairs * VECTOR; at < end; at += VECTOR)
      put(to + at, i16x8.min_s(get(soonest + at), i16x8.add(get(later + at), wait)));
  }
  return soonest;
}

function findDestinations(route: Route, t: u32): void {
  const stride = route.bytes;
  const overtakes = maxDelay > 2;
  let later = overtakes ? soonestAfter(route, t) : fatesIn(t);
  const longest = pinned(i16x8.splat(<i16>maxDelay));
  const gap = pinned(i16x8.splat(overtakes ? 1 : NEVER / 2));
  const now = pinned(i16x8.splat(<i16>t));
  const slotMask = pinned(i32x4.splat(route.slots - 1));
  const nextPlace = pinned(i32x4.splat(stride));
  let fallback = i32x4.add(i32x4.splat(route.held), get(PARTS));
  let fate = fatesIn(t);
  let out = route.destinations;
  let offset = route.toInbox;
  const end = pinnedSize(fate + pairs * VECTOR);
  do {
    const delay = get(fate);
    const stays = i16x8.gt_s(delay, i16x8.min_s(i16x8.add(get(later), gap), longest));
    const arrival = i16x8.add(delay, now);
    const first = i32x4.add(i32x4.mul(v128.and(arrival, slotMask), nextPlace), v128.load32_splat(offset));
    put(out, i32x4.add(fallback, v128.andnot(first, lowHalf(stays))));
    fallback = i32x4.add(fallback, nextPlace);
    const second = i32x4.add(
      i32x4.mul(v128.and(i32x4.shr_u(arrival, 16), slotMask), nextPlace),
      v128.load32_splat(offset + 4),
    );
    put(out + VECTOR, i32x4.add(fallback, v128.andnot(second, highHalf(stays))));
    fallback = i32x4.add(fallback, nextPlace);
    later += VECTOR;
    out += 2 * VECTOR;
    offset += 8;
    fate += VECTOR;
  } while (fate < end);
}

function skipAbsentLinks(route: Route, t: u32): void {
  for (
    let fate = fatesIn(t), out = route.destinations, end = fate + pairs * VECTOR;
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
  const held = link + index * VECTOR;
  const mass = add(get(held), share);
  if (!mayBeAbsent) put(held, nothing);
  moveHalf(false, mayBeAbsent, held, entry(destination, index), quad, mass);
  if (DOUBLED) moveHalf(true, mayBeAbsent, held + HALF, entry(destination, 4 + index), quad, mass);
}


@inline
function moveHalf(isHigh: bool, mayBeAbsent: bool, held: usize, address: usize, quad: usize, mass: v128): void {
  if (mayBeAbsent) {
    if (address == 0) return;
    putLow(held, zero());
  }
  const sum = add(getHalf(address + quad), mass);
  if (isHigh) putHigh(address + quad, sum);
  else putLow(address + quad, sum);
}

function scatter<First, MayBeAbsent, Turns>(route: Route, start: usize): void {
  const quad = flagFrom<First>() ? 0 : start;
  const mayBeAbsent = flagFrom<MayBeAbsent>();
  const step = route.bytes;
  const nothing = zero();
  const end = pinnedSize(route.outRuns + agents * OUT_RUN);
  let run = route.outRuns;
  let share = route.shares + quad;
  do {
    if (flagFrom<Turns>()) turnByTrial(share);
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

/** Puts round t's shares on the links, once its mail has been taken. `Turns` says that they are not yet stored by trial. */
export function sendByRoute<Turns>(route: Route, t: u32): void {
  // Past this, every agent has a link out: the graph is strongly connected.
  if (links == 0) return;
  findDestinations(route, t);
  if (linksComeAndGo()) {
    skipAbsentLinks(route, t);
    for (let quad: usize = 0; quad < route.bytes; quad += QUAD) scatter<No, Yes, Turns>(route, quad);
    return;
  }
  scatter<Yes, No, Turns>(route, 0);
  for (let quad = QUAD; quad < route.bytes; quad += QUAD) scatter<No, No, Turns>(route, quad);
}
