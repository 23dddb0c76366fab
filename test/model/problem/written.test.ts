import { Matrix, solve } from 'ml-matrix';
import { afterAll, describe, expect, test } from 'vitest';
import { openBackend } from '../../../src/backends/open.js';
import { functionsOf } from '../../../src/model/problem/losses.js';
import { openStream, Purpose } from '../../../src/model/random.js';
import { compileLoss } from '../../../src/rules/objective.js';
import { noAdapter } from '../../backends/webgpu/adapter.js';
import { planOf, runHere } from '../../helpers/running.js';

const lossOf = (text) => functionsOf(compileLoss({ place: 'loss', text }, {}).value);
const problemOf = async (problem, changes = {}) =>
  (await planOf({ ...STUDY, problem, metrics: ['objective'], ...changes }, 'test/fixtures/numbers')).cases[0].jobs[0]
    .simulation.problem;
const DATA = {
  features: 6,
  pointsPerAgent: 10,
  centres: [
    [0, 0, 0, 0, 0, 0],
    [1, -1, 0.5, 0, 0, 0.1],
  ],
  partition: 'by-label',
};
const STUDY = {
  trials: 1,
  firstIteration: 0,
  graph: { kind: 'cycle', agents: 4 },
  start: 'zeros',
  noise: 'none',
  step: { size: 0.2, decay: 0 },
  algorithms: ['extra'],
};

function drawFormula(random, depth) {
  const pick = (list) => list[random.below(list.length)];
  if (depth === 0) return pick(['score', 'score', '(score - target)', '(0.7 * score)', '1.3']);
  const [a, b] = [0, 1].map(() => drawFormula(random, depth - 1));
  const forms = [
    `${a} + ${b}`,
    `${a} - ${b}`,
    `${a} * ${b}`,
    `${a} / (2 + ${b} ** 2)`,
    `-${a}`,
    `${a} ** 3 / 9`,
    `${a} % 1.7`,
  ];
  forms.push(
    `(1 + ${a} ** 2) ** tanh(${b})`,
    `2 ** tanh(${a})`,
    `exp(-${a} ** 2)`,
    `log(1 + ${a} ** 2)`,
    `sqrt(1 + abs(${a}))`,
  );
  forms.push(
    `softplus(${a})`,
    `1 / (1 + exp(${a}))`,
    `log(exp(${a}) + exp(${b}))`,
    `min(${a}, ${b} + 0.1)`,
    `max(${a}, 0.2 - ${b})`,
  );
  forms.push(`where(${a} > 0.31, ${a}, ${b})`, `floor(${a}) * sign(${b}) * ${b}`, `abs(${a}) ** 2.5`);
  return `(${pick(forms)})`;
}

test('the slopes and curvatures of drawn formulas match finite differences', () => {
  const random = openStream(3, Purpose.module);
  let compared = 0;
  for (let turn = 0; turn < 400; turn++) {
    const text = `score + ${drawFormula(random, 1 + (turn % 3))}`;
    const { value, slope, curvature } = lossOf(text);
    const [x, target] = [random.normal(), random.normal()];
    for (const [f, derivative] of [
      [value, slope],
      [slope, curvature],
    ]) {
      const [wide, narrow] = [1e-4, 1e-5].map((h) => (f(x + h, target) - f(x - h, target)) / (2 * h));
      const tolerance = 1e-5 * (1 + Math.abs(narrow));
      // The two differ only across a kink.
      if (Math.abs(wide - narrow) > tolerance) continue;
      expect(Math.abs(derivative(x, target) - narrow), text).toBeLessThan(tolerance);
      compared++;
    }
  }
  expect(compared).toBeGreaterThan(780);
});

test.each([
  'log(1 + exp(-label * score))',
  'log(exp(-score * label) + 1)',
  'softplus(-label * score)',
  '-log(1 / (1 + exp(-label * score)))',
  '-log(exp(label * score) / (1 + exp(label * score)))',
  'log(1 + exp(score)) - (label + 1) / 2 * score',
  '-(1 + label) / 2 * log(1 / (1 + exp(-score))) - (1 - label) / 2 * log(1 - 1 / (1 + exp(-score)))',
])('%s does not overflow', (text) => {
  const { value, slope, curvature } = lossOf(text);
  for (const label of [-1, 1]) {
    const at = (f, margin) => f(margin * label, label);
    expect(
      [at(value, -2000), at(value, 2000), label * at(slope, -2000), at(slope, 2000), at(curvature, 2000)].map(
        (x) => x + 0,
      ),
    ).toEqual([2000, 0, -1, 0, 0]);
    expect(at(value, 1)).toBeCloseTo(0.3132616875182228, 14);
  }
});

