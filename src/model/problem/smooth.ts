import { LIMITS } from '../../support/limits.js';
import { dot, type Triangle, zeroTriangle } from '../../support/matrices.js';
import { addScaled, divide } from '../../support/vectors.js';
import type { Objective } from './definition.js';
import { addGram, gramCost, gramDiagonal, gramTimes, scoresOf, sumOfRows } from './gram.js';
import { functionsOf, lossOf } from './losses.js';
import { loadObjective } from './module.js';
import type { DataProblem, ModuleProblem, UnsolvedProblem } from './problem.js';
import { coveredBy, smoothFunctionsOf } from './regularizer.js';

/** ∇²F at a point. For large d, a few products cost far less than the matrix. */
export interface Curvature {
  times(v: Float64Array): Float64Array;
  matrix(): Triangle;
  /** A diagonal matrix by which to precondition. */
  scales?(): Float64Array;
}

/** The derivatives of F = Σ f_i. A point must not be changed after it has been passed. */
export interface Smooth {
  gradient(z: Float64Array): Float64Array;
  curvature(z: Float64Array): Curvature;
  /** How many products are worth trying in one step before the matrix is formed; Infinity if it is too large to form. */
  products(dimension: number): number;
}

/** Below this dimension the matrix costs next to nothing. */
export const SMALL_DIMENSION = 16;
const ROWS_PER_HEAVY_COLUMN = 50;

/**
 * With fewer rows than columns, most eigenvalues equal the ridge, and conjugate gradients deal with them all at once.
 * Dividing by the whole diagonal would spread them out, so only the heaviest columns keep their own entry.
 */
function levelled(diagonal: Float64Array, weights: Float64Array, ridge: number): Float64Array {
  const heaviest = Math.floor(weights.filter((weight) => weight > 0).length / ROWS_PER_HEAVY_COLUMN);
  const used = diagonal.filter((entry) => entry > ridge);
  const level = used.length > heaviest ? used.sort()[used.length - 1 - heaviest] : 0;
  for (let c = 0; c < diagonal.length; c++) diagonal[c] = Math.max(diagonal[c], level);
  return diagonal;
}

type Derivatives = Record<'slope' | 'curvature', (x: number, target: number) => number>;

/** Those of the function's mean from x − width to x + width, which has no kink. */
function blurred({ value, slope }: Derivatives & { value: Derivatives['slope'] }, width: number): Derivatives {
  return {
    slope: (x, target) => (value(x + width, target) - value(x - width, target)) / (2 * width),
    curvature: (x, target) => (slope(x + width, target) - slope(x - width, target)) / (2 * width),
  };
}

const finite = (value: number): number => (Number.isFinite(value) ? value : 0);

/** @param blur the width over which kinks are rounded off, as a share of the targets' size */
export function smoothData(problem: Omit<UnsolvedProblem, 'dimension' | 'divisor'>, blur = 0): Smooth {
  const { data, weight, regularizer } = problem;
  const { targets } = data;
  const loss =
    blur && problem.loss?.slopeJumps
      ? blurred(functionsOf(problem.loss.value), blur * (Math.sqrt(dot(targets, targets) / targets.length) || 1))
      : lossOf(problem);
  const exact = smoothFunctionsOf(regularizer);
  const penalty: Derivatives = blur && regularizer.written?.slopeJumps ? blurred(exact, blur) : exact;
  function penalties(derivative: Derivatives['slope'], z: Float64Array): Float64Array {
    const values = new Float64Array(z.length);
    for (let c = coveredBy(regularizer, z.length) - 1; c >= 0; c--) values[c] = derivative(z[c], 0);
    return values;
  }
  // The curvature is wanted where the gradient was last taken.
  let last: { z: Float64Array; scores: Float64Array } | undefined;
  function weighted(derivative: Derivatives['slope'], z: Float64Array): Float64Array {
    if (last?.z !== z) last = { z, scores: scoresOf(data, z) };
    const factors = last.scores.slice();
    for (let row = 0; row < factors.length; row++) factors[row] = weight * derivative(factors[row], targets[row]);
    return factors;
  }
  return {
    gradient: (z) => sumOfRows(data, weighted(loss.slope, z), penalties(penalty.slope, z)),
    curvature(z) {
      const [weights, diagonal] = [weighted(loss.curvature, z), penalties(penalty.curvature, z)];
      // A formula such as |x|^1.5 has no curvature at 0.
      if (problem.loss) weights.set(weights.map(finite));
      if (regularizer.written) diagonal.set(diagonal.map(finite));
      return {
        times(v) {
          const product = new Float64Array(v.length);
          for (let c = 0; c < v.length; c++) product[c] = diagonal[c] * v[c];
          return gramTimes(data, weights, v, product);
        },
        scales: () => levelled(gramDiagonal(data, weights, diagonal.slice()), weights, regularizer.ridge),
        matrix() {
          const matrix = zeroTriangle(z.length);
          addGram(matrix, data, weights);
          for (let c = 0; c < z.length; c++) matrix.entries[c * z.length + c] += diagonal[c];
          return matrix;
        },
      };
    },
    products: (dimension) =>
      dimension < SMALL_DIMENSION ? 0 : dimension > 2 * LIMITS.dimension ? Infinity : gramCost(data, dimension),
  };
}

