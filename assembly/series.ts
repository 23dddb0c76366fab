// exp, log, sin and cos for vectors, by series that are cut where the precision ends.
import { add, all, clamp, div, fromInteger, mul, mulAdd, REAL, shared, SINGLE, sub } from './lanes';

const TERMS: usize = SINGLE ? 8 : 14;
/** With one more, so that it serves for (eˣ − 1)/x too. */
const expSeries = memory.data(<i32>((TERMS + 1) * REAL), 8);
const atanhSeries = memory.data(<i32>(TERMS * REAL), 8);
const sinSeries = memory.data(<i32>(TERMS * REAL), 8);
const cosSeries = memory.data(<i32>(TERMS * REAL), 8);

export function prepareSeries(): void {
  let factorial: f64 = 1;
  for (let n: usize = 0; n < 2 * TERMS; n++) {
    if (n > 0) factorial *= <f64>n;
    if (n <= TERMS) store<Real>(expSeries + n * REAL, <Real>(1 / factorial));
    if (n & 1) store<Real>(atanhSeries + (n >> 1) * REAL, <Real>(1 / <f64>n));
    store<Real>((n & 1 ? sinSeries : cosSeries) + (n >> 1) * REAL, <Real>((n & 2 ? -1 : 1) / factorial));
  }
}


@inline
function twoTerms(series: usize, n: usize, x: v128): v128 {
  return mulAdd(shared(series + n * REAL), shared(series + (n + 1) * REAL), x);
}


@inline
function polynomial(series: usize, x: v128): v128 {
  const square = mul(x, x);
  let sum = twoTerms(series, TERMS - 2, x);
  if (!SINGLE) {
    sum = mulAdd(twoTerms(series, 10, x), sum, square);
    sum = mulAdd(twoTerms(series, 8, x), sum, square);
    sum = mulAdd(twoTerms(series, 6, x), sum, square);
  }
  sum = mulAdd(twoTerms(series, 4, x), sum, square);
  sum = mulAdd(twoTerms(series, 2, x), sum, square);
  return mulAdd(twoTerms(series, 0, x), sum, square);
}

/** x − n·ln 2. The first part of ln 2 is short enough that its product with n is exact. */
@inline
function restOf(x: v128, n: v128): v128 {
  return sub(sub(x, mul(n, all(0.693359375))), mul(n, all(-2.1219444005469057e-4)));
}

const DOUBLE_SHIFT: f64 = 4503599627370496;

/** Adding 2^(mantissa bits) leaves the biased exponent in the low bits. */
@inline
function twoTo(n: v128): v128 {
  return SINGLE ? i32x4.shl(add(n, all(8388608 + 127)), 23) : i64x2.shl(add(n, all(DOUBLE_SHIFT + 1023)), 52);
}

/** eˣ = 2ⁿ·eʳ, with x held to ±60, beyond which a logistic slope is within 1e-26 of its limit. */
@inline
export function exp(x: v128): v128 {
  x = clamp(x, all(-60), all(60));
  const n = v128.nearest<Real>(mul(x, all(Math.LOG2E)));
  return mul(polynomial(expSeries, restOf(x, n)), twoTo(n));
}

/** eˣ − 1, for doubles within ±700. */
@inline
export function expm1(x: v128): v128 {
  const n = v128.nearest<Real>(mul(x, all(Math.LOG2E)));
  const rest = restOf(x, n);
  return mulAdd(sub(twoTo(n), all(1)), twoTo(n), mul(rest, polynomial(expSeries + REAL, rest)));
}

/** ln(1 + y), for doubles from −½ up, as `logOfSingle` does it. */
@inline
export function log1p(y: v128): v128 {
  const biased = i64x2.shr_u(mul(add(y, all(1)), all(Math.SQRT2)), 52);
  const n = sub(v128.or(biased, all(DOUBLE_SHIFT)), all(DOUBLE_SHIFT + 1023));
  const scale = twoTo(v128.neg<Real>(n));
  const excess = mulAdd(sub(scale, all(1)), scale, y);
  const s = div(excess, add(excess, all(2)));
  return mulAdd(mul(n, all(Math.LN2)), add(s, s), polynomial(atanhSeries, mul(s, s)));
}

/** ln of positive f32 lanes: x = 2ⁿ·m with m in [√½, √2), and ln m = 2·atanh((m − 1)/(m + 1)). */
@inline
export function logOfSingle(x: v128): v128 {
  const n = i32x4.shr_s(i32x4.sub(x, f32x4.splat(Mathf.SQRT1_2)), 23);
  const single = i32x4.sub(x, i32x4.shl(n, 23));
  const m = SINGLE ? single : f64x2.promote_low_f32x4(single);
  const s = div(sub(m, all(1)), add(m, all(1)));
  return mulAdd(mul(fromInteger(n), all(Math.LN2)), add(s, s), polynomial(atanhSeries, mul(s, s)));
}

/** For |x| ≤ π/2. */
@inline
export function sin(x: v128): v128 {
  return mul(x, polynomial(sinSeries, mul(x, x)));
}


@inline
export function cos(x: v128): v128 {
  return polynomial(cosSeries, mul(x, x));
}
