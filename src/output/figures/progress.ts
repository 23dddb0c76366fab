// What curves are drawn against: k, or a cost.
import { type Entry, metricOf, startValueOf } from '../../analysis/cases.js';
import { describeLabel } from '../../model/metrics.js';
import { plain } from '../../support/rich-text.js';
import { type Axis, between, extent, linearAxis, logAxis } from './axis.js';

/** A linear axis begins at 0 if the start lies within this share of it. */
const NEAR_ZERO = 0.05;

/** The cost on the x-axis, or null for k. A cost is itself drawn against k. */
export function costOf(entry: Entry): string | null {
  const { x = 'k' } = entry.case.experiment.figures ?? {};
  return x === 'k' || metricOf(entry).family === 'cost' ? null : x;
}

/** The x before the first round. */
export function startXOf(entry: Entry): number {
  const cost = costOf(entry);
  return cost ? (startValueOf(entry, cost) ?? 0) : entry.case.experiment.firstIteration;
}

/** Each window's x. A cost is known at the windows' ends, and is interpolated for a mean that stands at their centres. */
export function progressOf(entry: Entry): number[] {
  const metric = costOf(entry);
  if (!metric) return entry.curve.k;
  const { k: ends, estimate: costs } = entry.outcome.curves[metric]!;
  return entry.curve.k.map((k, window) => {
    if (k === ends[window]) return costs[window];
    const start = ends[window - 1] ?? entry.case.experiment.firstIteration;
    const before = costs[window - 1] ?? startXOf(entry);
    return before + ((k - start) / (ends[window] - start)) * (costs[window] - before);
  });
}

/** Centralized SGD sends nothing, so it has no place on an axis of messages or bits. */
export function hasProgress(entry: Entry): boolean {
  return progressOf(entry).some((x) => x !== 0);
}

/** @param logByDefault holds unless `figures` sets the scale, or a range that starts at 0 */
export function progressAxis(all: Entry[], logByDefault: boolean): Axis {
  const cost = costOf(all[0]);
  const { figures = {}, metrics } = all[0].case.experiment;
  // The settings are for the axis that `figures.x` names, which a cost's own figure may not have.
  const { xScale, xLabel, xRange } = cost || (figures.x ?? 'k') === 'k' ? figures : {};
  const title = plain(xLabel ?? (cost ? describeLabel(metrics, cost).name : 'iteration k'));
  const log = xScale ? xScale === 'log' : logByDefault && !(xRange && xRange[0] <= 0);
  if (xRange) return between(title, log, xRange);
  const ends = all.flatMap((entry) => {
    const xs = progressOf(entry).filter((x) => Number.isFinite(x) && (x > 0 || !log));
    return xs.length > 0 ? [xs[0], xs.at(-1)!] : [];
  });
  if (log) return logAxis(title, ends, 0);
  const [first, last] = extent([...all.map(startXOf), ...ends])!;
  return linearAxis(title, [first > NEAR_ZERO * last ? first : Math.min(first, 0), ...ends], 0);
}
