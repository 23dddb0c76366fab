// The matrix W, and whether an algorithm can use it.
import { type Algorithm, descriptorOf } from '../../model/algorithms/catalog.js';
import { isUndirected } from '../../model/graph/connectivity.js';
import type { Graph } from '../../model/graph/graph.js';
import { ownWeights, weightsBy } from '../../model/graph/weights.js';
import { InputError } from '../../support/errors.js';
import type { Experiment } from '../experiment/schema.js';
import type { NamedGraph } from './names.js';
import { balanceOf, EXACT_SUM, ROUGH_SUM, sumsToOne } from './weights.js';

const UNDIRECTED = 'an undirected graph (`graph.undirected: true` for a file or a random one)';

function fileWeights(named: NamedGraph): Float64Array {
  const balance = balanceOf(named);
  if (!balance) {
    const remedy = 'Give `graph.file` a mixing matrix, or choose metropolis, lazy-metropolis or uniform.';
    throw new InputError('weights', 'it is `file`, but the graph has no weights of its own', remedy);
  }
  const { received, sent } = balance;
  // Sums that are exact the other way show a matrix that is the wrong way round, and not a rounded one.
  if (received <= EXACT_SUM || (sent > EXACT_SUM && sumsToOne(named, 'received'))) return named.weights!.links;
  const reason = `the weights that an agent gives to itself and to what it receives must sum to 1, and the file's miss that by up to ${received.toPrecision(2)}`;
  if (sumsToOne(named, 'sent')) {
    const remedy =
      'They do sum to 1 the other way: switch `graph.transpose`. Push-sum methods make their own column-stochastic weights.';
    throw new InputError('weights', reason, remedy);
  }
  throw new InputError(
    'weights',
    reason,
    'That is more than the rounding of its digits. Divide each row of W by its sum.',
  );
}

/** Undefined for the default. */
export function buildWeights(rule: Experiment['weights'], named: NamedGraph): Float64Array | undefined {
  if (rule === undefined) return undefined;
  if (rule === 'file') return fileWeights(named);
  if (rule === 'uniform' || isUndirected(named.graph)) return weightsBy(named.graph, rule);
  const reason = `${rule} weights need every link to have its reverse, and this graph has one-way links`;
  throw new InputError('weights', reason, `Use \`uniform\`, or ${UNDIRECTED}.`);
}

export function checkWeights({ kind }: Algorithm, graph: Graph, weights: Float64Array | undefined, key: string): void {
  const { needsWeights, needsUndirected } = descriptorOf({ kind });
  if (!needsWeights) return;
  const undirected = isUndirected(graph);
  if (!undirected && (needsWeights === 'symmetric' || (needsUndirected && !weights))) {
    throw new InputError(
      key,
      `${kind} needs every link to have its reverse, since its weights must be symmetric, and this graph has one-way links`,
      `Use ${UNDIRECTED}, or leave ${kind} out.`,
    );
  }
  const links = weights ?? weightsBy(graph);
  const balance = balanceOf({ graph, weights: { links, own: ownWeights(graph, links) } });
  // Each of an agent's weights may be off as single precision leaves it.
  if (!balance || (needsWeights === 'symmetric' ? balance.symmetric : balance.sent <= 2 * EXACT_SUM)) return;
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
