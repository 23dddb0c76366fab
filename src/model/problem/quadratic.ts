// f_i = ½zᵀA_i z − b_iᵀz as a sum over rows, so that all that serves data serves it too. With A_i = Σ σ·uuᵀ, each u
// is a row whose target is σ, and b_i is one whose target is 0.
import { ownFormula } from '../../rules/calculus.js';
import { cholesky, dot, solveFactored, type Triangle, zeroTriangle } from '../../support/matrices.js';
import { addScaled, divide } from '../../support/vectors.js';
import type { Dataset } from './dataset.js';
import type { UnsolvedProblem } from './problem.js';

export interface Quadratics {
  agents: number;
  dimension: number;
  /** Agent by agent: its diagonal, or its whole matrix. */
  matrices: Float64Array;
  vectors: Float64Array;
}

/** Bunch and Parlett's bound, under which a diagonal entry is too small a pivot. */
const LEAST_PIVOT = 0.64;

/** Takes one term σ·uuᵀ after another out of a matrix's symmetric part, by Wedderburn's reduction. */
function termsOf(given: Float64Array, size: number): { row: Float64Array; target: number }[] {
  const matrix = given.map((entry, at) => (entry + given[(at % size) * size + Math.floor(at / size)]) / 2);
  const diagonal = Float64Array.from({ length: size }, (_, c) => Math.sqrt(Math.abs(matrix[c * size + c])));
  const largest = matrix.reduce((most, entry) => Math.max(most, Math.abs(entry)), 0);
  // What is left of an entry is measured against its own scale, so that small curvatures survive beside large ones.
  const scales = diagonal.map((root) => 1 / (root || Math.sqrt(largest) || 1));
  const terms = [];
  while (terms.length < size) {
    let [r, c, most, pivot, mostOnDiagonal] = [0, 0, 0, 0, 0];
    for (let row = 0; row < size; row++) {
      for (let column = 0; column <= row; column++) {
        const entry = Math.abs(matrix[row * size + column]) * scales[row] * scales[column];
        if (entry > most) [r, c, most] = [row, column, entry];
        if (row === column && entry > mostOnDiagonal) [pivot, mostOnDiagonal] = [row, entry];
      }
    }
    if (most <= 4 * size * Number.EPSILON) break;
    const x = new Float64Array(size);
    for (const place of mostOnDiagonal >= LEAST_PIVOT * most ? [pivot] : [r, c]) x[place] = scales[place];
    const row = new Float64Array(size);
    x.forEach((share, place) => share && addScaled(row, share, matrix.subarray(place * size, (place + 1) * size)));
    const target = 1 / dot(x, row);
    row.forEach((entry, at) => addScaled(matrix.subarray(at * size, (at + 1) * size), -target * entry, row));
    terms.push({ row, target });
  }
  return terms;
}

function denseRows({ agents, dimension, matrices, vectors }: Quadratics): Dataset {
  const entries = dimension * dimension;
  const rowStart = new Uint32Array(agents + 1);
  const terms = Array.from({ length: agents }, (_, agent) => {
    const own = termsOf(matrices.subarray(agent * entries, (agent + 1) * entries), dimension);
    rowStart[agent + 1] = rowStart[agent] + own.length + 1;
    return [...own, { row: vectors.subarray(agent * dimension, (agent + 1) * dimension), target: 0 }];
  }).flat();
  const features = new Float64Array(terms.length * dimension);
  terms.forEach(({ row }, at) => features.set(row, at * dimension));
  return { featureCount: dimension, features, targets: Float64Array.from(terms, ({ target }) => target), rowStart };
}

function diagonalRows({ agents, dimension, matrices, vectors }: Quadratics): Dataset {
  const rows = agents * (dimension + 1);
  const [features, targets] = [new Float64Array(2 * agents * dimension), new Float64Array(rows)];
  const entryStart = new Uint32Array(rows + 1);
  for (let agent = 0, row = 0; agent < agents; agent++) {
    for (let c = 0; c <= dimension; c++, row++) {
      const at = entryStart[row];
      if (c < dimension)
        [targets[row], features[at]] = [matrices[agent * dimension + c], Number(matrices[agent * dimension + c] !== 0)];
      else features.set(vectors.subarray(agent * dimension, (agent + 1) * dimension), at);
      entryStart[row + 1] = at + (c < dimension ? 1 : dimension);
    }
  }
  const columns = new Uint32Array(features.length).map((_, at) => at % dimension);
  const rowStart = new Uint32Array(agents + 1).map((_, agent) => agent * (dimension + 1));
  return { featureCount: dimension, features, targets, rowStart, sparse: { entryStart, columns } };
}

const INVERSE_ITERATIONS = 200;
/** Curvature below this share of the largest is rounding. */
const ROUNDING = 1e-13;

/** By inverse iteration, for entries up to 1. It is 0 for a singular matrix, and −Infinity stands for any that is negative. */
function leastEigenvalue(matrix: Triangle): number {
  const { size } = matrix;
  const slack = ROUNDING * size;
  if (!cholesky(matrix, { shift: () => -slack })) return cholesky(matrix, { shift: () => slack }) ? 0 : -Infinity;
  const factor = cholesky(matrix, {})!;
  let v: Float64Array = Float64Array.from({ length: size }, (_, c) => Math.sin(c + 1));
  for (let turn = 0; turn < INVERSE_ITERATIONS; turn++) {
    divide(v, Math.sqrt(dot(v, v)));
    v = solveFactored(factor, v);
  }
  return 1 / Math.sqrt(dot(v, v));
}

export function quadraticLosses(quadratics: Quadratics): Omit<UnsolvedProblem, 'regularizer'> {
  const { agents, dimension, matrices } = quadratics;
  const total = new Float64Array(matrices.length / agents);
  matrices.forEach((entry, at) => (total[at % total.length] += entry));
  const isDiagonal = total.length === dimension;
  // Squares of the entries must neither overflow nor vanish.
  const scale = total.reduce((most, entry) => Math.max(most, Math.abs(entry)), 0) || 1;
  const symmetric = zeroTriangle(isDiagonal ? 0 : dimension);
  symmetric.entries.forEach(
    (_, at) =>
      (symmetric.entries[at] =
        (total[at] + total[(at % dimension) * dimension + Math.floor(at / dimension)]) / (2 * scale)),
  );
  const leastCurvature = isDiagonal ? total.reduce((a, b) => Math.min(a, b)) : scale * leastEigenvalue(symmetric);
  const value = ownFormula('where(target == 0, -score, target * score ** 2 / 2)', ['score', 'target']);
  return {
    kind: 'quadratic',
    data: isDiagonal ? diagonalRows(quadratics) : denseRows(quadratics),
    loss: { value, targets: 'values', isConvex: leastCurvature >= 0, slopeJumps: false, boundedSlope: false },
    leastCurvature,
    dimension,
    weight: 1,
    divisor: agents,
  };
}
