import { distancesFrom, isUndirected } from '../../model/graph/connectivity.js';
import type { Graph } from '../../model/graph/graph.js';
import { findLink, forEachLink } from '../../model/graph/link-list.js';
import { circulantModulus, denseModulus, symmetricModulus } from './spectrum.js';

/** The most visits to agents and links that the searches for a diameter may take: about half a second. */
const MOST_VISITS = 1e8;

/** Whether adding 1 to every agent's number, modulo their count, gives the same graph. */
function isCirculant(graph: Graph): boolean {
  let same = true;
  forEachLink(graph, (from, to) => (same &&= findLink(graph, (from + 1) % graph.agents, (to + 1) % graph.agents) >= 0));
  return same;
}

/** The most hops that any of the first `sources` agents needs to reach another. */
function farthest(graph: Graph, sources: number): number | null {
  if (sources * (graph.agents + graph.targets.length) > MOST_VISITS) return null;
  let most = 0;
  for (let source = 0; source < sources; source++) {
    const distances = distancesFrom(graph, source);
    for (let agent = 0; agent < graph.agents; agent++) most = Math.max(most, distances[agent]);
  }
  return most;
}

/**
 * Of a strongly connected graph; each is null where it would take more than about a second. The spectral gap is
 * 1 − |λ₂| for the weights if they are given, and otherwise for the push-sum matrix. A sequence has no one such matrix, and its diameter is that of its union.
 */
export function measureGraph(
  graph: Graph,
  weights?: Float64Array,
): { diameter: number | null; spectralGap: number | null } {
  const circulant = isCirculant(graph);
  const diameter = farthest(graph, circulant ? 1 : graph.agents);
  if (graph.schedule) return { diameter, spectralGap: null };
  let symmetric = isUndirected(graph);
  if (weights)
    forEachLink(graph, (from, to, link) => (symmetric &&= weights[link] === weights[findLink(graph, to, from)]));
  const modulus =
    circulant && !weights ? circulantModulus(graph) : (symmetric ? symmetricModulus : denseModulus)(graph, weights);
  return { diameter, spectralGap: modulus === null ? null : 1 - modulus };
}
