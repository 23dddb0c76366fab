import { type Entry, groupBy } from '../../analysis/cases.js';
import { METRICS } from '../../model/metrics.js';
import { formatNumber } from '../../support/numbers.js';
import { counted } from '../../support/wording.js';
import { type Axis, extent, linearAxis, logAxis, valueAt } from './axis.js';
import { type Band, bandOf } from './bands.js';
import { DISTINCT_STYLES, INK, type Panel, type Series, type Style, theoryStyle } from './chart.js';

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

const positive = (values: number[]): number[] => values.filter((value) => value > 0 && value < Infinity);

/** The highest error that the axes make room for. Errors start near 1 or above, since every z starts at all ones. */
function ceilingOf(all: Entry[]): number {
  const bestStart = extent(positive(all.map(({ curve }) => curve.estimate[0])))?.[0] ?? 1;
  const ceiling = BLOW_UP * Math.max(bestStart, 1);
  return all.some(({ curve }) => curve.estimate.at(-1)! <= ceiling) ? ceiling : Infinity;
}

/** A label that accounts for a curve that leaves the panel for good. */
function annotated({ label, curve }: Drawn, ceiling: number): string {
  const [diverged, last] = [curve.diverged.at(-1)!, curve.estimate.at(-1)!];
  if (diverged > 0) return `${label} (${formatNumber(diverged)} of ${counted(curve.trials, 'trial')} diverged)`;
  return last === 0 || last > ceiling ? `${label} (ends at ${formatNumber(last, 2)})` : label;
}

/** The errors within their band, or without one k times the errors. */
function seriesOf(drawn: Drawn[], ceiling: number, band: Band | null): Series[] {
  return drawn.map((one) => {
    const { k, estimate } = one.curve;
    const points = k.map((x, window) => {
      const y = estimate[window];
      return band ? { x, y, ...band.edges(one.curve, window) } : { x, y: x * y };
    });
    const banded = band && drawn.length <= DISTINCT_STYLES;
    return { label: annotated(one, ceiling), style: one.style, points, ...(banded && { spread: 'band' as const }) };
  });
}

function iterationAxis(all: Entry[], log: boolean): Axis {
  const ends = all.flatMap(({ curve: { k } }) => [k[0], k.at(-1)!]);
  return log ? logAxis('iteration k', ends, 0) : linearAxis('iteration k', [0, ...ends], 0);
}

/**
 * The values that a y axis must span: all the way down, but up only to `allowance` times the highest one past the first
 * `share` of the x axis.
 */
function readableRange(all: Entry[], x: Axis, timesK: boolean, share: number, allowance: number): number[] {
  const ceiling = ceilingOf(all);
  const start = valueAt(x, x.domain[0] + share * (x.domain[1] - x.domain[0]));
  return all.flatMap(({ curve: { k, estimate } }) => {
    const values = estimate.map((error, window) => (error > ceiling ? NaN : timesK ? k[window] * error : error));
    const whole = extent(positive(values));
    const late = extent(positive(values.filter((_, window) => k[window] >= start)));
    if (!whole) return [];
    // A curve that reaches exactly 0 early on is all start.
    if (!late) return estimate.at(-1) === 0 ? whole : [whole[0]];
    return estimate.at(-1)! > ceiling ? [whole[0]] : [whole[0], Math.min(whole[1], late[1] * allowance)];
  });
}

/** The errors, with their band. */
export function errorPanels(all: Entry[], logX: boolean, extra?: (drawn: Drawn[]) => Series[]): PanelMaker {
  const x = iterationAxis(all, logX);
  // Without gradient noise the error may fall geometrically, and then a high start is no spike.
  const noiseless = all.some(
    ({ case: { experiment } }) => experiment.problem.kind === 'average' || experiment.noise.kind === 'none',
  );
  const y = logAxis(
    METRICS[all[0].curve.metric].formula,
    readableRange(all, x, false, noiseless ? 0 : 0.3, SPIKE_ALLOWANCE),
  );
  return (title, drawn) => ({
    title,
    x,
    y,
    series: [...seriesOf(drawn, ceilingOf(all), bandOf(all)), ...(extra?.(drawn) ?? [])],
  });
}

/** One level line for each distinct value, in its curve's colour where it belongs to only one. */
function levels(drawn: Drawn[], x: Axis, field: 'bound' | 'plateau'): Series[] {
  const [name, line] = field === 'bound' ? (['paper’s bound', 'dashed'] as const) : (['plateau', 'dotted'] as const);
  const owners = drawn.filter(({ outcome }) => outcome[field]);
  const groups = groupBy(owners, ({ outcome }) => outcome[field]!.toPrecision(6));
  const ends = x.domain.map((position) => valueAt(x, position));
  const lines = groups.map(([{ outcome, style, label }, ...others]): Series => {
    const own = groups.length > 1 && others.length === 0;
    const value = outcome[field]!;
    return {
      label: groups.length > 2 ? '' : `${name} ${formatNumber(value)}${own ? ` (${label})` : ''}`,
      style: theoryStyle(line, own ? style.colour : INK),
      points: ends.map((end) => ({ x: end, y: value })),
    };
  });
  return groups.length > 2 ? [...lines, { label: `${name}s`, style: theoryStyle(line), points: [] }] : lines;
}

/** k times the errors, with the theory's levels. */
export function scaledPanels(all: Entry[]): PanelMaker {
  const x = iterationAxis(all, all[0].case.experiment.statistics.window === 'log');
  const fields = METRICS[all[0].curve.metric].hasPlateau ? (['bound', 'plateau'] as const) : [];
  const theory = positive(all.flatMap(({ outcome }) => fields.map((field) => outcome[field] ?? 0)));
  const y = logAxis('k · E', [...readableRange(all, x, true, x.log ? 0.4 : 0.15, 1), ...theory], 0.1);
  return (title, drawn) => ({
    title,
    x,
    y,
    series: [...seriesOf(drawn, ceilingOf(all), null), ...fields.flatMap((field) => levels(drawn, x, field))],
  });
}
