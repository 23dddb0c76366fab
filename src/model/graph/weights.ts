import { isUndirected } from './connectivity.js';
import { type Graph, inLinksOf } from './graph.js';

/** W_ij for each link from j to i. An agent's own weight is what its in-links leave of 1. */
export function defaultWeights(graph: Graph): Float64Array {
  const { inStart, sources } = inLinksOf(graph);
  const degreeOf = (agent: number): number => inStart[agent + 1] - inStart[agent];
  const metropolis = isUndirected(graph);
  return Float64Array.from(
    graph.targets,
    (to, link) => 1 / (1 + Math.max(degreeOf(to), metropolis ? degreeOf(sources[link]) : 0)),
  );
}

export function ownWeights({ agents, targets }: Graph, weights: Float64Array): Float64Array {
  const own = new Float64Array(agents).fill(1);
  targets.forEach((to, link) => (own[to] -= weights[link]));
  return own;
}
