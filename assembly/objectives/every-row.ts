// The gradient over all of an agent's rows, with a trial in each lane, so that the trials share each row's loads.
import { No, Yes } from '../constants';
import {
  add,
  addTo,
  all,
  entry,
  get,
  getHalf,
  HALF,
  mul,
  mulAdd,
  pinned,
  put,
  putQuad,
  QUAD,
  REAL,
  shared,
  SINGLE,
  VECTOR,
  zero,
} from '../lanes';
import { estimates, FIRST, gradients, stride } from '../memory';
import { agents, binary, dimension, lossWeight, objective, sparse, WRITTEN } from '../settings';
import { firstRows, NEAR_BYTES, PANEL_ROWS, rowAddresses, rowArguments, rowTargets } from './rows';
import { lossArguments, STRETCH, takeSlopes, takeValues, TARGETS } from './slope';
import { addRowTimes, argumentOf } from './sparse';

const slopes = lossArguments;
/** A panel's worth of full masks, and one of empty ones. */
const ROWS_LEFT = SINGLE
  ? memory.data<i32>([-1, -1, -1, -1, -1, -1, -1, -1, 0, 0, 0, 0, 0, 0, 0, 0], 16)
  : memory.data<i64>([-1, -1, -1, -1, -1, -1, -1, -1, 0, 0, 0, 0, 0, 0, 0, 0], 16);

// A load that broadcasts one number takes two instructions. So half a vector of a panel's column is loaded as it is,
// a row a lane, and meets the trials in as many orders as it has lanes. That gives eight vectors of scores for a panel.
const ORDERS: usize = HALF / REAL;

/** The rows of the i-th of those vectors. */
@inline
function rowsIn(i: usize, column: usize): v128 {
  return getHalf(column + (i / ORDERS) * HALF);
}

/** The trials in the order of the i-th. Each order undoes itself. */
@inline
function ordered(i: usize, trials: v128): v128 {
  if (i % ORDERS == 0) return trials;
  if (!SINGLE || i % ORDERS == 2) return i32x4.shuffle(trials, trials, 2, 3, 0, 1);
  return i % ORDERS == 1 ? i32x4.shuffle(trials, trials, 1, 0, 3, 2) : i32x4.shuffle(trials, trials, 3, 2, 1, 0);
}

function scorePanel(row: usize, z: usize, slopes: usize): void {
  let a = zero();
  let b = a;
  let c = a;
  let d = a;
  let e = a;
  let f = a;
  let g = a;
  let h = a;
  let column = entry(rowAddresses, row);
  const end = z + dimension * VECTOR;
  do {
    const component = get(z);
    a = mulAdd(a, rowsIn(0, column), ordered(0, component));
    b = mulAdd(b, rowsIn(1, column), ordered(1, component));
    c = mulAdd(c, rowsIn(2, column), ordered(2, component));
    d = mulAdd(d, rowsIn(3, column), ordered(3, component));
    e = mulAdd(e, rowsIn(4, column), ordered(4, component));
    f = mulAdd(f, rowsIn(5, column), ordered(5, component));
    g = mulAdd(g, rowsIn(6, column), ordered(6, component));
    h = mulAdd(h, rowsIn(7, column), ordered(7, component));
    column += PANEL_ROWS * REAL;
  } while ((z += VECTOR) < end);
  putQuad(slopes, a, b, c, d);
  putQuad(slopes + QUAD, e, f, g, h);
  for (let i: usize = 0; i < PANEL_ROWS; i++) addTo(slopes + i * VECTOR, rowsIn(i, rowArguments + row * REAL));
  if (objective != WRITTEN) return;
  for (let i: usize = 0; i < PANEL_ROWS; i++) put(slopes + TARGETS + i * VECTOR, rowsIn(i, rowTargets + row * REAL));
}

/** A formula may give anything for the rows that pad a panel. */
function clearPadding(rows: usize, slopes: usize): void {
  for (let i: usize = 0; i < PANEL_ROWS; i++)
    put(slopes + i * VECTOR, v128.and(get(slopes + i * VECTOR), rowsIn(i, ROWS_LEFT + (PANEL_ROWS - rows) * REAL)));
}

/** The i-th slopes times their rows, and the same for those four later, which have the trials in the same order. */
@inline
function pullOf(i: usize, first: v128, later: v128, column: usize): v128 {
  return ordered(i, mulAdd(mul(first, rowsIn(i, column)), later, rowsIn(i + 4, column)));
}

