import { scoreOf } from '../../model/problem/dataset.js';
import { lossOf } from '../../model/problem/losses.js';
import type { DataProblem } from '../../model/problem/problem.js';
import {
  addOuter,
  cholesky,
  dot,
  solveLower,
  symmetricTimes,
  type Triangle,
  zeroTriangle,
} from '../../support/matrices.js';

/** Where an agent hovers. */
export interface Anchor {
  /** As seen from the origin. */
  centre: Float64Array;
  /** Some of the agent's estimates, one after another, as offsets from the centre. None are known of z* itself. */
  strays?: Float64Array;
}

/** A row as seen from the origin o. Its slope is clamp(aᵀ(z − o), low, high) + score − target. */
export interface KinkedRow {
  index: number;
  score: number;
  target: number;
  low: number;
  high: number;
  /** aᵀ(anchor − o) */
  shift: number;
  /** No kink is crossed while ‖L(z − anchor)‖² stays below this. */
  safeReach: number;
}

/** Rows in the order of their `safeReach`, and the L of that: a lower triangle in a square array. */
export interface SortedRows {
  rows: KinkedRow[];
  metric: Float64Array;
}

function kinkedRows(problem: DataProblem, origin: Float64Array, first: number, end: number): KinkedRow[] {
  const { data } = problem;
  const rows: KinkedRow[] = [];
  for (let index = first; index < end; index++) {
    const score = scoreOf(data, index, origin);
    const target = data.targets[index];
    const kinks = lossOf(problem).kinks!(target);
    rows.push({ index, score, target, low: kinks[0] - score, high: kinks[1] - score, shift: 0, safeReach: 0 });
  }
  return rows;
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

const POWER_STEPS = 6;
const LEAST_SCALE = 0.05;

/**
 * An agent strays mostly along one line, as its own gradient pulls it. If the variance there is λ, and λ' on average in the
 * other directions, all measured by `gram`, then scaling `gram` by √(λ'/λ) along that line leaves the fewest rows in reach.
 */
function discountStraying(gram: Triangle, strays: Float64Array): void {
  const { size } = gram;
  const images = symmetricTimes(gram, strays);
  const weights = new Float64Array(strays.length / size);
  let total = 0;
  for (let at = 0; at < weights.length; at++) {
    let square = 0;
    for (let c = at * size; c < (at + 1) * size; c++) square += strays[c] * images[c];
    // This keeps a spike from deciding alone.
    weights[at] = square > 0 ? 1 / Math.sqrt(Math.sqrt(square)) : 0;
    total += weights[at] * square;
  }
  const [image, line, next] = [images.slice(0, size), new Float64Array(size), new Float64Array(size)];
  let largest = 0;
  for (let step = 0; step < POWER_STEPS; step++, line.fill(0), next.fill(0)) {
    for (let at = 0; at < weights.length; at++) {
      let along = 0;
      for (let c = 0; c < size; c++) along += strays[at * size + c] * image[c];
      for (let c = 0; c < size; c++) {
        line[c] += weights[at] * along * strays[at * size + c];
        next[c] += weights[at] * along * images[at * size + c];
      }
    }
    largest = Math.sqrt(dot(line, next));
    for (let c = 0; c < size; c++) image[c] = next[c] / largest;
  }
  const scale = Math.sqrt((total - largest) / (size - 1) / largest);
  // It is NaN if the pilot stood still or diverged.
  if (scale < 1) addOuter(gram, Math.max(scale, LEAST_SCALE) - 1, image);
}

/**
 * By Cauchy–Schwarz, |aᵀu| ≤ ‖L⁻ᵀa‖·‖Lu‖ for any invertible L. For a u that may point anywhere, the bound is about
 * tightest when LᵀL is the rows' Gram matrix.
 */
export function sortByReach(
  problem: DataProblem,
  origin: Float64Array,
  first: number,
  end: number,
  anchor: Anchor,
): SortedRows {
  const size = problem.dimension;
  const rows = kinkedRows(problem, origin, first, end);
  const a = new Float64Array(size);
  // With the components in reverse order, the usual factor of the Gram matrix is Lᵀ reversed.
  const gram = zeroTriangle(size);
  let totalWeight = 0;
  for (const row of rows) {
    readRow(problem, row, a);
    row.shift = dot(a, anchor.centre);
    const weight = metricWeight(row);
    totalWeight += weight;
    addOuter(gram, weight, a.reverse());
  }
  // This scale makes ‖L⁻ᵀa‖ about 1, so that reach is measured in units of the score.
  for (let at = 0; totalWeight > 0 && at < gram.entries.length; at++) gram.entries[at] *= size / totalWeight;
  if (anchor.strays) discountStraying(gram, anchor.strays.toReversed());
  // The data may be degenerate, and any invertible L will do.
  const factor = cholesky(gram, { leastPivot: (diagonal) => 1e-6 * diagonal + 1e-20 })!;
  for (const row of rows) {
    readRow(problem, row, a);
    solveLower(factor, a.reverse());
    row.safeReach = (kinkDistance(row) * kinkDistance(row)) / dot(a, a);
  }
  rows.sort((p, q) => (p.safeReach === q.safeReach ? 0 : p.safeReach - q.safeReach));
  const last = size - 1;
  const metric = factor.entries.map(
    (_, at) => factor.entries[(last - (at % size)) * size + last - Math.floor(at / size)],
  );
  return { rows, metric };
}
