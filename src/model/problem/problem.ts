import type { ModuleSource } from '../modules.js';
import type { Dataset } from './dataset.js';
import { LOSSES, type LossKind } from './losses.js';

interface Solved {
  dimension: number;
  /** z*; for averaging, the mean of the values. */
  optimum: Float64Array;
}

/** f_i(z) = ridge·‖z‖²/(2n) + weight · Σ_j loss(a_jᵀz, b_j), with the intercept, if there is one, last in z. */
export interface DataProblem extends Solved {
  kind: LossKind;
  /** 1 with `penalty`, and nλ with `regularization`. */
  ridge: number;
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

/** μ = Σ μ_i */
export function strongConvexityOf(problem: Problem): number {
  return problem.kind === 'module' ? problem.strongConvexity : fitsData(problem) ? problem.ridge : 1;
}

export function fitsData(problem: Problem): problem is DataProblem {
  return problem.kind in LOSSES;
}

/** Whether the gradient is known to grow with the distance from z*. */
export function hasGrowingGradient(problem: Problem): boolean {
  return fitsData(problem) && !LOSSES[problem.kind].boundedSlope;
}
