/** A symmetric or lower triangular matrix. Entry (r, c) is at r·size + c, and only those with c ≤ r are used. */
export interface Triangle {
  size: number;
  entries: Float64Array;
}

export function zeroTriangle(size: number): Triangle {
  return { size, entries: new Float64Array(size * size) };
}

export function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let c = 0; c < a.length; c++) sum += a[c] * b[c];
  return sum;
}

/** matrix += weight · vvᵀ */
export function addOuter({ size, entries }: Triangle, weight: number, v: Float64Array): void {
  for (let r = 0; r < size; r++) {
    const factor = weight * v[r];
    if (factor !== 0) for (let c = 0; c <= r; c++) entries[r * size + c] += factor * v[c];
  }
}

/** The symmetric matrix times each of the vectors that lie one after another. */
export function symmetricTimes({ size, entries }: Triangle, vectors: Float64Array): Float64Array {
  const products = new Float64Array(vectors.length);
  for (let first = 0; first < vectors.length; first += size) {
    for (let r = 0; r < size; r++) {
      for (let c = 0; c < size; c++)
        products[first + r] += entries[c < r ? r * size + c : c * size + r] * vectors[first + c];
    }
  }
  return products;
}

interface Factoring {
  /** Added to each entry of the diagonal. */
  shift?: (diagonal: number) => number;
  /** A smaller pivot is raised to this, so that there always is a factor. */
  leastPivot?: (diagonal: number) => number;
}

/** L with LLᵀ = matrix + diag(shift), or null if that is not positive definite beyond rounding. */
export function cholesky({ size, entries }: Triangle, { shift = () => 0, leastPivot }: Factoring): Triangle | null {
  const factor = new Float64Array(size * size);
  for (let r = 0; r < size; r++) {
    for (let c = 0; c <= r; c++) {
      const entry = entries[r * size + c];
      let rest = c === r ? entry + shift(entry) : entry;
      for (let j = 0; j < c; j++) rest -= factor[r * size + j] * factor[c * size + j];
      if (c === r && leastPivot) rest = Math.max(rest, leastPivot(entry));
      else if (c === r && !(rest > 4 * Number.EPSILON * Math.abs(entry))) return null;
      factor[r * size + c] = c === r ? Math.sqrt(rest) : rest / factor[c * size + c];
    }
  }
  return { size, entries: factor };
}

/** v ← L⁻ᵀv, for a v that is zero past `last`. */
function solveTransposed({ size, entries }: Triangle, v: Float64Array, last = size - 1): void {
  for (let r = last; r >= 0; r--) {
    const value = (v[r] /= entries[r * size + r]);
    for (let c = 0; c < r; c++) v[c] -= entries[r * size + c] * value;
  }
}

/** v ← L⁻¹v */
export function solveLower({ size, entries }: Triangle, v: Float64Array): void {
  for (let r = 0; r < size; r++) {
    let rest = v[r];
    for (let c = 0; c < r; c++) rest -= entries[r * size + c] * v[c];
    v[r] = rest / entries[r * size + r];
  }
}

/** (LLᵀ)⁻¹b */
export function solveFactored(factor: Triangle, b: Float64Array): Float64Array {
  const x = b.slice();
  solveLower(factor, x);
  solveTransposed(factor, x);
  return x;
}

/** tr((LLᵀ)⁻¹(isotropic·I + dense)), summed over the rows m of L⁻¹ as mᵀ(isotropic·I + dense)m. */
export function traceOfSolution(factor: Triangle, isotropic: number, dense: Triangle | null): number {
  const { size } = factor;
  let trace = 0;
  for (let row = 0; row < size; row++) {
    const m = new Float64Array(size);
    m[row] = 1;
    solveTransposed(factor, m, row);
    trace += isotropic * dot(m, m);
    for (let r = 0; dense && r <= row; r++) {
      let below = 0;
      for (let c = 0; c < r; c++) below += dense.entries[r * size + c] * m[c];
      trace += m[r] * (2 * below + dense.entries[r * size + r] * m[r]);
    }
  }
  return trace;
}
