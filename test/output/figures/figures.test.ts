import { SaxesParser } from 'saxes';
import { describe, expect, test } from 'vitest';
import { linearAxis, logAxis, valueAt } from '../../../src/output/figures/axis.js';
import { measuredStyle } from '../../../src/output/figures/chart.js';
import { drawFigure, figuresOf, listFigures } from '../../../src/output/figures/figures.js';
import { marksOf } from '../../../src/output/figures/marks.js';
import { LIMITS } from '../../../src/support/limits.js';
import { formatNumber } from '../../../src/support/numbers.js';
import { plain, spansOf, sup } from '../../../src/support/rich-text.js';
import { HOSTILE, makeResult } from '../tables/make-result.js';

const SIZES = { 'graph.agents': [10, 20, 40] };
const labelled = (labels) => labels.map((label) => ({ kind: 'rasgp', label }));
const chartOf = (result, name = 'error') =>
  figuresOf(result)
    .find((figure) => figure.name === name)
    .chart();
const rangeOf = (axis) => axis.domain.map((position) => valueAt(axis, position));
const bare = (text) =>
  spansOf(text)
    .map((span) => span.text)
    .join('');
const seriesOf = (panel, start) => panel.series.find(({ label }) => label.startsWith(start));

/** Parses strictly, so that malformed XML throws. */
async function parseSvg(result, name = 'error') {
  const svg = new TextDecoder().decode(await drawFigure(result, name));
  const [texts, tags] = [[], new Set()];
  const parser = new SaxesParser();
  parser.on('opentag', (tag) => tags.add(tag.name));
  parser.on('text', (text) => texts.push(text));
  parser.write(svg).close();
  return { svg, texts, tags };
}

test.each([
  [{}, ['error']],
  [{ metrics: ['agent-error', 'disagreement'] }, ['agent-error', 'disagreement']],
  [{ sweep: { seed: [1] } }, ['error']],
  [{ sweep: SIZES }, ['speed-up', 'error', 'error-by-graph-agents']],
  [{ sweep: SIZES, algorithms: ['rasgp'] }, ['error', 'error-by-graph-agents']],
  [
    { sweep: { 'noise.width': [1, 2, 3], 'network.maxDelay': [1, 2, 3, 4] } },
    ['error', 'error-2', 'error-by-noise-width', 'error-by-network-maxDelay'],
  ],
  [
    { algorithms: labelled(['α', '/']), sweep: { 'algorithms.α.step.size': [1, 2], 'algorithms./.step.size': [1, 2] } },
    ['error', 'error-by-algorithms-step-size_1', 'error-by-algorithms-step-size_2'],
  ],
])('the figures of %j', (input, names) => {
  expect(listFigures(makeResult({ iterations: 300, ...input }))).toEqual(names);
});

test('an unknown figure or format is refused with the choices', async () => {
  await expect(drawFigure(makeResult({}), 'speed-up')).rejects.toThrow('no such figure. Choose from error.');
  await expect(drawFigure(makeResult({}), 'error', 'gif')).rejects.toThrow('svg, png, pdf');
});

