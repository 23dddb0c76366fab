import { type Case, type Entry, entriesOf, groupBy, metricOf, without } from '../../analysis/cases.js';
import { describeMetric, type Metric, placeOfMetric } from '../../model/metrics.js';
import { listed } from '../../support/wording.js';
import { type Band, bandOf } from './bands.js';
import { type Chart, DISTINCT_STYLES, type Figure, measuredStyle, MOST_PANELS, spaced } from './chart.js';
import { type Drawn, errorPanels, type PanelMaker, scaledPanels } from './curves.js';
import {
  describeParameters,
  describeWith,
  lettered,
  optimumRemarks,
  subjectOf,
  subtitleOf,
  titleOf,
} from './describe.js';
import { nameOf, nameWithStep } from './methods.js';
import { figureNameOf } from './names.js';
import { costOf, hasProgress } from './progress.js';
import { rateLines } from './rates.js';
import { isLinear } from './scale.js';

const ROWS_IN_A_FIGURE = 3;
const MOST_FIGURES = 4;

/** Curves that share a panel, or a row of two. */
interface Row {
  title: string;
  drawn: Drawn[];
}

const isAveraging = ({ case: { experiment } }: Entry): boolean => experiment.problem.kind === 'average';

const hasFallingStep = (entry: Entry): boolean => !isAveraging(entry) && Boolean(entry.outcome.step?.decay);

/** Only a distance against k has a rate to show beside it: geometric in averaging, and 1/k under a falling step. */
function secondPanelOf(all: Entry[]): 'log-k' | 'times-k' | null {
  if (metricOf(all[0]).family !== 'distance' || costOf(all[0])) return null;
  if (all.every(isAveraging)) return all[0].case.experiment.figures?.xScale ? null : 'log-k';
  return all.some(hasFallingStep) ? 'times-k' : null;
}

function panelKinds(rows: Row[]): [title: string, make: PanelMaker][] {
  const all = rows.flatMap(({ drawn }) => drawn);
  switch (secondPanelOf(all)) {
    case 'log-k':
      return [
        ['errors', errorPanels(all, false, rateLines)],
        ['errors, with k on a log scale', errorPanels(all, true)],
      ];
    case 'times-k':
      return [
        ['errors', errorPanels(all, true)],
        ['k times the errors', scaledPanels(rows.map(({ drawn }) => drawn))],
      ];
    case null:
      return [['', errorPanels(all, metricOf(all[0]).family !== 'cost' && all.some(hasFallingStep))]];
  }
}

/** The band that these rows show. Crowded panels have none, and neither has a single batch. */
function bandIn(rows: Row[]): Band | null {
  const banded = rows.some(
    ({ drawn }) => drawn.length <= DISTINCT_STYLES && drawn.some(({ curve }) => curve.batchSd.some((sd) => sd > 0)),
  );
  return banded ? bandOf(rows.flatMap(({ drawn }) => drawn)) : null;
}

function captionOf(metric: Metric, rows: Row[]): string {
  const all = rows.flatMap(({ drawn }) => drawn);
  const { metrics } = all[0].case.experiment;
  const subject = `The ${subjectOf(metric)}`;
  const cost = metrics[placeOfMetric(metrics, costOf(all[0]) ?? '')] as Metric | undefined;
  const hasValue = (test: (value: number) => boolean): boolean => all.some(({ curve }) => curve.estimate.some(test));
  const offScale = hasValue((value) => value < 0) ? '0 or less' : hasValue((value) => value === 0) && 'exactly 0';
  const isTotal = (one?: Metric): boolean => one === 'epochs' || one === 'messages' || one === 'bits';
  const curves = [
    'Each curve is the median of the batch means.',
    bandIn(rows)?.caption,
    offScale && !isLinear(all) && `A value of ${offScale} is off the bottom of the log scale.`,
    [metric, cost].some(isTotal) && 'A cost is the total of all the agents.',
    ...optimumRemarks(all, metric),
  ]
    .filter(Boolean)
    .join(' ');
  switch (secondPanelOf(all)) {
    case 'log-k':
      return `${subject} against k. ${curves} A straight line in the first panel is geometric convergence, in which E falls as λ to the power 2k. The lines of the rates show only slopes.`;
    case 'times-k':
      return `${subject} and k times it, which levels off when the error falls as 1/k. ${curves} Early spikes are cut off.`;
    case null:
      return `${subject} against ${cost ? `the ${subjectOf(cost).replace(/,$/, '')}` : 'the iteration k'}. ${curves}`;
  }
}

