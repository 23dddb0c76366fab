import { BASELINES } from './baselines.js';
import { CENTRALIZED } from './centralized.js';
import { describeAlgorithm, type Descriptor, type Settings } from './descriptor.js';
import { MODULE } from './module.js';
import { PERTURBED_RAPS, RAPS } from './raps.js';
import { RASGP } from './rasgp.js';
import { DSGD, GRADIENT_PUSH, R_FAST } from './rivals.js';

const CATALOG = {
  rasgp: RASGP,
  'gradient-push': GRADIENT_PUSH,
  dsgd: DSGD,
  'r-fast': R_FAST,
  ...BASELINES,
  centralized: CENTRALIZED,
  raps: RAPS,
  'perturbed-raps': PERTURBED_RAPS,
  module: MODULE,
  rule: describeAlgorithm({ name: 'a rule', keys: ['rule', 'step', 'options', 'compression'], solves: 'either' }),
  equations: describeAlgorithm({
    name: 'a rule',
    keys: ['equations', 'step', 'options', 'compression'],
    solves: 'either',
  }),
};

export type AlgorithmKind = keyof typeof CATALOG;
export type KeysOf<Kind extends AlgorithmKind> = (typeof CATALOG)[Kind]['keys'][number];

export const ALGORITHMS: Record<AlgorithmKind, Descriptor> = CATALOG;
export const ALGORITHM_KINDS = Object.keys(ALGORITHMS) as AlgorithmKind[];

/** An entry of `algorithms`, with all that depends on the instance filled in. */
export type Algorithm = { [Kind in AlgorithmKind]: { kind: Kind } & Pick<Settings, KeysOf<Kind>> }[AlgorithmKind];

export function descriptorOf({ kind }: { kind: AlgorithmKind }): Descriptor {
  return ALGORITHMS[kind];
}

/** For an algorithm, its entry in an experiment, or its summary. */
export function isCentralized<Any extends { kind: AlgorithmKind }>(
  algorithm: Any,
): algorithm is Any & { kind: 'centralized' } {
  return descriptorOf(algorithm).centralized === true;
}

export function kindsWhere(holds: (descriptor: Descriptor) => unknown): AlgorithmKind[] {
  return ALGORITHM_KINDS.filter((kind) => holds(ALGORITHMS[kind]));
}