describe('the two panels', () => {
  test('show the estimate with its band, k times it, the bound and the plateau', () => {
    const { panels, subtitle } = chartOf(
      makeResult({ network: { lossProbability: 0.3, maxLosses: 3 } }, { error: () => 2, spread: 0.5 }),
    );
    expect(panels[0].series[0].points[0]).toEqual({ x: 150.5, y: 2, low: 1, high: 3 });
    expect(panels[1].series.map(({ label, points }) => [label, points[0].y])).toEqual([
      ['RASGP', 301],
      ['centralized SGD (pooled noise)', 301],
      ['paper’s bound 200', 200],
      ['plateau 7', 7],
    ]);
    expect(subtitle.map(bare)).toEqual(
      expect.arrayContaining(['n = 50', 'Pf = 0.3', 'Lf = 3', '1,000 trials in 20 batches']),
    );
  });

  test('shade the interval of the median, and say so, once spikes rule the deviation', () => {
    const spiked = (windows) => {
      const result = makeResult({}, { error: () => 2, spread: 0.25 });
      result.curves[0].batchSd.fill(1e6, 0, windows);
      const { panels, subtitle } = chartOf(result);
      return [panels[0].series[0].points[0], panels[0].series[1].points[0].low, subtitle.at(-1)];
    };
    expect(spiked(20)).toEqual([
      { x: 150.5, y: 2, low: 2 / 3, high: 1_000_002 },
      1.5,
      expect.stringContaining('±1 sd'),
    ]);
    expect(spiked(21)).toEqual([{ x: 150.5, y: 2, low: 1.6, high: 2.5 }, 1.6, expect.stringContaining('95% interval')]);
  });

  test.each([100, 'log'])('keep the plateau readable past an early spike and a blow-up, with window %s', (window) => {
    const error = ({ k, position }) => [k < 400 ? 1e25 : 9 / k, 7 / k, 1e40][position];
    const { panels } = chartOf(
      makeResult({ algorithms: labelled(['spiky', 'calm', 'lost']), statistics: { window } }, { error }),
    );
    const [[least, most], [low, high]] = panels.map(({ y }) => rangeOf(y));
    expect([least < 7 / 20_000, most < 1e3, low < 7, high > 200, high < 1e3]).toEqual(new Array(5).fill(true));
    expect(bare(panels[0].series[2].label)).toBe('lost (ends at 1040)');
  });

  test('show a blow-up when there is nothing else', () => {
    const { panels } = chartOf(makeResult({}, { error: ({ k }) => Math.exp(k / 100) }));
    expect(rangeOf(panels[0].y)[1]).toBeGreaterThan(Math.exp(200));
  });

  test('reduce 100,000 windows without losing a spike', () => {
    const input = { iterations: LIMITS.windows, statistics: { window: 1 }, algorithms: ['rasgp'] };
    const { lines } = marksOf(chartOf(makeResult(input, { error: ({ k }) => (k === 54_321 ? 50 : 7) / k })).panels[1]);
    expect(lines.length).toBeLessThan(1300);
    expect(lines.find(({ x }) => x === 54_321).y).toBeCloseTo(Math.log10(50), 12);
  });

  test('give every algorithm its own style, and the first eight their own marker', () => {
    const styles = Array.from({ length: LIMITS.algorithms }, (_, index) => measuredStyle(index));
    expect(new Set(styles.map((style) => JSON.stringify(style))).size).toBe(LIMITS.algorithms);
    expect(new Set(styles.slice(0, 8).map(({ marker }) => marker)).size).toBe(8);
  });
});

test('averaging shows its whole fall, with the fitted rate on it and the theorem’s above', () => {
  const rate = { fitted: 0.9, fittedLog10Gap: -1, theoremLog10Gap: -1234.2 };
  const error = ({ k }) => Math.max(3 * 0.81 ** k, 1e-30);
  const input = {
    problem: 'average',
    algorithms: ['raps'],
    iterations: 600,
    statistics: { window: 1 },
    metrics: ['agent-error'],
  };
  const [panel] = chartOf(makeResult(input, { error, algorithm: () => ({ rate }) }), 'agent-error').panels;
  const [, fit, theorem] = panel.series;
  expect([panel.x.log, rangeOf(panel.y)[1] > 2.43]).toEqual([false, true]);
  expect([fit.label, theorem.label]).toEqual(['fit, λ = 0.9', `theorem, 1 − λ = 10${sup('−1,234')}`]);
  expect(fit.points[9].y).toBeCloseTo(3 * 0.81 ** 10, 12);
  expect(theorem.points.at(-1).y).toBeCloseTo(2.43, 12);
});

