// The matrix W, and whether an algorithm can use it.
import { type Algorithm, descriptorOf } from '../../model/algorithms/catalog.js';
import type { Descriptor } from '../../model/algorithms/descriptor.js';
import { isUndirected } from '../../model/graph/connectivity.js';
import type { Graph } from '../../model/graph/graph.js';
import { ownWeights, weightsBy } from '../../model/graph/weights.js';
import type { Simulation } from '../../model/simulation.js';
import { InputError } from '../../support/errors.js';
import type { Experiment } from '../experiment/schema.js';
import type { NamedGraph } from './names.js';
import { balanceOf, EXACT_SUM, ROUGH_SUM, sumsToOne } from './weights.js';

const UNDIRECTED = 'an undirected graph (`graph.undirected: true` for a file or a random one)';

/** @param key where the experiment gives the graph */
export function fileWeights(named: NamedGraph, key: string): Float64Array {
  const balance = balanceOf(named);
  if (!balance) {
    const remedy = `Give \`${key}.file\` a mixing matrix, or choose metropolis, lazy-metropolis or uniform.`;
    throw new InputError(
      'weights',
      `it is \`file\`, but ${key === 'graph' ? 'the graph' : key} has no weights of its own`,
      remedy,
    );
  }
  const { received, sent } = balance;
  // Sums that are exact the other way show a matrix that is the wrong way round, and not a rounded one.
  if (received <= EXACT_SUM || (sent > EXACT_SUM && sumsToOne(named, 'received'))) return named.weights!.links;
  const reason = `the weights that an agent gives to itself and to what it receives must sum to 1, and ${key === 'graph' ? "the file's" : `those of ${key}`} miss that by up to ${received.toPrecision(2)}`;
  if (sumsToOne(named, 'sent')) {
    const remedy = `They do sum to 1 the other way: switch \`${key}.transpose\`. Push-sum methods make their own column-stochastic weights.`;
    throw new InputError('weights', reason, remedy);
  }
  const { own, links } = named.weights!;
  // Scaling would leave the diagonal at 0, and on a bipartite graph such a W never brings the agents together.
  if (own.every((weight) => weight === 0) && ownWeights(named.graph, links).every((rest) => rest > 0)) {
    const remedy = 'No agent has a weight of its own. Give each the rest, on the diagonal or as a self-loop.';
    throw new InputError('weights', reason, remedy);
  }
  throw new InputError(
    'weights',
    reason,
    'That is more than the rounding of its digits. Divide each row of W by its sum.',
  );
}

/** Both are left out for the default. The whole graph of a sequence of files has the mean of their weights. */
export function buildWeights(
  weighting: Experiment['weights'],
  named: NamedGraph,
): Pick<Simulation, 'weights' | 'weighting'> {
  const { graph, roundWeights } = named;
  if (weighting === undefined) return {};
  if (roundWeights) {
    const weights = new Float64Array(graph.targets.length);
    roundWeights.forEach((weight, cell) => (weights[cell % weights.length] += weight / graph.schedule!.period));
    return { weights, weighting: roundWeights };
  }
  if (weighting === 'file') return { weights: fileWeights(named, 'graph') };
  if (weighting === 'uniform' || isUndirected(graph)) return { weights: weightsBy(graph, weighting), weighting };
  const reason = `${weighting} weights need every link to have its reverse, and this graph has one-way links`;
  throw new InputError('weights', reason, `Use \`uniform\`, or ${UNDIRECTED}.`);
}

/** Null if these weights are all that a method needs. */
export function imbalanceOf(
  graph: Graph,
  links: Float64Array,
  needs: Descriptor['needsWeights'],
): { sent: number } | null {
  const balance = balanceOf({ graph, weights: { links, own: ownWeights(graph, links) } });
  // Each of an agent's weights may be off as single precision leaves it.
  return !balance || (needs === 'symmetric' ? balance.symmetric : balance.sent <= 2 * EXACT_SUM) ? null : balance;
}

export function checkWeights({ kind }: Algorithm, graph: Graph, weights: Float64Array | undefined, key: string): void {
  const { needsWeights, needsUndirected, needsTree } = descriptorOf({ kind });
  if (needsTree && !(isUndirected(graph) && graph.targets.length === 2 * (graph.agents - 1))) {
    const reason = `${kind} relays along a tree, and this graph has a cycle or a one-way link`;
    throw new InputError(key, reason, `Set \`graph.kind\` to tree, path or star, or leave ${kind} out.`);
  }
  if (!needsWeights) return;
  const undirected = isUndirected(graph);
  if (!undirected && (needsWeights === 'symmetric' || (needsUndirected && !weights))) {
    throw new InputError(
      key,
      `${kind} needs every link to have its reverse, since its weights must be symmetric, and this graph has one-way links`,
      `Use ${UNDIRECTED}, or leave ${kind} out.`,
    );
  }
  // Under a sequence it is each round's W that counts, of which a warning speaks.
  if (graph.schedule && !needsUndirected) return;
  const balance = imbalanceOf(graph, weights ?? weightsBy(graph), needsWeights);
  if (!balance) return;
  const fault =
    needsWeights === 'symmetric'
      ? 'symmetric weights, and these are not'
      : `doubly stochastic weights, and a column of these misses 1 by ${balance.sent.toPrecision(2)}`;
  const other = undirected ? 'Set `weights: metropolis`' : `Set \`weights: metropolis\` on ${UNDIRECTED}`;
  const remedy =
    needsWeights !== 'symmetric' && balance.sent <= ROUGH_SUM
      ? `If they were rounded, save all their digits. ${other}`
      : other;
  throw new InputError(
    key,
    `${kind} needs ${fault}`,
    `${remedy}, or take add-opt or push-pull, which run on any graph.`,
  );
}
