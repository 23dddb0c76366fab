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
import { ENTRY, firstRows, rowAddresses, rowArguments } from './rows';
import { takeSlopes } from './slope';

/** The rows of a stretch are still in the nearest cache when they are added to the gradient. */
const MOST_ROWS: usize = 32;
const STRETCH_BYTES: usize = 8192;
const slopes = memory.data(<i32>(MOST_ROWS * VECTOR), 64);

/** Dense rows go four at a time, and the last stands in for those past the end. */
@inline
function rowOr(row: usize, end: usize): usize {
  return min(row, end - 1);
}

function scoreDense(first: usize, end: usize, z: usize): void {
  const bytes = dimension * REAL;
  for (let row = first, out = slopes; row < end; row += 4, out += QUAD) {
    const p = entry(rowAddresses, row);
    const q = entry(rowAddresses, rowOr(row + 1, end));
    const r = entry(rowAddresses, rowOr(row + 2, end));
    const s = entry(rowAddresses, rowOr(row + 3, end));
    let a = shared(rowArguments + row * REAL);
    let b = shared(rowArguments + rowOr(row + 1, end) * REAL);
    let c = shared(rowArguments + rowOr(row + 2, end) * REAL);
    let d = shared(rowArguments + rowOr(row + 3, end) * REAL);
    let at: usize = 0;
    let from = z;
    do {
      const component = get(from);
      a = mulAdd(a, shared(p + at), component);
      b = mulAdd(b, shared(q + at), component);
      c = mulAdd(c, shared(r + at), component);
      d = mulAdd(d, shared(s + at), component);
      from += VECTOR;
    } while ((at += REAL) < bytes);
    putQuad(out, a, b, c, d);
  }
}

function addDense(first: usize, end: usize, gradient: usize): void {
  const bytes = dimension * REAL;
  for (let row = first, from = slopes; row < end; row += 4, from += QUAD) {
    const p = entry(rowAddresses, row);
    const q = entry(rowAddresses, rowOr(row + 1, end));
    const r = entry(rowAddresses, rowOr(row + 2, end));
    const s = entry(rowAddresses, rowOr(row + 3, end));
    const a = get(from);
    const b = get(from + VECTOR);
    const c = get(from + 2 * VECTOR);
    const d = get(from + 3 * VECTOR);
    let at: usize = 0;
    let to = gradient;
    do {
      addTo(
        to,
        add(mulAdd(mul(a, shared(p + at)), b, shared(q + at)), mulAdd(mul(c, shared(r + at)), d, shared(s + at))),
      );
      to += VECTOR;
    } while ((at += REAL) < bytes);
  }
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
  const stretch = sparse ? MOST_ROWS : min(max(STRETCH_BYTES / (dimension * REAL), 4), MOST_ROWS) & ~3;
  for (let agent: usize = 0; agent < agents; agent++) {
    if (!v128.any_true(get(needed + agent * VECTOR))) continue;
    const own = agent * stride + FIRST;
    for (let first = entry(firstRows, agent), last = entry(firstRows, agent + 1); first < last; first += stretch) {
      const end = min(first + stretch, last);
      const slopesEnd = slopes + (end - first) * VECTOR;
      if (sparse) scoreSparse(first, end, estimates + own);
      else scoreDense(first, end, estimates + own);
      takeSlopes(slopes, slopesEnd);
      for (let at = slopes; at < slopesEnd; at += VECTOR) put(at, mul(weight, get(at)));
      for (let at = slopesEnd; (at - slopes) % QUAD != 0; at += VECTOR) put(at, zero());
      if (sparse) addSparse(first, end, gradients + own);
      else addDense(first, end, gradients + own);
    }
  }
}
