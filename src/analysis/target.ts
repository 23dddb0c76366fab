import { leadLabelOf } from '../input/experiment/figures.js';
import type { Experiment } from '../input/experiment/schema.js';
import { describeLabel, describeMetric, labelOf, type MetricDescriptor, placeOfMetric } from '../model/metrics.js';
import type { Simulation } from '../model/simulation.js';
import { goesNegative } from './decades.js';
import { finiteEstimate } from './finite.js';
import type { CostToTarget, Curve, Target } from './result.js';
import { medianOf } from './statistics/median.js';
import type { Tally } from './statistics/tally.js';

/** A default target lies at most so many powers of ten below the first window, which keeps it clear of rounding. */
const MOST_DECADES = 8;
/** A metric that need not tend to 0 is taken to, once it has fallen by this factor. */
const FALL_TOWARDS_ZERO = 100;
/** As a share of the level. It keeps a default target clear of rounding where the first window is near the end. */
const LEAST_FALL = 1e-3;

/** The least value that more than half of them are at or under. */
function majority(values: number[]): number {
  return Float64Array.from(values).sort()[values.length >> 1];
}

/** The level at which most curves end, rounded up by at most a hundredth of their fall. Rising curves have none. */
function roundLevel(start: number, end: number): number | undefined {
  if (!(end < start && start < Infinity)) return undefined;
  const exponent = Math.floor(Math.log10(Math.max(start - end, LEAST_FALL * Math.abs(end)))) - 2;
  return Number(`${Math.ceil(end / Number(`1e${exponent}`))}e${exponent}`);
}

/**
 * The most demanding round value at which more than half of the curves end: a power of ten, a whole percentage, or for
 * values that do not fall towards 0 their level.
 */
function defaultTarget(curves: Curve[], { isShare, isSigned }: MetricDescriptor): number | undefined {
  const finals = curves.map(({ estimate }) => estimate.at(-1)!);
  if (isShare) {
    const reached = -majority(finals.map((value) => (value === Infinity ? 0 : -value)));
    return Math.floor(100 * reached + 1e-9) / 100 || undefined;
  }
  const [first, last] = [majority(curves.map(({ estimate }) => estimate[0])), majority(finals)];
  if (goesNegative([first, last]) || (isSigned && !(last < first / FALL_TOWARDS_ZERO))) return roundLevel(first, last);
  const start = Math.log10(first);
  // Where most curves end above their start, the target is still one that takes progress to reach.
  const end = Math.min(Math.ceil(Math.log10(Math.max(last, 0))), Math.floor(start));
  return Number(`1e${Math.max(end, Math.ceil(start) - MOST_DECADES)}`) || undefined;
}

/** One target serves all the cases. There is none if only costs are measured, or the curves start at 0 or ∞. */
export function targetOf({ metrics, figures }: Experiment, curves: Curve[]): Target | undefined {
  const metric = leadLabelOf(metrics);
  if (!metric) return undefined;
  const value =
    figures?.target ??
    defaultTarget(
      curves.filter((curve) => curve.metric === metric),
      describeLabel(metrics, metric),
    );
  return value === undefined ? undefined : { metric, value };
}

/** Each batch's mean reaches the target in the first window from which it stays there. One that never does costs +∞. */
export function costToTarget(
  tally: Tally,
  { metrics, windowEnds, firstIteration }: Pick<Simulation, 'metrics' | 'windowEnds' | 'firstIteration'>,
  { metric, value }: Target,
): CostToTarget {
  const meets = (mean: number): boolean =>
    describeLabel(metrics, metric).isShare ? mean >= value && mean < Infinity : mean <= value;
  const arrivals: number[] = [];
  windowEnds.forEach((_, window) =>
    tally.batchMeans(placeOfMetric(metrics, metric), window).forEach((mean, batch) => {
      arrivals[batch] = meets(mean) ? Math.min(arrivals[batch] ?? Infinity, window) : Infinity;
    }),
  );
  const estimate = (costAt: (window: number, batch: number) => number): CostToTarget['k'] =>
    finiteEstimate(medianOf(arrivals.map((window, batch) => (window < Infinity ? costAt(window, batch) : Infinity))));
  const costs = metrics.flatMap((cost, index) =>
    describeMetric(cost).family === 'cost'
      ? [[labelOf(cost), estimate((window, batch) => tally.batchMeans(index, window)[batch])]]
      : [],
  );
  return { k: estimate((window) => firstIteration + windowEnds[window]), ...Object.fromEntries(costs) } as CostToTarget;
}
