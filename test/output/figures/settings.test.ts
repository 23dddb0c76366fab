import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { valueAt } from '../../../src/output/figures/axis.js';
import { drawFigure, figuresOf, listFigures } from '../../../src/output/figures/figures.js';
import { marksOf } from '../../../src/output/figures/marks.js';
import { writeFigures } from '../../../src/output/report/write.js';
import { scratch } from '../../helpers/scratch.js';
import { makeResult } from '../tables/make-result.js';

const CONSTANT = { iterations: 400, firstIteration: 0, step: { decay: 0 }, algorithms: ['dgd', 'centralized'] };
const error = ({ k, metric, kind }) =>
  ({ bits: kind === 'centralized' ? 0 : 64 * k, accuracy: 0.9 - 10 / k })[metric] ?? 2 ** (-k / 100);
const resultOf = (input) => makeResult({ ...CONSTANT, ...input }, { error });
const chartOf = (result, name) =>
  figuresOf(result)
    .find((figure) => figure.name === name)
    .chart();
const svgOf = async (result, name) => new TextDecoder().decode(await drawFigure(result, name));

test.each([
  ['error', 0, [[false, true]]],
  ['gap', 0, [[false, true]]],
  ['accuracy', 0, [[false, false]]],
  [
    'error',
    1,
    [
      [true, true],
      [false, true],
    ],
  ],
  ['gap', 1, [[true, true]]],
  ['bits', 1, [[false, false]]],
])('%s under a step of decay %d has panels whose axes are log: %j', (metric, decay, scales) => {
  const { panels } = chartOf(resultOf({ metrics: [metric], step: { decay } }), metric);
  expect(panels.map(({ x, y }) => [x.log, y.log])).toEqual(scales);
});

test('against a cost, a window’s mean stands at the cost of its centre, and what costs nothing is left out', () => {
  const result = resultOf({ metrics: ['bits', 'error', 'gap'], figures: { x: 'bits' } });
  expect(listFigures(result)).toEqual(['error', 'gap', 'bits']);
  const xs = (name) => chartOf(result, name).panels[0].series.map(({ points }) => points.map(({ x }) => x));
  expect(xs('gap')).toEqual([[100, 200, 300, 400].map((k) => 64 * k)]);
  expect(xs('error')).toEqual([[50.5, 150.5, 250.5, 350.5].map((k) => expect.closeTo(64 * k, 9))]);
  expect(xs('bits')[0]).toEqual([100, 200, 300, 400]);
  expect(chartOf(result, 'gap').subtitle.at(-1)).toBe('not drawn, as the cost is 0: centralized SGD (pooled noise)');
});

test('the figure against a swept key takes its own label, and those of y', () => {
  const sweep = { 'network.lossProbability': [0, 0.3] };
  const input = { metrics: ['gap'], network: { maxLosses: 3 }, algorithms: ['rasgp'], sweep };
  const name = 'gap-by-network-lossProbability';
  const plain = chartOf(resultOf(input), name);
  expect(plain.panels[0].x.title).toContain('probability of loss');
  expect(plain.subtitle.filter((phrase) => phrase.endsWith('= 3'))).toHaveLength(1);
  const figures = { xLabel: 'rounds', sweepLabel: 'loss', yLabel: 'f − f*', yRange: [0.01, 1] };
  const [{ x, y }] = chartOf(resultOf({ ...input, figures }), name).panels;
  expect([x.title, y.title, ...y.domain.map((end) => valueAt(y, end))]).toEqual(['loss', 'f − f*', 0.01, 1]);
});

test('in one column, a sweep is split into figures that fit a page', () => {
  const input = { algorithms: ['rasgp', 'dsgd', 'centralized'], sweep: { 'network.maxDelay': [1, 2] } };
  const panelsOf = (figures) =>
    figuresOf(makeResult({ ...input, figures }))
      .filter(({ name }) => /^error(-\d)?$/.test(name))
      .map(({ chart }) => chart().panels.length);
  expect([panelsOf({}), panelsOf({ width: 'one-column' })]).toEqual([[6], [2, 2, 2]]);
});

