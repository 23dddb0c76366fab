import type { AlgorithmKind } from '../../model/algorithms/catalog.js';
import { fitsData } from '../../model/problem/problem.js';
import type { Simulation } from '../../model/simulation.js';

const PUSH_SUM = ['network', 'gossip', 'links/mass', 'algorithms/push-sum'];

/** The algorithms whose rounds are written by hand, in kernels/algorithms, with the files that they need. */
const BY_HAND: Partial<Record<AlgorithmKind, string[]>> = {
  rasgp: PUSH_SUM,
  raps: PUSH_SUM,
  'perturbed-raps': PUSH_SUM,
  centralized: [],
};

const COMMON = [
  'trial',
  'state',
  'random',
  'elementary',
  'operators',
  'noise',
  'start',
  'wide-sum',
  'metrics',
  'snapshots',
];
const RULE = ['network', 'gossip', 'links/channel', 'links/weights', 'rule/round'];

export function isWrittenByHand({ algorithm }: Simulation): boolean {
  return algorithm.kind in BY_HAND;
}

/** The files in kernels/ that make up a simulation's shader, without their extension. */
export function partsOf(
  { algorithm, problem, noise }: Simulation,
  { inWorkgroup, program }: { inWorkgroup: boolean; program: object | null },
): string[] {
  const loss = fitsData(problem) && problem.loss ? 'written' : problem.kind;
  const objective = ['gradient', 'objectives/rows', `objectives/${loss}`, ...(program ? ['rule/samples'] : [])];
  return [
    ...COMMON,
    inWorkgroup ? 'memory/workgroup' : 'memory/storage',
    ...(fitsData(problem) ? [...objective, problem.data.sparse ? 'objectives/sparse' : 'objectives/dense'] : []),
    noise.kind === 'saga' ? 'objectives/saga' : 'objectives/no-memory',
    ...(program ? RULE : [...BY_HAND[algorithm.kind]!, 'algorithms/one-pass', `algorithms/${algorithm.kind}`]),
  ];
}
