import { leadLabelOf } from '../input/experiment/figures.js';
import type { Experiment } from '../input/experiment/schema.js';
import { describeLabel, describeMetric, labelOf, placeOfMetric } from '../model/metrics.js';
import type { Simulation } from '../model/simulation.js';
import { finiteEstimate } from './finite.js';
import type { CostToTarget, Curve, Target } from './result.js';
import { medianOf } from './statistics/median.js';
import type { Tally } from './statistics/tally.js';

/** A default target lies at most so many powers of ten below the first window, which keeps it clear of rounding. */
const MOST_DECADES = 8;

/** The least value that more than half of them are at or under. */
function majority(values: number[]): number {
  return Float64Array.from(values).sort()[values.length >> 1];
}

/** The most demanding round value at which more than half of the curves end: a power of ten, or a whole percentage. */
function defaultTarget(curves: Curve[], isShare = false): number {
  const finals = curves.map(({ estimate }) => estimate.at(-1)!);
  if (isShare) {
    const reached = -majority(finals.map((value) => (value === Infinity ? 0 : -value)));
    return Math.floor(100 * reached + 1e-9) / 100;
  }
  const start = Math.log10(majority(curves.map(({ estimate }) => estimate[0])));
  // Where most curves end above their start, the target is still one that takes progress to reach.
  const end = Math.min(Math.ceil(Math.log10(majority(finals))), Math.floor(start));
  return Number(`1e${Math.max(end, Math.ceil(start) - MOST_DECADES)}`);
}

/** One target serves all the cases. There is none if only costs are measured, or the curves start at 0 or ∞. */
export function targetOf({ metrics, figures }: Experiment, curves: Curve[]): Target | undefined {
  const metric = leadLabelOf(metrics);
  if (!metric) return undefined;
  const value =
    figures?.target ??
    defaultTarget(
      curves.filter((curve) => curve.metric === metric),
      describeLabel(metrics, metric).isShare,
    );
  return value > 0 ? { metric, value } : undefined;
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
