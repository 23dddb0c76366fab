// How well points fit the data, in doubles, for src/backends/wasm/fitter.ts. Each lane of a quad holds one point, so
// that they share each row's loads. Rows come a stretch at a time, as the model holds them.
import {
  add,
  addTo,
  all,
  clamp,
  div,
  entry,
  get,
  mul,
  mulAdd,
  put,
  putQuad,
  QUAD,
  REAL,
  shared,
  SINGLE,
  sub,
  VECTOR,
  zero,
} from './lanes';
import { reserve, startLayout } from './memory';
import { expm1, log1p, prepareSeries } from './series';
import { LEAST_SQUARES, LOGISTIC, objective, sparse, SVM } from './settings';

/** Inputs: a quad for each feature and one for the intercept; the stretch's entries; `factBytes` of numbers for each row. */
export let fitPoints: usize = 0;
export let fitFeatures: usize = 0;
export let fitColumns: usize = 0;
export let fitEntryStart: usize = 0;
export let fitFacts: usize = 0;
// eslint-disable-next-line prefer-const -- the host assigns it
export let factBytes: usize = 0;
/** Outputs: a quad of sums over the rows, and vectors like the points. */
export const fitSums = memory.data(<i32>QUAD, 64);
export let fitGradients: usize = 0;

const MOST_FACTS: usize = 5;
/** eˣ is finite up to here, and past it the loss is a straight line. */
const FAR: f64 = 600;
let featureCount: usize = 0;
let scores: usize = 0;
/** For generated code, each of a row's later facts lies this much further on than the one before, beside its scores. */
export let factStride: usize = 0;

export function layOutFit(features: usize, rows: usize, entries: usize, hasGradients: bool): void {
  prepareSeries();
  startLayout();
  featureCount = features;
  fitPoints = reserve(features + 1, QUAD);
  fitGradients = reserve(hasGradients ? features + 1 : 0, QUAD);
  fitFeatures = reserve(entries, REAL);
  fitColumns = reserve(entries, 4);
  fitEntryStart = reserve(rows + 1, 4);
  fitFacts = reserve(rows, MOST_FACTS * REAL);
  factStride = rows * QUAD;
  scores = reserve(MOST_FACTS, factStride);
}


@inline
function firstEntry(row: usize): usize {
  return sparse ? entry(fitEntryStart, row) - entry(fitEntryStart, 0) : row * featureCount;
}

/** Fills `scores` with aᵀz times the row's first fact, a sign. */
function score(rows: usize): void {
  const points = fitPoints;
  const intercept = points + featureCount * QUAD;
  const features = fitFeatures;
  const columns = sparse ? fitColumns : 0;
  for (let row: usize = 0; row < rows; row++) {
    let a = get(intercept);
    let b = get(intercept + VECTOR);
    let c = get(intercept + 2 * VECTOR);
    let d = get(intercept + 3 * VECTOR);
    for (let first = firstEntry(row), at = first, end = firstEntry(row + 1); at < end; at++) {
      const z = points + (columns ? entry(columns, at) : at - first) * QUAD;
      const value = shared(features + at * REAL);
      a = mulAdd(a, value, get(z));
      b = mulAdd(b, value, get(z + VECTOR));
      c = mulAdd(c, value, get(z + 2 * VECTOR));
      d = mulAdd(d, value, get(z + 3 * VECTOR));
    }
    const sign = shared(fitFacts + row * factBytes);
    putQuad(scores + row * QUAD, mul(a, sign), mul(b, sign), mul(c, sign), mul(d, sign));
  }
}

