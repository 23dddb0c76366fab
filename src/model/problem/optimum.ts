import { dot } from '../../support/matrices.js';
import { LOSSES } from './losses.js';
import { minimize } from './minimize.js';
import type { DataProblem } from './problem.js';
import { SMALL_DIMENSION, smoothData } from './smooth.js';

export type UnsolvedProblem = Pick<DataProblem, 'kind' | 'data' | 'weight' | 'ridge' | 'dimension'>;

const RIDGE_FALL = 10;
const MOST_STAGES = 8;
/** With more rows than this for each feature, the data seldom lets every margin reach its kink. */
const FEW_ROWS = 4;

/**
 * With few rows and a weak ridge, most margins of an SVM end just short of a kink, and Newton's steps then find the
 * rows that matter a few at a time. Stronger ridges, solved first, find them together.
 */
function earlierRidges({ kind, data, weight, ridge, dimension }: UnsolvedProblem): number[] {
  const rows = data.targets.length;
  const hasKink = LOSSES[kind].kinks?.(1).some(Number.isFinite);
  if (!hasKink || dimension < SMALL_DIMENSION || rows > FEW_ROWS * dimension) return [];
  const rowCurvature = (weight * dot(data.features, data.features)) / rows;
  const ridges: number[] = [];
  for (let next = RIDGE_FALL * ridge; next < rowCurvature && ridges.length < MOST_STAGES; next *= RIDGE_FALL)
    ridges.unshift(next);
  return ridges;
}

/** z*, or null if doubles cannot find it. */
export function findOptimum(problem: UnsolvedProblem): Float64Array | null {
  let start: Float64Array = new Float64Array(problem.dimension);
  for (const ridge of earlierRidges(problem)) start = minimize(smoothData({ ...problem, ridge }), start) ?? start;
  return minimize(smoothData(problem), start);
}
