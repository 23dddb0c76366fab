import { zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { starterText } from '../../src/cli/init.js';
import { loadExperiment } from '../../src/input/experiment/load.js';
import { planExperiment } from '../../src/run/plan.js';
import { runHere } from '../helpers/running.js';
import { npy } from './data/support.js';
import { memoryFiles, refusal } from './support.js';

const BASE = 'graph: { agents: 2 }\nstep: { size: 0.01, decay: 0 }\nalgorithms: [dgd]\n';
/** With no intercept, one feature of 1 and a mean target of 2, the optima have closed forms. */
const ROWS = 'intercept: false\n  data: { file: rows.csv }';

/** Each case's z*, for these lines after the three of BASE. */
async function optimaOf(lines, sets = [], files = {}) {
  const { experiment, locate } = await loadExperiment({ text: BASE + lines, name: 'e.yaml' }, sets);
  const inputs = memoryFiles({ 'rows.csv': 'x,y\n1,0.5\n1,1.5\n1,2.5\n1,3.5\n', ...files });
  const plan = await planExperiment(experiment, inputs).catch((error) => Promise.reject(locate(error)));
  return plan.cases.map(({ jobs }) => [...jobs[0].simulation.problem.optimum]);
}

const near = (cases) => cases.map((optimum) => optimum.map((value) => expect.closeTo(value, 9)));

test.each([
  [
    'problem:\n  loss: (scor - target)**2',
    /^e.yaml:5: problem.loss:1:2: .*Did you mean `score`.*\n +\(scor.*\n {5}\^$/,
  ],
  ['problem:\n  regularizer: |\n    (z +\n     1))', /^e.yaml:5: problem.regularizer:2:4: this bracket/],
  ['metrics:\n  - label: a\n    formula: mean(nrm(z))', /^e.yaml:6: metrics.0.formula:1:6: .*`norm`/],
  ['problem: { loss: logistic }', /^e.yaml:4: problem.loss: .*Write `kind: logistic`/],
  ['problem: { loss: max(0, 1 - label * score) }', /problem.loss: YAML cut .* after "max\(0"\. Put .* in quotes/],
  ['metrics: [{ label: a, formula: mean(dot(z, z)) }]', /metrics.0.formula: YAML cut/],
  ['sweep: { problem.loss: [score**2, max(0, score)] }', /sweep.problem.loss.1: YAML cut/],
  ['sweep:\n  problem.loss: [score**2, scre**4]', /^e.yaml:5: sweep.problem.loss: the name scre/],
  ['metrics: [mean(norm(z))]', /metrics.0: .*{label: mine, formula: "mean\(norm\(z\)\)"}/],
  ['metrics: [{ label: a, formula: norm(z) }]', /one number, and this is a number for each agent.*`mean\(…\)`/],
  ['metrics: [{ label: a, formula: mean(z) }]', /one number, and this is a vector\. .*`norm` or `dot`/],
  ['metrics: [{ label: gap, formula: k }]', /metrics.0.label: gap is the name of a built-in/],
  [
    'start: zeros\nproblem: { loss: log(score**2) }',
    /^e.yaml:5: problem.loss: it is -Infinity at the start.*score = 0/,
  ],
  ['start: normal\nproblem: { regularizer: sqrt(z) }', /problem.regularizer: it is NaN at the start, where z = -1/],
  ['figures: { x: error }', /figures.x: it must be k or a cost, and error is neither/],
  ['metrics: [gap, { label: time, formula: 2 * k }]\nfigures: { x: tmie }', /Did you mean "time"/],
  ['figures: { x: exchanges }', /Add exchanges to `metrics`/],
  ['figures: { target: 0 }', /figures.target: it is 0, which is no target for error/],
])('%j is refused with its place and cause', async (lines, message) => {
  expect(await refusal(() => optimaOf(lines))).toMatch(message);
});

test.each([
  [['problem.loss=(score-targt)**2'], /^--set problem.loss:1:8: the name targt/],
  [['problem.l1=0.1', 'algorithms=[dgd, beer]'], /algorithms.1: beer never calls `prox`/],
  [['problem.regularization=0', 'step={}', 'metrics=[objective]'], /step.size: its default is n\/μ, and no strong/],
])('--set %j is refused', async (sets, message) => {
  expect(await refusal(() => optimaOf('problem: { kind: logistic }', sets))).toMatch(message);
});

describe('a problem without a single z*', () => {
  const separable = 'problem: { kind: logistic, regularization: 0, data: { centres: [-9, 9] } }';
  const twins = 'problem: { kind: least-squares, regularization: 0, data: { file: rows.csv } }';
  const formula = (text) => `{ label: a, formula: ${text} }`;

  test.each([
    [
      separable,
      ['objective', 'gradient-norm', formula('mean(F(z))')],
      ['gap', 'error', formula('F(optimum)')],
      /no min/,
    ],
    [twins, ['gap', formula('F(optimum)')], ['agent-error', formula('norm(optimum)')], /has no single one/],
  ])('%s measures only what has a meaning', async (problem, allowed, refused, cause) => {
    expect(await optimaOf(`${problem}\nmetrics: [${allowed}]`)).toHaveLength(1);
    for (const metric of refused) {
      const message = await refusal(() => optimaOf(`${problem}\nmetrics: [bits, ${metric}]`));
      expect(message).toMatch(/^e.yaml:5: metrics.1: .* needs z\*.* Set `metrics: \[/);
      expect(message).toMatch(cause);
    }
  });
});

test.each([
  ['loss: (score - c * target)**2', 'problem.options.c', [1, 3], [2, 6]],
  ['kind: least-squares', 'problem.l1', [0, 0.5, 3], [2, 1.5, 0]],
  ['kind: least-squares\n  regularization: 1', 'problem.loss', ['(score - target)**2', '-score * target'], [4 / 3, 2]],
])('under %j, a sweep and --set both vary %s', async (problem, key, values, optima) => {
  const lines = `problem:\n  ${problem}\n  ${ROWS}\n`;
  const wanted = near(optima.map((optimum) => [optimum]));
  expect(await optimaOf(`${lines}sweep: { ${key}: ${JSON.stringify(values)} }`)).toEqual(wanted);
  for (const [at, value] of values.entries()) expect(await optimaOf(lines, [`${key}=${value}`])).toEqual([wanted[at]]);
});

describe("a quadratic's file", () => {
  const array = (shape, values, more = {}) => npy({ rows: [values], shape: `(${shape})`, ...more });
  const A = array([2, 2, 2], [2, 1, 1, 2, 1, 0, 0, 3]);
  const b = array([2, 2], [1, 4, 4, 7]);
  const read = (arrays) => {
    const members = Object.entries(arrays).map(([name, bytes]) => [`${name}.npy`, bytes]);
    const file = Buffer.isBuffer(arrays) ? arrays : zipSync(Object.fromEntries(members));
    return optimaOf('problem: { kind: quadratic, file: q.npz }', [], { 'q.npz': file });
  };

  // Σ A_i is [[3, 1], [1, 5]], and Σ b_i is [5, 11].
  test.each([
    [{ A, b }, [1, 2]],
    [{ A: array([2, 2, 2], [2, 1, 1, 0, 1, 0, 2, 3], { fortran: true, type: '<i8' }), b }, [1, 2]],
    [{ A: array([2, 2], [2, 2, 1, 3]), b }, [5 / 3, 11 / 5]],
  ])('form %# gives its z*', async (arrays, optimum) => expect(await read(arrays)).toEqual(near([optimum])));

  test.each([
    [A, /^q.npz: it is not an .npz archive.*numpy.savez\(file, A=A, b=b\)/],
    [{ A, B: b }, /no array named b/],
    [{ A, b: array([2, 2, 1], [1, 4, 4, 7]) }, /A has the shape \(2, 2, 2\), and b \(2, 2, 1\)/],
    [{ A: array([0, 2], []), b: array([0, 2], []) }, /A has the shape \(0, 2\)/],
    [{ A: array([1, 2], [1, 1]), b: array([1, 2], [1, 1]) }, /it holds 1 quadratic, and the graph has 2 agents/],
    [{ A, b: array([2, 2], [1, 4, NaN, 7]) }, /b\[1\] holds NaN/],
    [{ A: array([2, 2], [-1, 1, -1, 1]), b }, /error needs z\*.*unless Σ A_i is positive definite/],
  ])('fault %# is named', async (arrays, message) => expect(await refusal(() => read(arrays))).toMatch(message));
});

test('in the textbook experiment, row k is iterate k from 0 under a constant step, without an intercept', async () => {
  const { experiment } = await loadExperiment({ text: starterText('textbook'), name: 'textbook' }, ['iterations=3']);
  const { summary, curves } = await runHere(experiment);
  expect(curves.map(({ k }) => k)).toEqual(new Array(6).fill([1, 2, 3]));
  expect(summary.experiment).toMatchObject({ start: { kind: 'zeros' }, step: { decay: 0 } });
  expect(summary.cases[0].optimum).toHaveLength(2);
  expect(await refusal(() => starterText('txtbook'))).toContain('Choose from textbook, synchronous');
});