/** Near ∛ε, where a central difference loses as much to rounding as to truncation. */
const DIFFERENCE_STEP = 4e-6;

/** A user's objective, whose curvature comes from central differences of its gradient. */
export function smoothObjective(objective: Objective, agents: number): Smooth {
  const { dimension } = objective;

  function gradient(z: Float64Array): Float64Array {
    const sum = new Float64Array(dimension);
    for (let agent = 0; agent < agents; agent++) addScaled(sum, 1, objective.gradient(agent, z.slice()));
    return sum;
  }

  function curvature(z: Float64Array): Curvature {
    function times(v: Float64Array): Float64Array {
      const reach = v.reduce((most, value, c) => Math.max(most, Math.abs(value) / (1 + Math.abs(z[c]))), 0);
      const step = DIFFERENCE_STEP / (reach || 1);
      const difference = gradient(z.map((value, c) => value + step * v[c]));
      addScaled(difference, -1, gradient(z.map((value, c) => value - step * v[c])));
      divide(difference, 2 * step);
      return difference;
    }
    function matrix(): Triangle {
      const rows = zeroTriangle(dimension);
      for (let r = 0; r < dimension; r++) rows.entries.set(times(z.map((_, c) => Number(c === r))), r * dimension);
      return rows;
    }
    return { times, matrix };
  }

  return { gradient, curvature, products: () => Math.floor(dimension / SMALL_DIMENSION) };
}

/** ∇²F(z*), with what is costly worked out once however many jobs share the problem. */
interface CurvatureAtOptimum {
  matrix(): Triangle;
  largestEigenvalue(): number;
  /** No less than that, and far quicker to find. */
  bound(): number;
}

/** No built-in loss has a curvature above 1, so this is at least the trace of their part. */
function curvatureBound(problem: DataProblem | ModuleProblem): number {
  if (problem.kind === 'module' || problem.loss || problem.regularizer.written) return Infinity;
  const { data, weight, regularizer } = problem;
  return regularizer.ridge + weight * (dot(data.features, data.features) + data.targets.length);
}

const POWER_ITERATIONS = 12;
const SETTLED_RISE = 1e-5;

/** By power iteration, which is within a few percent and from below: enough to judge a step size. */
export function largestEigenvalue(curvature: Pick<Curvature, 'times'>, dimension: number): number {
  let v: Float64Array = Float64Array.from({ length: dimension }, (_, c) => 1 + 1 / (c + 1));
  let length = Math.sqrt(dot(v, v));
  for (let turn = 0; turn < POWER_ITERATIONS && length > 0; turn++) {
    const before = length;
    divide(v, length);
    v = curvature.times(v);
    length = Math.sqrt(dot(v, v));
    if (turn > 1 && length - before < SETTLED_RISE * length) break;
  }
  return length;
}

const known = new WeakMap<object, CurvatureAtOptimum>();

export async function curvatureAtOptimum(
  problem: DataProblem | ModuleProblem,
  agents: number,
  seed: number,
): Promise<CurvatureAtOptimum> {
  if (!known.has(problem)) {
    const smooth =
      problem.kind === 'module'
        ? smoothObjective(await loadObjective(problem, agents, seed), agents)
        : smoothData(problem);
    let matrix: Triangle | undefined;
    let largest: number | undefined;
    let bound: number | undefined;
    known.set(problem, {
      bound: () => (bound ??= curvatureBound(problem)),
      matrix: () => (matrix ??= smooth.curvature(problem.optimum).matrix()),
      largestEigenvalue: () => (largest ??= largestEigenvalue(smooth.curvature(problem.optimum), problem.dimension)),
    });
  }
  return known.get(problem)!;
}
