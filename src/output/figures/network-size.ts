import { type Case, without } from '../../analysis/cases.js';
import type { TransientFit } from '../../analysis/result.js';
import { type Size, SIZE_KEY, sizeSweeps, type SpeedUp, speedUpsOf } from '../../analysis/speed-up.js';
import { fitTransients } from '../../analysis/theory/transient.js';
import { isCentralized } from '../../model/algorithms/catalog.js';
import { formatIteration, formatNumber } from '../../support/numbers.js';
import { sub } from '../../support/rich-text.js';
import { counted } from '../../support/wording.js';
import { linearAxis, logAxis } from './axis.js';
import {
  type Chart,
  DISTINCT_STYLES,
  type Figure,
  INK,
  measuredStyle,
  MOST_PANELS,
  type Panel,
  type Point,
  type Series,
  spaced,
  theoryStyle,
} from './chart.js';
import { describeWith, lettered, subtitleOf, titleOf } from './describe.js';
import { nameOf } from './methods.js';

const SIZE_AXIS = 'number of agents n';
const RATIO = `E${sub('c')} / E${sub('dist')}`;

/** To first order, the relative deviations of two independent errors add in quadrature. */
function ratioAt({ agents, centralized, distributed }: Size, window: number): Point {
  const y = centralized.estimate[window] / distributed.estimate[window];
  const sd =
    y * Math.hypot(...[centralized, distributed].map((curve) => curve.batchSd[window] / curve.estimate[window]));
  return { x: agents, y, low: y - sd, high: y + sd };
}

function speedUpPanel({ sizes, windows }: SpeedUp, title: string): Panel {
  const measured = windows.map((window, index): Series => ({
    label: `k = ${formatIteration(sizes[0].distributed.k[window])}`,
    style: measuredStyle(index),
    points: sizes.map((size) => ratioAt(size, window)),
    spread: 'band',
  }));
  const ideal = sizes.map(({ agents, linear }) => ({ x: agents, y: linear }));
  const pooled = ideal.every(({ y }) => y === 1);
  const x = linearAxis(SIZE_AXIS, [0, ideal.at(-1)!.x * 1.03], 0);
  const highest = Math.max(0, ...measured.flatMap(({ points }) => points.map(({ y }) => y)).filter(Number.isFinite));
  // The line of linear speed-up may leave by the top, so that the curves keep most of the panel.
  const top = Math.max(1.3 * highest, pooled ? 1.1 : Math.min(ideal.at(-1)!.y, Math.max(1.5 * highest, ideal[0].y)));
  return {
    title,
    x: { ...x, ticks: x.ticks.filter(({ at }) => Number.isInteger(at)) },
    y: linearAxis(RATIO, [0, top], 0),
    series: [
      ...measured,
      {
        label: `linear speed-up, ${pooled ? 1 : 'n'}`,
        style: theoryStyle('dashed'),
        points: x.domain.map((n) => ({ x: n, y: pooled ? 1 : n })),
      },
    ],
  };
}

const omission = (shown: number, all: number): string[] =>
  shown < all ? [`${shown} of ${all} comparisons are drawn`] : [];

export function speedUpFigures(cases: Case[]): Figure[] {
  const all = speedUpsOf(cases);
  if (all.length === 0) return [];
  const shown = spaced(all, MOST_PANELS);
  const banded = shown.some(({ sizes, windows }) =>
    sizes.some((size) => windows.some((window) => Number.isFinite(ratioAt(size, window).high))),
  );
  const key = banded ? ['bands: ±1 sd, propagated from the batch means of both errors'] : [];
  const band = banded ? ', with a band of one standard deviation, propagated from those of the two errors' : '';
  const chart = (): Chart => ({
    title: titleOf(cases[0], all.length > 1 ? 'speed-up' : `speed-up of ${nameOf(all[0].outcome)}`),
    subtitle: [...subtitleOf(cases), ...key, ...omission(shown.length, all.length)],
    panels: shown.map((one, index) =>
      speedUpPanel(one, all.length > 1 ? lettered(index, describeWith(nameOf(one.outcome), one.parameters)) : ''),
    ),
  });
  const caption = `The error of centralized SGD over the distributed error, ${RATIO}, against n${band}. Under linear speed-up it is n if the centralized noise is a single agent’s, and 1 if it is pooled.`;
  return [{ name: 'speed-up', caption, chart }];
}

