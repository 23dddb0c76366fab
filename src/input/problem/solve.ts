// From rows and an experiment's keys to a problem with its z*.
import { type Dataset, scoreOf } from '../../model/problem/dataset.js';
import { functionsOf, type WrittenLoss } from '../../model/problem/losses.js';
import { findOptimum, isRidgeProblem, type Solution } from '../../model/problem/optimum.js';
import type { DataProblem, UnsolvedProblem } from '../../model/problem/problem.js';
import { type Profile, profileOf } from '../../model/problem/profile.js';
import { coveredBy, type Regularizer, smoothFunctionsOf } from '../../model/problem/regularizer.js';
import { hasBreaks, Terms } from '../../rules/calculus.js';
import { constant, type Expression } from '../../rules/program.js';
import { InputError } from '../../support/errors.js';
import type { Notify } from '../../support/notes.js';
import { roughly } from '../../support/numbers.js';
import { sha256 } from '../../support/sha256.js';
import { announce } from '../../support/supervised.js';
import { printable } from '../../support/wording.js';
import { type FitSpec, formulasOf, type ObjectiveSpec, targetsOf } from '../experiment/objective.js';
import { DEFAULT_PENALTY, type Experiment } from '../experiment/schema.js';
import type { InputFiles } from '../files.js';
import { buildStart } from './start.js';

interface Solving {
  start?: Experiment['start'];
  optima?: InputFiles['optima'];
  notify?: Notify;
}

const HASHED_AT_ONCE = 2 ** 26;

/** Made from the very numbers, so that a saved z* is never taken for that of another reading of a file. */
function keyOf(problem: UnsolvedProblem, start: Float64Array): string {
  const { kind, data, regularizer, weight, dimension, loss } = problem;
  const hashes = [data.features, data.targets, data.sparse?.entryStart, data.sparse?.columns].map(
    (array = new Uint32Array(0)) =>
      Array.from({ length: Math.ceil(array.length / HASHED_AT_ONCE) }, (_, part) => {
        const { buffer, byteOffset, byteLength } = array.subarray(part * HASHED_AT_ONCE, (part + 1) * HASHED_AT_ONCE);
        return sha256(new Uint8Array(buffer, byteOffset, byteLength));
      }),
  );
  const rest = isRidgeProblem(problem) ? [] : [loss, regularizer, problem.divisor, Array.from(start)];
  return sha256(JSON.stringify([kind, regularizer.ridge, weight, dimension, data.featureCount, hashes, ...rest]));
}

const CAVEATS = [undefined, 'stationary', 'not-single', 'missing'] as const;

/** A saved z* that has a caveat or an error is followed by those two. */
function solutionOf(problem: UnsolvedProblem, start: Float64Array, optima: InputFiles['optima']): Solution | null {
  announce('solving for z*');
  const key = optima ? keyOf(problem, start) : '';
  const saved = optima?.get(key);
  if (saved) {
    const [caveat = 0, error] = saved.subarray(problem.dimension);
    return { optimum: saved.slice(0, problem.dimension), caveat: CAVEATS[caveat], optimumError: error || undefined };
  }
  const solution = findOptimum(problem, start);
  if (!solution) return null;
  const { optimum, caveat, optimumError = 0 } = solution;
  optima?.set(
    key,
    caveat || optimumError ? Float64Array.from([...optimum, CAVEATS.indexOf(caveat), optimumError]) : optimum,
  );
  return solution;
}

function profiled(value: Expression, targets: number[]): Profile & { value: Expression } {
  return { value, ...profileOf(functionsOf(value), targets, hasBreaks(value)) };
}

function regularizerOf(spec: ObjectiveSpec, agents: number): Regularizer {
  const formula = formulasOf(spec).regularizer;
  const ridge =
    spec.regularization === undefined && spec.kind !== 'quadratic' ? 1 : agents * (spec.regularization ?? 0);
  return {
    ridge,
    ...(formula && { written: profiled(new Terms().apply('multiply', constant(agents), formula.value), [0]) }),
    ...(spec.l1 && { l1: spec.l1 }),
    ...('penalizeIntercept' in spec && spec.penalizeIntercept === false && { freesIntercept: true }),
  };
}

