import { unreachablePair } from '../../model/graph/connectivity.js';
import type { Graph } from '../../model/graph/graph.js';
import { checkLinkCount, type LinkList } from '../../model/graph/link-list.js';
import type { Sfc32 } from '../../model/random.js';
import { InputError } from '../../support/errors.js';
import { drawGeometric, drawIndependentLinks, drawRegular, drawSmallWorld } from './random-draws.js';
import type { RandomSpec } from './specs.js';

/** A family of random graphs, with its parameters checked. */
export interface RandomModel {
  expectedLinks: number;
  /** A generous estimate of the probability that one draw is strongly connected. */
  connectedChance: number;
  /** The key that decides that probability, and a better value for it. */
  place: string;
  remedy: string;
  draw(stream: Sfc32): Graph;
}

type Family = Omit<RandomModel, 'draw'> & { drawLinks(stream: Sfc32): LinkList };

export function randomModel(spec: RandomSpec, key: string): RandomModel {
  const { drawLinks, ...model } = familyOf(spec, key);
  checkLinkCount(model.expectedLinks, `${key}.agents`);
  return {
    ...model,
    draw(stream) {
      const links = drawLinks(stream);
      checkLinkCount(links.length, `${key}.agents`);
      return links.toGraph(spec.agents);
    },
  };
}

/** How often to redraw a graph of this many agents and links: as often as fits in about a second. */
export function drawsAllowed(size: number): number {
  return Math.min(Math.max(Math.floor(5e6 / size), 10), 10_000);
}

export function drawConnected(spec: RandomSpec, key: string, stream: Sfc32): { graph: Graph; draws: number } {
  const { expectedLinks, connectedChance, place, remedy, draw } = randomModel(spec, key);
  const allowed = drawsAllowed(spec.agents + expectedLinks);
  const subject = `a ${spec.kind} graph of ${spec.agents} agents with so few links`;
  if (connectedChance * allowed < 0.1) {
    throw new InputError(place, `${subject} is practically never strongly connected`, remedy);
  }
  for (let draws = 1; draws <= allowed; draws++) {
    const graph = draw(stream);
    if (!unreachablePair(graph)) return { graph, draws };
  }
  throw new InputError(place, `${subject} was not strongly connected in any of ${allowed} draws`, remedy);
}

/**
 * The probability that no agent is isolated, which is what keeps a sparse random graph from being connected.
 * An agent can be isolated in `ways` ways. These are nearly independent in a large graph; a small one counts half.
 */
function noneIsolated(agents: number, linkProbability: number, ways: number): number {
  if (agents === 1) return 1;
  const isolated = Math.exp((agents - 1) * Math.log1p(-linkProbability));
  return Math.exp(ways * (agents > 100 ? agents : agents / 2) * Math.log1p(-isolated));
}

function familyOf(spec: RandomSpec, key: string): Family {
  const { agents } = spec;
  const pairs = agents * (agents - 1);
  if (spec.kind === 'random') {
    const ample = Math.min((Math.log(agents) + 2) / agents, 1);
    return {
      expectedLinks: pairs * spec.linkProbability,
      connectedChance: noneIsolated(agents, spec.linkProbability, spec.undirected ? 1 : 2),
      place: `${key}.linkProbability`,
      remedy: `Raise linkProbability to about ${ample.toPrecision(2)}.`,
      drawLinks: (stream) => drawIndependentLinks(agents, spec.linkProbability, stream, spec.undirected),
    };
  }
  if (spec.kind === 'geometric') {
    // √2 times the radius at which such graphs become connected.
    const ample = Math.sqrt((2 * Math.log(agents)) / (Math.PI * agents));
    const radius = spec.radius ?? ample;
    // The probability that two uniform points of the unit square are within r ≤ 1; past 1 it is over 0.97.
    const near = radius > 1 ? 1 : radius * radius * (Math.PI - (8 * radius) / 3 + (radius * radius) / 2);
    return {
      expectedLinks: pairs * near,
      connectedChance: noneIsolated(agents, near, 1),
      place: `${key}.radius`,
      remedy: `Raise radius to about ${ample.toPrecision(2)}.`,
      drawLinks: (stream) => drawGeometric(agents, radius, stream),
    };
  }
  const place = `${key}.degree`;
  // One or two agents can be connected in only one way, whatever the degree.
  const degree = agents <= 2 ? agents - 1 : spec.degree;
  if (degree >= agents) {
    throw new InputError(place, `${agents} agents cannot have ${degree} neighbours each`, 'Lower the degree.');
  }
  const common = { expectedLinks: agents * degree, place, remedy: 'Raise the degree.' };
  if (spec.kind === 'small-world' && agents > 2) {
    if (degree % 2 === 1) {
      const reason = `a small-world graph starts with as many neighbours on each side, and ${degree} is odd`;
      throw new InputError(place, reason, 'Give an even degree.');
    }
    const drawLinks = (stream: Sfc32): LinkList => drawSmallWorld(agents, degree, spec.rewireProbability, stream);
    return { ...common, connectedChance: 1, drawLinks };
  }
  if ((agents * degree) % 2 === 1) {
    const reason = `no graph has ${agents} agents with ${degree} neighbours each, since both numbers are odd`;
    throw new InputError(place, reason, 'Make one of them even.');
  }
  const connectedChance = degree === 1 && agents > 2 ? 0 : 1;
  return { ...common, connectedChance, drawLinks: (stream) => drawRegular(agents, degree, stream) };
}
