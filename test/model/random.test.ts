import { describe, expect, test } from 'vitest';
import { drawOf, openStream, Purpose, scaleWord, Sfc32 } from '../../src/model/random.js';

test("sfc32 gives PractRand's output for the seed 0", () => {
  const stream = new Sfc32(0, 0, 0, 1);
  const words = Array.from({ length: 18 }, () => stream.word());
  // PractRand discards the first twelve.
  expect(words.slice(12)).toEqual([0x514676c3, 0x08a809df, 0x30349d2b, 0xfb52c520, 0x38802be1, 0x948279e6]);
});

test('scaleWord is exact', () => {
  const stream = openStream(1, Purpose.data);
  for (const count of [1, 3, 65_537, 99_999_989]) {
    for (const word of [0, 2 ** 32 - 1, ...Array.from({ length: 1000 }, () => stream.word())]) {
      expect(scaleWord(word, count)).toBe(Number((BigInt(word) * BigInt(count)) >> 32n));
    }
  }
});

describe('draws are independent, to 4.5 standard errors of χ²', () => {
  const SAMPLES = 40_000;

  /** χ² of two draws' four top bits, and of their four bottom bits, against a flat 16 × 16 table. */
  function worstScore(pairAt) {
    const tables = [new Float64Array(256), new Float64Array(256)];
    for (let sample = 0; sample < SAMPLES; sample++) {
      const [a, b] = pairAt(sample);
      tables[0][(a >> 12) * 16 + (b >> 12)]++;
      tables[1][(a & 15) * 16 + (b & 15)]++;
    }
    const chiSquare = (table) => table.reduce((sum, count) => sum + (count - SAMPLES / 256) ** 2 / (SAMPLES / 256), 0);
    return Math.max(...tables.map((table) => Math.abs(chiSquare(table) - 255) / Math.sqrt(2 * 255)));
  }

  const NEIGHBOURS = {
    trials: (seed, trial) => openStream(seed, Purpose.network, trial + 1, 0),
    agents: (seed, trial) => openStream(seed, Purpose.network, trial, 1),
    purposes: (seed, trial) => openStream(seed, Purpose.noise, trial, 0),
    seeds: (seed, trial) => openStream(seed + 1, Purpose.network, trial, 0),
    'seeds 2³² apart': (seed, trial) => openStream(seed + 2 ** 32, Purpose.network, trial, 0),
  };

  test.each(Object.entries(NEIGHBOURS))(
    'between neighbouring %s, at their first word and along them',
    (_, neighbour) => {
      const pairOf = (streams) => streams.map((stream) => drawOf(stream.word(), 0));
      const streamsAt = (trial) => [openStream(1, Purpose.network, trial, 0), neighbour(1, trial)];
      expect(worstScore((sample) => pairOf(streamsAt(2 * sample)))).toBeLessThan(4.5);
      const streams = streamsAt(0);
      expect(worstScore(() => pairOf(streams))).toBeLessThan(4.5);
    },
  );

  test('between the halves of a word, and between successive words', () => {
    const stream = openStream(1, Purpose.noise);
    const halves = (word) => [drawOf(word, 0), drawOf(word, 1)];
    expect(worstScore(() => halves(stream.word()))).toBeLessThan(4.5);
    expect(worstScore(() => [drawOf(stream.word(), 1), drawOf(stream.word(), 1)])).toBeLessThan(4.5);
  });

  test('and the check notices streams that have not been warmed up', () => {
    const cold = (trial) => drawOf(new Sfc32(trial, 0, 1, 1).word(), 0);
    expect(worstScore((sample) => [cold(2 * sample), cold(2 * sample + 1)])).toBeGreaterThan(100);
  });
});
