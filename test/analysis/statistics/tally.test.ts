import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { curvesOf, pairedRatio } from '../../../src/analysis/statistics/curves.js';
import { Tally } from '../../../src/analysis/statistics/tally.js';
import { TrialSet } from '../../../src/analysis/statistics/trial-set.js';

const SEEDED = { seed: 1, numRuns: 200 };

function shapeOf(windows, metrics = ['error']) {
  return { firstIteration: 0, metrics, windowEnds: Uint32Array.from({ length: windows }, (_, index) => index + 1) };
}

/** `rows` holds each trial's values; only `trials` are added. */
function tallyOf(rows, batches, trials = rows.map((_, trial) => trial), shape = shapeOf(rows[0].length)) {
  const tally = new Tally(shape, batches);
  tally.add({
    trials: Uint32Array.from(trials),
    values: Float64Array.from(trials.flatMap((trial) => rows[trial])),
    sent: Float64Array.from(trials, (trial) => 10 * trial),
    spread: Float64Array.from(trials, (trial) => 1 / (trial + 1)),
    delivered: Float64Array.from(trials),
  });
  return tally;
}

const curveOf = (rows, batches) => curvesOf(tallyOf(rows, batches), shapeOf(rows[0].length))[0];
const column = (values) => values.map((value) => [value]);
const anySize = fc.double({ min: 0, max: Number.MAX_VALUE, noNaN: true });

describe('Tally', () => {
  it('is the same bytes in any order and grouping, through saving, over the whole range of doubles', () => {
    const value = fc.oneof(
      { arbitrary: anySize, weight: 5 },
      { arbitrary: fc.integer({ min: 0, max: 1e9 }).map((n) => Math.exp(n / 1e7 - 50)), weight: 20 },
      { arbitrary: fc.constantFrom(0, 1, NaN, Infinity), weight: 2 },
    );
    const trial = fc.record({
      row: fc.array(value, { minLength: 3, maxLength: 3 }),
      order: fc.nat(),
      group: fc.nat(3),
    });
    fc.assert(
      fc.property(fc.array(trial, { minLength: 1, maxLength: 40, size: 'max' }), (trials) => {
        const rows = trials.map(({ row }) => row);
        const shuffled = [...rows.keys()].sort((a, b) => trials[a].order - trials[b].order);
        const merged = new Tally(shapeOf(3), 3);
        for (const group of [2, 0, 3, 1]) {
          const members = shuffled.filter((index) => trials[index].group === group);
          merged.merge(Tally.fromBytes(tallyOf(rows, 3, members).toBytes(), shapeOf(3), 3));
        }
        expect(merged.toBytes()).toEqual(tallyOf(rows, 3).toBytes());
        expect(curvesOf(merged, shapeOf(3))[0]).toEqual(curveOf(rows, 3));
      }),
      SEEDED,
    );
  });

  it('gives equal values back exactly, with no spread', () => {
    fc.assert(
      fc.property(anySize, fc.integer({ min: 7, max: 60 }), (value, trials) => {
        expect(curveOf(column(Array(trials).fill(value)), 6)).toMatchObject({
          estimate: [value],
          mean: [value],
          ciLow: [value],
          ciHigh: [value],
          batchSd: [0],
          se: [0],
        });
      }),
      SEEDED,
    );
  });

  it.each([1e-300, 1e-160, 1, 1e160, 1e300])('matches sums worked by hand at a scale of %d', (scale) => {
    // The batches are {1, 4, 100}, {2, 5} and {3, 6}.
    const curve = curveOf(column([1, 2, 3, 4, 5, 6, 100].map((value) => value * scale)), 3);
    const expected = {
      estimate: 4.5,
      batchSd: Math.sqrt((35 * 35 + 3.5 * 3.5 + 4.5 * 4.5 - (43 * 43) / 3) / 2),
      mean: 121 / 7,
      se: Math.sqrt((10091 - (121 * 121) / 7) / 6 / 7),
    };
    for (const [name, value] of Object.entries(expected)) expect(curve[name][0] / scale / value).toBeCloseTo(1, 14);
  });

  it('resolves a spread of one unit in the last place', () => {
    expect(curveOf(column([1, 1 + Number.EPSILON]), 1).se).toEqual([Number.EPSILON / 2]);
  });

  it('counts a trial as +∞ in every metric from its first value that is not finite', () => {
    const shape = shapeOf(3, ['error', 'disagreement']);
    const healthy = [1, 1, 1, 2, 2, 2];
    const tally = tallyOf([healthy, [1, 1, 1, 2, NaN, 2], healthy], 3, undefined, shape);
    curvesOf(tally, shape).forEach((curve, index) => {
      const value = index + 1;
      expect(curve).toMatchObject({
        trials: 3,
        diverged: [0, 1, 1],
        estimate: [value, value, value],
        mean: [value, Infinity, Infinity],
        batchSd: [0, Infinity, Infinity],
        se: [0, Infinity, Infinity],
      });
    });
    expect(curveOf(column([NaN, Infinity]), 2).estimate).toEqual([Infinity]);
  });

  it('has no spread to give for one trial, and makes each trial a batch when they are few', () => {
    expect(curveOf([[3]], 20)).toMatchObject({
      estimate: [3],
      batchSd: [NaN],
      se: [NaN],
      ciLow: [0],
      ciHigh: [Infinity],
    });
    expect(curveOf(column([1, 50, 2, 4]), 20).estimate).toEqual([3]);
  });

  it('keeps the five worst spikes and the mean numbers of messages', () => {
    const tally = tallyOf(
      [
        [1, 2],
        [9, 1],
        [1, NaN],
        [1, 9],
        [NaN, 1],
        [9, 9],
        [3, 1],
      ],
      2,
    );
    expect(tally.spikes.map(({ trial, window, value }) => [trial, window, value])).toEqual([
      [4, 0, Infinity],
      [2, 1, Infinity],
      [1, 0, 9],
      [5, 0, 9],
      [3, 1, 9],
    ]);
    expect(tally.messages()).toEqual({ sent: 30, delivered: 3 });
  });

  it('refuses to count a trial twice', () => {
    const rows = column([1, 2, 3]);
    const tally = tallyOf(rows, 2, [0, 1]);
    const before = tally.toBytes();
    expect(() => tally.merge(tallyOf(rows, 2, [1, 2]))).toThrow(/twice/);
    expect(() => tally.add({ trials: Uint32Array.of(2, 1), values: Float64Array.of(1, 1) })).toThrow(/twice/);
    expect(tally.toBytes()).toEqual(before);
  });

  it('refuses bytes that are cut short, too long or of another shape', () => {
    const bytes = tallyOf(column([1, 2, 3]), 2).toBytes();
    const damaged = [...[...bytes.keys()].map((length) => bytes.subarray(0, length)), Uint8Array.of(...bytes, 0)];
    // Releases up to 0.2.0 did not write the last double, the least spread.
    const [released] = damaged.splice(bytes.length - 8, 1);
    expect(Tally.fromBytes(released, shapeOf(1), 2).leastSpread).toBe(Infinity);
    for (const other of damaged) expect(() => Tally.fromBytes(other, shapeOf(1), 2)).toThrow(RangeError);
    expect(() => Tally.fromBytes(bytes, shapeOf(2), 2)).toThrow(RangeError);
    expect(() => Tally.fromBytes(bytes, shapeOf(1), 3)).toThrow(RangeError);
  });

  it('hardly grows with the number of trials', () => {
    const [few, many] = [200, 50_000].map(
      (trials) => tallyOf(column(Array.from({ length: trials }, (_, trial) => 1 / (trial + 3))), 20).toBytes().length,
    );
    expect(many).toBeLessThan(1.5 * few);
  });
});

