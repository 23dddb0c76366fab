// The screened gradient in any dimension.
import { add, addTo, clamp, entry, get, mul, mulAdd, pinnedSize, REAL, VECTOR } from '../lanes';
import { estimates, FIRST, gradients, stride } from '../memory';
import { agents, dimension } from '../settings';
import { afterBlock, blocksLeft, blocksToVisit, cellAt, pieces, pieceValue, rowWeight, whereLeft } from './screening';
import { blockBytes, BLOCKS_FIELD, COLUMN, data, field, HEADER, PIECE_VALUES } from './tables';


@inline
function slope(offset: v128, kinks: usize): v128 {
  return clamp(offset, cellAt(kinks), cellAt(kinks + COLUMN));
}

function addBlocks(block: usize, low: usize, high: usize, estimate: usize, firstGradient: usize): void {
  const intercept = pinnedSize(estimate + (dimension - 1) * VECTOR);
  const step = pinnedSize(blockBytes());
  let left = blocksLeft(low, high);
  for (const end = block + blocksToVisit(low, high) * step; block < end; block += step) {
    let z = estimate;
    let gradient = firstGradient;
    let a = get(intercept);
    let b = a;
    let c = a;
    let d = a;
    let column = block;
    for (; z < intercept; z += VECTOR, column += COLUMN) {
      const component = get(z);
      a = mulAdd(a, cellAt(column), component);
      b = mulAdd(b, cellAt(column + REAL), component);
      c = mulAdd(c, cellAt(column + 2 * REAL), component);
      d = mulAdd(d, cellAt(column + 3 * REAL), component);
    }
    const weight = whereLeft(left, get(rowWeight));
    left = afterBlock(left);
    a = mul(weight, slope(a, column));
    b = mul(weight, slope(b, column + REAL));
    c = mul(weight, slope(c, column + 2 * REAL));
    d = mul(weight, slope(d, column + 3 * REAL));
    for (let feature = block; feature < column; feature += COLUMN, gradient += VECTOR) {
      const first = mulAdd(mul(a, cellAt(feature)), b, cellAt(feature + REAL));
      addTo(gradient, add(first, mulAdd(mul(c, cellAt(feature + 2 * REAL)), d, cellAt(feature + 3 * REAL))));
    }
    addTo(gradient, add(add(a, b), add(c, d)));
  }
}

function addPieces(low: usize, high: usize, z: usize, gradient: usize): void {
  const end = z + dimension * VECTOR;
  let value = PIECE_VALUES;
  for (let row = z; row < end; row += VECTOR, gradient += VECTOR) {
    let sum = pieceValue(low, high, value);
    value += REAL;
    for (let c = z; c < end; c += VECTOR, value += REAL) sum = mulAdd(sum, pieceValue(low, high, value), get(c));
    addTo(gradient, sum);
  }
}

export function addGeneralGradients(): void {
  for (let agent: usize = 0; agent < agents; agent++) {
    const own = agent * stride + FIRST;
    const header = data + agent * HEADER;
    const low = entry(pieces, 2 * agent);
    const high = entry(pieces, 2 * agent + 1);
    addPieces(low, high, estimates + own, gradients + own);
    addBlocks(field(header, BLOCKS_FIELD), low, high, estimates + own, gradients + own);
  }
}