describe.each([
  ['reference', 'f64', 1e-10],
  ['wasm', 'f64', 1e-10],
  ['wasm', 'f32', 1e-3],
  ...(noAdapter ? [] : [['webgpu', 'f32', 1e-3]]),
])('on %s in %s', async (name, precision, rounding) => {
  const backend = await openBackend({ backend: name, precision, threads: 1, notify: () => {} }, []);
  afterAll(() => backend.close());

  test.each([
    ['svm', 'where(label * score < 0, 0.5 - label * score, max(0, 1 - label * score) ** 2 / 2)', 'none'],
    ['logistic', 'log(1 + exp(-label * score))', { kind: 'minibatch', size: 2 }],
    ['least-squares', '(score - target) ** 2 / 2', 'saga'],
  ])('%s as a formula gives the built-in curves', async (kind, loss, noise) => {
    const [expected, actual] = await Promise.all(
      [{ kind }, { loss }].map(async (choice) => {
        const problem = { ...choice, regularization: 0.1, data: DATA };
        const study = {
          ...STUDY,
          problem,
          noise,
          iterations: 40,
          statistics: { window: 10 },
          step: { size: 0.02, decay: 0 },
        };
        const plan = await planOf({ ...study, metrics: ['error', 'gap', 'gradient-norm', 'objective'] });
        return (await backend.run(plan.cases[0].jobs[0].simulation, Uint32Array.of(0, 1))).values;
      }),
    );
    expected.forEach((value, at) => expect(Math.abs(actual[at] / value - 1)).toBeLessThan(rounding));
  });
});

/** Coordinate descent, each step on a parabola that lies above the loss. */
function sparseOptimum({ data, dimension }, slopeOf, bound, l1, isFree) {
  const rows = Array.from(data.targets, (_, row) => [...data.features.subarray(6 * row, 6 * row + 6), 1]);
  const [z, scores] = [new Array(dimension).fill(0), rows.map(() => 0)];
  for (let turn = 0; turn < 5000 * dimension; turn++) {
    const c = turn % dimension;
    const mean = (term) => rows.reduce((sum, row, at) => sum + term(row[c], at), 0) / rows.length;
    const curvature = bound * mean((a) => a * a);
    const free = z[c] - mean((a, at) => a * slopeOf(scores[at], data.targets[at])) / curvature;
    const next = isFree && c === 6 ? free : Math.sign(free) * Math.max(Math.abs(free) - l1 / curvature, 0) + 0;
    rows.forEach((row, at) => (scores[at] += (next - z[c]) * row[c]));
    z[c] = next;
  }
  return z;
}

describe.each([
  ['least-squares', (score, target) => score - target, 1, 0.1, true],
  ['logistic', (score, label) => -label / (1 + Math.exp(label * score)), 0.25, 0.04, false],
])('%s with l1', (kind, slopeOf, bound, l1, isFree) => {
  const spec = { kind, l1, penalizeIntercept: !isFree, data: DATA };

  test('has the optimum and the zeros of coordinate descent', async () => {
    const problem = await problemOf(spec);
    const expected = sparseOptimum(problem, slopeOf, bound, l1, isFree);
    expect(expected).toContain(0);
    expect(Array.from(problem.optimum, (value) => value === 0)).toEqual(expected.map((value) => value === 0));
    expected.forEach((value, c) => expect(problem.optimum[c]).toBeCloseTo(value, 11));
  });

  test('is solved linearly by extra and exact-diffusion', async () => {
    const study = { ...STUDY, problem: spec, iterations: 4000, step: { size: 0.1 / bound, decay: 0 } };
    const { curves } = await runHere({
      ...study,
      algorithms: ['extra', 'exact-diffusion'],
      metrics: ['agent-error', 'gap', 'gradient-norm'],
    });
    for (const [errors, gaps, norms] of [0, 3].map((first) => curves.slice(first, first + 3).map(({ mean }) => mean))) {
      expect(errors.at(-1)).toBeLessThan(1e-22);
      for (const window of [0, 1]) expect(errors[window + 1] / errors[window]).toBeLessThan(0.1);
      expect(Math.abs(gaps.at(-1))).toBeLessThan(1e-18);
      expect(norms.at(-1)).toBeLessThan(1e-10);
    }
  });
});

