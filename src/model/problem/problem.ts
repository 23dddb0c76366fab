import type { ModuleSource } from '../modules.js';
import type { Dataset } from './dataset.js';
import { type LossChoice, lossOf } from './losses.js';
import type { Regularizer } from './regularizer.js';

interface Solved {
  dimension: number;
  /** z*; for averaging, the mean of the values. */
  optimum: Float64Array;
  /**
   * Left out where `optimum` is the one minimizer of a convex F. Otherwise:
   * - `stationary`: F is not known to be convex, and this is the local minimum that the solver reached.
   * - `not-single`: F is as low at other points.
   * - `missing`: no minimum was found, and `optimum` is all zeros.
   */
  caveat?: 'stationary' | 'not-single' | 'missing';
  /** How far `optimum` may be from z*, where kinks keep the solver from the limit of doubles. */
  optimumError?: number;
}

/** f_i(z) = its share of the regularizer + weight · Σ_j loss(a_jᵀz, b_j), with the intercept, if there is one, last in z. */
export interface DataProblem extends Solved, LossChoice {
  regularizer: Regularizer;
  /** For a quadratic, the least eigenvalue of Σ A_i. */
  leastCurvature?: number;
  /** penalty/N, or n/N. */
  weight: number;
  /** The F of the metrics is Σ f_i over this: 1 with `penalty`, and n with `regularization`. */
  divisor: number;
  data: Dataset;
  /** Rows that are held out, all with one owner. */
  test?: Dataset;
}

export interface AverageProblem extends Solved {
  kind: 'average';
  /** Agent by agent. */
  values: Float64Array;
}

export interface ModuleProblem extends Solved, ModuleSource {
  kind: 'module';
  data: Dataset | null;
  strongConvexity: number;
}

export type Problem = DataProblem | AverageProblem | ModuleProblem;

export type UnsolvedProblem = Omit<DataProblem, Exclude<keyof Solved, 'dimension'>>;

/** Whether the losses and the regularizer are all convex. */
export function isConvex({ loss, regularizer, leastCurvature }: UnsolvedProblem): boolean {
  return (
    (leastCurvature === undefined ? loss?.isConvex !== false : leastCurvature >= 0) &&
    regularizer.written?.isConvex !== false
  );
}

/** μ = Σ μ_i, or null where none is known. */
export function strongConvexityOf(problem: Problem | UnsolvedProblem): number | null {
  if (problem.kind === 'module' || problem.kind === 'average')
    return problem.kind === 'module' ? problem.strongConvexity : 1;
  const { regularizer, leastCurvature = 0 } = problem;
  const mu = leastCurvature + (regularizer.freesIntercept ? 0 : regularizer.ridge);
  return mu > 0 && isConvex(problem) ? mu : null;
}

/** Whether F has a gradient that is continuous, and zero at a single z*. The theory of steps and plateaus needs that. */
export function isRegular(problem: Problem): boolean {
  if (!fitsData(problem)) return true;
  const { caveat, loss, regularizer } = problem;
  return !caveat && !regularizer.l1 && !loss?.slopeJumps && !regularizer.written?.slopeJumps;
}

export function hasSingleOptimum({ caveat }: Problem): boolean {
  return caveat === undefined || caveat === 'stationary';
}

export function fitsData(problem: Problem): problem is DataProblem {
  return problem.kind !== 'average' && problem.kind !== 'module';
}

/** Whether the gradient is known to grow with the distance from z*. */
export function hasGrowingGradient(problem: Problem): boolean {
  return fitsData(problem) && !lossOf(problem).boundedSlope;
}
