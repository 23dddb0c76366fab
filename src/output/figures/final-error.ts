import { type Case, type Entry, entriesOf, groupBy, metricOf, without } from '../../analysis/cases.js';
import { hasInterval } from '../../analysis/statistics/median.js';
import { describeMetric, type Metric } from '../../model/metrics.js';
import { formatIteration } from '../../support/numbers.js';
import { plain } from '../../support/rich-text.js';
import { type Axis, categoryAxis, extent, linearAxis, logAxis } from './axis.js';
import { type Chart, DISTINCT_STYLES, type Figure, measuredStyle, MOST_PANELS, type Point, spaced } from './chart.js';
import { chosenValueAxis } from './curves.js';
import {
  describeKey,
  describeParameters,
  describeValue,
  describeWith,
  lettered,
  optimumRemarks,
  subjectOf,
  subtitleOf,
  titleOf,
} from './describe.js';
import { nameWithStep } from './methods.js';
import { figureNameOf } from './names.js';
import { ceilingOf, isLinear, isTame } from './scale.js';

/** Numbers go on a log axis when they span this factor. */
const WIDE_RANGE = 30;
const MOST_CATEGORIES = 40;
const LONGEST_STEM = 80;

interface KeyAxis {
  axis: Axis;
  numeric: boolean;
  /** NaN for a value that has no place on the axis. */
  place(value: unknown): number;
}

function keyAxis(key: string, values: unknown[], label?: string): KeyAxis {
  const title = label === undefined ? describeKey(key) : plain(label);
  // A seed is a number only in form: a line from one to the next would mean nothing.
  if (key !== 'seed' && values.every((value) => typeof value === 'number')) {
    const wide = Math.min(...values) > 0 && Math.max(...values) >= WIDE_RANGE * Math.min(...values);
    return { axis: (wide ? logAxis : linearAxis)(title, values, 0.06), numeric: true, place: Number };
  }
  const shown = spaced(values, MOST_CATEGORIES);
  const places = new Map(shown.map((value, index) => [JSON.stringify(value), index]));
  return {
    axis: categoryAxis(
      title,
      shown.map((value) => describeValue(key, value)),
    ),
    numeric: false,
    place: (value) => places.get(JSON.stringify(value)) ?? NaN,
  };
}

function finalPoint({ curve: { estimate, ciLow, ciHigh } }: Entry, x: number): Point {
  const bounds = { low: ciLow.at(-1)!, high: ciHigh.at(-1)! };
  return { x, y: estimate.at(-1)!, ...(hasInterval(bounds) && bounds) };
}

function hasBars(entries: Entry[]): boolean {
  return entries.some((entry) => 'low' in finalPoint(entry, 0));
}

function chartOf(cases: Case[], entries: Entry[], key: string, values: unknown[]): Chart {
  const { axis: x, numeric, place } = keyAxis(key, values, cases[0].experiment.figures?.sweepLabel);
  const others = (entry: Entry): Case['parameters'] => without(entry.case.parameters, key);
  const lines = groupBy(entries, (entry) => [entry.outcome.label, others(entry)]);
  const together = lines.length <= DISTINCT_STYLES || Object.keys(others(entries[0])).length === 0;
  const panels = spaced(
    groupBy(lines, ([first]) => together || others(first)),
    MOST_PANELS,
  );
  const labelFor = (line: Entry[]): string => describeWith(nameWithStep(line), together ? others(line[0]) : {});
  const identity = (entry: Entry): string => JSON.stringify([entry.outcome.label, together && others(entry)]);
  const identities = [...new Set(entries.map(identity))];

  const drawn = panels.flat(2).filter((entry) => !Number.isNaN(place(entry.case.parameters[key])));
  const finals = drawn.map((entry) => finalPoint(entry, 0));
  const linear = isLinear(entries, ({ curve }) => curve.estimate.slice(-1));
  const ceiling = ceilingOf(entries);
  const seen = finals.filter(({ y }) => (linear || y > 0) && y < Infinity && Math.abs(y) <= ceiling);
  const unseen = finals.length - seen.length;
  // An interval that a spike has stretched runs off the panel.
  const [least, most] = extent(seen.map(({ y }) => y)) ?? [0, 0];
  const reach = seen.flatMap(({ y, low = y, high = y }) => {
    if (!linear || (isTame(entries[0]) && y >= 0)) return [Math.max(low, y / 3), Math.min(high, y * 3)];
    const room = 2 * Math.max(most - least, y - low);
    return [low, Math.min(high, y + room)];
  });
  const { title, axis } = chosenValueAxis(entries[0], `final ${metricOf(entries[0]).formula}`, linear);
  const y = axis ?? (linear ? linearAxis : logAxis)(title, reach);
  const lastKs = new Set(entries.map(({ curve }) => curve.k.at(-1)!));
  return {
    title: titleOf(cases[0], `final ${metricOf(entries[0]).name}`),
    subtitle: [
      ...subtitleOf(cases),
      ...(hasBars(entries) ? ['bars: 95% intervals'] : []),
      ...(lastKs.size === 1 ? [`at k = ${formatIteration([...lastKs][0])}`] : []),
      ...(drawn.length < entries.length ? [`${drawn.length} of the sweep’s ${entries.length} points are drawn`] : []),
      ...(unseen > 0 ? [`off the scale, at 0, blown up or diverged: ${unseen}`] : []),
    ],
    panels: panels.map((group, index) => ({
      title: together ? '' : lettered(index, describeParameters(others(group[0][0]))),
      x,
      y,
      series: group.map((line, position) => {
        const style = measuredStyle(identities.indexOf(identity(line[0])));
        const dodge = numeric ? 0 : 0.5 * ((position + 0.5) / group.length - 0.5);
        const points = line.map((entry) => finalPoint(entry, place(entry.case.parameters[key]) + dodge));
        return {
          label: labelFor(line),
          style: numeric ? style : { ...style, line: 'none' },
          points: points.sort((a, b) => a.x - b.x),
          spread: 'bars',
        };
      }),
    })),
  };
}

/** A key as part of a file name. Keys that differ only in what that drops, or in case, are numbered. */
function stemOf(key: string, keys: string[]): string {
  const stem = (text: string): string => text.replace(/[^A-Za-z0-9]+/g, '-').slice(0, LONGEST_STEM);
  const alike = keys.filter((other) => stem(other).toLowerCase() === stem(key).toLowerCase());
  return alike.length > 1 ? `${stem(key)}_${alike.indexOf(key) + 1}` : stem(key);
}

/** The last window's error against each swept key. */
export function finalErrorFigures(cases: Case[], metric: Metric): Figure[] {
  const entries = entriesOf(cases, metric);
  const keys = Object.keys(cases[0].parameters);
  return keys.flatMap((key): Figure[] => {
    const values = groupBy(entries, (entry) => entry.case.parameters[key]).map(([first]) => first.case.parameters[key]);
    if (values.length < 2) return [];
    return [
      {
        name: `${figureNameOf(cases[0].experiment.metrics, metric)}-by-${stemOf(key, keys)}`,
        caption: [
          `The ${typeof metric === 'string' ? describeMetric(metric).name : subjectOf(metric)} in the last window against ${describeKey(key)}.`,
          ...(hasBars(entries) ? ['Bars are 95% intervals of the median of the batch means.'] : []),
          ...optimumRemarks(entries, metric),
        ].join(' '),
        chart: () => chartOf(cases, entries, key, values),
      },
    ];
  });
}
