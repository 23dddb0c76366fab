// exp, log, sin and cos for vectors, by series that are cut where the precision ends.
import { add, all, clamp, div, DOUBLED, mul, mulAdd, REAL, shared, SINGLE, sub } from './lanes';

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
function fourTerms(series: usize, n: usize, x: v128, square: v128): v128 {
  return mulAdd(twoTerms(series, n, x), twoTerms(series, n + 2, x), square);
}

/** Terms are summed as a tree, so that few operations wait for each other. */
@inline
function polynomial(series: usize, x: v128): v128 {
  const square = mul(x, x);
  const fourth = mul(square, square);
  let sum = fourTerms(series, 4, x, square);
  if (!SINGLE) sum = mulAdd(sum, mulAdd(fourTerms(series, 8, x, square), twoTerms(series, 12, x), fourth), fourth);
  return mulAdd(fourTerms(series, 0, x, square), sum, fourth);
}

/** x − n·ln 2. The first part of ln 2 is short enough that its product with n is exact. */
@inline
function restOf(x: v128, n: v128): v128 {
  return sub(sub(x, mul(n, all(0.693359375))), mul(n, all(-2.1219444005469057e-4)));
}

/** Adding this to a whole number leaves that in the low bits. */
const SHIFT: f64 = SINGLE ? 8388608 : 4503599627370496;
const BIAS: f64 = SINGLE ? 127 : 1023;


@inline
function twoTo(n: v128): v128 {
  const biased = add(n, all(SHIFT + BIAS));
  return SINGLE ? i32x4.shl(biased, 23) : i64x2.shl(biased, 52);
}

/** The whole number nearest to x/ln 2. V8 does not widen the instruction that rounds. */
@inline
function octavesIn(x: v128): v128 {
  if (!DOUBLED) return v128.nearest<Real>(mul(x, all(Math.LOG2E)));
  return sub(mulAdd(all(1.5 * SHIFT), x, all(Math.LOG2E)), all(1.5 * SHIFT));
}

/** eˣ = 2ⁿ·eʳ, with x held to ±60, beyond which a logistic slope is within 1e-26 of its limit. */
@inline
export function exp(x: v128): v128 {
  x = clamp(x, all(-60), all(60));
  const n = octavesIn(x);
  return mul(polynomial(expSeries, restOf(x, n)), twoTo(n));
}

/** eˣ − 1, for doubles within ±700. */
@inline
export function expm1(x: v128): v128 {
  const n = octavesIn(x);
  const rest = restOf(x, n);
  return mulAdd(sub(twoTo(n), all(1)), twoTo(n), mul(rest, polynomial(expSeries + REAL, rest)));
}

/** The n for which x/2ⁿ lies in [√½, √2). */
@inline
function exponentOf(x: v128): v128 {
  const raised = mul(x, all(Math.SQRT2));
  return sub(v128.or(SINGLE ? i32x4.shr_u(raised, 23) : i64x2.shr_u(raised, 52), all(SHIFT)), all(SHIFT + BIAS));
}

/** ln(2ⁿ·(1 + e)) = n·ln 2 + 2·atanh(e/(e + 2)) */
@inline
function logOfParts(n: v128, excess: v128): v128 {
  const s = div(excess, add(excess, all(2)));
  return mulAdd(mul(n, all(Math.LN2)), add(s, s), polynomial(atanhSeries, mul(s, s)));
}

/** For positive numbers that are neither tiny nor huge. */
@inline
export function log(x: v128): v128 {
  const n = exponentOf(x);
  return logOfParts(n, mulAdd(all(-1), twoTo(v128.neg<Real>(n)), x));
}

/** ln(1 + y), from y = −½ up. */
@inline
export function log1p(y: v128): v128 {
  const n = exponentOf(add(y, all(1)));
  const scale = twoTo(v128.neg<Real>(n));
  return logOfParts(n, mulAdd(sub(scale, all(1)), scale, y));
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
