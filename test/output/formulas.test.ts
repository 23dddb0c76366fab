import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { mightDraw, removeDrawings, replaceDrawings } from '../../src/output/drawings.js';
import { valueAt } from '../../src/output/figures/axis.js';
import { captionText } from '../../src/output/figures/caption.js';
import { drawFigure, figuresOf, listFigures } from '../../src/output/figures/figures.js';
import { runPage } from '../../src/output/report/pages.js';
import { loadResult } from '../../src/output/tables/read.js';
import { writeResult } from '../../src/output/tables/write.js';
import { sha256 } from '../../src/support/sha256.js';
import { runHere } from '../helpers/running.js';
import { scratch } from '../helpers/scratch.js';
import { HOSTILE, makeResult } from './tables/make-result.js';

const SMALL = {
  trials: 2,
  iterations: 40,
  firstIteration: 0,
  graph: { agents: 4 },
  problem: { kind: 'quadratic', dimension: 3 },
  noise: 'none',
  step: { size: 0.1, decay: 0 },
  algorithms: ['dgd', 'extra'],
  statistics: { window: 10 },
};
const named = (label, formula = 'mean(norm(z))') => ({ label, formula });
const figureOf = (result, name) => figuresOf(result).find((figure) => figure.name === name);
const panelOf = (result, name) => figureOf(result, name).chart().panels[0];
const captionOf = (result, name) => captionText(figureOf(result, name).caption, figureOf(result, name).chart());
const endsOf = (axis) => axis.domain.map((end) => valueAt(axis, end));

describe('the y-axis', () => {
  /** Each algorithm's four values. */
  const panelFor = (rows, metric = 'objective', figures = {}) => {
    const error = ({ k, position }) => rows[position][k / 10 - 1];
    const input = { ...SMALL, algorithms: SMALL.algorithms.slice(0, rows.length), metrics: [metric], figures };
    return panelOf(makeResult(input, { error }), metric);
  };

  test.each([
    ['objective', [0.7, 0.4, 0.33, 0.32], false],
    ['objective', [1, 0.1, 0.01, 0.001], true],
    ['objective', [100, 0.01, -1, -2], false],
    ['objective', [1, 1e-8, 0, -2e-16], true],
    ['objective', [300, 20, 1, 0], false],
    ['gap', [0.7, 0.4, 0.33, 0.32], true],
    ['gap', [1, 1e-3, -0.1, -0.2], false],
  ])('of %s through %j is log: %s', (metric, values, log) => {
    const { y } = panelFor([values], metric);
    expect(y.log).toBe(log);
    const [low, high] = endsOf(y);
    for (const value of values.filter((one) => !log || one > 0)) expect(low < value && value < high).toBe(true);
  });

  test.each([1e90, -1e90, Infinity])('is not decided, stretched or covered by a curve that ends at %d', (end) => {
    const { y, series } = panelFor([
      [0.7, 0.4, 0.33, 0.32],
      [0.9, 50, end / 1e40, end],
    ]);
    expect([y.log, ...endsOf(y)]).toEqual([false, expect.closeTo(0.3, 1), expect.closeTo(0.72, 1)]);
    expect(series.map(({ spread }) => spread)).toEqual(['band', undefined]);
    expect(series[1].label).toMatch(/ends at|diverged/);
  });

  test('follows a range that is asked for, which may be negative', () => {
    const { y } = panelFor([[1, 0.1, 0.01, 0.001]], 'objective', { yRange: [-1, 1] });
    expect([y.log, ...endsOf(y)]).toEqual([false, -1, 1]);
  });
});

