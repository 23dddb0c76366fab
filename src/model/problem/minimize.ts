import { cholesky, dot, solveFactored, type Triangle } from '../../support/matrices.js';
import { addScaled } from '../../support/vectors.js';
import type { Curvature, Smooth } from './smooth.js';

const MOST_STEPS = 1000;
const MOST_BISECTIONS = 200;
/** Steps without progress after which what is left is taken to be rounding. */
const PATIENCE = 2;
/** The factor by which conjugate gradients must shrink the squared residual, far from z* and at the most. */
const RESIDUAL_FALL = { loosest: 1e-2, tightest: 1e-8 };
/** Without a matrix to turn to, a step makes do with this many products, and the search fails after so many such steps. */
export const MOST_PRODUCTS = 5000;
const MOST_CUT_STEPS = 20;
/** The share of the first decrement below which a point is near z*. */
const SETTLED = 1e-4;
/** The share of the tolerance below which a decrement is mostly rounding. */
const ROUNDING_SHARE = 1e-10;

/** Adds as little to the diagonal as makes the matrix positive definite: rounding can hide that it is. */
function factorWithRidge(matrix: Triangle): Triangle | null {
  for (let ridge = 0; ridge < 1e12; ridge = Math.max(100 * ridge, 1e-15)) {
    const factor = cholesky(matrix, { shift: (diagonal) => ridge * (Math.abs(diagonal) || 1) });
    if (factor) return factor;
  }
  return null;
}

/** Something like H that is quick to solve with. It may overwrite `into`. */
type Preconditioner = (residual: Float64Array, into: Float64Array) => Float64Array;

function dividingBy(diagonal: Float64Array | undefined): Preconditioner {
  return (residual, into) => {
    for (let c = 0; c < into.length; c++) into[c] = diagonal ? residual[c] / diagonal[c] : residual[c];
    return into;
  };
}

/** H⁻¹g, or as near to it as `products` reach. */
export function conjugateGradients(
  curvature: Pick<Curvature, 'times'>,
  { z, gradient }: Point,
  { factor, diagonal }: { factor: Triangle | null; diagonal?: Float64Array },
  { fall, products }: { fall: number; products: number },
): { step: Float64Array; isSolved: boolean } {
  const precondition: Preconditioner = factor ? (residual) => solveFactored(factor, residual) : dividingBy(diagonal);
  const [step, spare, residual] = [new Float64Array(z.length), new Float64Array(z.length), gradient.slice()];
  const direction = precondition(residual, new Float64Array(z.length));
  let size = dot(residual, direction);
  // Rounding z to doubles leaves a residual of about this size, so little is gained by going below it.
  let rounding = 0;
  for (let c = 0; diagonal && c < z.length; c++) rounding += diagonal[c] * z[c] * z[c];
  const goal = Math.min(
    Math.max(fall * size, (Number.EPSILON * Number.EPSILON * rounding) / 100),
    RESIDUAL_FALL.loosest * size,
  );
  for (let turn = 0; turn < products && !(size <= goal); turn++) {
    const image = curvature.times(direction);
    const length = size / dot(direction, image);
    if (!(length > 0 && length < Infinity)) break;
    addScaled(step, length, direction);
    addScaled(residual, -length, image);
    const next = precondition(residual, spare);
    const nextSize = dot(residual, next);
    const kept = nextSize / size;
    for (let c = 0; c < z.length; c++) direction[c] = next[c] + kept * direction[c];
    size = nextSize;
  }
  return { step, isSolved: size <= goal && goal < Infinity && (diagonal?.every(Number.isFinite) ?? true) };
}

export interface Point {
  z: Float64Array;
  gradient: Float64Array;
}

/**
 * Goes from z against `step`, all the way unless that passes the least F on the line, and then to near that point.
 * It judges by slopes, which keep their digits when differences of F have none left.
 */
export function searchLine(
  smooth: Pick<Smooth, 'gradient'>,
  from: Point,
  step: Float64Array,
  takesAll: boolean,
): Point {
  const descent = dot(from.gradient, step);
  let best = from;
  for (let turn = 0, low = 0, high = 1, length = 1; turn < MOST_BISECTIONS; turn++, length = (low + high) / 2) {
    const z = from.z.slice();
    addScaled(z, -length, step);
    if (z.every((value, c) => value === best.z[c])) break;
    const point = { z, gradient: smooth.gradient(z) };
    const share = dot(point.gradient, step) / descent;
    if (takesAll || (share >= -0.01 && (share <= 0.1 || turn === 0))) return point;
    if (share > 0) [low, best] = [length, point];
    else high = length;
  }
  return best;
}

/** The minimizer of a smooth convex function to the limit of doubles, by damped Newton steps; null if they fail. */
export function minimize(smooth: Smooth, start: Float64Array): Float64Array | null {
  let point: Point = { z: start, gradient: smooth.gradient(start) };
  let factor: Triangle | null = null;
  let best = { z: start, decrement: Infinity };
  let diagonal: Float64Array | undefined;
  let [tolerance, first] = [0, 0];
  const products = smooth.products(start.length);
  for (let turn = 0, stalls = 0, cuts = 0; turn < MOST_STEPS && stalls < PATIENCE; turn++) {
    const curvature = smooth.curvature(point.z);
    // Far from z*, an exact step would be wasted.
    const progress = turn === 0 ? 1 : best.decrement / first;
    const fall = Math.min(Math.max(progress, RESIDUAL_FALL.tightest), RESIDUAL_FALL.loosest);
    // Near z* the curvature hardly changes.
    if (products >= 1 && !factor && progress > SETTLED) diagonal = curvature.scales?.();
    const effort = { fall, products: Math.min(products, MOST_PRODUCTS) };
    const tried = products >= 1 ? conjugateGradients(curvature, point, { factor, diagonal }, effort) : null;
    let step: Float64Array;
    if (tried && (tried.isSolved || products === Infinity)) {
      step = tried.step;
      if (!tried.isSolved && (++cuts > MOST_CUT_STEPS || !(dot(point.gradient, step) > 0))) return null;
    } else {
      factor = factorWithRidge(curvature.matrix());
      if (!factor) return null;
      step = solveFactored(factor, point.gradient);
    }
    // Newton's decrement is about 2(F − F*), however the features are scaled.
    const decrement = dot(point.gradient, step);
    if (!Number.isFinite(decrement)) return null;
    if (decrement === 0) return point.z;
    if (turn === 0) [first, tolerance] = [decrement, Number.EPSILON * (1 + decrement)];
    stalls = best.decrement <= tolerance && decrement > best.decrement / 2 ? stalls + 1 : 0;
    if (decrement < best.decrement) best = { z: point.z, decrement };
    // Slopes that are only rounding would send the search through all its bisections, which large problems feel.
    const isRounding = products >= 1 && decrement <= ROUNDING_SHARE * tolerance;
    if (isRounding && stalls > 0) break;
    const next = searchLine(smooth, point, step, isRounding);
    if (next === point) break;
    point = next;
  }
  return best.decrement <= tolerance ? best.z : null;
}
