// The gradient over all of an agent's rows, or those that screening leaves, in any dimension.
import { flagFrom, No, Yes } from '../constants';
import { add, addTo, all, clamp, entry, get, mul, mulAdd, pinned, pinnedSize, REAL, shared, VECTOR } from '../lanes';
import { estimates, FIRST, gradients, stride } from '../memory';
import { agents, dimension, LEAST_SQUARES, LOGISTIC, objective, ridge, screened, SVM } from '../settings';
import { logisticSlope } from './logistic';
import { pieces, rowWeight, visits } from './screening';
import { COLUMN, field, OWNER_FIELD, PIECE_VALUES } from './tables';


@inline
function slope<Smooth>(offset: v128, loss: usize): v128 {
  if (flagFrom<Smooth>()) return logisticSlope(add(offset, get(loss)), get(loss + COLUMN));
  return clamp(offset, get(loss), get(loss + COLUMN));
}

function addBlocks<Smooth>(end: usize): void {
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
      a = mulAdd(a, get(column), component);
      b = mulAdd(b, get(column + REAL), component);
      c = mulAdd(c, get(column + 2 * REAL), component);
      d = mulAdd(d, get(column + 3 * REAL), component);
    }
    const weight = get(rowWeight);
    a = mul(weight, slope<Smooth>(a, column));
    b = mul(weight, slope<Smooth>(b, column + REAL));
    c = mul(weight, slope<Smooth>(c, column + 2 * REAL));
    d = mul(weight, slope<Smooth>(d, column + 3 * REAL));
    for (let feature = block; feature < column; feature += COLUMN, gradient += VECTOR) {
      const first = mulAdd(mul(a, get(feature)), b, get(feature + REAL));
      addTo(gradient, add(first, mulAdd(mul(c, get(feature + 2 * REAL)), d, get(feature + 3 * REAL))));
    }
    addTo(gradient, add(add(a, b), add(c, d)));
  }
}

/** The piece's share of the gradient. Without screening its matrix is the ridge term alone. */
export function addPiece(piece: usize, z: usize, gradient: usize): void {
  const end = z + dimension * VECTOR;
  let value = piece + PIECE_VALUES;
  if (!screened) {
    const diagonal = pinned(all(ridge));
    for (; z < end; z += VECTOR, gradient += VECTOR, value += REAL)
      addTo(gradient, mulAdd(shared(value), diagonal, get(z)));
    return;
  }
  for (let row = z; row < end; row += VECTOR, gradient += VECTOR) {
    let sum = shared(value);
    value += REAL;
    for (let c = z; c < end; c += VECTOR, value += REAL) sum = mulAdd(sum, shared(value), get(c));
    addTo(gradient, sum);
  }
}

export function addGeneralGradients(visitsEnd: usize): void {
  for (let agent: usize = 0; agent < agents; agent++) {
    addPiece(entry(pieces, agent), estimates + agent * stride + FIRST, gradients + agent * stride + FIRST);
  }
  if (objective == LOGISTIC) addBlocks<Yes>(visitsEnd);
  else if (objective == SVM || objective == LEAST_SQUARES) addBlocks<No>(visitsEnd);
  else unreachable();
}
