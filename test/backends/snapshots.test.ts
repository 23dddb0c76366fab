import { expect, test } from 'vitest';
import { simulatingOnce } from '../../src/backends/once.js';
import { trialStarter } from '../../src/backends/reference/simulator.js';
import { openFitter } from '../../src/backends/fit/open.js';
import { solveData } from '../../src/input/problem/solve.js';
import { scoreOf } from '../../src/model/problem/dataset.js';
import { smoothData } from '../../src/model/problem/smooth.js';
import { openStream, Purpose } from '../../src/model/random.js';
import { emptyResults } from '../../src/model/simulation.js';
import { dot } from '../../src/support/matrices.js';
import { drawSimulation, OBJECTIVES, sparseForm } from '../helpers/drawn-simulation.js';
import { LOSS_VALUES } from '../helpers/matrix-forms.js';
import { runHere } from '../helpers/running.js';
import { scratch } from '../helpers/scratch.js';

const λ = 0.01;

/** More rows than the fitter takes at once. */
function problemOf(kind, intercept) {
  const random = openStream(5, Purpose.data);
  const features = Float64Array.from({ length: 1300 * 4 }, () => (random.below(3) ? random.normal() : 0));
  const targets = Float64Array.from({ length: 1300 }, (_, row) => Math.sign(features[4 * row] + random.normal()));
  return solveData(
    { kind, regularization: λ, intercept },
    { featureCount: 4, features, targets, rowStart: Uint32Array.of(0, 600, 1300) },
  );
}

function objectiveAt({ kind, data }, z) {
  const losses = Array.from(data.targets, (target, row) => LOSS_VALUES[kind](scoreOf(data, row, z), target));
  return losses.reduce((sum, loss) => sum + loss) / losses.length + (λ / 2) * dot(z, z);
}

test.each(OBJECTIVES.flatMap((kind) => [true, false].map((form) => [kind, form])))(
  'the fit of %s follows its definition near z* and far from it (dense, with an intercept: %s)',
  async (kind, form) => {
    const problem = problemOf(kind, form);
    const { optimum, data } = problem;
    const fitter = await openFitter({
      problem: { ...problem, data: form ? data : sparseForm(data) },
      metrics: ['gap', 'gradient-norm', 'accuracy', 'objective'],
    });
    const pointOf = (offset) => ({ offset, z: offset.map((value, c) => value + optimum[c]) });
    const offsetOf = (size) => optimum.map((_, c) => size * Math.cos(c + 1));
    const sizes = [0.05, 3, 1000];
    fitter.fit(sizes.map(offsetOf).map(pointOf)).forEach((fit, at) => {
      const z = offsetOf(sizes[at]).map((value, c) => value + optimum[c]);
      const gradient = smoothData(problem).gradient(z);
      expect(fit.gap / (objectiveAt(problem, z) - objectiveAt(problem, optimum))).toBeCloseTo(1, 9);
      expect(fit.objective / objectiveAt(problem, z)).toBeCloseTo(1, 12);
      expect(fit['gradient-norm'] / (Math.sqrt(dot(gradient, gradient)) / 2)).toBeCloseTo(1, 9);
      expect(fit.accuracy).toBe(
        data.targets.filter((label, row) => label === (scoreOf(data, row, z) > 0 ? 1 : -1)).length / 1300,
      );
    });
    // Here the gap is about 1e-18 of F*, and is half of uᵀ∇²F·u.
    const tiny = offsetOf(1e-9);
    const quadratic = dot(tiny, smoothData(problem).curvature(optimum).times(tiny)) / 2 / 2;
    expect(fitter.fit([pointOf(tiny)])[0].gap / quadratic).toBeCloseTo(1, 5);
  },
);

