import { cholesky, dot, solveFactored, type Triangle } from '../../support/matrices.js';
import { addScaled } from '../../support/vectors.js';
import type { Curvature, Smooth } from './smooth.js';

const MOST_STEPS = 1000;
const MOST_BISECTIONS = 200;
/** Steps without progress after which what is left is taken to be rounding. */
const PATIENCE = 2;
/** The factor by which conjugate gradients must shrink the squared residual. */
const RESIDUAL_FALL = 1e-8;

/** Adds as little to the diagonal as makes the matrix positive definite: rounding can hide that it is. */
function factorWithRidge(matrix: Triangle): Triangle | null {
  for (let ridge = 0; ridge < 1e12; ridge = Math.max(100 * ridge, 1e-15)) {
    const factor = cholesky(matrix, { shift: (diagonal) => ridge * (Math.abs(diagonal) || 1) });
    if (factor) return factor;
  }
  return null;
}

/** H⁻¹g, preconditioned by an earlier H if there is one; null if it would cost more than forming H. */
function conjugateGradients(
  curvature: Curvature,
  gradient: Float64Array,
  factor: Triangle | null,
): Float64Array | null {
  const solution = new Float64Array(gradient.length);
  const residual = gradient.slice();
  const precondition = (): Float64Array => (factor ? solveFactored(factor, residual) : residual.slice());
  let direction = precondition();
  let size = dot(residual, direction);
  const goal = RESIDUAL_FALL * size;
  for (let turn = 0; turn < gradient.length >> 4; turn++) {
    const image = curvature.times(direction);
    const length = size / dot(direction, image);
    if (!(length > 0 && length < Infinity)) return null;
    addScaled(solution, length, direction);
    addScaled(residual, -length, image);
    const next = precondition();
    const nextSize = dot(residual, next);
    if (nextSize <= goal) return solution;
    addScaled(next, nextSize / size, direction);
    [direction, size] = [next, nextSize];
  }
  return null;
}

interface Point {
  z: Float64Array;
  gradient: Float64Array;
}

/**
 * Goes from z against `step`, all the way unless that passes the least F on the line, and then to near that point.
 * It judges by slopes, which keep their digits when differences of F have none left.
 */
function searchLine(smooth: Smooth, from: Point, step: Float64Array): Point {
  const descent = dot(from.gradient, step);
  let best = from;
  for (let turn = 0, low = 0, high = 1, length = 1; turn < MOST_BISECTIONS; turn++, length = (low + high) / 2) {
    const z = from.z.map((value, c) => value - length * step[c]);
    if (z.every((value, c) => value === best.z[c])) break;
    const point = { z, gradient: smooth.gradient(z) };
    const share = dot(point.gradient, step) / descent;
    if (share >= -0.01 && (share <= 0.1 || turn === 0)) return point;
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
  let tolerance = 0;
  for (let turn = 0, stalls = 0; turn < MOST_STEPS && stalls < PATIENCE; turn++) {
    const curvature = smooth.curvature(point.z);
    let step = conjugateGradients(curvature, point.gradient, factor);
    if (!step) {
      factor = factorWithRidge(curvature.matrix());
      if (!factor) return null;
      step = solveFactored(factor, point.gradient);
    }
    // Newton's decrement is about 2(F − F*), however the features are scaled.
    const decrement = dot(point.gradient, step);
    if (!Number.isFinite(decrement)) return null;
    if (decrement === 0) return point.z;
    if (turn === 0) tolerance = Number.EPSILON * (1 + decrement);
    stalls = best.decrement <= tolerance && decrement > best.decrement / 2 ? stalls + 1 : 0;
    if (decrement < best.decrement) best = { z: point.z, decrement };
    const next = searchLine(smooth, point, step);
    if (next === point) break;
    point = next;
  }
  return best.decrement <= tolerance ? best.z : null;
}
