import { expect, test } from 'vitest';
import { judgeRounding } from '../../src/analysis/rounding.js';

const WINDOWS = 10;
const SHAPE = {
  firstIteration: 0,
  metrics: ['error'],
  windowEnds: Uint32Array.from({ length: WINDOWS }, (_, window) => 100 * (window + 1)),
};

/** Judges trials whose f32 values are `factor(trial, window)` times those in f64. */
function judge(trials, factor, exact = (trial) => 1 + (trial % 3)) {
  const pairs = Array.from({ length: trials }, (_, trial) => {
    const f64 = Float64Array.from({ length: WINDOWS }, (_, window) => exact(trial, window));
    return { windows: WINDOWS, f64, f32: f64.map((value, window) => value * factor(trial, window)) };
  });
  const { audit, windowsInDoubt } = judgeRounding(SHAPE, pairs);
  return { k: audit.fault?.k ?? null, windowsInDoubt };
}

const inWindow = (where, factor) => (trial, window) => (window === where ? factor(trial) : 1);
const scattered = (trial) => [1.6, 0.7, 1.3, 0.6][trial % 4];

test.each([
  ['a shift under the tolerance passes', 2, () => 1.009, null, 0],
  ['trials that part early, to both sides, are only in doubt so far', 32, inWindow(1, scattered), null, 2],
  ['the same parting late in the run is a fault', 32, inWindow(8, scattered), 850.5, 9],
  ['a small early shift to one side is a fault', 4, inWindow(1, () => 1.03), 150.5, 0],
  ['two trials cannot show that a shift is to one side', 2, inWindow(1, () => 1.03), null, 2],
  ['one early trial that moves the mean grossly is a fault', 32, inWindow(1, (t) => (t ? 1 : 1e4)), 150.5, 2],
  ['an early shift by a factor of 6 is gross', 2, inWindow(1, () => 6), 150.5, 2],
  ['one by a factor of 4 is not', 2, inWindow(1, () => 4), null, 2],
  ['a value that is too low counts too', 2, inWindow(9, () => 0), 950.5, 0],
  ['a trial that diverges only in f32 is a fault', 2, inWindow(2, (t) => (t ? 1 : NaN)), 250.5, 0],
])('%s', (_, trials, factor, k, windowsInDoubt) => {
  expect(judge(trials, factor)).toEqual({ k, windowsInDoubt });
});

test('a trial on the floor does not hide behind a slower one, and trials near it ask for more', () => {
  const falling = (trial, window) => 10 ** (-window * (trial % 2 ? 2 : 1));
  expect(
    judge(
      2,
      inWindow(9, (trial) => (trial ? 100 : 1)),
      falling,
    ),
  ).toEqual({ k: 950.5, windowsInDoubt: 0 });
  expect(judge(2, () => 1, falling)).toEqual({ k: null, windowsInDoubt: 10 });
  expect(judge(8, () => 1, falling)).toEqual({ k: null, windowsInDoubt: 0 });
});

test('a late shift of the median counts, although the mean stays', () => {
  const spiky = (trial) => (trial === 0 ? 1e6 : 1);
  expect(
    judge(
      4,
      inWindow(9, (trial) => (trial ? 1.5 : 1)),
      spiky,
    ).k,
  ).toBe(950.5);
});

test('values that are 0, or diverge, in both precisions agree, but divergence asks for more trials', () => {
  const same = () => 1;
  expect(judge(2, same, () => 0)).toEqual({ k: null, windowsInDoubt: 0 });
  expect(judge(2, same, (_, window) => (window < 3 ? 1 : Infinity))).toEqual({ k: null, windowsInDoubt: 4 });
});
