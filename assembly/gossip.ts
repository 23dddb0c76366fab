// Who talks in a round under `network.schedule`, drawn as in src/model/network/gossip.ts, one trial after another.
import { outStart, sources, targets } from './graph';
import { entry, get, REAL, VECTOR } from './lanes';
import { reserve } from './memory';
import { drawWords, openStreams, SCHEDULE_PURPOSE, STREAM } from './random';
import { agents, gossip, links, MATCHING, ONE_AGENT, wide } from './settings';

/** Input, of u32. */
export let gossipCuts: usize = 0;

const NOBODY = -1;
const stream = memory.data(<i32>STREAM, 64);
/** A vector for each agent. */
let partners: usize = 0;
let words: usize = 0;
let order: usize = 0;

export function layOutGossip(): void {
  const count = gossip ? agents : 0;
  gossipCuts = reserve(count, 4);
  partners = reserve(count, VECTOR);
  words = reserve(count, 2 * VECTOR);
  order = reserve(count, 4);
}

export function startGossip(): void {
  openStreams(stream, 1, SCHEDULE_PURPOSE);
}


@inline
export function partnerOf(agent: usize): v128 {
  return get(partners + agent * VECTOR);
}

/** It is asked only where agents sleep, and so never under a matching. */
@inline
export function wakesByGossip(agent: usize): v128 {
  return i32x4.ne(partnerOf(agent), i32x4.splat(NOBODY));
}

/** The bytes of a vector that belong to one trial. */
@inline
function trialBytes(): usize {
  return wide ? VECTOR : REAL;
}


@inline
function pair(a: usize, b: usize, lane: usize): void {
  for (let at = partners + lane, end = at + trialBytes(); at < end; at += 4) {
    store<u32>(at + a * VECTOR, b);
    store<u32>(at + b * VECTOR, a);
  }
}


@inline
function isFree(agent: usize, lane: usize): bool {
  return load<i32>(partners + agent * VECTOR + lane) == NOBODY;
}


@inline
function below(count: usize, word: usize, lane: usize): usize {
  return <usize>((<u64>load<u32>(words + word * VECTOR + lane) * count) >> 32);
}

function match(lane: usize): void {
  for (let agent: usize = 0; agent < agents; agent++) store<u32>(order + agent * 4, agent);
  for (let turn: usize = 0; turn < agents; turn++) {
    const place = turn + below(agents - turn, 2 * turn, lane);
    const agent = entry(order, place);
    store<u32>(order + place * 4, entry(order, turn));
    if (!isFree(agent, lane)) continue;
    let link = entry(outStart, agent);
    let free: usize = 0;
    for (let at = link; at < entry(outStart, agent + 1); at++) free += usize(isFree(entry(targets, at), lane));
    if (free == 0) continue;
    for (let left = below(free, 2 * turn + 1, lane) + 1; left > 0; link++)
      left -= usize(isFree(entry(targets, link), lane));
    pair(agent, entry(targets, link - 1), lane);
  }
}

/** The number of cuts at or below the word. */
function agentAt(word: u32): usize {
  let low: usize = 0;
  for (let high = <usize>agents - 1; low < high;) {
    const middle = (low + high) >> 1;
    if (<u32>entry(gossipCuts, middle) <= word) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function drawGossip(): void {
  memory.fill(partners, 0xff, agents * VECTOR);
  drawWords(stream, words, words + (gossip == MATCHING ? 2 * agents : 1) * VECTOR);
  for (let lane: usize = 0; lane < VECTOR; lane += trialBytes()) {
    if (gossip == MATCHING) match(lane);
    else if (gossip == ONE_AGENT) {
      const agent = agentAt(load<u32>(words + lane));
      pair(agent, agent, lane);
    } else {
      const link = below(links, 0, lane);
      pair(entry(sources, link), entry(targets, link), lane);
    }
  }
}