function chartOf(cases: Case[], metric: Metric, rows: Row[], omission: string[]): Chart {
  const kinds = panelKinds(rows);
  const isLone = rows.length * kinds.length === 1;
  const panels = rows.flatMap(({ title, drawn }, row) =>
    kinds.map(([kind, make], column) =>
      make(isLone ? title : lettered(kinds.length * row + column, title || kind), drawn),
    ),
  );
  const band = bandIn(rows);
  return {
    title: titleOf(cases[0], describeMetric(metric).name),
    subtitle: [...subtitleOf(cases), ...(band ? [band.key] : []), ...omission],
    panels,
  };
}

/** A few cases share a panel. Of many, a panel has those that differ in one key: the one with the most values. */
function sweepRows(cases: Case[], entries: Entry[]): Row[] {
  const keys = Object.keys(cases[0].parameters);
  const valuesOf = (key: string): number => groupBy(cases, ({ parameters }) => parameters[key]).length;
  const widest = keys.reduce((best, key) => (valuesOf(key) > valuesOf(best) ? key : best));
  const few = cases.length <= DISTINCT_STYLES;
  const shared = ({ case: one }: Entry): Case['parameters'] => (few ? {} : without(one.parameters, widest));
  const own = ({ case: one }: Entry): Case['parameters'] =>
    few ? one.parameters : { [widest]: one.parameters[widest] };
  const styled = spaced(groupBy(entries, own), DISTINCT_STYLES).flatMap((group, index) =>
    group.map((entry) => ({ ...entry, label: describeParameters(own(entry)), style: measuredStyle(index) })),
  );
  return groupBy(styled, (entry) => [entry.outcome.label, shared(entry)]).map((drawn) => {
    return { title: describeWith(nameWithStep(drawn), shared(drawn[0])), drawn };
  });
}

/** A metric's curves: of all the algorithms together, or in a sweep of the cases of each algorithm. */
export function convergenceFigures(cases: Case[], metric: Metric): Figure[] {
  const measured = entriesOf(cases, metric);
  if (measured.length === 0) return [];
  const entries = measured.some(hasProgress) ? measured.filter(hasProgress) : measured;
  const idle = new Set(measured.filter((entry) => !entries.includes(entry)).map(({ outcome }) => nameOf(outcome)));
  const stem = figureNameOf(cases[0].experiment.metrics, metric);
  const figureOf = (name: string, rows: Row[], omission: string[]): Figure => ({
    name,
    caption: captionOf(metric, rows),
    chart: () =>
      chartOf(cases, metric, rows, [
        ...omission,
        ...(idle.size > 0 ? [`not drawn, as the cost is 0: ${listed([...idle])}`] : []),
      ]),
  });
  if (cases.length === 1) {
    const drawn = entries.map((entry) => ({
      ...entry,
      label: nameWithStep([entry]),
      style: measuredStyle(measured.indexOf(entry)),
    }));
    return [figureOf(stem, [{ title: '', drawn }], [])];
  }
  const mostRows = describeMetric(metric).family === 'distance' ? ROWS_IN_A_FIGURE : MOST_PANELS;
  const rows = sweepRows(cases, entries).slice(0, mostRows * MOST_FIGURES);
  const shown = rows.reduce((count, { drawn }) => count + drawn.length, 0);
  const omission = shown < entries.length ? [`${shown} of the sweep’s ${entries.length} curves are drawn`] : [];
  // In one column the panels stand one above another, and must still fit a page.
  const rowsInColumn = secondPanelOf(entries) ? 1 : ROWS_IN_A_FIGURE;
  const pages = Math.ceil(
    rows.length / (cases[0].experiment.figures?.width === 'one-column' ? rowsInColumn : mostRows),
  );
  const perPage = Math.ceil(rows.length / pages);
  return Array.from({ length: pages }, (_, page) =>
    figureOf(page === 0 ? stem : `${stem}-${page + 1}`, rows.slice(page * perPage, (page + 1) * perPage), omission),
  );
}
