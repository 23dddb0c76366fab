import { describe, expect, it } from 'vitest';
import { medianOf } from '../../../src/analysis/statistics/median.js';
import { fitLine } from '../../../src/analysis/statistics/regression.js';
import { indicesOf, windowEndsOf } from '../../../src/model/windows.js';

describe('medianOf', () => {
  // The ranks are those of the sign test's tables.
  it.each([
    [5, 0, Infinity],
    [6, 1, 6],
    [9, 2, 8],
    [20, 6, 15],
    [100, 40, 61],
    [1000, 469, 532],
  ])('bounds the median of 1 to %d by %d and %d', (count, low, high) => {
    const values = Array.from({ length: count }, (_, index) => count - index);
    expect(medianOf(values)).toEqual({ value: (count + 1) / 2, low, high });
  });
});

describe('fitLine', () => {
  it.each([
    [3, 12.7062],
    [4, 4.3027],
    [7, 2.5706],
    [12, 2.2281],
    [33, 2.0395],
  ])("reaches Student's quantile with %d points", (points, quantile) => {
    const x = Array.from({ length: points }, (_, index) => index - (points - 1) / 2);
    const squares = x.reduce((sum, value) => sum + value * value, 0);
    // An even function with mean zero is orthogonal to the line.
    const residuals = x.map((value) => value * value - squares / points);
    const line = fitLine(
      x,
      x.map((value, index) => 5 + 2 * value + residuals[index]),
    );
    const se = Math.hypot(...residuals) / Math.sqrt((points - 2) * squares);
    expect(line.slope).toBeCloseTo(2, 12);
    expect(line.intercept).toBeCloseTo(5, 12);
    expect(line.slopeMargin / se).toBeCloseTo(quantile, 3);
  });

  it('has no interval for two points and no slope for one x', () => {
    expect(fitLine([0, 1], [1, 4])).toEqual({ slope: 3, intercept: 1, slopeMargin: NaN });
    expect(fitLine([0.1, 0.1, 0.1], [1, 2, 3]).slope).toBeNaN();
  });
});

describe('windows', () => {
  const endsOf = (iterations, window, firstIteration = 100) =>
    windowEndsOf({ iterations, firstIteration, statistics: { window } });

  it('are centred on their states, with a short last one', () => {
    expect(indicesOf({ firstIteration: 100, windowEnds: endsOf(250, 100) }, 'error')).toEqual([150.5, 250.5, 325.5]);
  });

  it('grow with k under `log`, from single rounds to a billion', () => {
    const ends = endsOf(1e9, 'log', 0);
    expect([...ends.subarray(0, 3), ends.at(-1)]).toEqual([1, 2, 3, 1e9]);
    expect(ends.length).toBeLessThan(500);
    for (let window = 200; window < ends.length - 1; window++)
      expect(ends[window] / ends[window - 1]).toBeCloseTo(1.05, 3);
  });

  it('are refused past the limit, with one that would do', () => {
    expect(() => endsOf(1e9, 100)).toThrow(/statistics.window.*10000 or more/);
  });
});
