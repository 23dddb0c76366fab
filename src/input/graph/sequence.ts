import { unreachablePair } from '../../model/graph/connectivity.js';
import { type Graph, inLinksOf } from '../../model/graph/graph.js';
import { findLink, forEachLink, LinkList } from '../../model/graph/link-list.js';
import { InputError } from '../../support/errors.js';
import { counted, quote } from '../../support/wording.js';
import { fileWeights } from './mixing.js';
import { NamedLinks } from './named-links.js';
import { agentFinder, type NamedGraph, nameOf } from './names.js';

/** Bounds a schedule's table, which has a byte for each link in each round of the period. */
const MOST_SCHEDULE_CELLS = 100_000_000;

/** Joins graphs, one a round, into their union and its schedule. Nodes are matched by name. */
export function joinSequence(members: NamedGraph[], usesWeights = false): NamedGraph {
  const found = new NamedLinks('graph.graphs');
  const idsOf = members.map(({ graph, names }) => names ?? Array.from({ length: graph.agents }, (_, i) => String(i)));
  members.forEach(({ graph }, round) => {
    const nodes = idsOf[round].map((id) => found.node(id));
    forEachLink(graph, (from, to) => found.link(nodes[from], nodes[to]));
  });
  const { graph, names } = found.toGraph();
  checkSameAgents(members, names);
  const period = members.length;
  const links = graph.targets.length;
  if (period * links > MOST_SCHEDULE_CELLS) {
    const reason = `${period} graphs times ${links} links in all is past the limit of ${MOST_SCHEDULE_CELLS}`;
    throw new InputError('graph.graphs', reason, 'Use fewer or smaller graphs.');
  }
  const find = agentFinder({ graph, names });
  const present = new Uint8Array(period * links);
  const roundWeights = new Float64Array(usesWeights ? period * links : 0);
  members.forEach((member, round) => {
    const agents = idsOf[round].map((id) => find(id)!);
    const own = usesWeights ? fileWeights(member, `graph.graphs.${round}`) : null;
    forEachLink(member.graph, (from, to, link) => {
      const cell = round * links + findLink(graph, agents[from], agents[to]);
      present[cell] = 1;
      if (own) roundWeights[cell] = own[link];
    });
  });
  return {
    graph: { ...graph, schedule: present.includes(0) || usesWeights ? { period, present } : null },
    ...(usesWeights && { roundWeights }),
    names: members.some((member) => member.names) ? names : null,
  };
}

/** A file may leave out the agents that are idle in its round, but a generated graph must cover them all. */
function checkSameAgents(members: NamedGraph[], all: string[]): void {
  members.forEach(({ graph, names }, round) => {
    if (names || graph.agents === all.length) return;
    const extra = all.find((name) => !/^\d+$/.test(name) || Number(name) >= graph.agents)!;
    throw new InputError(
      `graph.graphs.${round}`,
      `this graph has agents 0 to ${graph.agents - 1}, but another in the sequence has ${quote(extra)}`,
      'Give every graph the same agents.',
    );
  });
}

/** The union of the graphs of consecutive rounds. */
function windowOf(graph: Graph, linksByRound: number[][], sources: Uint32Array, start: number, rounds: number): Graph {
  const links = new LinkList();
  for (let round = start; round < start + rounds; round++) {
    for (const link of linksByRound[round % linksByRound.length]) links.add(sources[link], graph.targets[link]);
  }
  return links.toGraph(graph.agents);
}

/** The least B for which the links of any B consecutive rounds are strongly connected, or the error if B is over `most`. */
export function connectedWithin({ graph, names }: NamedGraph, most = Infinity): number | InputError {
  const noPath = ([from, to]: [number, number]): string =>
    `no path leads from ${nameOf(names, from)} to ${nameOf(names, to)}`;
  const apart = unreachablePair(graph);
  if (apart) {
    const reason = `the sequence is not strongly connected even as a whole: ${noPath(apart)}`;
    return new InputError(
      'graph.graphs',
      reason,
      'Add links, or `undirected: true` to a graph that is read or listed.',
    );
  }
  if (!graph.schedule) return 1;
  const { period, present } = graph.schedule;
  const links = graph.targets.length;
  const linksByRound = Array.from({ length: period }, (): number[] => []);
  present.forEach((exists, cell) => exists && linksByRound[Math.floor(cell / links)].push(cell % links));
  const { sources } = inLinksOf(graph);
  let rounds = 1;
  let failure = '';
  for (let start = 0; start < period && rounds < period;) {
    const pair = unreachablePair(windowOf(graph, linksByRound, sources, start, rounds));
    if (!pair) start++;
    else if (rounds++ === most) failure = `in ${counted(most, 'round')} from graphs.${start} on, ${noPath(pair)}`;
  }
  if (rounds <= most) return rounds;
  return new InputError('graph.connectedWithin', failure, `Add links, or raise connectedWithin to ${rounds}.`);
}