test('the plain hinge and the absolute error have their known optima', async () => {
  const data = { file: 'step.csv' };
  const fit = await problemOf({
    loss: 'abs(score - target)',
    data: { ...data, columns: [1] },
    regularizer: '1e-3 * z ** 2',
  });
  // No small move may lower F, which is convex.
  const hinge = await problemOf({ loss: 'max(0, 1 - label * score)', regularization: 0.1, data: DATA });
  for (const [{ data: rows, optimum, optimumError }, loss, ridge] of [
    [fit, (score, target) => Math.abs(score - target), 1e-3],
    [hinge, (score, label) => Math.max(0, 1 - label * score), 0.05],
  ]) {
    const scoreAt = (z, row) =>
      z.reduce(
        (sum, value, c) => sum + value * (c < rows.featureCount ? rows.features[row * rows.featureCount + c] : 1),
        0,
      );
    const F = (z) =>
      rows.targets.reduce(
        (sum, target, row) => sum + loss(scoreAt(z, row), target) / rows.targets.length,
        ridge * z.reduce((sum, x) => sum + x * x, 0),
      );
    const random = openStream(1, Purpose.module);
    expect(optimumError ?? 0).toBeLessThan(1e-7);
    for (let turn = 0; turn < 500; turn++)
      expect(F(optimum.map((value) => value + 1e-6 * random.normal()))).toBeGreaterThan(F(optimum) - 1e-13);
  }
});

test.each([
  [{ kind: 'logistic', regularization: 0, data: { centres: [-9, 9] } }, 'missing'],
  [{ kind: 'logistic', regularization: 0, data: DATA }, undefined],
  [{ kind: 'least-squares', regularization: 0, data: { features: 20, pointsPerAgent: 2 } }, 'not-single'],
  [{ kind: 'svm', regularization: 0, data: { centres: [-9, 9] } }, 'not-single'],
  [{ kind: 'logistic', regularizer: '0.05 * z ** 2 / (1 + z ** 2)', data: DATA }, 'stationary'],
  [{ kind: 'logistic', regularizer: '0.05 * z ** 4', data: DATA }, undefined],
  [{ loss: 'where(label * score <= 0, 1, 0)', regularization: 0.1, data: DATA }, 'stationary'],
  [{ loss: 'where(abs(score - label) < 1, (score - label) ** 2 / 2, abs(score - label))', data: DATA }, 'stationary'],
  [{ loss: 'where(abs(score - label) < 1, (score - label) ** 2, 2 * abs(score - label) - 1)', data: DATA }, undefined],
])('the z* of %j has the caveat %s', async (problem, caveat) => expect((await problemOf(problem)).caveat).toBe(caveat));

test.each([
  ['score^2', /has no meaning in a formula/],
  ['np.log(score)', /a formula has no libraries/],
  ['log1p(exp(score))', /Write log\(1 \+ x\)/],
  ['maximum(0, score)', /Write max\(a, b\)/],
])('the loss %s is told what to write', (text, message) => expect(() => lossOf(text)).toThrow(message));

test("a trial that leaves a formula's domain is told so", async () => {
  const problem = { kind: 'least-squares', regularizer: '0.1 * z ** 1.5', data: DATA };
  const { summary } = await runHere({ ...STUDY, problem, start: 'ones', iterations: 100, metrics: ['objective'] });
  expect(summary.notes.map(({ text }) => text).join()).toMatch(/diverged.*`problem.regularizer` is not finite/);
});

test('with l1, the run says why `gradient-norm` can stay high at z*', async () => {
  const problem = { kind: 'least-squares', l1: 0.1, data: DATA };
  const saysSo = async (metrics) =>
    (await planOf({ ...STUDY, problem, metrics })).notes.some(({ text }) => text.includes('exactly 0'));
  expect([await saysSo(['gradient-norm']), await saysSo(['gap'])]).toEqual([true, false]);
});