function checkFinite({ kind, loss, regularizer, data, dimension }: UnsolvedProblem, z: Float64Array): void {
  const refuse = (key: string, value: number, slope: number, where: string): void => {
    if (Number.isFinite(value) && Number.isFinite(slope)) return;
    const fault = Number.isFinite(value) ? `its slope is ${slope}` : `it is ${value}`;
    throw new InputError(
      `problem.${key}`,
      `${fault} at the start, where ${where}`,
      'Mend the formula, or choose another `start`.',
    );
  };
  if (kind === 'loss') {
    const { value, slope } = functionsOf(loss!.value);
    data.targets.forEach((target, row) => {
      const score = scoreOf(data, row, z);
      if (Number.isFinite(value(score, target) + slope(score, target))) return;
      const where = `a row has score = ${roughly(score)} and ${loss!.targets === 'labels' ? 'label' : 'target'} = ${roughly(target)}`;
      refuse('loss', value(score, target), slope(score, target), where);
    });
  }
  if (!regularizer.written) return;
  const { value, slope } = smoothFunctionsOf(regularizer);
  for (const one of new Set(z.subarray(0, coveredBy(regularizer, dimension))))
    refuse('regularizer', value(one), slope(one), `z = ${roughly(one)}`);
}

function warnOfUnreadOptions(spec: ObjectiveSpec, notify: Notify): void {
  const read = Object.values(formulasOf(spec)).flatMap(({ names }) => names);
  for (const name of Object.keys(spec.options ?? {}).filter((one) => !read.includes(one.normalize())))
    notify({
      level: 'warning',
      text: `problem.options.${printable(name)} is read by neither the loss nor the regularizer.`,
    });
}

/** Adds the regularizer to the losses, and finds z*. */
export function solve(
  spec: ObjectiveSpec,
  losses: Omit<UnsolvedProblem, 'regularizer'>,
  solving: Solving,
): DataProblem {
  const { data, dimension } = losses;
  const problem = { ...losses, regularizer: regularizerOf(spec, data.rowStart.length - 1) };
  if (solving.notify) warnOfUnreadOptions(spec, solving.notify);
  const given = buildStart(solving.start, problem) ?? new Float64Array(dimension).fill(1);
  // Drawn starts lie about 0, on both sides of it.
  const start = 'sd' in given ? new Float64Array(dimension) : given;
  for (const z of 'sd' in given ? [-1, 1].map((side) => start.map(() => side * given.sd)) : [start])
    checkFinite(problem, z);
  const solution = solutionOf(problem, start, solving.optima);
  if (solution) return { ...problem, ...solution };
  const reason =
    'the optimum cannot be found in double precision, because the numbers are too large or too unlike in size';
  if (spec.kind === 'quadratic')
    throw new InputError('problem', reason, 'Rescale the matrices, or raise `problem.regularization`.');
  const other = spec.regularization === undefined ? 'lower `problem.penalty`' : 'raise `problem.regularization`';
  const canStandardize = spec.data?.kind === 'file' && !spec.data.standardize;
  const rescale = canStandardize
    ? `Set \`problem.data.standardize: ${data.sparse ? 'scale' : 'true'}\``
    : 'Rescale the data';
  throw new InputError('problem.data', reason, `${rescale}, or ${other}.`);
}

/** A formula's shape is judged at the least, the middle and the greatest of the targets. */
function writtenLoss(spec: FitSpec, { targets }: Dataset): WrittenLoss | undefined {
  const formula = formulasOf(spec).loss;
  if (!formula) return undefined;
  const sorted = targets.slice().sort();
  const samples = [0, sorted.length >> 1, sorted.length - 1].map((at) => sorted[at]);
  return { ...profiled(formula.value, [...new Set(samples)]), targets: targetsOf(spec)! };
}

export function solveData(spec: FitSpec, data: Dataset, solving: Solving = {}): DataProblem {
  const { kind, penalty = DEFAULT_PENALTY, regularization, intercept } = spec;
  const [agents, rows] = [data.rowStart.length - 1, data.targets.length];
  const dimension = data.featureCount + Number(intercept !== false);
  if (dimension === 0) {
    const remedy = 'Keep the intercept, or use data with features.';
    throw new InputError('problem.intercept', 'the data has no features, so z would be empty', remedy);
  }
  const scaling =
    regularization === undefined ? { weight: penalty / rows, divisor: 1 } : { weight: agents / rows, divisor: agents };
  const loss = writtenLoss(spec, data);
  return solve(spec, { kind, data, dimension, ...scaling, ...(loss && { loss }) }, solving);
}
