import { type Algorithm, descriptorOf } from '../../model/algorithms/catalog.js';
import type { Simulation } from '../../model/simulation.js';

interface AlgorithmKernel {
  /** Its files in kernels/algorithms. */
  files: string[];
  /** The vectors that each agent holds besides its estimate. */
  vectors: string[];
}

function pushSum(file: string): AlgorithmKernel {
  return { files: ['push-sum', file], vectors: ['MASS'] };
}

const ALGORITHMS: Record<Exclude<Algorithm['kind'], 'module'>, AlgorithmKernel> = {
  rasgp: pushSum('rasgp'),
  'gradient-push': pushSum('rasgp'),
  raps: pushSum('raps'),
  'perturbed-raps': pushSum('perturbed-raps'),
  dsgd: { files: ['dsgd'], vectors: ['STEPPED'] },
  'r-fast': { files: ['r-fast'], vectors: ['TRACKER', 'LAST_GRADIENT'] },
  centralized: { files: ['centralized'], vectors: [] },
};

const COMMON = ['trial', 'state', 'random', 'elementary', 'noise', 'wide-sum', 'metrics'];

export function algorithmKernel({ kind }: Algorithm): AlgorithmKernel {
  if (kind === 'module') throw new Error("a user's algorithm has no kernel");
  return ALGORITHMS[kind];
}

/** The files in kernels/ that make up a simulation's shader, without their extension. */
export function partsOf({ algorithm, problem }: Simulation, inWorkgroup: boolean): string[] {
  const { files } = algorithmKernel(algorithm);
  const { mass, newest } = descriptorOf(algorithm);
  return [
    ...COMMON,
    inWorkgroup ? 'memory/workgroup' : 'memory/storage',
    ...(mass || newest ? ['network'] : []),
    ...(mass ? ['links/mass'] : []),
    ...(newest ? ['links/newest'] : []),
    ...(problem.kind === 'average' ? [] : ['gradient', 'objectives/rows', `objectives/${problem.kind}`]),
    ...files.map((file) => `algorithms/${file}`),
  ];
}
