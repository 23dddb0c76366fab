import { type Entry, groupBy, metricOf, startValueOf } from '../../analysis/cases.js';
import { formatNumber } from '../../support/numbers.js';
import { plain } from '../../support/rich-text.js';
import { counted } from '../../support/wording.js';
import { type Axis, between, extent, linearAxis, logAxis, valueAt } from './axis.js';
import { type Band, bandOf } from './bands.js';
import { DISTINCT_STYLES, INK, type Panel, type Point, type Series, type Style, theoryStyle } from './chart.js';
import { progressAxis, progressOf, startXOf } from './progress.js';
import { ceilingOf, isLinear, isTame, positive, steadyOf, ySettingsOf } from './scale.js';

/** A curve as one panel draws it. */
export interface Drawn extends Entry {
  label: string;
  style: Style;
}

/** The axes that the panels of one figure share, worked out from all its curves. */
export type PanelMaker = (title: string, drawn: Drawn[]) => Panel;

/** The start of a run may rise this far above all that follows it before it is cut off as a spike. */
const SPIKE_ALLOWANCE = 1e3;
/** A start this far under the first window is 0 but for rounding, as the agents' mean's error is in averaging. */
const ROUNDED_START = 1e-10;

/** With more levels than this, lines across the panel would hide the curves. */
const MOST_LEVEL_LINES = 2;
/** The share of the panel's width that a plateau's mark then takes. */
const STUB = 0.07;

/** What the panels of one figure have in common. */
interface Frame {
  x: Axis;
  linear: boolean;
  /** Whether they show k times the values. */
  timesK: boolean;
  ceiling: number;
  band: Band;
}

function frameOf(all: Entry[], logX: boolean, timesK: boolean): Frame {
  return { x: progressAxis(all, logX), linear: isLinear(all), timesK, ceiling: ceilingOf(all), band: bandOf(all) };
}

/** A label that accounts for a curve that leaves the panel for good. */
function annotated({ label, curve }: Drawn, { linear, ceiling }: Frame): string {
  const [diverged, last] = [curve.diverged.at(-1)!, curve.estimate.at(-1)!];
  if (diverged > 0) return `${label} (${formatNumber(diverged)} of ${counted(curve.trials, 'trial')} diverged)`;
  return (last <= 0 && !linear) || Math.abs(last) > ceiling ? `${label} (ends at ${formatNumber(last, 2)})` : label;
}

/** A curve's points, each with its value before any factor of k. On a linear x-axis the first is the start. */
function pointsOf(entry: Entry, { x, linear, timesK, band }: Frame): (Required<Point> & { value: number })[] {
  const { k, estimate } = entry.curve;
  const points = progressOf(entry).map((at, window) => {
    const [factor, value] = [timesK ? k[window] : 1, estimate[window]];
    const { low, high } = band.edges(entry.curve, window);
    return { x: at, y: factor * value, low: factor * low, high: factor * high, value };
  });
  const value = startValueOf(entry);
  if (x.log || value === null) return points;
  const y = (timesK ? entry.case.experiment.firstIteration : 1) * value;
  const isOnAxis = linear || y > ROUNDED_START * Math.min(Math.abs(points[0].y), 1);
  return isOnAxis ? [{ x: startXOf(entry), y, low: y, high: y, value }, ...points] : points;
}

/** On a linear axis, the band of a curve that blows up would cover the panel. */
function hasBand({ curve }: Entry, { linear, ceiling }: Frame): boolean {
  return !linear || ceiling === Infinity || Math.abs(curve.estimate.at(-1)!) <= ceiling;
}

/** The curves within their band. */
function seriesOf(drawn: Drawn[], frame: Frame): Series[] {
  return drawn.map((one) => ({
    label: annotated(one, frame),
    style: one.style,
    points: pointsOf(one, frame).map(({ x, y, low, high }) => ({ x, y, low, high })),
    ...(drawn.length <= DISTINCT_STYLES && hasBand(one, frame) && { spread: 'band' as const }),
  }));
}

/** Those of a curve's points that lie on the x-axis and have not blown up. */
function shownPoints(entry: Entry, frame: Frame): Point[] {
  const [low, high] = frame.x.domain.map((position) => valueAt(frame.x, position));
  return pointsOf(entry, frame).filter(
    ({ x, value }) =>
      x >= low - 1e-9 * Math.abs(low) && x <= high + 1e-9 * Math.abs(high) && Math.abs(value) <= frame.ceiling,
  );
}

/**
 * The values that a log axis must span: all the way down, but up only to `allowance` times the highest one past the first
 * `share` of the x axis.
 */