function addRows(rows: usize): void {
  for (let row: usize = 0; row < rows; row++) {
    const sign = shared(fitFacts + row * factBytes);
    const slopes = scores + row * QUAD;
    const a = mul(sign, get(slopes));
    const b = mul(sign, get(slopes + VECTOR));
    const c = mul(sign, get(slopes + 2 * VECTOR));
    const d = mul(sign, get(slopes + 3 * VECTOR));
    // One turn more adds the intercept's 1.
    for (let first = firstEntry(row), at = first, end = firstEntry(row + 1); at <= end; at++) {
      const sum = fitGradients + (at == end ? featureCount : sparse ? entry(fitColumns, at) : at - first) * QUAD;
      const value = at == end ? all(1) : shared(fitFeatures + at * REAL);
      addTo(sum, mul(a, value));
      addTo(sum + VECTOR, mul(b, value));
      addTo(sum + 2 * VECTOR, mul(c, value));
      addTo(sum + 3 * VECTOR, mul(d, value));
    }
  }
}

// For a change x in the argument, each of these adds ℓ(m + x) − ℓ(m) − x·ℓ′(m) to `sum`, and returns ℓ′(m + x) − ℓ′(m).
// Nothing of the size of ℓ(m) is subtracted, so a tiny gap keeps its digits.

/** The curvature is 1 for x from `low` to `high`, and 0 elsewhere. */
@inline
function kinked(sum: usize, x: v128, low: v128, high: v128): v128 {
  const within = clamp(x, low, high);
  const change = sub(within, clamp(zero(), low, high));
  addTo(sum, mul(change, mulAdd(sub(x, within), change, all(0.5))));
  return change;
}

/** ln(1 + eᵐ), whose slope q is at most ½. Where q would underflow, m is raised and x lowered by `shift`. */
@inline
function softplus(sum: usize, x: v128, q: v128, shift: v128): v128 {
  x = sub(x, shift);
  const rise = mul(q, expm1(clamp(x, all(-FAR), all(FAR))));
  addTo(sum, add(sub(log1p(rise), mul(q, x)), v128.pmax<Real>(sub(x, all(FAR)), zero())));
  return div(mul(sub(all(1), q), rise), add(all(1), rise));
}

/** The points are offsets from z*. */
export function fitLosses(rows: usize, hasGradients: bool): void {
  if (SINGLE || (objective != LOGISTIC && objective != SVM && objective != LEAST_SQUARES)) unreachable();
  score(rows);
  for (let at: usize = 0; at < rows * QUAD; at += VECTOR) {
    const sum = fitSums + (at % QUAD);
    const first = shared(fitFacts + (at / QUAD) * factBytes + REAL);
    const second = shared(fitFacts + (at / QUAD) * factBytes + 2 * REAL);
    const x = get(scores + at);
    put(scores + at, objective == LOGISTIC ? softplus(sum, x, first, second) : kinked(sum, x, first, second));
  }
  if (hasGradients) addRows(rows);
}

/** A generated function replaces each score by the row's slope, and its second fact by what it adds to the sum. */
export function fitByMap(rows: usize, hasGradients: bool, map: u32): void {
  score(rows);
  for (let row: usize = 0; row < rows; row++) {
    for (let fact = REAL, to = scores + row * QUAD + factStride; fact < factBytes; fact += REAL, to += factStride) {
      const value = shared(fitFacts + row * factBytes + fact);
      putQuad(to, value, value, value, value);
    }
  }
  call_indirect<void>(map, scores, scores + rows * QUAD);
  for (let at: usize = 0; at < rows * QUAD; at += VECTOR) addTo(fitSums + (at % QUAD), get(scores + factStride + at));
  if (hasGradients) addRows(rows);
}

/** The sign is the label, and a score of 0 stands for the label −1. */
export function fitLabels(rows: usize): void {
  score(rows);
  for (let at: usize = 0; at < rows * QUAD; at += VECTOR) {
    const isTied = v128.and(
      v128.eq<Real>(get(scores + at), zero()),
      v128.lt<Real>(shared(fitFacts + (at / QUAD) * factBytes), zero()),
    );
    addTo(fitSums + (at % QUAD), v128.and(v128.or(v128.gt<Real>(get(scores + at), zero()), isTied), all(1)));
  }
}