test('ranges and labels are kept to, and those of y are for the first metric that is not a cost', () => {
  const figures = { xRange: [150, 250], yRange: [0.2, 0.4], xLabel: 'rounds', yLabel: 'f − f*' };
  const result = resultOf({ metrics: ['bits', 'gap', 'accuracy'], figures });
  const [panel] = chartOf(result, 'gap').panels;
  expect([panel.x.title, panel.y.title, chartOf(result, 'accuracy').panels[0].y.title]).toEqual([
    'rounds',
    'f − f*',
    'accuracy',
  ]);
  expect(panel.y.domain.map((end) => valueAt(panel.y, end))).toEqual([
    expect.closeTo(0.2, 12),
    expect.closeTo(0.4, 12),
  ]);
  const { lines, markers } = marksOf(panel);
  expect(markers.map(({ x }) => x)).toEqual([200, 200]);
  expect(lines[0]).toMatchObject({ x: 150, y: expect.closeTo(Math.log10(2 ** -1.5), 12) });
  expect(Math.max(...lines.map(({ x }) => x))).toBeCloseTo(100 * Math.log2(5), 9);
});

test('a legend has proper names, the user’s labels, and each step that is not the usual one', () => {
  const algorithms = [
    'extra',
    { kind: 'dgd', label: 'mine' },
    'centralized',
    { kind: 'centralized', label: 'centralized-2' },
    'add-opt',
  ];
  const algorithm = ({ kind }) => ({ step: { size: kind === 'add-opt' ? 0.5 : 2, decay: 0 } });
  const { panels, subtitle } = chartOf(makeResult({ ...CONSTANT, algorithms }, { algorithm }), 'error');
  expect(panels[0].series.map(({ label }) => label)).toEqual([
    'EXTRA',
    'mine',
    'centralized SGD (pooled noise)',
    'centralized-2',
    'ADD-OPT, α = 0.5',
  ]);
  expect(subtitle).toContain('α = 2');
});

test('a sweep’s many plateaus are marks at the edge, and its bounds are left out', () => {
  const algorithm = ({ n }) => ({ plateau: n, bound: 1e6 * n });
  const [, panel] = chartOf(
    makeResult({ algorithms: ['rasgp'], sweep: { 'graph.agents': [4, 8, 16] } }, { algorithm }),
    'error',
  ).panels;
  const levels = panel.series.filter(({ style, points }) => !style.marker && points.length > 0);
  expect(levels.map(({ points }) => [points[0].y, points[0].x > 18_000])).toEqual([4, 8, 16].map((n) => [n, true]));
  expect(valueAt(panel.y, panel.y.domain[1])).toBeLessThan(100);
});

test.each([
  ['one-column', 0, 3.4],
  ['one-column', 1, 3.4],
  ['two-column', 0, 7],
  ['two-column', 1, 7],
])('a %s figure with a decay of %d is %d inches wide', async (width, decay, inches) => {
  const svg = await svgOf(resultOf({ step: { decay }, figures: { width } }), 'error');
  expect(Math.abs(Number(/ width="([\d.]+)"/.exec(svg)[1]) - 96 * inches)).toBeLessThan(1);
});

test('without a title, the caption has the settings; and letters that the font lacks get a warning', async () => {
  const algorithms = [
    { kind: 'beer', label: '方法 é', gradient: 'saga', compression: { kind: 'top-k', k: 2 } },
    'dgd',
    'extra',
  ];
  const input = { algorithms, weights: 'lazy-metropolis', problem: { regularization: 0.25 }, metrics: ['gap'] };
  expect(await svgOf(resultOf({ ...input, figures: { title: '<b>Mine' } }), 'gap')).toContain('>&lt;b&gt;Mine<');
  const [folder, notes] = [scratch(), []];
  await writeFigures(resultOf({ ...input, figures: { title: false } }), folder, ({ text }) => notes.push(text));
  const read = (name) => readFileSync(join(folder, name), 'utf8');
  expect(read('gap.svg')).not.toMatch(/experiment|regularization/);
  for (const phrase of [
    'lazy-Metropolis weights',
    'regularization 0.25',
    '方法 é: SAGA gradients, top-2 compression',
  ]) {
    expect(read('gap.caption.txt')).toContain(phrase);
  }
  expect(notes).toEqual([expect.stringContaining('lacks "方" and "法", so')]);
  for (const text of ['DejaVu Sans, lacks', 'Zhao et al., 2022', 'Nedić and Ozdaglar, 2009', '@article{shi2015extra']) {
    expect(read('report.html')).toContain(text);
  }
});
