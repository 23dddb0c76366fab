// The links of the hand-written push-sum round.
import { No } from '../constants';
import { inLinks, inStart, linksComeAndGo, outDegree, sources } from '../graph';
import { add, all, div, entry, fromInteger, get, pinnedSize, put, putQuad, QUAD, VECTOR } from '../lanes';
import { clear, reserve, stride } from '../memory';
import { existingLinks, hasFaultyLinks } from '../network';
import { agents, links } from '../settings';
import { gatherFromAll, suitsGatheringFromAll } from './gather';
import { arrivalsIn, layOutRoute, Route, ROUTE, sendByRoute, startRoute } from './mass';

/** False when every message arrives in the next round. Then links need no state, and quads are not transposed. */
export let routed: bool = false;
/** What each agent sends on each out-link this round: zero in the lanes where it sleeps. */
export let shares: usize = 0;
/** For each agent, its out-degree in this round and 1/(that + 1). */
export let splits: usize = 0;
export const SPLIT: usize = 2 * VECTOR;
export let inboxes: usize = 0;
/** From one agent's inbox to the next's. */
export let inboxStride: usize = 0;
export let held: usize = 0;

const route = changetype<Route>(memory.data(<i32>ROUTE, 64));
/** For direct links, the address of the share that comes by each in-link. */
let inShares: usize = 0;

/** The first agent's mail in round t. With routed links, whoever takes it must zero it. */
@inline
export function mailIn(t: u32): usize {
  return routed ? arrivalsIn(route, t) : inboxes;
}

export function layOutShares(): void {
  routed = hasFaultyLinks();
  shares = reserve(agents, stride);
  splits = reserve(agents, SPLIT);
  if (routed) layOutRoute(route, shares, stride);
  inboxes = routed ? route.inboxes : reserve(agents, stride);
  inboxStride = routed ? route.slots * stride : stride;
  held = route.held;
  inShares = reserve(routed ? 0 : links, 4);
}


@inline
function setSplit(agent: usize, degree: v128): void {
  put(splits + agent * SPLIT, degree);
  put(splits + agent * SPLIT + VECTOR, div(all(1), add(degree, all(1))));
}

export function startShares(): void {
  for (let agent: usize = 0; agent < agents; agent++) setSplit(agent, all(outDegree(agent)));
  for (let link: usize = 0; !routed && link < links; link++)
    store<u32>(inShares + link * 4, shares + entry(sources, entry(inLinks, link)) * stride);
  if (routed) startRoute(route);
  else clear(inboxes, agents * stride);
}

/** Brings `splits` up to round t. */
export function countOutLinks(t: u32): void {
  if (!linksComeAndGo()) return;
  for (let agent: usize = 0; agent < agents; agent++) setSplit(agent, fromInteger(existingLinks(t, agent)));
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
  if (routed) sendByRoute<No>(route, t);
  else if (suitsGatheringFromAll()) {
    clear(inboxes, agents * stride);
    gatherFromAll(shares, inboxes, stride, 1);
  }
  // With any link at all, every agent has an in-link: the graph is strongly connected.
  else for (let quad: usize = 0; links > 0 && quad < stride; quad += QUAD) gather(quad);
}
