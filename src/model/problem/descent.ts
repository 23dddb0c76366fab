// Newton's method for what minimize.ts cannot take: an L1 term, and curvature that is zero or negative somewhere.
// Each step stays among the points whose signs are those of z, where the L1 term is linear.
import { cholesky, dot, solveFactored, type Triangle, zeroTriangle } from '../../support/matrices.js';
import { conjugateGradients, MOST_PRODUCTS, searchLine } from './minimize.js';
import { leastSubgradient } from './regularizer.js';
import type { Curvature, Smooth } from './smooth.js';

export interface Landscape {
  smooth: Smooth;
  /** The weight of ‖z‖₁ over the first `covered` components. */
  l1: number;
  covered: number;
  /** A typical curvature along each component. Damping adds a multiple of it, which never falls below `leastDamping`. */
  scales: Float64Array;
  leastDamping: number;
  /** A fall in F below this is rounding. */
  tolerance: number;
}

const MOST_STEPS = 1000;
const FIRST_DAMPING = 1e-4;
const MOST_DAMPING = 1e30;
/** With less, damping no longer hides how far there is to go. */
const SLIGHT_DAMPING = 1e-8;
/** Whole steps that do not halve the decrement: a few at the level of rounding, or many on a slope that never ends. */
const PATIENCE = { atRounding: 2, above: 25 };
/** How often a step is solved again, with the components that it took past 0 held there. */
const MOST_ROUNDS = 12;
/** The matrix is formed if it costs no more than this many products. */
const CHEAP_MATRIX = 200;

/** The rows and columns of a matrix that these numbers name, in ascending order. */
export function submatrix({ size, entries }: Triangle, places: number[]): Triangle {
  const part = zeroTriangle(places.length);
  places.forEach((row, r) => {
    for (let c = 0; c <= r; c++) part.entries[r * places.length + c] = entries[row * size + places[c]];
  });
  return part;
}

class Descent {
  private damping = FIRST_DAMPING;
  private formsMatrix: boolean;
  private readonly products: number;

  constructor(private readonly landscape: Landscape) {
    this.products = landscape.smooth.products(landscape.scales.length);
    this.formsMatrix = this.products <= CHEAP_MATRIX;
  }

  run(start: Float64Array): Float64Array | null {
    const { smooth, l1, covered, leastDamping, tolerance } = this.landscape;
    let [z, best, stalls] = [start, { z: start, decrement: Infinity }, 0];
    for (let turn = 0; turn < MOST_STEPS; turn++) {
      const gradient = leastSubgradient(smooth.gradient(z), z, l1, covered);
      if (gradient.every((value) => value === 0)) return z;
      const signs = z.map((value, c) => (l1 && c < covered ? Math.sign(value || -gradient[c]) : NaN));
      const step = gradient.every(Number.isFinite) ? this.stepFrom(z, gradient, signs) : null;
      if (!step) break;
      const decrement = dot(gradient, step);
      const pull = (value: number, c: number): number => value + l1 * (signs[c] || 0);
      const line = { gradient: (point: Float64Array) => smooth.gradient(point).map(pull) };
      const next = searchLine(line, { z, gradient }, step, decrement <= tolerance).z;
      const isWhole = decrement <= tolerance || dot(gradient, z) - dot(gradient, next) > decrement / 2;
      if (this.damping <= SLIGHT_DAMPING || next === z) {
        stalls = decrement > best.decrement / 2 ? stalls + Number(isWhole) : 0;
        if (decrement < best.decrement) best = { z, decrement };
        if (next === z || stalls >= (best.decrement <= tolerance ? PATIENCE.atRounding : PATIENCE.above)) break;
      }
      this.damping = Math.max(this.damping / (isWhole ? 30 : 2), leastDamping);
      z = next;
    }
    return best.decrement <= tolerance ? best.z : null;
  }

  /** What to take from z, with as little damping as makes it lead downhill. */
  private stepFrom(z: Float64Array, gradient: Float64Array, signs: Float64Array): Float64Array | null {
    const curvature = this.landscape.smooth.curvature(z);
    let matrix: Triangle | undefined;
    const once = { ...curvature, matrix: () => (matrix ??= curvature.matrix()) };
    for (; this.damping < MOST_DAMPING; this.damping *= 10) {
      const step = this.stepWithin(once, z, gradient, signs);
      if (step && dot(gradient, step) > 0) return step;
    }
    return null;
  }

  private stepWithin(
    curvature: Curvature,
    z: Float64Array,
    gradient: Float64Array,
    signs: Float64Array,
  ): Float64Array | null {
    let free = [...z.keys()].filter((c) => signs[c] !== 0);
    const held = new Float64Array(z.length);
    for (let round = 1; ; round++) {
      const push = held.some(Boolean) ? curvature.times(held) : held;
      const solved = this.solve(
        curvature,
        free,
        Float64Array.from(free, (c) => gradient[c] - push[c]),
        z,
      );
      if (!solved) return null;
      const step = held.slice();
      const stay = free.filter((c, at) => {
        const crosses = signs[c] * (z[c] - solved[at]) < 0;
        step[c] = crosses ? (held[c] = z[c]) : solved[at];
        return !crosses;
      });
      if (stay.length === free.length || round === MOST_ROUNDS) return step;
      free = stay;
    }
  }

  /** The damped curvature among the free components, solved for `right`. Null if that is not positive definite. */
  private solve(curvature: Curvature, free: number[], right: Float64Array, z: Float64Array): Float64Array | null {
    const damping = Float64Array.from(free, (c) => this.damping * this.landscape.scales[c]);
    const among = (whole: Float64Array): Float64Array => Float64Array.from(free, (c) => whole[c]);
    if (!this.formsMatrix) {
      const times = (v: Float64Array): Float64Array => {
        const whole = new Float64Array(z.length);
        free.forEach((c, at) => (whole[c] = v[at]));
        return among(curvature.times(whole)).map((value, at) => value + damping[at] * v[at]);
      };
      const diagonal = among(curvature.scales!()).map((value, at) => Math.abs(value) + damping[at]);
      const effort = { fall: 1e-8, products: Math.min(this.products, MOST_PRODUCTS) };
      const tried = conjugateGradients({ times }, { z: among(z), gradient: right }, { factor: null, diagonal }, effort);
      if (tried.isSolved || this.products === Infinity) return tried.step;
      this.formsMatrix = true;
    }
    const matrix = submatrix(curvature.matrix(), free);
    damping.forEach((value, at) => (matrix.entries[at * free.length + at] += value));
    const factor = cholesky(matrix, {});
    return factor && solveFactored(factor, right);
  }
}

/** A point downhill from the start at which the least subgradient is zero, to the limit of doubles; null if none is found. */
export function descend(landscape: Landscape, start: Float64Array): Float64Array | null {
  return new Descent(landscape).run(start);
}