test('row k of a last-state metric is iterate k', async () => {
  const experiment = { trials: 1, iterations: 3, firstIteration: 0, statistics: { window: 1 }, graph: { agents: 1 } };
  const problem = { kind: 'least-squares', regularization: 1, intercept: false, data: { file: 'rows.csv' } };
  const { curves } = await runHere(
    {
      ...experiment,
      problem,
      start: 'zeros',
      noise: 'none',
      step: { size: 0.25, decay: 0 },
      algorithms: ['dgd'],
      metrics: ['gap'],
    },
    { folder: scratch({ 'rows.csv': 'a,b\n1,3.5\n-1,-4.5\n' }) },
  );
  // F = (z − 2)² + constant, and each step halves z − 2.
  expect(curves[0].k).toEqual([1, 2, 3]);
  curves[0].mean.forEach((gap, at) => expect(gap).toBeCloseTo(4 ** -at, 13));
});

test('the two scalings of a problem give the same iterates, bound and plateau', async () => {
  const common = { trials: 2, iterations: 100, firstIteration: 3000, graph: { agents: 5 }, metrics: ['error', 'gap'] };
  const [first, second] = [
    await runHere({ ...common, problem: { penalty: 20 }, noise: { width: 4 } }),
    // Each f_i is 5/20 of the first's, and F is their mean.
    await runHere({ ...common, problem: { regularization: 1 / 20 }, noise: { width: 1 } }),
  ];
  for (const key of ['bound', 'plateau'])
    expect(second.summary.cases[0].algorithms[0][key] / first.summary.cases[0].algorithms[0][key]).toBeCloseTo(1, 9);
  first.curves.forEach(({ metric, mean }, at) =>
    expect(mean[0] / second.curves[at].mean[0]).toBeCloseTo(metric === 'gap' ? 20 : 1, 7),
  );
});

test('a drawn start differs by agent and trial, and `centralized` starts at the mean', async () => {
  const simulation = drawSimulation(1, {
    algorithm: 'dgd',
    agents: 2,
    dimension: 1000,
    form: { start: { sd: 3 }, mostRows: 1 },
  });
  const startsOf = async (algorithm, trial) => (await trialStarter({ ...simulation, algorithm }))(trial).estimates();
  const [[a, b], [c]] = [await startsOf(simulation.algorithm, 0), await startsOf(simulation.algorithm, 1)];
  // Within 4 standard errors.
  expect(Math.abs(dot(a, a) / 9000 - 1)).toBeLessThan(4 * Math.sqrt(2 / 1000));
  for (const other of [b, c]) expect(Math.abs(dot(a, other)) / 9000).toBeLessThan(4 / Math.sqrt(1000));
  expect(await startsOf({ kind: 'centralized' }, 0)).toEqual([a.map((value, at) => value / 2 + b[at] / 2)]);
});

test.each([
  [{ algorithm: 'extra' }, 1],
  [{ algorithm: 'centralized', network: 'loss' }, 1],
  [{ algorithm: 'extra', network: 'short delays' }, 6],
  [{ algorithm: 'extra', noise: 'saga' }, 6],
  [{ algorithm: 'extra', form: { start: { sd: 1 } } }, 6],
  [{ algorithm: 'prox-skip' }, 6],
  [{ algorithm: 'beer', compression: { kind: 'random-k', k: 1 } }, 6],
])('of six trials of %j, %i are simulated', async (choices, expected) => {
  const simulation = drawSimulation(1, { network: 'perfect', noise: 'none', ...choices });
  let simulated = 0;
  const backend = simulatingOnce({
    async run(_, trials) {
      simulated += trials.length;
      const results = emptyResults(simulation, trials);
      return { ...results, values: results.values.fill(7) };
    },
  });
  for (const trials of [Uint32Array.of(0, 1, 2), Uint32Array.of(3, 4, 9)]) {
    const results = await backend.run(simulation, trials);
    expect([results.trials, new Set(results.values)]).toEqual([trials, new Set([7])]);
  }
  expect(simulated).toBe(expected);
});

test('a diverged trial does not raise the accuracy', async () => {
  const algorithms = [{ equations: 'start: z = z0\nwake: z = z / 0' }];
  const { curves } = await runHere({
    trials: 2,
    iterations: 2,
    graph: { agents: 2 },
    algorithms,
    metrics: ['accuracy', 'gap'],
  });
  expect(curves.map(({ estimate, mean }) => [...estimate, ...mean])).toEqual([
    [0, NaN],
    [Infinity, Infinity],
  ]);
});
