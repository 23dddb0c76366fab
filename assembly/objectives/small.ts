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
  pinnedSize,
  put,
  REAL,
  SINGLE,
  VECTOR,
  zero,
} from '../lanes';
import { estimates, FIRST, gradients, stride } from '../memory';
import { agents, dimension } from '../settings';
import { afterBlock, blocksLeft, blocksToVisit, cellAt, pieces, pieceValue, rowWeight, whereLeft } from './screening';
import { BLOCKS_FIELD, COLUMN, data, field, HEADER, PIECE_VALUES } from './tables';

/** V8 delays arithmetic until a store needs it. Storing half sums here keeps it from holding 19 loads in 15 registers. */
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

/** Component c of the piece at z. */
@inline
function pieceAt<Size>(c: usize, low: usize, high: usize, z: usize): v128 {
  const row = PIECE_VALUES + c * (offsetof<Size>() + 1) * REAL;
  let sum = mulAdd(valueIn(0, low + row, high + row), valueIn(1, low + row, high + row), get(z));
  sum = mulAdd(sum, valueIn(2, low + row, high + row), get(z + VECTOR));
  if (offsetof<Size>() > 2) sum = mulAdd(sum, valueIn(3, low + row, high + row), get(z + 2 * VECTOR));
  if (offsetof<Size>() > 3) sum = mulAdd(sum, valueIn(4, low + row, high + row), get(z + 3 * VECTOR));
  return sum;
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

function addGradients<Size>(): void {
  const size = offsetof<Size>();
  const step = stride;
  const end = pinnedSize(pieces + agents * 8);
  const toGradient = pinnedSize(gradients - estimates);
  let chosen = pieces;
  let header = data;
  let z = estimates + FIRST;
  do {
    const low = entry(chosen, 0);
    const high = entry(chosen, 1);
    let block = field(header, BLOCKS_FIELD);
    const blocksEnd = block + blocksToVisit(low, high) * (size + 1) * COLUMN;
    let left = blocksLeft(low, high);
    let sum0 = zero();
    let sum1 = sum0;
    let sum2 = sum0;
    let slopes = sum0;
    if (block < blocksEnd) {
      do {
        const z0 = get(z);
        const z1 = size > 2 ? get(z + VECTOR) : z0;
        const z2 = size > 3 ? get(z + 2 * VECTOR) : z0;
        const intercept = get(z + (size - 1) * VECTOR);
        const a = slope<Size, Zero>(block, z0, z1, z2, intercept);
        const b = slope<Size, One>(block, z0, z1, z2, intercept);
        const pull0 = pull<Zero, One, Zero>(block, a, b);
        const pull1 = size > 2 ? pull<Zero, One, One>(block, a, b) : pull0;
        const pull2 = size > 3 ? pull<Zero, One, Two>(block, a, b) : pull0;
        put(halfSums, pull0);
        if (size > 2) put(halfSums + VECTOR, pull1);
        put(halfSums + 2 * VECTOR, add(a, b));
        const c = slope<Size, Two>(block, z0, z1, z2, intercept);
        const d = slope<Size, Three>(block, z0, z1, z2, intercept);
        sum0 = add(sum0, whereLeft(left, add(pull0, pull<Two, Three, Zero>(block, c, d))));
        if (size > 2) sum1 = add(sum1, whereLeft(left, add(pull1, pull<Two, Three, One>(block, c, d))));
        if (size > 3) sum2 = add(sum2, whereLeft(left, add(pull2, pull<Two, Three, Two>(block, c, d))));
        slopes = add(slopes, whereLeft(left, add(add(a, b), add(c, d))));
        left = afterBlock(left);
        block += (size + 1) * COLUMN;
      } while (block < blocksEnd);
    }
    const weight = get(rowWeight);
    const piece0 = pieceAt<Size>(0, low, high, z);
    const piece1 = size > 2 ? pieceAt<Size>(1, low, high, z) : piece0;
    const piece2 = size > 3 ? pieceAt<Size>(2, low, high, z) : piece0;
    const lastPiece = pieceAt<Size>(size - 1, low, high, z);
    const gradient = z + toGradient;
    addTo(gradient, mulAdd(piece0, weight, sum0));
    if (size > 2) addTo(gradient + VECTOR, mulAdd(piece1, weight, sum1));
    if (size > 3) addTo(gradient + 2 * VECTOR, mulAdd(piece2, weight, sum2));
    addTo(gradient + (size - 1) * VECTOR, mulAdd(lastPiece, weight, slopes));
    z += step;
    header += HEADER;
    chosen += 8;
  } while (chosen < end);
}

export function addSmallGradients(): void {
  if (dimension == 2) addGradients<Two>();
  else if (dimension == 3) addGradients<Three>();
  else addGradients<Four>();
}
