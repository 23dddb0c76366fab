import { isUndirected } from './connectivity.js';
import { type Graph, inLinksOf } from './graph.js';

export const WEIGHT_RULES = ['metropolis', 'lazy-metropolis', 'uniform'] as const;

/** W_ij for each link from j to i. An agent's own weight is what its in-links leave of 1. */
export function weightsBy(
  graph: Graph,
  rule: (typeof WEIGHT_RULES)[number] = isUndirected(graph) ? 'metropolis' : 'uniform',
): Float64Array {
  const { inStart, sources } = inLinksOf(graph);
  const degreeOf = (agent: number): number => inStart[agent + 1] - inStart[agent];
  const scale = rule === 'lazy-metropolis' ? 0.5 : 1;
  return Float64Array.from(
    graph.targets,
    (to, link) => scale / (1 + Math.max(degreeOf(to), rule === 'uniform' ? 0 : degreeOf(sources[link]))),
  );
}

export function ownWeights({ agents, targets }: Graph, weights: Float64Array): Float64Array {
  const own = new Float64Array(agents).fill(1);
  targets.forEach((to, link) => (own[to] -= weights[link]));
  return own;
}
