import type { Dataset } from '../model/problem/dataset.js';
import { LOSSES, type LossKind } from '../model/problem/losses.js';
import { minimize } from '../model/problem/minimize.js';
import { loadObjective } from '../model/problem/module.js';
import { findOptimum, type UnsolvedProblem } from '../model/problem/optimum.js';
import type { AverageProblem, DataProblem, ModuleProblem, Problem } from '../model/problem/problem.js';
import { type Smooth, smoothObjective } from '../model/problem/smooth.js';
import { openStream, Purpose } from '../model/random.js';
import type { Simulation } from '../model/simulation.js';
import { InputError } from '../support/errors.js';
import { LIMITS } from '../support/limits.js';
import { dot } from '../support/matrices.js';
import type { Notify } from '../support/notes.js';
import { sha256 } from '../support/sha256.js';
import { announce } from '../support/supervised.js';
import { counted } from '../support/wording.js';
import type { SplitData } from './data/dataset.js';
import { type DataSpec, DEFAULT_PENALTY, type Experiment, type ProblemSpec } from './experiment/schema.js';
import type { InputFiles } from './files.js';
import { moduleSource } from './module-source.js';

type FitSpec = Extract<ProblemSpec, { kind: LossKind }>;

interface ProblemContext {
  agents: number;
  seed: number;
  files: InputFiles;
  notify: Notify;
  dataset(spec: DataSpec, targets: 'labels' | 'values'): Promise<SplitData>;
}

const HASHED_AT_ONCE = 2 ** 26;

/** Made from the very numbers, so that a saved z* is never taken for that of another reading of a file. */
function keyOf({ kind, data, ridge, weight, dimension }: UnsolvedProblem): string {
  const hashes = [data.features, data.targets, data.sparse?.entryStart, data.sparse?.columns].map(
    (array = new Uint32Array(0)) =>
      Array.from({ length: Math.ceil(array.length / HASHED_AT_ONCE) }, (_, part) => {
        const { buffer, byteOffset, byteLength } = array.subarray(part * HASHED_AT_ONCE, (part + 1) * HASHED_AT_ONCE);
        return sha256(new Uint8Array(buffer, byteOffset, byteLength));
      }),
  );
  return sha256(JSON.stringify([kind, ridge, weight, dimension, data.featureCount, hashes]));
}

function optimumOf(problem: UnsolvedProblem, optima: InputFiles['optima']): Float64Array | null {
  announce('solving for z*');
  if (!optima) return findOptimum(problem);
  const key = keyOf(problem);
  const optimum = optima.get(key) ?? findOptimum(problem);
  if (optimum) optima.set(key, optimum);
  return optimum;
}

export function solveData(
  spec: Omit<FitSpec, 'data'> & Partial<FitSpec>,
  data: Dataset,
  optima?: InputFiles['optima'],
): DataProblem {
  const { kind, penalty = DEFAULT_PENALTY, regularization, intercept } = spec;
  const [agents, rows] = [data.rowStart.length - 1, data.targets.length];
  const dimension = data.featureCount + Number(intercept !== false);
  if (dimension === 0)
    throw new InputError(
      'problem.intercept',
      'the data has no features, so z would be empty',
      'Keep the intercept, or use data with features.',
    );
  const scaling =
    regularization === undefined
      ? { ridge: 1, weight: penalty / rows, divisor: 1 }
      : { ridge: agents * regularization, weight: agents / rows, divisor: agents };
  const optimum = optimumOf({ kind, data, ...scaling, dimension }, optima);
  if (optimum) return { kind, data, ...scaling, dimension, optimum };
  const rescale =
    spec.data && (spec.data.kind !== 'file' || spec.data.standardize)
      ? 'Rescale the data'
      : `Set \`problem.data.standardize: ${data.sparse ? 'scale' : 'true'}\``;
  throw new InputError(
    'problem.data',
    'the optimum cannot be found in double precision, because the numbers are too large or too unlike in size',
    `${rescale}, or ${regularization ? 'raise `problem.regularization`' : 'lower `problem.penalty`'}.`,
  );
}

type AverageSpec = Extract<ProblemSpec, { kind: 'average' }>;

