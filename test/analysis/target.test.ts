import { expect, test } from 'vitest';
import { Tally } from '../../src/analysis/statistics/tally.js';
import { costToTarget, targetOf } from '../../src/analysis/target.js';
import { runHere } from '../helpers/running.js';

/** Six trials, each a batch, of three windows. Trial t has sent (t + 1)·10 bits a window. */
function costOf(metric, target, trials) {
  const shape = { metrics: ['bits', metric], windowEnds: Uint32Array.of(5, 10, 15), firstIteration: 100 };
  const tally = new Tally(shape, 6);
  const values = Float64Array.from(trials.flatMap((one, t) => [...[10, 20, 30].map((bits) => bits * (t + 1)), ...one]));
  const none = new Float64Array(6);
  tally.add({ trials: Uint32Array.from(trials.keys()), values, sent: none, delivered: none, spread: none });
  return costToTarget(tally, shape, { metric, value: target });
}

test('each batch pays up to the window from which it stays at the target', () => {
  const trials = [
    [1, 1, 0],
    [2, 1, 0],
    [0, 2, 1],
    [2, 1, 1],
    [2, 2, 1],
    [2, 0, 0],
  ];
  // The bits are 10, 40, 90, 80, 150 and 120.
  expect(costOf('gap', 1, trials)).toEqual({
    k: { value: 110, low: 105, high: 115 },
    bits: { value: 85, low: 10, high: 150 },
  });
});

test('an accuracy that equals the target has reached it', () => {
  expect(costOf('accuracy', 0.75, new Array(6).fill([0.5, 0.75, 0.875])).k.value).toBe(110);
});

test('a batch that ends above the target, or diverges, has not reached it', () => {
  const [good, late, lost] = [
    [0.9, 0.9, 0.9],
    [0.9, 0.9, 0.1],
    [0.9, 0.9, NaN],
  ];
  expect(costOf('accuracy', 0.8, [good, good, good, good, late, lost]).k).toEqual({ value: 105, low: 105, high: null });
  expect(costOf('accuracy', 0.8, [good, good, good, late, late, lost]).k).toEqual({
    value: null,
    low: 105,
    high: null,
  });
  expect(costOf('accuracy', 0.95, [good, good, good, good, late, lost]).k).toEqual({
    value: null,
    low: null,
    high: null,
  });
});

test.each([
  ['gap', 0.5, [3e-7, 2e-4, 0.3], 1e-3],
  ['gap', 0.5, [0, 1e-30, 0.3], 1e-8],
  ['gap', 0.5, [1e-4, Infinity, Infinity], 0.1],
  ['gap', 0, [0, 0], undefined],
  ['accuracy', 0.5, [0.857, 0.843, Infinity], 0.84],
])('the default target of %s from %d to %j is %d', (metric, start, finals, value) => {
  const curves = finals.map((final) => ({ metric, estimate: [start, final] }));
  expect(targetOf({ metrics: ['bits', metric] }, curves)?.value).toBe(value);
});

test('a cost that comes first takes no part in the ratio, the spikes or the target', async () => {
  const input = { trials: 6, iterations: 200, graph: { agents: 4 }, algorithms: ['rasgp', 'dgd'] };
  const [plain, led] = await Promise.all(
    [
      ['gap', 'bits'],
      ['bits', 'gap'],
    ].map((metrics) => runHere({ ...input, metrics })),
  );
  expect(led.summary.cases).toEqual(plain.summary.cases);
  expect(led.summary.cases[0].algorithms[1].spikes).toHaveLength(5);
  const { summary } = await runHere({ ...input, metrics: ['accuracy'] });
  expect(summary.cases[0].algorithms[0].spikes).toEqual([]);
});
