import { type Metric, METRICS } from '../model/metrics.js';
import { finiteOrNull } from './finite.js';
import type { Tuning } from './result.js';
import { medianOf } from './statistics/median.js';

/** An error this far below its value after one round is too near rounding to rank the candidates that reach it. */
const SETTLED = 1e-12;

type Score = Omit<Tuning['tried'][number], 'values'>;

/**
 * Ranks candidates by their pilot trials.
 * @param k the index of each window's last state; the first window is one round long
 * @param pilots the metric by candidate, then trial, then window
 */
export function judgePilots(metric: Metric, k: number[], pilots: number[][][]): { chosen: number; scores: Score[] } {
  const { isShare } = METRICS[metric];
  const worst = isShare ? 0 : Infinity;
  const runs = pilots.map((trials) => {
    const ends = trials.map((values) => values.findIndex((value) => !Number.isFinite(value)));
    const at = (window: number): number[] =>
      trials.map((values, trial) => (ends[trial] >= 0 && window >= ends[trial] ? worst : values[window]));
    return { diverged: ends.filter((end) => end >= 0).length, curve: k.map((_, window) => medianOf(at(window)).value) };
  });
  const floor = SETTLED * Math.min(...runs.map(({ curve }) => curve[0]));
  const scores = runs.map(({ diverged, curve }, index): Score => {
    const settledAt = isShare || floor === Infinity ? null : k[curve.findLastIndex((value) => value > floor) + 1];
    const value = 2 * diverged >= pilots[index].length ? null : finiteOrNull(curve.at(-1)!);
    return { value, diverged, settledAt: settledAt ?? null };
  });
  const ranks = scores.map(({ value, diverged, settledAt }) => [
    diverged,
    settledAt ?? Infinity,
    (isShare ? -1 : 1) * (value ?? worst),
  ]);
  const beats = (a: number[], b: number[]): boolean => {
    const first = a.findIndex((value, place) => value !== b[place]);
    return first >= 0 && a[first] < b[first];
  };
  return { chosen: ranks.reduce((best, rank, index) => (beats(rank, ranks[best]) ? index : best), 0), scores };
}
