// Whether a metric's values are drawn to scale or by their powers of ten, and which of them have blown up.
import { type Entry, metricOf, startValueOf } from '../../analysis/cases.js';
import { goesNegative, spansDecades } from '../../analysis/decades.js';
import { type FigureSettings, leadLabelOf } from '../../input/experiment/figures.js';
import { extent } from './axis.js';

/** An error that ends this far above the best start has blown up, and may not squash the other curves. */
const BLOW_UP = 1e4;

export const positive = (values: number[]): number[] => values.filter((value) => value > 0 && value < Infinity);

/** A share or a cost, which neither blows up nor needs a log scale. */
export function isTame(entry: Entry): boolean {
  return metricOf(entry).isShare === true || metricOf(entry).family === 'cost';
}

/** The greatest size of a value that the axes make room for. */
export function ceilingOf(all: Entry[]): number {
  if (isTame(all[0])) return Infinity;
  const bestStart = extent(positive(all.map(({ curve }) => Math.abs(curve.estimate[0]))))?.[0] ?? 1;
  const ceiling = BLOW_UP * Math.max(bestStart, 1);
  return all.some(({ curve }) => Math.abs(curve.estimate.at(-1)!) <= ceiling) ? ceiling : Infinity;
}

/** The curves that do not blow up or diverge, or all if there are none. */
export function steadyOf(all: Entry[]): Entry[] {
  const ceiling = ceilingOf(all);
  const steady = all.filter(({ curve }) => Math.abs(curve.estimate.at(-1)!) < ceiling);
  return steady.length > 0 ? steady : all;
}

/** The `figures` keys of the y-axis are the lead metric's. */
export function ySettingsOf(entry: Entry): Pick<FigureSettings, 'yLabel' | 'yRange'> {
  const { metrics, figures = {} } = entry.case.experiment;
  return entry.curve.metric === leadLabelOf(metrics) ? figures : {};
}

const wholeCurve = (entry: Entry): number[] => [startValueOf(entry) ?? NaN, ...entry.curve.estimate];

/**
 * An error has a log scale unless it goes below 0, as a gap from a stationary point can. A metric that need not fall to
 * 0 has one where its values, or the range that was asked for, span decades.
 */
export function isLinear(all: Entry[], valuesOf = wholeCurve): boolean {
  if (isTame(all[0])) return true;
  const { yRange } = ySettingsOf(all[0]);
  const steady = steadyOf(all);
  if (goesNegative(yRange ?? steady.flatMap(wholeCurve))) return true;
  return metricOf(all[0]).isSigned === true && !spansDecades(yRange ?? steady.flatMap(valuesOf));
}
