import { minimize } from '../../model/problem/minimize.js';
import { loadObjective } from '../../model/problem/module.js';
import type { AverageProblem, ModuleProblem, Problem } from '../../model/problem/problem.js';
import { type Smooth, smoothObjective } from '../../model/problem/smooth.js';
import { openStream, Purpose } from '../../model/random.js';
import { InputError } from '../../support/errors.js';
import { LIMITS } from '../../support/limits.js';
import { dot } from '../../support/matrices.js';
import type { Notify } from '../../support/notes.js';
import { announce } from '../../support/supervised.js';
import type { SplitData } from '../data/dataset.js';
import { targetsOf } from '../experiment/objective.js';
import type { DataSpec, Experiment, ProblemSpec } from '../experiment/schema.js';
import type { InputFiles } from '../files.js';
import { moduleSource } from '../module-source.js';
import { quadraticRows } from './quadratic.js';
import { solve, solveData } from './solve.js';

interface ProblemContext {
  agents: number;
  seed: number;
  files: InputFiles;
  notify: Notify;
  start?: Experiment['start'];
  dataset(spec: DataSpec, targets: 'labels' | 'values'): Promise<SplitData>;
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
  const solving = { ...context, optima: context.files.optima };
  if (spec.kind === 'quadratic') return solve(spec, await quadraticRows(spec, context), solving);
  const data = await context.dataset(spec.data, targetsOf(spec)!);
  return { ...solveData(spec, data, solving), ...(data.test && { test: data.test }) };
}
