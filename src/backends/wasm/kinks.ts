import { scoreOf } from '../../model/problem/dataset.js';
import { LOSSES } from '../../model/problem/losses.js';
import type { DataProblem } from '../../model/problem/problem.js';
import { addOuter, cholesky, dot, solveLower, zeroTriangle } from '../../support/matrices.js';

/** A row as seen from z*. Its slope is clamp(aᵀ(z − z*), low, high) + score − target. */
export interface KinkedRow {
  index: number;
  score: number;
  target: number;
  low: number;
  high: number;
  /** aᵀ(anchor − z*) */
  shift: number;
  /** No kink is crossed while ‖L(z − anchor)‖² stays below this. */
  safeReach: number;
}

export function kinkedRows(problem: DataProblem, first: number, end: number): KinkedRow[] {
  const { data, optimum, kind } = problem;
  return Array.from(data.targets.subarray(first, end), (target, offset) => {
    const score = scoreOf(data, first + offset, optimum);
    const [low, high] = LOSSES[kind].kinks!(target);
    return { index: first + offset, score, target, low: low - score, high: high - score, shift: 0, safeReach: 0 };
  });
}

/** Fills `a` with a row's features and the intercept's 1. */
export function readRow({ data }: DataProblem, row: KinkedRow, a: Float64Array): void {
  for (let c = 0; c < data.featureCount; c++) a[c] = data.features[row.index * data.featureCount + c];
  a[data.featureCount] = 1;
}

const kinkDistance = ({ low, high, shift }: KinkedRow): number =>
  Math.min(Math.abs(low - shift), Math.abs(high - shift));

/** Rows within about this of a kink shape the metric most, since they are the ones that it must rule out. */
const NEAR = 0.3;
const metricWeight = (row: KinkedRow): number => 1 / (NEAR * NEAR + kinkDistance(row) * kinkDistance(row)) + 1e-9;

/**
 * Sorts the rows by `safeReach` and returns L, a lower triangle in a square array. By Cauchy–Schwarz,
 * |aᵀu| ≤ ‖L⁻ᵀa‖·‖Lu‖ for any invertible L; the bound is about tightest when LᵀL is their Gram matrix.
 */
export function sortByReach(problem: DataProblem, rows: KinkedRow[], anchor: Float64Array): Float64Array {
  const size = problem.dimension;
  const a = new Float64Array(size);
  // With the components in reverse order, the usual factor of the Gram matrix is Lᵀ reversed.
  const gram = zeroTriangle(size);
  let totalWeight = 0;
  for (const row of rows) {
    readRow(problem, row, a);
    for (let c = 0; c < size; c++) row.shift += a[c] * anchor[c];
    const weight = metricWeight(row);
    totalWeight += weight;
    addOuter(gram, weight, a.reverse());
  }
  // This scale makes ‖L⁻ᵀa‖ about 1, so that reach is measured in units of the score.
  for (let at = 0; totalWeight > 0 && at < gram.entries.length; at++) gram.entries[at] *= size / totalWeight;
  // The data may be degenerate, and any invertible L will do.
  const factor = cholesky(gram, { leastPivot: (diagonal) => 1e-6 * diagonal + 1e-20 })!;
  for (const row of rows) {
    readRow(problem, row, a);
    solveLower(factor, a.reverse());
    row.safeReach = (kinkDistance(row) * kinkDistance(row)) / dot(a, a);
  }
  rows.sort((p, q) => (p.safeReach === q.safeReach ? 0 : p.safeReach - q.safeReach));
  const last = size - 1;
  return factor.entries.map((_, at) => factor.entries[(last - (at % size)) * size + last - Math.floor(at / size)]);
}
