// Sums over the rows a_j of a data set. Their Gram matrix is Σ_j weight_j·a_j·a_jᵀ. An intercept is a last entry of 1.
import type { Triangle } from '../../support/matrices.js';
import { addRow, type Dataset, firstEntry, scoreOf } from './dataset.js';

// The loops are written out for each form of data, since finding z* spends all its time in them. Dense rows go four at
// a time, which share the loads and stores of the other operand. `| 0` keeps V8 to integer arithmetic.

/** Four dense rows: where each starts in the features, and a number for each. */
interface Four {
  starts: Int32Array;
  factors: Float64Array;
}

/** Visits the rows whose weight is not zero. The last four are made up with weights of zero. */
function inFours({ featureCount }: Dataset, weights: Float64Array, visit: (four: Four) => void): void {
  const four = { starts: new Int32Array(4), factors: new Float64Array(4) };
  for (let row = 0, held = 0; row < weights.length || held > 0; row++) {
    if (weights[row] === 0) continue;
    four.starts[held] = Math.min(row, weights.length - 1) * featureCount;
    four.factors[held] = row < weights.length ? weights[row] : 0;
    held = (held + 1) % 4;
    if (held === 0) visit(four);
  }
}

/** Multiplies each factor by its row's a_jᵀv. */
function scoreFour({ features, featureCount }: Dataset, { starts, factors }: Four, v: Float64Array): void {
  const a = starts[0];
  const b = starts[1];
  const c = starts[2];
  const d = starts[3];
  const width = featureCount | 0;
  let p = v.length > width ? v[width] : 0;
  let q = p;
  let r = p;
  let s = p;
  for (let at = 0; at < width; at++) {
    const value = v[at];
    p += features[(a + at) | 0] * value;
    q += features[(b + at) | 0] * value;
    r += features[(c + at) | 0] * value;
    s += features[(d + at) | 0] * value;
  }
  factors[0] *= p;
  factors[1] *= q;
  factors[2] *= r;
  factors[3] *= s;
}

/** Adds each row times its factor to `sum`, with compensation if there is an `excess`. */
function addFour(
  { features, featureCount }: Pick<Dataset, 'features' | 'featureCount'>,
  { starts, factors }: Four,
  sum: Float64Array,
  excess?: Float64Array,
): void {
  const a = starts[0];
  const b = starts[1];
  const c = starts[2];
  const d = starts[3];
  const p = factors[0];
  const q = factors[1];
  const r = factors[2];
  const s = factors[3];
  const width = featureCount | 0;
  for (let at = 0; at < width; at++) {
    const term =
      p * features[(a + at) | 0] + q * features[(b + at) | 0] + r * features[(c + at) | 0] + s * features[(d + at) | 0];
    if (excess) addCompensated(sum, excess, at, term);
    else sum[at] += term;
  }
  if (sum.length === width) return;
  if (excess) addCompensated(sum, excess, width, p + q + r + s);
  else sum[width] += p + q + r + s;
}

/** a_jᵀz for every row. */
export function scoresOf(data: Dataset, z: Float64Array): Float64Array {
  const rows = data.targets.length;
  if (data.sparse) {
    const scores = new Float64Array(rows);
    for (let row = 0; row < rows; row++) scores[row] = scoreOf(data, row, z);
    return scores;
  }
  const scores = new Float64Array(rows + 3).fill(1);
  let first = 0;
  inFours(data, scores.subarray(0, rows), (four) => {
    scoreFour(data, four, z);
    scores.set(four.factors, first);
    first += 4;
  });
  return scores.subarray(0, rows);
}

function addCompensated(sum: Float64Array, excess: Float64Array, c: number, value: number): void {
  const before = sum[c];
  const term = value - excess[c];
  const after = before + term;
  excess[c] = after - before - term;
  sum[c] = after;
}

/** Shorter rows gain nothing from going in fours. Their z* keeps the bits that saved runs were measured from. */
const LEAST_BLOCKED_WIDTH = 16;

/** Adds Σ_j factor_j·a_j to `sum`, with Kahan's compensation: near z* the terms of a gradient all but cancel. */
export function sumOfRows(data: Dataset, factors: Float64Array, sum: Float64Array): Float64Array {
  const { features, featureCount, sparse } = data;
  const excess = new Float64Array(sum.length);
  if (!sparse && featureCount >= LEAST_BLOCKED_WIDTH) {
    inFours(data, factors, (four) => addFour(data, four, sum, excess));
    return sum;
  }
  for (let row = 0; row < factors.length; row++) {
    const factor = factors[row];
    if (factor === 0) continue;
    if (sparse) {
      const { entryStart, columns } = sparse;
      for (let at = entryStart[row] | 0, end = entryStart[row + 1] | 0; at < end; at++)
        addCompensated(sum, excess, columns[at] | 0, factor * features[at]);
    } else
      for (let c = 0; c < featureCount; c++) addCompensated(sum, excess, c, factor * features[row * featureCount + c]);
    if (sum.length > featureCount) addCompensated(sum, excess, featureCount, factor);
  }
  return sum;
}

