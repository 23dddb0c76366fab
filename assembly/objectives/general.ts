// The screened gradient in any dimension.
import { add, addTo, clamp, entry, get, mul, mulAdd, pinnedSize, REAL, VECTOR } from '../lanes';
import { estimates, FIRST, gradients, stride } from '../memory';
import { agents, dimension } from '../settings';
import { cellAt, pieces, pieceValue, visits, weightOf } from './screening';
import { COLUMN, field, OWNER_FIELD, PIECE_VALUES } from './tables';


@inline
function slope(offset: v128, kinks: usize): v128 {
  return clamp(offset, cellAt(kinks), cellAt(kinks + COLUMN));
}

function addBlocks(end: usize): void {
  const toGradient = pinnedSize(gradients - estimates);
  const featureBytes = pinnedSize((dimension - 1) * VECTOR);
  for (let visit = visits; visit < end; visit += 4) {
    const block = entry(visit, 0);
    let z = field(block, OWNER_FIELD);
    let gradient = z + toGradient;
    const intercept = z + featureBytes;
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
    const weight = weightOf(block);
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

export function addGeneralGradients(visitsEnd: usize): void {
  for (let agent: usize = 0; agent < agents; agent++) {
    const own = agent * stride + FIRST;
    addPieces(entry(pieces, 2 * agent), entry(pieces, 2 * agent + 1), estimates + own, gradients + own);
  }
  addBlocks(visitsEnd);
}