describe('a sweep', () => {
  test('has the final error against a numeric key in order, and against other keys by name', () => {
    const sweep = { 'noise.width': [100, 1, 10], 'graph.kind': ['star', 'path'] };
    const result = makeResult(
      { iterations: 200, sweep, algorithms: ['rasgp'] },
      { error: ({ experiment }) => experiment.noise.width * 2 },
    );
    const [numeric] = chartOf(result, 'error-by-noise-width').panels;
    expect(numeric.series.map(({ label }) => label)).toEqual(['RASGP, graph.kind = star', 'RASGP, graph.kind = path']);
    expect(numeric.series[1].points.map(({ x, y }) => [x, y])).toEqual([
      [1, 2],
      [10, 20],
      [100, 200],
    ]);
    expect(chartOf(result, 'error-by-graph-kind').panels[0].x.ticks.map(({ label }) => label)).toEqual([
      'star',
      'path',
    ]);
  });

  test('says when it leaves curves out, and keeps swept values out of the subtitle', () => {
    const agents = Array.from({ length: 20 }, (_, index) => index + 3);
    const { subtitle, panels } = chartOf(makeResult({ iterations: 200, sweep: { 'graph.agents': agents } }));
    expect(subtitle).toContain('16 of the sweep’s 40 curves are drawn');
    expect(subtitle.join()).not.toContain('n = ');
    expect([0, 7].map((index) => panels[0].series[index].label)).toEqual(['n = 3', 'n = 22']);
  });

  test.each([
    ['single-agent', (n) => n],
    ['pooled', () => 1],
  ])('of n has the right line of linear speed-up for %s noise', (pooling, linear) => {
    const algorithms = ['rasgp', { kind: 'centralized', noise: pooling }];
    const error = ({ kind, n, k }) => (kind === 'rasgp' ? 2 : linear(n)) / k;
    const [panel] = chartOf(makeResult({ sweep: SIZES, algorithms }, { error }), 'speed-up').panels;
    for (const { x, y } of seriesOf(panel, 'linear').points) expect(y).toBe(linear(x));
    const { x, y, high } = seriesOf(panel, 'k = 20,050').points[1];
    expect(x).toBe(20);
    expect(y).toBeCloseTo(linear(20) / 2, 12);
    expect(high / y).toBeCloseTo(1 + 0.1 * Math.SQRT2, 12);
    expect(panel.series).toHaveLength(5);
  });

  test('of n has the transients and their fit', () => {
    const result = makeResult({ sweep: SIZES }, { algorithm: ({ n }) => ({ transient: 3 * n * n }) });
    const [, , fit] = chartOf(result, 'transient').panels[0].series;
    expect(fit.label).toBe('exponent 2 (2 to 2)');
    expect(fit.points).toEqual([10, 40].map((x) => ({ x, y: expect.closeTo(3 * x * x, 6) })));
  });

  test('of n shows the sizes at which the run was too short, and then no fit, not even a stored one', () => {
    const result = makeResult({ sweep: SIZES }, { algorithm: ({ n }) => ({ transient: n < 40 ? 30 * n * n : null }) });
    const exponent = { value: 2, low: 1.5, high: 2.5 };
    result.summary.transientFits = [{ algorithm: 'rasgp', parameters: {}, points: 2, exponent, scale: 30 }];
    const [ended, unended, ...others] = chartOf(result, 'transient').panels[0].series;
    expect(ended.points).toEqual([
      { x: 10, y: 3000 },
      { x: 20, y: 12_000 },
    ]);
    expect(unended).toMatchObject({ style: { hollow: true }, points: [{ x: 40, y: 20_050.5 }] });
    expect(others.map(({ label }) => label)).toEqual(['not over when the run ended, so no fit']);
  });
});

test.each([
  [0.1, ['standard deviation'], ['±1 sd']],
  [3, ['95% interval'], ['95% interval']],
  [NaN, null, null],
])('with a spread of %d, the caption and the subtitle name the band that is drawn', (spread, inCaption, inSubtitle) => {
  const [{ caption, chart }] = figuresOf(makeResult({}, { spread }));
  expect(caption.match(/(?<=band [\w ]*)(standard deviation|95% interval)/g)).toEqual(inCaption);
  expect(
    chart()
      .subtitle.join()
      .match(/(?<=bands: )(±1 sd|95% interval)/g),
  ).toEqual(inSubtitle);
});