/** Adds the Gram matrix times v to `sum`, at a cost in proportion to the entries. */
export function gramTimes(data: Dataset, weights: Float64Array, v: Float64Array, sum: Float64Array): Float64Array {
  if (data.sparse) {
    for (let row = 0; row < weights.length; row++)
      if (weights[row] !== 0) addRow(data, row, weights[row] * scoreOf(data, row, v), sum);
    return sum;
  }
  inFours(data, weights, (four) => {
    scoreFour(data, four, v);
    addFour(data, four, sum);
  });
  return sum;
}

/** Adds the Gram matrix's diagonal to `sum`. */
export function gramDiagonal(data: Dataset, weights: Float64Array, sum: Float64Array): Float64Array {
  for (let row = 0; row < weights.length; row++) if (weights[row] !== 0) addSquares(data, row, weights[row], sum);
  return sum;
}

function addSquares(data: Dataset, row: number, weight: number, sum: Float64Array): void {
  const { features, featureCount } = data;
  const columns = data.sparse?.columns;
  const first = firstEntry(data, row) | 0;
  const end = firstEntry(data, row + 1) | 0;
  if (columns) for (let at = first; at < end; at++) sum[columns[at] | 0] += weight * features[at] * features[at];
  else for (let at = first, c = 0; at < end; at++, c++) sum[c] += weight * features[at] * features[at];
  if (sum.length > featureCount) sum[featureCount] += weight;
}

/** The multiplications in the Gram matrix if zeros are passed over, and if not. */
function gramWork(data: Dataset): { listed: number; full: number } {
  const { features, featureCount, targets } = data;
  let listed = 0;
  for (let row = 0; row < targets.length; row++) {
    let count = 1;
    for (let at = firstEntry(data, row), end = firstEntry(data, row + 1); at < end; at++)
      count += +(features[at] !== 0);
    listed += (count * count) / 2;
  }
  // One in a full row takes about a third of the time.
  return { listed, full: data.sparse ? Infinity : (targets.length * featureCount * featureCount) / 6 };
}

/** About how many calls of `gramTimes` take as long as forming the matrix and factoring it. */
export function gramCost(data: Dataset, dimension: number): number {
  const { listed, full } = gramWork(data);
  const product = (data.sparse ? 2 : 1) * data.features.length + data.targets.length + 4 * dimension;
  return (Math.min(listed, full) + (dimension * dimension * dimension) / 6) / product;
}

function addFourOuters({ size, entries }: Triangle, { features, featureCount }: Dataset, four: Four): void {
  const { starts, factors } = four;
  const scaled = { starts, factors: new Float64Array(4) };
  for (let row = 0; row < size; row++) {
    for (let at = 0; at < 4; at++)
      scaled.factors[at] = factors[at] * (row < featureCount ? features[starts[at] + row] : 1);
    const width = Math.min(row + 1, featureCount);
    addFour({ features, featureCount: width }, scaled, entries.subarray(row * size, row * size + row + 1));
  }
}

/** Room for one row's entries that are not zero. */
interface Listed {
  columns: Uint32Array;
  values: Float64Array;
}

function addOneOuter(
  { size, entries }: Triangle,
  data: Dataset,
  row: number,
  weight: number,
  { columns, values }: Listed,
): void {
  const { features, featureCount, sparse } = data;
  let count = 0;
  for (let first = firstEntry(data, row) | 0, end = firstEntry(data, row + 1) | 0, at = first; at < end; at++) {
    if (features[at] === 0) continue;
    columns[count] = sparse ? sparse.columns[at] : at - first;
    values[count++] = features[at];
  }
  if (size > featureCount) {
    columns[count] = featureCount;
    values[count++] = 1;
  }
  for (let r = 0; r < count; r++) {
    const factor = weight * values[r];
    for (let c = 0, start = columns[r] * size; c <= r; c++) entries[start + columns[c]] += factor * values[c];
  }
}

function paysInFours(data: Dataset): boolean {
  if (data.featureCount < LEAST_BLOCKED_WIDTH) return false;
  const { listed, full } = gramWork(data);
  return full < listed;
}

/** Adds the Gram matrix. */
export function addGram(matrix: Triangle, data: Dataset, weights: Float64Array): void {
  const listed = { columns: new Uint32Array(matrix.size), values: new Float64Array(matrix.size) };
  if (paysInFours(data)) inFours(data, weights, (four) => addFourOuters(matrix, data, four));
  else
    for (let row = 0; row < weights.length; row++)
      if (weights[row] !== 0) addOneOuter(matrix, data, row, weights[row], listed);
}
