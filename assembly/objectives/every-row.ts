// The gradient over all of an agent's rows, with a trial in each lane, so that the trials share each row's loads.
import {
  add,
  addTo,
  all,
  entry,
  get,
  mul,
  mulAdd,
  pinned,
  put,
  putQuad,
  QUAD,
  REAL,
  shared,
  VECTOR,
  zero,
} from '../lanes';
import { estimates, FIRST, gradients, stride } from '../memory';
import { agents, dimension, lossWeight, sparse } from '../settings';
import { ENTRY, firstRows, PANEL_ROWS, rowAddresses, rowArguments } from './rows';
import { takeSlopes } from './slope';

const STRETCH: usize = 32;
const slopes = memory.data(<i32>(STRETCH * VECTOR), 64);

function scorePanel(row: usize, z: usize): void {
  const given = rowArguments + row * REAL;
  let a = shared(given);
  let b = shared(given + REAL);
  let c = shared(given + 2 * REAL);
  let d = shared(given + 3 * REAL);
  let e = shared(given + 4 * REAL);
  let f = shared(given + 5 * REAL);
  let g = shared(given + 6 * REAL);
  let h = shared(given + 7 * REAL);
  let column = entry(rowAddresses, row);
  const end = z + dimension * VECTOR;
  do {
    const component = get(z);
    a = mulAdd(a, shared(column), component);
    b = mulAdd(b, shared(column + REAL), component);
    c = mulAdd(c, shared(column + 2 * REAL), component);
    d = mulAdd(d, shared(column + 3 * REAL), component);
    e = mulAdd(e, shared(column + 4 * REAL), component);
    f = mulAdd(f, shared(column + 5 * REAL), component);
    g = mulAdd(g, shared(column + 6 * REAL), component);
    h = mulAdd(h, shared(column + 7 * REAL), component);
    column += PANEL_ROWS * REAL;
  } while ((z += VECTOR) < end);
  putQuad(slopes, a, b, c, d);
  putQuad(slopes + QUAD, e, f, g, h);
}


@inline
function pairOf(first: v128, second: v128, values: usize): v128 {
  return mulAdd(mul(first, shared(values)), second, shared(values + REAL));
}

function addPanel(row: usize, gradient: usize): void {
  const a = get(slopes);
  const b = get(slopes + VECTOR);
  const c = get(slopes + 2 * VECTOR);
  const d = get(slopes + 3 * VECTOR);
  const e = get(slopes + 4 * VECTOR);
  const f = get(slopes + 5 * VECTOR);
  const g = get(slopes + 6 * VECTOR);
  const h = get(slopes + 7 * VECTOR);
  let column = entry(rowAddresses, row);
  const end = gradient + dimension * VECTOR;
  do {
    const first = add(pairOf(a, b, column), pairOf(c, d, column + 2 * REAL));
    addTo(gradient, add(first, add(pairOf(e, f, column + 4 * REAL), pairOf(g, h, column + 6 * REAL))));
    column += PANEL_ROWS * REAL;
  } while ((gradient += VECTOR) < end);
}

function scoreSparse(first: usize, end: usize, z: usize): void {
  let at = entry(rowAddresses, first);
  for (let row = first, out = slopes; row < end; row++, out += VECTOR) {
    let sum = shared(rowArguments + row * REAL);
    for (const rowEnd = entry(rowAddresses, row + 1); at < rowEnd; at += ENTRY)
      sum = mulAdd(sum, shared(at + REAL), get(z + entry(at, 0)));
    put(out, sum);
  }
}

function addSparse(first: usize, end: usize, gradient: usize): void {
  let at = entry(rowAddresses, first);
  for (let row = first, from = slopes; row < end; row++, from += VECTOR) {
    const slope = get(from);
    for (const rowEnd = entry(rowAddresses, row + 1); at < rowEnd; at += ENTRY)
      addTo(gradient + entry(at, 0), mul(slope, shared(at + REAL)));
  }
}

export function addEveryRow(needed: usize): void {
  const weight = pinned(all(lossWeight));
  const stretch = sparse ? STRETCH : PANEL_ROWS;
  for (let agent: usize = 0; agent < agents; agent++) {
    if (!v128.any_true(get(needed + agent * VECTOR))) continue;
    const own = agent * stride + FIRST;
    for (let first = entry(firstRows, agent), last = entry(firstRows, agent + 1); first < last; first += stretch) {
      const end = min(first + stretch, last);
      const slopesEnd = slopes + (end - first) * VECTOR;
      if (sparse) scoreSparse(first, end, estimates + own);
      else scorePanel(first, estimates + own);
      takeSlopes(slopes, slopesEnd);
      for (let at = slopes; at < slopesEnd; at += VECTOR) put(at, mul(weight, get(at)));
      for (let at = slopesEnd; at < slopes + PANEL_ROWS * VECTOR; at += VECTOR) put(at, zero());
      if (sparse) addSparse(first, end, gradients + own);
      else addPanel(first, gradients + own);
    }
  }
}
