import { readFileSync } from 'node:fs';
import { EigenvalueDecomposition, Matrix, solve } from 'ml-matrix';
import { describe, expect, it } from 'vitest';
import { asDense } from '../../../src/input/data/sparse.js';
import { solveData } from '../../../src/input/problem/solve.js';
import { addRow, scoreOf } from '../../../src/model/problem/dataset.js';
import { addRowGradient, LOSSES } from '../../../src/model/problem/losses.js';
import { LOSS_VALUES } from '../../helpers/matrix-forms.js';
import { minimize } from '../../../src/model/problem/minimize.js';
import { smoothData, smoothObjective } from '../../../src/model/problem/smooth.js';
import { openStream, Purpose } from '../../../src/model/random.js';
import { asLibsvm, build, sparseRows } from '../../input/data/support.js';

const KINDS = ['svm', 'logistic', 'least-squares'];

/** Each row is its features, then its target. */
function datasetOf(rows) {
  return {
    featureCount: rows[0].length - 1,
    features: Float64Array.from(rows.flatMap((row) => row.slice(0, -1))),
    targets: Float64Array.from(rows, (row) => row.at(-1)),
    rowStart: Uint32Array.of(0, rows.length),
  };
}

function randomRows(count, features, seed = 1) {
  const stream = openStream(seed, Purpose.data);
  return Array.from({ length: count }, (_, row) => {
    const label = row % 2 ? 1 : -1;
    return [...Array.from({ length: features }, () => stream.normal() + 0.3 * label), label];
  });
}

function valueAt({ kind, data, weight }, z) {
  const losses = data.targets.reduce((sum, target, row) => sum + LOSS_VALUES[kind](scoreOf(data, row, z), target), 0);
  return z.reduce((sum, value) => sum + (value * value) / 2, 0) + weight * losses;
}

/** The largest component of ∇F(z*), in units of what rounding its terms and their scores once would leave. */
function imbalance(problem) {
  const { data, optimum, weight } = problem;
  const sum = optimum.slice();
  const size = optimum.map(Math.abs);
  data.targets.forEach((target, row) => {
    const a = [...data.features.subarray(row * data.featureCount, (row + 1) * data.featureCount), 1];
    const scoreSize = a.reduce((total, value, c) => total + Math.abs(value * optimum[c]), 0);
    const sway = weight * LOSSES[problem.kind].curvature(scoreOf(data, row, optimum), target) * scoreSize;
    const term = new Float64Array(optimum.length);
    addRowGradient(problem, row, optimum, weight, term);
    term.forEach((value, c) => {
      sum[c] += value;
      size[c] += Math.abs(value) + sway * Math.abs(a[c]);
    });
  });
  return Math.max(...sum.map((value, c) => Math.abs(value) / (size[c] || 1))) / Number.EPSILON;
}

function fullMatrix({ size, entries }) {
  return new Matrix(size, size).apply(function (r, c) {
    this.set(r, c, entries[Math.max(r, c) * size + Math.min(r, c)]);
  });
}

describe('the optimum', () => {
  it('has the known z*, F* and eigenvalues for svm50', () => {
    const lines = readFileSync('test/fixtures/instances/svm50.csv', 'utf8').trim().split('\n').slice(1);
    const problem = solveData(
      { kind: 'svm', penalty: 500 },
      datasetOf(lines.map((line) => line.split(',').map(Number))),
    );
    expect([...problem.optimum].map((value) => value.toFixed(9))).toEqual([
      '0.772919157',
      '0.759934916',
      '-3.025029935',
    ]);
    expect(valueAt(problem, problem.optimum).toFixed(7)).toBe('41.0834992');
    const hessian = fullMatrix(smoothData(problem).curvature(problem.optimum).matrix());
    const eigenvalues = new EigenvalueDecomposition(hessian).realEigenvalues;
    expect(eigenvalues.map((value) => value.toFixed(3))).toEqual(['5.602', '80.293', '1058.223']);
  });

  it.each([3, 200])('matches the closed form of least squares with %d features', (features) => {
    const rows = randomRows(300, features).map((row, index) => [...row.slice(0, -1), row[0] + Math.sin(index)]);
    const { optimum, weight } = solveData({ kind: 'least-squares', penalty: 500 }, datasetOf(rows));
    const a = new Matrix(rows.map((row) => [...row.slice(0, -1), 1]));
    const scaled = a.transpose().mul(weight);
    const b = Matrix.columnVector(rows.map((row) => row.at(-1)));
    const exact = solve(scaled.mmul(a).add(Matrix.eye(features + 1)), scaled.mmul(b)).to1DArray();
    exact.forEach((value, c) => expect(optimum[c]).toBeCloseTo(value, 12));
  });

  const awkward = {
    'ordinary data': randomRows(200, 4),
    'columns of unlike sizes': randomRows(200, 4).map(([a, b, c, d, label]) => [1e9 * a, 1e-9 * b, 1e4 * c, d, label]),
    'a large column twice, and one of zeros': randomRows(200, 2).map(([a, b, label]) => [
      1e9 * a,
      1e9 * a,
      0,
      b,
      label,
    ]),
    'more features than rows': randomRows(40, 150),
    'labels that say nothing': randomRows(50, 2).flatMap(([a, b]) => [
      [a, b, 1],
      [a, b, -1],
    ]),
  };
  it.each(KINDS.flatMap((kind) => Object.keys(awkward).map((name) => [kind, name])))(
    'balances the gradient to rounding for %s on %s',
    (kind, name) => {
      expect(imbalance(solveData({ kind, penalty: 500 }, datasetOf(awkward[name])))).toBeLessThan(2);
    },
  );

  it('is zero without a penalty', () => {
    expect([...solveData({ kind: 'svm', penalty: 0 }, datasetOf(randomRows(10, 2))).optimum]).toEqual([0, 0, 0]);
  });

  it('is refused, with a remedy, for data whose squares overflow', () => {
    expect(() =>
      solveData(
        { kind: 'svm', penalty: 500, data: { kind: 'file' } },
        datasetOf([
          [1e200, 1],
          [-1e200, -1],
        ]),
      ),
    ).toThrow(/standardize/);
  });
});