/** The rows that pad a holder's last panel are zero. */
@inline
function addPanel(row: usize, gradient: usize, slopes: usize, weight: v128): void {
  const a = mul(weight, get(slopes));
  const b = mul(weight, get(slopes + VECTOR));
  const c = mul(weight, get(slopes + 2 * VECTOR));
  const d = mul(weight, get(slopes + 3 * VECTOR));
  const e = mul(weight, get(slopes + 4 * VECTOR));
  const f = mul(weight, get(slopes + 5 * VECTOR));
  const g = mul(weight, get(slopes + 6 * VECTOR));
  const h = mul(weight, get(slopes + 7 * VECTOR));
  let column = entry(rowAddresses, row);
  const end = gradient + dimension * VECTOR;
  do {
    const first = add(pullOf(0, a, e, column), pullOf(1, b, f, column));
    addTo(gradient, add(first, add(pullOf(2, c, g, column), pullOf(3, d, h, column))));
    column += PANEL_ROWS * REAL;
  } while ((gradient += VECTOR) < end);
}

/** Short panels go several at a time, since a slope takes long to come out, and the next can be begun meanwhile. */
function addPanels(first: usize, last: usize, z: usize, gradient: usize): void {
  const weight = pinned(all(lossWeight));
  const rowsAtOnce = min(max(NEAR_BYTES / (dimension * PANEL_ROWS * REAL), 1) * PANEL_ROWS, STRETCH);
  for (; first < last; first += rowsAtOnce) {
    const rows = min(last - first, rowsAtOnce);
    let end = slopes;
    for (let row = first; row < first + rows; row += PANEL_ROWS, end += PANEL_ROWS * VECTOR) scorePanel(row, z, end);
    takeSlopes(slopes, end);
    if (objective == WRITTEN && rows % PANEL_ROWS) clearPadding(rows % PANEL_ROWS, end - PANEL_ROWS * VECTOR);
    for (let row = first, at = slopes; at < end; row += PANEL_ROWS, at += PANEL_ROWS * VECTOR)
      addPanel(row, gradient, at, weight);
  }
}

/** Returns the end of the arguments. */
@inline
function scoreStretch<Binary>(first: usize, last: usize, z: usize): usize {
  const end = slopes + min(STRETCH, last - first) * VECTOR;
  for (let row = rowAddresses + first * 4, at = slopes; at < end; row += 4, at += VECTOR)
    put(at, argumentOf<Binary, v128>(entry(row, 0), entry(row, 1), z));
  for (let row = first, at = slopes; objective == WRITTEN && at < end; row++, at += VECTOR)
    put(at + TARGETS, shared(rowTargets + row * REAL));
  return end;
}

function addSparseRows<Binary>(first: usize, last: usize, z: usize, gradient: usize): void {
  const weight = pinned(all(lossWeight));
  for (; first < last; first += STRETCH) {
    const rows = rowAddresses + first * 4;
    const end = scoreStretch<Binary>(first, last, z);
    takeSlopes(slopes, end);
    for (let row = rows, at = slopes; at < end; row += 4, at += VECTOR)
      addRowTimes<Binary, v128>(entry(row, 0), entry(row, 1), mul(weight, get(at)), gradient);
  }
}

export function addEveryRow(needed: usize): void {
  for (let agent: usize = 0; agent < agents; agent++) {
    if (!v128.any_true(get(needed + agent * VECTOR))) continue;
    const first = entry(firstRows, agent);
    const last = entry(firstRows, agent + 1);
    const z = estimates + agent * stride + FIRST;
    const gradient = gradients + agent * stride + FIRST;
    if (!sparse) addPanels(first, last, z, gradient);
    else if (binary) addSparseRows<Yes>(first, last, z, gradient);
    else addSparseRows<No>(first, last, z, gradient);
  }
}

export function sumEveryRow(needed: usize): void {
  for (let agent: usize = 0; agent < agents; agent++) {
    if (!v128.any_true(get(needed + agent * VECTOR))) continue;
    const last = entry(firstRows, agent + 1);
    const z = estimates + agent * stride + FIRST;
    const sum = gradients + agent * stride;
    put(sum, zero());
    for (let row = entry(firstRows, agent); row < last; row += sparse ? STRETCH : PANEL_ROWS) {
      let end = slopes + PANEL_ROWS * VECTOR;
      if (!sparse) scorePanel(row, z, slopes);
      else end = binary ? scoreStretch<Yes>(row, last, z) : scoreStretch<No>(row, last, z);
      takeValues(slopes, end);
      if (!sparse) clearPadding(min(last - row, PANEL_ROWS), slopes);
      for (let i: usize = 0, at = slopes; at < end; i++, at += VECTOR) addTo(sum, ordered(sparse ? 0 : i, get(at)));
    }
    put(sum, mul(get(sum), all(lossWeight)));
  }
}