export function describeExponent({ exponent: { value, low, high }, unfinished }: TransientFit): string {
  if (unfinished) return `no fit: ${counted(unfinished, 'transient')} outlasted the run`;
  const interval = low === null || high === null ? 'no interval' : `${formatNumber(low)} to ${formatNumber(high)}`;
  return value === null ? 'no fit' : `${formatNumber(value)} (${interval})`;
}

/** One algorithm's transients over one sweep of n, its fit, and the sizes at which the run ended too soon. */
function transientSeries(group: Case[], position: number, fits: TransientFit[], index: number): Series[] {
  const { label } = group[0].algorithms[position];
  const parameters = without(group[0].parameters, SIZE_KEY);
  const style = { ...measuredStyle(index), line: 'none' as const };
  const outcomes = group.map(({ agents, algorithms }) => ({ x: agents, ...algorithms[position] }));
  const ended = outcomes.flatMap(({ x, transient }) => (transient === null ? [] : [{ x, y: transient }]));
  const unended = outcomes
    .filter(({ transient, plateau }) => transient === null && plateau !== null)
    .map(({ x, curves }) => ({ x, y: Object.values(curves)[0].k.at(-1)! }));
  const series: Series[] = [
    { label: describeWith(nameOf(group[0].algorithms[position]), parameters), style, points: ended },
    { label: '', style: { ...style, hollow: true }, points: unended },
  ];
  const fit = fits.find(
    (one) => one.algorithm === label && JSON.stringify(one.parameters) === JSON.stringify(parameters),
  );
  if (fit && fit.scale !== null && fit.exponent.value !== null && ended.length > 0) {
    const points = [ended[0], ended.at(-1)!].map(({ x }) => ({ x, y: fit.scale! * x ** fit.exponent.value! }));
    series.push({ label: `exponent ${describeExponent(fit)}`, style: theoryStyle('dashed', style.colour), points });
  }
  return series;
}

export function transientFigures(cases: Case[]): Figure[] {
  // A stored summary may hold a fit that left out the unfinished sizes.
  const fits = fitTransients(cases);
  // Centralized SGD has no network to wait for.
  const all = sizeSweeps(cases).flatMap((group) =>
    group[0].algorithms.flatMap(({ kind }, position) => {
      const ended = group.some(({ algorithms }) => algorithms[position].transient !== null);
      return ended && !isCentralized({ kind }) ? [{ group, position }] : [];
    }),
  );
  if (all.length === 0) return [];
  const chart = (): Chart => {
    const shown = spaced(all, DISTINCT_STYLES);
    const series = shown.flatMap(({ group, position }, index) => transientSeries(group, position, fits, index));
    if (series.some(({ style, points }) => style.hollow && points.length > 0)) {
      const style = { ...measuredStyle(0), colour: INK, line: 'none' as const, hollow: true };
      series.push({ label: 'not over when the run ended, so no fit', style, points: [] });
    }
    const points = series.flatMap((one) => one.points);
    const x = logAxis(
      SIZE_AXIS,
      points.map((point) => point.x),
      0.06,
    );
    const y = logAxis(
      'end of the transient, k',
      points.map((point) => point.y),
      0.08,
    );
    return {
      title: titleOf(cases[0], 'length of the transient'),
      subtitle: [...subtitleOf(cases), ...omission(shown.length, all.length)],
      panels: [{ title: '', x, y, series }],
    };
  };
  const caption =
    'The first k from which k · E stays within a factor of 2 of the plateau, against n. A hollow marker is a size whose transient outlasted the run. A power of n is fitted, with the 95% interval of its exponent, only where every transient ended.';
  return [{ name: 'transient', caption, chart }];
}
