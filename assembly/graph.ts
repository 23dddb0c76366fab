// The graph as src/model/graph/graph.ts holds it, and the places of its links among the pairs.
import { entry } from './lanes';
import { reserve } from './memory';
import { agents, gossip, hasPresence, links, ONE_AGENT, schedulePeriod } from './settings';

/** Inputs, of u32 but for the schedule's bytes. */
export let outStart: usize = 0;
export let targets: usize = 0;
export let inStart: usize = 0;
export let inLinks: usize = 0;
export let sources: usize = 0;
export let schedule: usize = 0;

/** An agent's first pair. Its j-th out-link has the place 2·pairStart + j. */
export let pairStart: usize = 0;

export function layOutGraph(): void {
  outStart = reserve(agents + 1, 4);
  targets = reserve(links, 4);
  inStart = reserve(agents + 1, 4);
  inLinks = reserve(links, 4);
  sources = reserve(links, 4);
  schedule = reserve(schedulePeriod, links);
  pairStart = reserve(agents + 1, 4);
}

export function prepareGraph(): void {
  for (let agent: usize = 0; agent < agents; agent++) {
    store<u32>(pairStart + (agent + 1) * 4, entry(pairStart, agent) + (outDegree(agent) + 1) / 2);
  }
}


@inline
export function outDegree(agent: usize): usize {
  return entry(outStart, agent + 1) - entry(outStart, agent);
}

/** Where every link has its reverse, an agent's in-links lie in the order of its out-links. */
@inline
export function reverseOf(link: usize): usize {
  return entry(inLinks, link);
}


@inline
export function placeOf(link: usize): usize {
  const sender = entry(sources, link);
  return 2 * entry(pairStart, sender) + link - entry(outStart, sender);
}


@inline
export function linksComeAndGo(): bool {
  return hasPresence || schedulePeriod > 0 || gossip > ONE_AGENT;
}
