import { describeMetric, labelOf } from '../../model/metrics.js';
import type { Simulation } from '../../model/simulation.js';
import { indicesOf } from '../../model/windows.js';
import type { Curve } from '../result.js';
import { type Median, medianOf } from './median.js';
import type { Tally } from './tally.js';

/** Shifted, so that equal values give exactly 0, and scaled, so that no square overflows. */
function standardDeviation(values: number[]): number {
  if (values.length < 2) return NaN;
  if (values.includes(Infinity)) return Infinity;
  const range = Math.max(...values) - Math.min(...values);
  if (range === 0) return 0;
  const scaled = values.map((value) => (value - values[0]) / range);
  const mean = scaled.reduce((sum, value) => sum + value) / scaled.length;
  const squares = scaled.reduce((sum, value) => sum + (value - mean) * (value - mean), 0);
  return range * Math.sqrt(squares / (scaled.length - 1));
}

/** A curve for each of the simulation's metrics. */
export function curvesOf(
  tally: Tally,
  simulation: Pick<Simulation, 'firstIteration' | 'windowEnds' | 'metrics'>,
): Omit<Curve, 'parameters' | 'algorithm'>[] {
  return simulation.metrics.map((metric, index) => {
    const k = indicesOf(simulation, metric);
    // What has diverged counts as the worst: +∞ for an error, and 0 for a share, which then has no plain mean.
    const unlessDiverged = (values: number[], worst: number): number[] =>
      describeMetric(metric).isShare ? values.map((value) => (value === Infinity ? worst : value)) : values;
    const { mean, se: ofTrials } = tally.moments(index);
    const windows = k.map((_, window) => {
      const means = unlessDiverged(tally.batchMeans(index, window), 0);
      return {
        ...medianOf(means, describeMetric(metric).isSigned),
        sd: standardDeviation(means),
        batches: means.length,
      };
    });
    const se = tally.hasInstances
      ? windows.map(({ sd, batches }, window) => (mean[window] === Infinity ? Infinity : sd / Math.sqrt(batches)))
      : ofTrials;
    return {
      metric: labelOf(metric),
      trials: tally.trials.size,
      k,
      estimate: windows.map(({ value }) => value),
      batchSd: windows.map(({ sd }) => sd),
      ciLow: windows.map(({ low }) => low),
      ciHigh: windows.map(({ high }) => high),
      mean: unlessDiverged(mean, NaN),
      se: unlessDiverged(se, NaN),
      diverged: tally.diverged(),
    };
  });
}

/**
 * The median over the batches of one job's metric over another's, in a window. A batch holds the same trials in
 * both, so any draws that they share cancel. 0/0 and ∞/∞ could be anything, and widen the interval both ways.
 * It is null if a mean is negative, since a ratio then does not say which is lower.
 */
export function pairedRatio(tally: Tally, baseline: Tally, window: number, metric = 0): Median | null {
  const [means, divisors] = [tally, baseline].map((one) => one.batchMeans(metric, window));
  if ([...means, ...divisors].some((mean) => mean < 0)) return null;
  const ratios = means.map((mean, batch) => mean / divisors[batch]);
  const [least, most] = [0, Infinity].map((end) =>
    medianOf(ratios.map((ratio) => (Number.isNaN(ratio) ? end : ratio))),
  );
  const defined = ratios.filter((ratio) => !Number.isNaN(ratio));
  return { value: 2 * defined.length > ratios.length ? medianOf(defined).value : NaN, low: least.low, high: most.high };
}
