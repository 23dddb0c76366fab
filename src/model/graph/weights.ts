import { isUndirected } from './connectivity.js';
import type { Graph } from './graph.js';
import { forEachLink } from './link-list.js';

export const WEIGHT_SCHEMES = ['metropolis', 'lazy-metropolis', 'uniform'] as const;
export type WeightScheme = (typeof WEIGHT_SCHEMES)[number];

/** A scheme, or each link's weight in each round of a period, round by round. */
export type Weighting = WeightScheme | Float64Array;

/**
 * Every weighting in one form. An existing link's weight is its entry of `table`, over 1 + the greatest in-degree at
 * the first `ends` of its ends, the receiver's and the sender's.
 */
export interface WeightTable {
  table: Float64Array;
  period: number;
  ends: 0 | 1 | 2;
}

export function weightTableOf(
  graph: Graph,
  weighting: Weighting = isUndirected(graph) ? 'metropolis' : 'uniform',
): WeightTable {
  const links = graph.targets.length;
  if (typeof weighting !== 'string') return { table: weighting, period: weighting.length / links || 1, ends: 0 };
  const table = new Float64Array(links).fill(weighting === 'lazy-metropolis' ? 0.5 : 1);
  return { table, period: 1, ends: weighting === 'uniform' ? 1 : 2 };
}

/** W_ij for each link from j to i, in the t-th round of a run. This is the definition that the kernels follow. */
export function weightsIn(
  graph: Graph,
  { table, period, ends }: WeightTable,
  t: number,
  exists: (link: number) => boolean,
): Float64Array {
  const { agents, targets } = graph;
  const [degrees, weights] = [new Uint32Array(agents), new Float64Array(targets.length)];
  for (let link = 0; link < targets.length; link++) if (exists(link)) degrees[targets[link]]++;
  forEachLink(graph, (from, to, link) => {
    const degree = Math.max(ends > 0 ? degrees[to] : 0, ends > 1 ? degrees[from] : 0);
    if (exists(link)) weights[link] = table[(t % period) * targets.length + link] / (1 + degree);
  });
  return weights;
}

/** Those of the whole graph. An agent's own weight is what its in-links leave of 1. */
export function weightsBy(graph: Graph, scheme?: WeightScheme): Float64Array {
  return weightsIn(graph, weightTableOf(graph, scheme), 0, () => true);
}

export function ownWeights({ agents, targets }: Graph, weights: Float64Array): Float64Array {
  const own = new Float64Array(agents).fill(1);
  for (let link = 0; link < targets.length; link++) own[targets[link]] -= weights[link];
  return own;
}