describe('drawing', () => {
  test('keeps hostile labels as text', async () => {
    const { texts, tags } = await parseSvg(
      makeResult({ name: HOSTILE[1], iterations: 200, algorithms: labelled(HOSTILE) }),
    );
    expect(texts).toEqual(expect.arrayContaining(HOSTILE.map((label) => plain(label).trim())));
    expect(plain(HOSTILE[2])).toBe(HOSTILE[2]);
    expect(
      [...tags].filter(
        (tag) => !['svg', 'g', 'path', 'rect', 'line', 'text', 'tspan', 'defs', 'clipPath'].includes(tag),
      ),
    ).toEqual([]);

    const swept = makeResult({ iterations: 200, algorithms: ['rasgp'], sweep: { 'algorithms.0.label': HOSTILE } });
    const ticks = (await parseSvg(swept, 'error-by-algorithms-0-label')).texts.filter((text) => text === HOSTILE[9]);
    expect(ticks).toHaveLength(2);
  });

  test('cuts a long label in the middle', () => {
    expect(plain(`start${'-'.repeat(500)}end`, 12)).toBe('start--…-end');
  });

  test.each([
    ['zeros', {}, { error: () => 0 }],
    ['infinities', { sweep: SIZES }, { error: () => Infinity }],
    ['one window and no band', { iterations: 1, firstIteration: 0 }, { spread: NaN }],
    ['the ends of the doubles', {}, { error: ({ k }) => (k < 300 ? 5e-324 : 1e308) }],
  ])('survives %s', async (_, input, options) => {
    const result = makeResult({ iterations: 500, ...input }, options);
    for (const name of listFigures(result)) {
      const { svg, texts } = await parseSvg(result, name);
      expect(svg).not.toMatch(/NaN|Infinity|undefined/);
      expect(texts.join()).toMatch(/iteration k|agents/);
    }
  });

  test('cuts lines and bands at the panel’s edges', () => {
    const points = [0, 4, Infinity, 1, -3].map((y, x) => ({ x, y, low: y - 1, high: y + 1 }));
    const series = [{ label: '', style: measuredStyle(0), spread: 'band', points }];
    const { lines, bands, markers } = marksOf({ x: linearAxis('', [0, 4], 0), y: linearAxis('', [0, 2], 0), series });
    expect(lines.map(({ x, y }) => [x, y])).toEqual([
      [0, 0],
      [0.5, 2],
      [expect.closeTo(3, 1), 2],
      [3, 1],
      [3.25, 0],
    ]);
    expect(lines.map(({ path }) => path === lines[0].path)).toEqual([true, true, false, false, false]);
    expect(bands.every(({ low, high }) => low >= 0 && high <= 2)).toBe(true);
    expect(bands.find(({ x }) => x === 0.25)).toMatchObject({ low: 0, high: 2 });
    expect(markers.map(({ x }) => x)).toEqual([0, 3]);
  });

  test('keeps a band whose lower edge is negative', async () => {
    const result = makeResult({ iterations: 2000, algorithms: ['rasgp'] });
    result.curves[0].batchSd[7] = 1e3;
    const { svg } = await parseSvg(result);
    const [, outline] = /class="mark-area[^>]*><path d="([^"]*)"/.exec(svg);
    const xs = outline.match(/(?<=[ML])[\d.]+/g).map(Number);
    // One closed shape, from the left edge of the panel to the right and back.
    expect([outline.match(/M/g).length, xs[0], Math.max(...xs), xs.at(-1)]).toEqual([1, 0, 280, 0]);
  });
});

test('axes have round, labelled ticks over any range', () => {
  const labels = (axis) => axis.ticks.map(({ label }) => bare(label)).filter(Boolean);
  expect(labels(linearAxis('', [0, 0.3], 0))).toEqual(['0', '0.05', '0.1', '0.15', '0.2', '0.25', '0.3']);
  expect(labels(logAxis('', [5, 100], 0.01))).toEqual(['5', '10', '20', '50', '100']);
  for (const values of [[3, 3], [7.1, 7.2], [1e-300, 1e300], [1, 1e8], []]) {
    for (const axis of [logAxis('', values), linearAxis('', values)]) {
      expect(labels(axis).length).toBeGreaterThanOrEqual(1);
      expect(labels(axis).length).toBeLessThanOrEqual(9);
    }
  }
  expect([-0.012345, 12_345.6, 2.5e-7].map((value) => formatNumber(value))).toEqual([
    '−0.0123',
    '12,346',
    `2.5×10${sup('−7')}`,
  ]);
});