describe('a quadratic', () => {
  test('from a file, with indefinite and singular parts, has the z* and F that its matrices give', async () => {
    const study = {
      ...STUDY,
      graph: { agents: 3 },
      problem: { kind: 'quadratic', file: 'three.npz' },
      start: [1, 2, 3],
    };
    const metrics = [
      'objective',
      { label: 'parts', formula: 'mean(f(z) * (id == 1))' },
      { label: 'g', formula: 'mean(norm(z))' },
    ];
    const algorithms = [
      { equations: 'start: z = z0\nwake: z = z0' },
      { label: 'g', equations: 'start: z = z0\nwake: z = (id == 1) * grad(z0)' },
    ];
    const { summary, curves } = await runHere(
      { ...study, iterations: 1, metrics, algorithms },
      { folder: 'test/fixtures/numbers' },
    );
    const optimum = solve(
      new Matrix([
        [3, 3, 1],
        [3, 4, 2],
        [1, 2, 1.5],
      ]),
      Matrix.columnVector([6, 10, 3.5]),
    );
    optimum.to1DArray().forEach((value, c) => expect(summary.cases[0].optimum[c]).toBeCloseTo(value, 10));
    // The f_i are 19.5 − 1, −0.25 − 4 and 18 − 31.5, and agent 1's gradient is (2, −1, −1.5).
    [0.25, -4.25 / 3].forEach((value, at) => expect(curves[at].mean[0]).toBeCloseTo(value, 13));
    expect(curves[5].mean[0]).toBeCloseTo(Math.sqrt(7.25) / 3, 13);
  });

  test('that is drawn has its condition and its heterogeneity', async () => {
    const problem = { kind: 'quadratic', dimension: 5, condition: 100, heterogeneity: 3 };
    const { optimum, leastCurvature } = await problemOf(problem);
    expect(leastCurvature / 4).toBeCloseTo(0.01, 14);
    const algorithms = [{ equations: 'start: z = z0\nwake: z = grad(z0)' }];
    const metrics = [
      { label: 'squares', formula: 'mean(dot(z, z))' },
      { label: 'sum', formula: 'norm(mean(z))' },
    ];
    const { curves } = await runHere({
      ...STUDY,
      problem,
      start: Array.from(optimum),
      iterations: 1,
      algorithms,
      metrics,
    });
    [9, 0].forEach((value, at) => expect(curves[at].mean[0]).toBeCloseTo(value, 12));
  });
});

test('`exchanges` counts the busiest exchange of the busiest agent', async () => {
  const gossip = { label: 'ten', equations: 'start: z = z0\nwake:\n  repeat 10: z = mix(z)\n  z = push(z)' };
  const rare = { label: 'rare', equations: 'start: z = z0\nwake:\n  if k % 4 == id: z = mix(z)\n  if k % 2: z = z' };
  const skipping = { label: 'odd', equations: 'start: z = z0\nwake:\n  if k % 2: z = mix(z)' };
  const algorithms = ['gradient-tracking', 'rasgp', 'centralized', gossip, rare, skipping];
  const { curves } = await runHere({ ...STUDY, iterations: 6, metrics: ['exchanges'], algorithms });
  expect(curves.map(({ mean }) => mean[0])).toEqual([6, 6, 0, 60, 6, 3]);
});

test('a rule that takes the newer words for its own names keeps its numbers', async () => {
  const rule = (names) => {
    const [prox, f, each, neighbour, mean, floor, tanh, softplus, arrived] = names.split(' ');
    return `option ${floor} = 0.5\nstart:\n  z = z0\n  ${each} = 0\nwake:\n  ${f} = grad(z)\n  ${each} += ${f}\n  ${neighbour} = mix(z)\n  ${mean} = ${neighbour} - step * ${f}\n  ${prox} = ${floor} * ${mean}\n  ${tanh} = 2 * ${prox}\n  ${softplus} = ${tanh}\n  ${arrived} = ${softplus} - 0.001 * ${each}\n  if ${floor}: ${each} *= 0.5\n  z = ${arrived}`;
  };
  const algorithms = ['prox f each neighbour mean floor tanh softplus arrived', 'a b c e g h i j l'].map((names) => ({
    label: names,
    equations: rule(names),
  }));
  const { curves } = await runHere({ ...STUDY, problem: { regularization: 0.1 }, iterations: 300, algorithms });
  expect(curves[0].mean).toEqual(curves[1].mean);
});