describe('pairedRatio', () => {
  it('cancels what a batch has in common', () => {
    const shared = [1, 1000, 7, 0.01, 30, 5, 2, 90];
    const [twice, once] = [2, 1].map((factor) => tallyOf(column(shared.map((value) => factor * value)), 8));
    expect(pairedRatio(twice, once, 0)).toEqual({ value: 2, low: 2, high: 2 });
  });

  it('lets a batch in which both diverged widen the interval both ways', () => {
    const [a, b] = [2, 1].map((value) => tallyOf(column([NaN, ...Array(5).fill(value)]), 6));
    expect(pairedRatio(a, b, 0)).toEqual({ value: 2, low: 0, high: Infinity });
  });
});

describe('TrialSet', () => {
  const setOf = (trials) => {
    const set = new TrialSet();
    for (const trial of trials) set.add(trial);
    return set;
  };

  it('behaves as a Set does, through saving', () => {
    const trials = fc.array(fc.nat(127), { maxLength: 400, size: 'max' });
    fc.assert(
      fc.property(trials, trials, (a, b) => {
        const set = TrialSet.fromBytes(setOf(a).toBytes());
        expect(set.overlap(setOf(b))).toBe([...new Set(a)].filter((trial) => b.includes(trial)).length);
        set.addAll(setOf(b));
        const union = new Set([...a, ...b]);
        expect(set.size).toBe(union.size);
        const all = [...Array(300).keys()];
        expect(all.filter((trial) => set.has(trial))).toEqual(all.filter((trial) => union.has(trial)));
      }),
      SEEDED,
    );
  });

  it('saves consecutive trials in a few bytes', () => {
    expect(setOf(Array(100_000).keys()).toBytes().length).toBeLessThan(10);
  });
});