test('negative values have their statistics, band, target and sweep, and no ratio', async () => {
  const metrics = [named('low', '-mean(norm(z)) - 5'), named('high', 'mean(norm(z))')];
  const noisy = { ...SMALL, noise: 'gaussian', metrics, sweep: { trials: [3, 12] }, figures: { target: -5 } };
  const result = await runHere(noisy);
  const [few, , , , low, high] = result.curves;
  expect([few.ciLow[0], few.ciHigh[0]]).toEqual([-Infinity, Infinity]);
  const mirrors = { estimate: 'estimate', mean: 'mean', ciLow: 'ciHigh', ciHigh: 'ciLow' };
  for (const [field, other] of Object.entries(mirrors))
    expect(low[field]).toEqual(high[other].map((value) => expect.closeTo(-value - 5, 12)));
  expect(low.se).toEqual(high.se.map((value) => expect.closeTo(value, 12)));
  const { finalRatio, costToTarget, spikes } = result.summary.cases[1].algorithms[1];
  expect([finalRatio, costToTarget.k.value]).toEqual([null, 10]);
  expect(spikes[0].value).toBeGreaterThanOrEqual(Math.max(...result.curves[6].estimate));
  const point = panelOf(result, 'low').series[1].points.at(-1);
  expect([point.low, point.high]).toEqual([-1, 1].map((side) => low.estimate[3] + side * low.batchSd[3]));
  const { y, series } = panelOf(result, 'low-by-trials');
  expect(series[0].points.map((one) => one.low)).toEqual([undefined, low.ciLow[3]]);
  expect(endsOf(y)[0] < low.ciLow[3] && low.ciHigh[3] < endsOf(y)[1]).toBe(true);
  expect(runPage(result, [])).toMatch(/the low is at most −5\. A batch/);
  expect(runPage(result, [])).toMatch(/<td>−\d\.\d{3,} \(no interval\)/);
});

describe('the starting point', () => {
  const firstPoints = (result, name) => panelOf(result, name).series.map(({ points: [{ x, y }] }) => [x, y]);

  test('begins every curve on a linear x-axis, and is no row of the curves', async () => {
    const metrics = [
      'objective',
      'error',
      'disagreement',
      named('time', '7 + k + exchanges'),
      named('r', 'norm(optimum)/k'),
    ];
    const input = { ...SMALL, problem: { kind: 'logistic', regularization: 0.1 }, start: 'zeros', metrics };
    const result = await runHere(input);
    const [{ optimum, algorithms }] = result.summary.cases;
    const error = expect.closeTo(Math.hypot(...optimum) ** 2, 12);
    const objective = expect.closeTo(Math.LN2, 12);
    expect(algorithms[1].start).toEqual({ objective, error, disagreement: 0, time: 7, r: null });
    expect(result.curves[0].k).toEqual([10, 20, 30, 40]);
    const twice = (point) => [point, point];
    expect(firstPoints(result, 'objective')).toEqual(twice([0, objective]));
    expect(firstPoints(result, 'error')).toEqual(twice([0, error]));
    expect(['disagreement', 'r'].map((name) => firstPoints(result, name)[0][0])).toEqual([5.5, 10]);

    result.summary.experiment.figures = { x: 'time' };
    expect(firstPoints(result, 'error')).toEqual(twice([7, error]));
    expect(panelOf(result, 'error').series[0].points[1].x).toBeCloseTo(7 + 2 * 5.5, 12);
    result.summary.experiment.figures = { xScale: 'log' };
    expect(firstPoints(result, 'objective')[0][0]).toBe(10);
    delete result.summary.experiment.figures;
    for (const algorithm of algorithms) delete algorithm.start;
    expect(firstPoints(result, 'objective')[0][0]).toBe(10);
  });

  test('where it is drawn, is what a method that stands still measures', async () => {
    const still = { equations: 'start:\n  z = z0\nwake:\n  z = z' };
    const algorithms = [still, { kind: 'centralized', step: { size: 1e-300 } }];
    const metrics = ['agent-error', 'gap', named('far', 'highest(norm(z))')];
    const statistics = { batches: 5, window: 40 };
    const { summary, curves } = await runHere({
      ...SMALL,
      trials: 23,
      start: 'normal',
      algorithms,
      metrics,
      statistics,
    });
    expect(summary.cases[0].algorithms.flatMap(({ start }) => Object.values(start))).toEqual(
      curves.map(({ estimate }) => expect.closeTo(estimate[0], 10)),
    );
  });
});

