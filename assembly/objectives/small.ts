// The screened gradient for two to four components, unrolled so that all of them stay in registers.
import { Four, One, Three, Two, Zero } from '../constants';
import {
  add,
  addTo,
  clamp,
  DOUBLED,
  entry,
  get,
  getHalf,
  joinHalves,
  mul,
  mulAdd,
  put,
  REAL,
  SINGLE,
  VECTOR,
} from '../lanes';
import { estimates, FIRST, gradients, stride } from '../memory';
import { agents, dimension } from '../settings';
import { cellAt, pieces, pieceValue, visits, weightOf } from './screening';
import { COLUMN, field, OWNER_FIELD, PIECE_VALUES } from './tables';

/** Node 20's V8 delays arithmetic until a store needs it. Storing half sums here keeps it from holding 19 loads in 15 registers. */
const halfSums = memory.data(<i32>(3 * VECTOR), 64);


@inline
function valueIn(index: i32, low: usize, high: usize): v128 {
  if (!SINGLE || !DOUBLED || index > 3) return pieceValue(low, high, index * REAL);
  // One load for each half serves four values.
  const four = joinHalves(getHalf(low), getHalf(high));
  if (index == 0) return i32x4.shuffle(four, four, 0, 0, 0, 0);
  if (index == 1) return i32x4.shuffle(four, four, 1, 1, 1, 1);
  return index == 2 ? i32x4.shuffle(four, four, 2, 2, 2, 2) : i32x4.shuffle(four, four, 3, 3, 3, 3);
}


@inline
function addPieceRow<Size>(
  c: usize,
  low: usize,
  high: usize,
  gradient: usize,
  z0: v128,
  z1: v128,
  z2: v128,
  z3: v128,
): void {
  const row = PIECE_VALUES + c * (offsetof<Size>() + 1) * REAL;
  let sum = mulAdd(valueIn(0, low + row, high + row), valueIn(1, low + row, high + row), z0);
  sum = mulAdd(sum, valueIn(2, low + row, high + row), z1);
  if (offsetof<Size>() > 2) sum = mulAdd(sum, valueIn(3, low + row, high + row), z2);
  if (offsetof<Size>() > 3) sum = mulAdd(sum, valueIn(4, low + row, high + row), z3);
  addTo(gradient + c * VECTOR, sum);
}

function addPieces<Size>(): void {
  const size = offsetof<Size>();
  const step = stride;
  const end = pieces + agents * 8;
  let chosen = pieces;
  let z = estimates + FIRST;
  let gradient = gradients + FIRST;
  do {
    const low = entry(chosen, 0);
    const high = entry(chosen, 1);
    const z0 = get(z);
    const z1 = get(z + VECTOR);
    const z2 = size > 2 ? get(z + 2 * VECTOR) : z0;
    const z3 = size > 3 ? get(z + 3 * VECTOR) : z0;
    addPieceRow<Size>(0, low, high, gradient, z0, z1, z2, z3);
    addPieceRow<Size>(1, low, high, gradient, z0, z1, z2, z3);
    if (size > 2) addPieceRow<Size>(2, low, high, gradient, z0, z1, z2, z3);
    if (size > 3) addPieceRow<Size>(3, low, high, gradient, z0, z1, z2, z3);
    z += step;
    gradient += step;
    chosen += 8;
  } while (chosen < end);
}


@inline
function cell<Row, Column>(block: usize): v128 {
  return cellAt(block + (offsetof<Row>() * REAL + offsetof<Column>() * COLUMN));
}


@inline
function slope<Size, Row>(block: usize, z0: v128, z1: v128, z2: v128, intercept: v128): v128 {
  let offset = mulAdd(intercept, cell<Row, Zero>(block), z0);
  if (offsetof<Size>() > 2) offset = mulAdd(offset, cell<Row, One>(block), z1);
  if (offsetof<Size>() > 3) offset = mulAdd(offset, cell<Row, Two>(block), z2);
  const low = cellAt(block + (offsetof<Row>() * REAL + (offsetof<Size>() - 1) * COLUMN));
  return clamp(offset, low, cell<Row, Size>(block));
}

/** One feature of two rows, times their slopes. The compiler reuses the loads of `slope`. */
@inline
function pull<Row, NextRow, Column>(block: usize, slope: v128, nextSlope: v128): v128 {
  return mulAdd(mul(slope, cell<Row, Column>(block)), nextSlope, cell<NextRow, Column>(block));
}

function addBlocks<Size>(end: usize): void {
  const size = offsetof<Size>();
  const toGradient = gradients - estimates;
  let visit = visits;
  do {
    const block = entry(visit, 0);
    const z = field(block, OWNER_FIELD);
    const z0 = get(z);
    const z1 = size > 2 ? get(z + VECTOR) : z0;
    const z2 = size > 3 ? get(z + 2 * VECTOR) : z0;
    const intercept = get(z + (size - 1) * VECTOR);
    const a = slope<Size, Zero>(block, z0, z1, z2, intercept);
    const b = slope<Size, One>(block, z0, z1, z2, intercept);
    let pull0 = pull<Zero, One, Zero>(block, a, b);
    let pull1 = size > 2 ? pull<Zero, One, One>(block, a, b) : pull0;
    let pull2 = size > 3 ? pull<Zero, One, Two>(block, a, b) : pull0;
    if (!DOUBLED) {
      put(halfSums, pull0);
      if (size > 2) put(halfSums + VECTOR, pull1);
      put(halfSums + 2 * VECTOR, add(a, b));
    }
    const c = slope<Size, Two>(block, z0, z1, z2, intercept);
    const d = slope<Size, Three>(block, z0, z1, z2, intercept);
    pull0 = add(pull0, pull<Two, Three, Zero>(block, c, d));
    if (size > 2) pull1 = add(pull1, pull<Two, Three, One>(block, c, d));
    if (size > 3) pull2 = add(pull2, pull<Two, Three, Two>(block, c, d));
    const weight = weightOf(block);
    const gradient = z + toGradient;
    addTo(gradient, mul(weight, pull0));
    if (size > 2) addTo(gradient + VECTOR, mul(weight, pull1));
    if (size > 3) addTo(gradient + 2 * VECTOR, mul(weight, pull2));
    addTo(gradient + (size - 1) * VECTOR, mul(weight, add(add(a, b), add(c, d))));
    visit += 4;
  } while (visit < end);
}

function addGradients<Size>(visitsEnd: usize): void {
  addPieces<Size>();
  if (visitsEnd > visits) addBlocks<Size>(visitsEnd);
}

export function addSmallGradients(visitsEnd: usize): void {
  if (dimension == 2) addGradients<Two>(visitsEnd);
  else if (dimension == 3) addGradients<Three>(visitsEnd);
  else addGradients<Four>(visitsEnd);
}