describe('the optimum of wide data', () => {
  const norm = (v) => Math.sqrt(v.reduce((sum, value) => sum + value * value, 0));

  /** ‖∇F(z*)‖ over the length of its terms' sizes, by the plain formula. */
  function relativeGradient(problem) {
    const { data, optimum, weight, regularizer } = problem;
    const sum = optimum.map((value) => regularizer.ridge * value);
    const size = sum.map(Math.abs);
    const unsigned = { ...data, features: data.features.map(Math.abs) };
    const reach = optimum.map(Math.abs);
    data.targets.forEach((target, row) => {
      const [loss, score] = [LOSSES[problem.kind], scoreOf(data, row, optimum)];
      addRowGradient(problem, row, optimum, weight, sum);
      const sway = loss.curvature(score, target) * scoreOf(unsigned, row, reach);
      addRow(unsigned, row, weight * (Math.abs(loss.slope(score, target)) + sway), size);
    });
    return norm(sum) / norm(size);
  }

  const shapes = { 'more rows than features': [600, 80, 0.1], 'too many features for a matrix': [30, 4100, 0.03] };
  const cases = KINDS.flatMap((kind) =>
    Object.keys(shapes).flatMap((shape) => [1e-2, 1e-6].map((lambda) => [kind, shape, lambda])),
  );
  it.each(cases)('has a gradient at rounding level in both forms: %s, %s, λ = %d', async (kind, shape, lambda) => {
    const sparse = await build(asLibsvm(sparseRows(...shapes[shape])));
    expect(sparse.sparse).toBeDefined();
    const spec = { kind, regularization: lambda, intercept: lambda > 1e-3 };
    const [one, other] = [sparse, asDense(sparse)].map((data) => solveData(spec, data));
    for (const problem of [one, other]) expect(relativeGradient(problem)).toBeLessThan(Number.EPSILON);
    // F is λ-strongly convex, so rounding in the gradient moves z* by at most 1/λ times as much.
    expect(norm(one.optimum.map((value, c) => value - other.optimum[c]))).toBeLessThan(1e-15 / lambda);
  });

  it('is refused for wide data whose squares overflow', async () => {
    const data = await build('1 1:1e200 5000:1\n-1 1:-1e200\n');
    expect(() => solveData({ kind: 'logistic', data: { kind: 'file' } }, data)).toThrow(/standardize: scale/);
  });

  it('needs a feature or an intercept', () => {
    expect(() => solveData({ kind: 'svm', intercept: false }, datasetOf([[1], [-1]]))).toThrow(/no features/);
  });
});

describe('derivatives', () => {
  it.each(KINDS)('match finite differences for %s', (kind) => {
    const problem = { kind, regularizer: { ridge: 1 }, weight: 2.5, data: datasetOf(randomRows(60, 3)) };
    const smooth = smoothData(problem);
    const z = Float64Array.of(0.7, -0.4, 0.9, 0.2);
    const byRows = z.slice();
    for (let row = 0; row < 60; row++) addRowGradient(problem, row, z, problem.weight, byRows);
    const hessian = fullMatrix(smooth.curvature(z).matrix());
    for (const c of z.keys()) {
      const [ahead, behind] = [1e-6, -1e-6].map((step) => z.with(c, z[c] + step));
      const slope = (valueAt(problem, ahead) - valueAt(problem, behind)) / 2e-6;
      expect(smooth.gradient(z)[c]).toBeCloseTo(slope, 6);
      expect(byRows[c]).toBeCloseTo(slope, 6);
      const product = smooth.curvature(z).times(new Float64Array(4).with(c, 1));
      for (const r of z.keys()) {
        const bend = (smooth.gradient(ahead)[r] - smooth.gradient(behind)[r]) / 2e-6;
        expect(hessian.get(r, c)).toBeCloseTo(bend, 6);
        expect(product[r]).toBeCloseTo(bend, 6);
      }
    }
  });
});

describe('the optimum from gradients alone', () => {
  const solved = (dimension, gradient) =>
    minimize(smoothObjective({ dimension, gradient: (_, z) => gradient(z) }, 1), new Float64Array(dimension).fill(1));

  it.each(KINDS)('agrees with the one from second derivatives for %s', (kind) => {
    const problem = solveData({ kind, penalty: 500 }, datasetOf(randomRows(200, 40)));
    const optimum = solved(41, smoothData(problem).gradient);
    problem.optimum.forEach((value, c) => expect(optimum[c]).toBeCloseTo(value, 14));
  });

  it('is found far away, where undamped Newton steps would fly off', () => {
    expect(solved(1, ([x]) => [Math.atan(x - 5000) + 1e-6 * (x - 5000)])[0]).toBeCloseTo(5000, 11);
  });

  it('is not claimed where there is none', () => {
    expect(solved(2, () => [1, -1])).toBeNull();
    expect(solved(1, () => [NaN])).toBeNull();
    expect(solved(1, ([x]) => [x + (x > 0 ? 1 : -0.5)])).toBeNull();
  });
});
