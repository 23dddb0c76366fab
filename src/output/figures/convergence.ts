import { type Case, type Entry, entriesOf, groupBy, without } from '../../analysis/cases.js';
import { type Metric, METRICS } from '../../model/metrics.js';
import { type Band, bandOf } from './bands.js';
import { type Chart, DISTINCT_STYLES, type Figure, measuredStyle, spaced } from './chart.js';
import { type Drawn, errorPanels, type PanelMaker, scaledPanels } from './curves.js';
import { describeParameters, describeWith, labelOf, lettered, subtitleOf, titleOf } from './describe.js';
import { rateLines } from './rates.js';

const ROWS_IN_A_FIGURE = 3;
const MOST_FIGURES = 4;

/** Curves that share a row of two panels. */
interface Row {
  title: string;
  drawn: Drawn[];
}

const isAveraging = ({ case: { experiment } }: Entry): boolean => experiment.problem.kind === 'average';

function panelKinds(all: Entry[]): [title: string, make: PanelMaker][] {
  if (all.every(isAveraging)) {
    return [
      ['errors', errorPanels(all, false, rateLines)],
      ['errors, with k on a log scale', errorPanels(all, true)],
    ];
  }
  return [
    ['errors', errorPanels(all, true)],
    ['k times the errors', scaledPanels(all)],
  ];
}

/** The band that these rows show. Crowded panels have none, and neither has a single batch. */
function bandIn(rows: Row[]): Band | null {
  const banded = rows.some(
    ({ drawn }) => drawn.length <= DISTINCT_STYLES && drawn.some(({ curve }) => !curve.batchSd.every(Number.isNaN)),
  );
  return banded ? bandOf(rows.flatMap(({ drawn }) => drawn)) : null;
}

function captionOf(metric: Metric, rows: Row[]): string {
  const curves = ['Each curve is the median of the batch means.', bandIn(rows)?.caption].filter(Boolean).join(' ');
  return rows.every(({ drawn }) => drawn.every(isAveraging))
    ? `The ${METRICS[metric].name} against k. ${curves} A straight line on the left is geometric convergence, in which E falls as λ to the power 2k. The lines of the rates show only slopes.`
    : `The ${METRICS[metric].name}, and k times it, which levels off when the error falls as 1/k. ${curves} Early spikes are cut off.`;
}

function chartOf(cases: Case[], metric: Metric, rows: Row[], omission: string[]): Chart {
  const all = rows.flatMap(({ drawn }) => drawn);
  const kinds = panelKinds(all);
  const panels = rows.flatMap(({ title, drawn }, row) =>
    kinds.map(([kind, make], column) => make(lettered(2 * row + column, title || kind), drawn)),
  );
  const band = bandIn(rows);
  return {
    title: titleOf(cases[0], METRICS[metric].name),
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
  return groupBy(styled, (entry) => [entry.outcome.label, shared(entry)]).map((drawn) => ({
    title: describeWith(labelOf(drawn[0].outcome), shared(drawn[0])),
    drawn,
  }));
}

/** The paper's two panels: of all the algorithms together, or in a sweep of the cases of each algorithm. */
export function convergenceFigures(cases: Case[], metric: Metric): Figure[] {
  const entries = entriesOf(cases, metric);
  if (entries.length === 0) return [];
  const figureOf = (name: string, rows: Row[], omission: string[]): Figure => ({
    name,
    caption: captionOf(metric, rows),
    chart: () => chartOf(cases, metric, rows, omission),
  });
  if (cases.length === 1) {
    const drawn = entries.map((entry, index) => ({
      ...entry,
      label: labelOf(entry.outcome),
      style: measuredStyle(index),
    }));
    return [figureOf(metric, [{ title: '', drawn }], [])];
  }
  const rows = sweepRows(cases, entries).slice(0, ROWS_IN_A_FIGURE * MOST_FIGURES);
  const shown = rows.reduce((count, { drawn }) => count + drawn.length, 0);
  const omission = shown < entries.length ? [`${shown} of the sweep’s ${entries.length} curves are drawn`] : [];
  const pages = Math.ceil(rows.length / ROWS_IN_A_FIGURE);
  const perPage = Math.ceil(rows.length / pages);
  return Array.from({ length: pages }, (_, page) =>
    figureOf(page === 0 ? metric : `${metric}-${page + 1}`, rows.slice(page * perPage, (page + 1) * perPage), omission),
  );
}