function readableRange(all: Entry[], frame: Frame, share: number, allowance: number): number[] {
  const { x, ceiling } = frame;
  const start = valueAt(x, x.domain[0] + share * (x.domain[1] - x.domain[0]));
  return all.flatMap((entry) => {
    const [points, last] = [shownPoints(entry, frame), entry.curve.estimate.at(-1)!];
    const whole = extent(positive(points.map(({ y }) => y)));
    const late = extent(positive(points.filter((point) => point.x >= start).map(({ y }) => y)));
    if (!whole) return [];
    // A curve that reaches exactly 0 early on is all start.
    if (!late) return last <= 0 ? whole : [whole[0]];
    return last > ceiling ? [whole[0]] : [whole[0], Math.min(whole[1], late[1] * allowance)];
  });
}

/** The y-axis's title, and the whole axis if its range is set. */
export function chosenValueAxis(entry: Entry, usualTitle: string, linear: boolean): { title: string; axis?: Axis } {
  const { yLabel, yRange } = ySettingsOf(entry);
  const title = yLabel === undefined ? usualTitle : plain(yLabel);
  return { title, axis: yRange && between(title, !linear, yRange) };
}

function valueAxis(all: Entry[], frame: Frame): Axis {
  const { formula, family } = metricOf(all[0]);
  const { title, axis } = chosenValueAxis(all[0], formula, frame.linear);
  if (axis) return axis;
  if (frame.linear) {
    const ends = (isTame(all[0]) ? all : steadyOf(all)).flatMap(
      (entry) => extent(shownPoints(entry, frame).map(({ y }) => y)) ?? [],
    );
    return linearAxis(title, family === 'cost' ? [0, ...ends] : ends);
  }
  // Without gradient noise, or with a constant step, the error may fall geometrically, and a high start is no spike.
  const mayFallFast = all.some(
    ({ case: { experiment } }) => experiment.problem.kind === 'average' || experiment.noise.kind === 'none',
  );
  return logAxis(title, readableRange(all, frame, mayFallFast || !frame.x.log ? 0 : 0.3, SPIKE_ALLOWANCE));
}

/** The metric, with its band. */
export function errorPanels(all: Entry[], logX: boolean, extra?: (drawn: Drawn[]) => Series[]): PanelMaker {
  const frame = frameOf(all, logX, false);
  const y = valueAxis(all, frame);
  return (title, drawn) => ({ title, x: frame.x, y, series: [...seriesOf(drawn, frame), ...(extra?.(drawn) ?? [])] });
}

/**
 * One level line for each distinct value, in its curve's colour where it belongs to only one. Of many, the plateaus are
 * short marks at the right edge, and the bounds are left to the report's table.
 */
function levels(drawn: Drawn[], x: Axis, field: 'bound' | 'plateau'): Series[] {
  const [name, line] = field === 'bound' ? (['paper’s bound', 'dashed'] as const) : (['plateau', 'dotted'] as const);
  const owners = drawn.filter(({ outcome }) => outcome[field]);
  const groups = groupBy(owners, ({ outcome }) => outcome[field]!.toPrecision(6));
  const many = groups.length > MOST_LEVEL_LINES;
  if (many && field === 'bound') return [];
  const [left, right] = x.domain;
  const ends = [many ? right - STUB * (right - left) : left, right].map((position) => valueAt(x, position));
  const lines = groups.map(([{ outcome, style, label }, ...others]): Series => {
    const own = groups.length > 1 && others.length === 0;
    const value = outcome[field]!;
    return {
      label: many ? '' : `${name} ${formatNumber(value)}${own ? `, for ${label}` : ''}`,
      style: theoryStyle(line, own ? style.colour : INK),
      points: ends.map((end) => ({ x: end, y: value })),
    };
  });
  return many ? [...lines, { label: 'plateaus, at the right edge', style: theoryStyle(line), points: [] }] : lines;
}

/** k times the errors, with the theory's levels. `rows` are the curves of each panel. */
export function scaledPanels(rows: Drawn[][]): PanelMaker {
  const all = rows.flat();
  const frame = frameOf(all, all[0].case.experiment.statistics.window === 'log', true);
  const { x } = frame;
  const fields = metricOf(all[0]).hasPlateau ? (['bound', 'plateau'] as const) : [];
  const theoryOf = (drawn: Drawn[]): Series[] => fields.flatMap((field) => levels(drawn, x, field));
  const heights = positive(rows.flatMap(theoryOf).flatMap(({ points }) => points.map(({ y }) => y)));
  const y = logAxis('k · E', [...readableRange(all, frame, x.log ? 0.4 : 0.15, 1), ...heights], 0.1);
  return (title, drawn) => ({
    title,
    x,
    y,
    series: [...seriesOf(drawn, frame), ...theoryOf(drawn)],
  });
}
