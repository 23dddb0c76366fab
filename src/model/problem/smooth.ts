import { addOuter, dot, type Triangle, zeroTriangle } from '../../support/matrices.js';
import { addScaled, divide } from '../../support/vectors.js';
import { scoreOf } from './dataset.js';
import type { Objective } from './definition.js';
import { LOSSES } from './losses.js';
import { loadObjective } from './module.js';
import type { DataProblem, ModuleProblem } from './problem.js';

/** ∇²F at a point. For large d, a few products cost far less than the matrix. */
export interface Curvature {
  times(v: Float64Array): Float64Array;
  matrix(): Triangle;
}

/** The derivatives of F = Σ f_i. */
export interface Smooth {
  gradient(z: Float64Array): Float64Array;
  curvature(z: Float64Array): Curvature;
}

export function smoothData({
  kind,
  data,
  weight,
  ridge,
}: Pick<DataProblem, 'kind' | 'data' | 'weight' | 'ridge'>): Smooth {
  const { features, featureCount, targets } = data;
  const loss = LOSSES[kind];

  /** ridge·start + Σ_j factor(j)·a_j, with Kahan's compensation: near z* the terms all but cancel. */
  function combineRows(start: Float64Array, factorOf: (row: number) => number): Float64Array {
    const sum = start.map((value) => ridge * value);
    const excess = new Float64Array(sum.length);
    for (let row = 0; row < targets.length; row++) {
      const factor = factorOf(row);
      for (let c = 0; factor !== 0 && c < sum.length; c++) {
        const term = (c < featureCount ? factor * features[row * featureCount + c] : factor) - excess[c];
        const next = sum[c] + term;
        excess[c] = next - sum[c] - term;
        sum[c] = next;
      }
    }
    return sum;
  }

  return {
    gradient: (z) => combineRows(z, (row) => weight * loss.slope(scoreOf(data, row, z), targets[row])),
    curvature(z) {
      const weights = targets.map((target, row) => weight * loss.curvature(scoreOf(data, row, z), target));
      return {
        times: (v) => combineRows(v, (row) => (weights[row] === 0 ? 0 : weights[row] * scoreOf(data, row, v))),
        matrix() {
          const matrix = zeroTriangle(z.length);
          const a = new Float64Array(z.length).fill(1);
          for (let row = 0; row < targets.length; row++) {
            if (weights[row] === 0) continue;
            for (let c = 0; c < featureCount; c++) a[c] = features[row * featureCount + c];
            addOuter(matrix, weights[row], a);
          }
          for (let c = 0; c < z.length; c++) matrix.entries[c * z.length + c] += ridge;
          return matrix;
        },
      };
    },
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

  return { gradient, curvature };
}

/** ∇²F(z*), with what is costly worked out once however many jobs share the problem. */
interface CurvatureAtOptimum {
  matrix(): Triangle;
  largestEigenvalue(): number;
}

const POWER_ITERATIONS = 12;

/** By power iteration, which is within a few percent and from below: enough to judge a step size. */
function largestEigenvalue(curvature: Curvature, dimension: number): number {
  let v: Float64Array = Float64Array.from({ length: dimension }, (_, c) => 1 + 1 / (c + 1));
  let length = Math.sqrt(dot(v, v));
  for (let turn = 0; turn < POWER_ITERATIONS && length > 0; turn++) {
    divide(v, length);
    v = curvature.times(v);
    length = Math.sqrt(dot(v, v));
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
    known.set(problem, {
      matrix: () => (matrix ??= smooth.curvature(problem.optimum).matrix()),
      largestEigenvalue: () => (largest ??= largestEigenvalue(smooth.curvature(problem.optimum), problem.dimension)),
    });
  }
  return known.get(problem)!;
}