function givenValues(values: NonNullable<AverageSpec['values']>, dimension: number, agents: number): Float64Array {
  if (values.length !== agents) {
    throw new InputError(
      'problem.values',
      `there are ${values.length} values for ${agents} agents`,
      'Give one for each agent, or leave `values` out to draw them.',
    );
  }
  const rows = values.map((value) => [value].flat());
  const odd = rows.findIndex((row) => row.length !== dimension);
  if (odd >= 0) {
    throw new InputError(
      `problem.values.${odd}`,
      `this value has ${rows[odd].length} components, but the dimension is ${dimension}`,
      'Give every agent a vector of that length.',
    );
  }
  return Float64Array.from(rows.flat());
}

function averageProblem(spec: AverageSpec, { agents, seed }: ProblemContext): AverageProblem {
  const dimension = spec.dimension ?? [spec.values?.[0]].flat().length;
  if (dimension > LIMITS.dimension || agents * dimension > LIMITS.dataValues) {
    throw new InputError(
      'problem',
      `${agents} values of dimension ${dimension} are past the limit of ${LIMITS.dimension} dimensions or ${LIMITS.dataValues} numbers`,
      'Use fewer agents or a lower dimension.',
    );
  }
  const stream = openStream(seed, Purpose.data);
  const values = spec.values
    ? givenValues(spec.values, dimension, agents)
    : new Float64Array(agents * dimension).map(() => stream.uniform());
  const meanFrom = (origin: number, c: number): number => {
    let sum = 0;
    for (let agent = 0; agent < agents; agent++) sum += values[agent * dimension + c] - origin;
    return origin + sum / agents;
  };
  // The second pass takes out the rounding of the first.
  const optimum = Float64Array.from({ length: dimension }, (_, c) => meanFrom(meanFrom(0, c), c));
  if (optimum.every(Number.isFinite)) return { kind: 'average', values, dimension, optimum };
  throw new InputError('problem.values', 'their sum is too large for a double', 'Scale the values down.');
}

/** A stated optimum is doubted if its gradient is more than this share of the gradient a unit away. */
const STATIONARY_SHARE = 1e-6;

function checkStatedOptimum(smooth: Smooth, optimum: Float64Array, notify: Notify): void {
  const [there, away] = [optimum, optimum.map((value) => value + 1)].map((z) => {
    const gradient = smooth.gradient(z);
    return Math.sqrt(dot(gradient, gradient));
  });
  if (there <= STATIONARY_SHARE * away) return;
  notify({
    level: 'warning',
    text: `The agents' gradients at the objective's \`optimum\` sum to length ${there.toPrecision(3)}, not 0, so errors may be measured from the wrong point. Mend it, or leave it out to have it solved.`,
  });
}

async function moduleProblem(
  spec: Extract<ProblemSpec, { kind: 'module' }>,
  { agents, seed, files, notify, dataset }: ProblemContext,
): Promise<ModuleProblem> {
  const source = {
    ...(await moduleSource(spec, 'problem.module', files)),
    data: spec.data ? await dataset(spec.data, 'values') : null,
  };
  const objective = await loadObjective(source, agents, seed);
  const { dimension, strongConvexity = 1 } = objective;
  announce(`solving for z* of ${spec.module}`);
  const smooth = smoothObjective(objective, agents);
  const optimum = objective.optimum
    ? Float64Array.from(objective.optimum)
    : minimize(smooth, new Float64Array(dimension).fill(1));
  if (!optimum?.every(Number.isFinite)) {
    throw new InputError(
      'problem.module',
      `no finite point was found at which the gradients of ${spec.module} sum to zero`,
      'Check that they are finite and come from a smooth, strongly convex function, or give `optimum` in the module.',
    );
  }
  if (objective.optimum) checkStatedOptimum(smooth, optimum, notify);
  return { kind: 'module', ...source, dimension, strongConvexity, optimum };
}

export async function buildProblem(spec: ProblemSpec, context: ProblemContext): Promise<Problem> {
  if (spec.kind === 'average') return averageProblem(spec, context);
  if (spec.kind === 'module') return moduleProblem(spec, context);
  const data = await context.dataset(spec.data, LOSSES[spec.kind].targets);
  return { ...solveData(spec, data, context.files.optima), ...(data.test && { test: data.test }) };
}

export function buildStart(spec: Experiment['start'], { dimension }: Problem): Simulation['start'] {
  if (!Array.isArray(spec)) {
    return spec?.kind === 'normal' ? { sd: spec.sd } : spec?.kind === 'zeros' ? new Float64Array(dimension) : undefined;
  }
  if (spec.length === dimension) return Float64Array.from(spec);
  const reason = `it has ${counted(spec.length, 'number')}, and z has ${dimension}`;
  throw new InputError('start', reason, 'Give one for each component; an intercept comes last.');
}
