import { type Entry, groupBy, metricOf } from '../../analysis/cases.js';
import { leadLabelOf } from '../../input/experiment/figures.js';
import { formatNumber } from '../../support/numbers.js';
import { plain } from '../../support/rich-text.js';
import { counted } from '../../support/wording.js';
import { type Axis, between, extent, linearAxis, logAxis, valueAt } from './axis.js';
import { type Band, bandOf } from './bands.js';
import { DISTINCT_STYLES, INK, type Panel, type Series, type Style, theoryStyle } from './chart.js';
import { progressAxis, progressOf } from './progress.js';

/** A curve as one panel draws it. */
export interface Drawn extends Entry {
  label: string;
  style: Style;
}

/** The axes that the panels of one figure share, worked out from all its curves. */
export type PanelMaker = (title: string, drawn: Drawn[]) => Panel;

/** The start of a run may rise this far above all that follows it before it is cut off as a spike. */
const SPIKE_ALLOWANCE = 1e3;
/** An error that ends this far above the best start has blown up, and may not squash the other curves. */
const BLOW_UP = 1e4;

/** With more levels than this, lines across the panel would hide the curves. */
const MOST_LEVEL_LINES = 2;
/** The share of the panel's width that a plateau's mark then takes. */
const STUB = 0.07;

/** A share or a cost is drawn to scale, and an error on a log axis. */
export function isLinear(entry: Entry): boolean {
  return metricOf(entry).isShare === true || metricOf(entry).family === 'cost';
}

const positive = (values: number[]): number[] => values.filter((value) => value > 0 && value < Infinity);

/** The highest error that the axes make room for. */
export function ceilingOf(all: Entry[]): number {
  if (isLinear(all[0])) return Infinity;
  const bestStart = extent(positive(all.map(({ curve }) => curve.estimate[0])))?.[0] ?? 1;
  const ceiling = BLOW_UP * Math.max(bestStart, 1);
  return all.some(({ curve }) => curve.estimate.at(-1)! <= ceiling) ? ceiling : Infinity;
}

/** A label that accounts for a curve that leaves the panel for good. */
function annotated(drawn: Drawn, ceiling: number): string {
  const { label, curve } = drawn;
  const [diverged, last] = [curve.diverged.at(-1)!, curve.estimate.at(-1)!];
  if (diverged > 0) return `${label} (${formatNumber(diverged)} of ${counted(curve.trials, 'trial')} diverged)`;
  return (last === 0 && !isLinear(drawn)) || last > ceiling ? `${label} (ends at ${formatNumber(last, 2)})` : label;
}

/** The curves within their band, or k times them. */
function seriesOf(drawn: Drawn[], ceiling: number, band: Band, timesK = false): Series[] {
  return drawn.map((one) => {
    const { k, estimate } = one.curve;
    const points = progressOf(one).map((x, window) => {
      const factor = timesK ? k[window] : 1;
      const { low, high } = band.edges(one.curve, window);
      return { x, y: factor * estimate[window], low: factor * low, high: factor * high };
    });
    const banded = drawn.length <= DISTINCT_STYLES;
    return { label: annotated(one, ceiling), style: one.style, points, ...(banded && { spread: 'band' as const }) };
  });
}

/** Which of a curve's windows lie on the axis. */
function windowsOn(x: Axis, entry: Entry): boolean[] {
  const [low, high] = x.domain.map((position) => valueAt(x, position));
  return progressOf(entry).map((value) => value >= low * (1 - 1e-9) && value <= high * (1 + 1e-9));
}

/**
 * The values that a y axis must span: all the way down, but up only to `allowance` times the highest one past the first
 * `share` of the x axis.
 */
function readableRange(all: Entry[], x: Axis, timesK: boolean, share: number, allowance: number): number[] {
  const ceiling = ceilingOf(all);
  const start = valueAt(x, x.domain[0] + share * (x.domain[1] - x.domain[0]));
  return all.flatMap((entry) => {
    const { k, estimate } = entry.curve;
    const [xs, shown] = [progressOf(entry), windowsOn(x, entry)];
    const values = estimate.map((error, at) => (error > ceiling || !shown[at] ? NaN : timesK ? k[at] * error : error));
    const whole = extent(positive(values));
    const late = extent(positive(values.filter((_, window) => xs[window] >= start)));
    if (!whole) return [];
    // A curve that reaches exactly 0 early on is all start.
    if (!late) return estimate.at(-1) === 0 ? whole : [whole[0]];
    return estimate.at(-1)! > ceiling ? [whole[0]] : [whole[0], Math.min(whole[1], late[1] * allowance)];
  });
}

/** The y-axis's title, and the whole axis if its range is set. The `figures` keys for both are the lead metric's. */
export function chosenValueAxis(entry: Entry, usualTitle: string): { title: string; axis?: Axis } {
  const { metrics, figures = {} } = entry.case.experiment;
  const { yLabel, yRange } = entry.curve.metric === leadLabelOf(metrics) ? figures : {};
  const title = yLabel === undefined ? usualTitle : plain(yLabel);
  return { title, axis: yRange && between(title, !isLinear(entry), yRange) };
}

function valueAxis(all: Entry[], x: Axis): Axis {
  const { title, axis } = chosenValueAxis(all[0], metricOf(all[0]).formula);
  if (axis) return axis;
  if (isLinear(all[0])) {
    const values = all.flatMap((entry) => {
      const shown = windowsOn(x, entry);
      return extent(entry.curve.estimate.filter((_, window) => shown[window])) ?? [];
    });
    return linearAxis(title, metricOf(all[0]).isShare ? values : [0, ...values]);
  }
  // Without gradient noise, or with a constant step, the error may fall geometrically, and a high start is no spike.
  const mayFallFast = all.some(
    ({ case: { experiment } }) => experiment.problem.kind === 'average' || experiment.noise.kind === 'none',
  );
  return logAxis(title, readableRange(all, x, false, mayFallFast || !x.log ? 0 : 0.3, SPIKE_ALLOWANCE));
}

/** The metric, with its band. */
export function errorPanels(all: Entry[], logX: boolean, extra?: (drawn: Drawn[]) => Series[]): PanelMaker {
  const x = progressAxis(all, logX);
  const y = valueAxis(all, x);
  return (title, drawn) => ({
    title,
    x,
    y,
    series: [...seriesOf(drawn, ceilingOf(all), bandOf(all)), ...(extra?.(drawn) ?? [])],
  });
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
  const x = progressAxis(all, all[0].case.experiment.statistics.window === 'log');
  const fields = metricOf(all[0]).hasPlateau ? (['bound', 'plateau'] as const) : [];
  const theoryOf = (drawn: Drawn[]): Series[] => fields.flatMap((field) => levels(drawn, x, field));
  const heights = positive(rows.flatMap(theoryOf).flatMap(({ points }) => points.map(({ y }) => y)));
  const y = logAxis('k · E', [...readableRange(all, x, true, x.log ? 0.4 : 0.15, 1), ...heights], 0.1);
  return (title, drawn) => ({
    title,
    x,
    y,
    series: [...seriesOf(drawn, ceilingOf(all), bandOf(all), true), ...theoryOf(drawn)],
  });
}