describe('a label', () => {
  const LABELS = [
    ...HOSTILE,
    ...['a b', 'A/B', 'a-b-2', 'a', 'a by seed', 'Error', 'gap-2', 'transient', 'CON', '../..', '?', 'a_b_12'],
    ...['γ', '𐐀'.repeat(300), `${'𐐀'.repeat(300)}!`, 'worst gap', 'constructor'],
  ];

  test('gives a safe file name of its own', () => {
    const metrics = LABELS.map((label) => named(label));
    const names = listFigures(makeResult({ ...SMALL, metrics: [...metrics, 'error'], sweep: { seed: [1, 2] } }));
    expect(new Set(names.map((name) => name.toLowerCase())).size).toBe(2 * (LABELS.length + 1));
    expect(names).toEqual(expect.arrayContaining(['γ', 'worst-gap', 'worst-gap-by-seed', 'error']));
    for (const name of names) {
      expect(name).toMatch(/^(?!con$|transient$)[\p{L}\d][\p{L}\d_-]*$/iu);
      expect(Buffer.byteLength(name)).toBeLessThan(160);
      expect(mightDraw(`${name}.svg`, metrics)).toBe(true);
    }
    expect(['worst-gap.svg', 'holiday.png'].map((name) => mightDraw(name, ['gap']))).toEqual([false, false]);
  });

  test("names files that are removed again, unlike the user's and any outside the folder", async () => {
    const outer = scratch({ 'mine.svg': 'mine' });
    const folder = scratch({ 'holiday.png': 'mine' });
    await replaceDrawings(folder, new Map([['worst-gap.svg', 'drawn']]));
    const ledger = JSON.parse(readFileSync(join(folder, '.figures.json'), 'utf8'));
    const outside = `../${outer.split(/[\\/]/).at(-1)}/mine.svg`;
    writeFileSync(join(folder, '.figures.json'), JSON.stringify({ ...ledger, [outside]: sha256('mine') }));
    await removeDrawings(folder);
    expect([readdirSync(folder), readdirSync(outer)]).toEqual([['holiday.png'], ['mine.svg']]);
  });

  test('stays text in the tables, the report and a figure, as a metric or as a cost', async () => {
    const [script, image] = HOSTILE.slice(1, 3);
    const metrics = [
      named(script, 'mean(norm(z)) # <script>'),
      ...HOSTILE.toSpliced(1, 1).map((one) => named(one, 'k')),
    ];
    const [result, folder] = [await runHere({ ...SMALL, metrics, figures: { x: image, target: 9 } }), scratch()];
    await writeResult(result, folder);
    const loaded = await loadResult(folder);
    expect(loaded.curves).toEqual(result.curves);
    expect(JSON.stringify(loaded.summary.cases[0].algorithms[0].costToTarget)).toContain('"__proto__":{"value":10,');
    const [page, svg] = [runPage(loaded, []), new TextDecoder().decode(await drawFigure(loaded, script))];
    for (const text of [page, svg]) expect(text).not.toMatch(/<script|<image/);
    expect(page).toContain('<code>mean(norm(z)) # &#60;script&#62;</code>');
    expect(svg).toContain('>&lt;script&gt;alert(1)&lt;/script&gt;<');
    expect(captionOf(loaded, listFigures(loaded)[0])).toContain(
      `The ${script}, mean(norm(z)), against the ${image}, k.`,
    );
  });
});

test.each([
  [
    {
      problem: { loss: 'abs(score -\n c * target)', regularizer: 'z**4', options: { c: 2 }, penalizeIntercept: false },
    },
    'no faults; loss abs(score - c * target); no ridge; regularizer z**4; c = 2; intercept not penalized;',
  ],
  [{ problem: { kind: 'logistic', l1: 0.01, regularization: 2 } }, 'logistic; regularization 2; L1 weight 0.01;'],
  [{ start: 'zeros' }, 'drawn quadratics; d = 3; condition 10; heterogeneity 1; start at zeros;'],
  [{ problem: { kind: 'quadratic', file: 'a/q.npz' } }, 'no faults; quadratics from q.npz;'],
  [{ network: { schedule: 'one-link' } }, 'n = 4; one random link in each round; no loss or delay;'],
  [{ network: { schedule: 'one-agent', maxDelay: 2 } }, 'n = 4; one agent wakes in each round; P_f = 0;'],
  [{ network: { symmetric: true, lossProbability: 0.1 } }, 'the same faults both ways'],
])('the caption describes %j', (input, phrases) => {
  expect(captionOf(makeResult({ ...SMALL, ...input }), 'error')).toContain(phrases);
});

test('a z* that is only stationary is called that, wherever something is measured from it', async () => {
  const problem = { kind: 'logistic', regularizer: 'z**2 / (1 + z**2)' };
  const result = await runHere({ ...SMALL, problem, metrics: ['gap', 'gradient-norm'] });
  const isCalled = (text) => text.includes('z* is the stationary point');
  expect(['gap', 'gradient-norm'].map((name) => isCalled(captionOf(result, name)))).toEqual([true, false]);
  expect(runPage(result, [])).not.toContain('its minimum point');
});
