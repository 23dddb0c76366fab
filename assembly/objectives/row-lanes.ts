// One trial's gradient over all of an agent's rows, with a row in each lane. Rows lie in panels of a quad of them, column
// by column, so that no sum runs across lanes until the end.
import {
  add,
  all,
  entry,
  get,
  LANES,
  mul,
  mulAdd,
  put,
  putQuad,
  QUAD,
  REAL,
  shared,
  totalAt,
  VECTOR,
  zero,
} from '../lanes';
import { clear, estimates, FIRST, gradients, reserve, stride } from '../memory';
import { agents, dimension, lossWeight, objective, rowsInLanes, WRITTEN } from '../settings';
import { firstRows, NEAR_BYTES, rowAddresses, rowArguments, rowTargets } from './rows';
import { lossArguments, STRETCH, takeSlopes, takeValues, TARGETS } from './slope';

export const ROWS_IN_QUAD: usize = 4 * LANES;

/** For each component, each lane's part of the gradient. */
let parts: usize = 0;
let rowsAtOnce: usize = 0;

export function layOutRowLanes(): void {
  parts = reserve(rowsInLanes ? dimension : 0, VECTOR);
  rowsAtOnce = ROWS_IN_QUAD * min(max(NEAR_BYTES / (dimension * QUAD), 1), STRETCH / 4);
}

/** Fills `lossArguments`, and returns their end. */
function scoreRows(first: usize, last: usize, point: usize): usize {
  const end = point + dimension * REAL;
  let column = entry(rowAddresses, first);
  for (let row = first, to = lossArguments; row < last; row += ROWS_IN_QUAD, to += QUAD) {
    const atOrigin = rowArguments + row * REAL;
    let a = get(atOrigin);
    let b = get(atOrigin + VECTOR);
    let c = get(atOrigin + 2 * VECTOR);
    let d = get(atOrigin + 3 * VECTOR);
    let z = point;
    do {
      const component = shared(z);
      a = mulAdd(a, get(column), component);
      b = mulAdd(b, get(column + VECTOR), component);
      c = mulAdd(c, get(column + 2 * VECTOR), component);
      d = mulAdd(d, get(column + 3 * VECTOR), component);
      column += QUAD;
    } while ((z += REAL) < end);
    putQuad(to, a, b, c, d);
    if (objective != WRITTEN) continue;
    const targets = rowTargets + row * REAL;
    putQuad(to + TARGETS, get(targets), get(targets + VECTOR), get(targets + 2 * VECTOR), get(targets + 3 * VECTOR));
  }
  return lossArguments + (last - first) * REAL;
}

function addPanels(column: usize, slopesEnd: usize): void {
  const end = parts + dimension * VECTOR;
  for (let slopes = lossArguments; slopes < slopesEnd; slopes += QUAD) {
    const a = get(slopes);
    const b = get(slopes + VECTOR);
    const c = get(slopes + 2 * VECTOR);
    const d = get(slopes + 3 * VECTOR);
    let part = parts;
    do {
      const first = mulAdd(mul(a, get(column)), b, get(column + VECTOR));
      put(part, add(get(part), add(first, mulAdd(mul(c, get(column + 2 * VECTOR)), d, get(column + 3 * VECTOR)))));
      column += QUAD;
    } while ((part += VECTOR) < end);
  }
}

export function addRowsByLanes(needed: usize): void {
  for (let agent: usize = 0; agent < agents; agent++) {
    if (!load<u32>(needed + agent * VECTOR)) continue;
    const own = agent * stride + FIRST;
    for (let row = entry(firstRows, agent), last = entry(firstRows, agent + 1); row < last; row += rowsAtOnce) {
      const end = scoreRows(row, min(row + rowsAtOnce, last), estimates + own);
      takeSlopes(lossArguments, end);
      // The rows that pad a panel are zero, but a formula may give anything for them.
      if (objective == WRITTEN) clear(end, (lossArguments - end) & (QUAD - 1));
      addPanels(entry(rowAddresses, row), end);
    }
    const weight = <Real>lossWeight;
    for (let part = parts, to = gradients + own, end = to + dimension * REAL; to < end; part += VECTOR, to += REAL) {
      store<Real>(to, load<Real>(to) + weight * totalAt(part));
      put(part, zero());
    }
  }
}

export function sumRowsByLanes(needed: usize): void {
  for (let agent: usize = 0; agent < agents; agent++) {
    if (!load<u32>(needed + agent * VECTOR)) continue;
    let sum: f64 = 0;
    for (let row = entry(firstRows, agent), last = entry(firstRows, agent + 1); row < last; row += rowsAtOnce) {
      const end = scoreRows(row, min(row + rowsAtOnce, last), estimates + agent * stride + FIRST);
      takeValues(lossArguments, end);
      for (let at = lossArguments; at < end; at += REAL) sum += load<Real>(at);
    }
    put(gradients + agent * stride, all(lossWeight * sum));
  }
}
