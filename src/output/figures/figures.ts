import { type Case, casesOf, describeDraws } from '../../analysis/cases.js';
import type { Result } from '../../analysis/result.js';
import { isSpoiled } from '../../analysis/rounding.js';
import type { FigureSettings } from '../../input/experiment/figures.js';
import { describeMetric, labelOf, type Metric } from '../../model/metrics.js';
import { InputError } from '../../support/errors.js';
import { plain } from '../../support/rich-text.js';
import { listed } from '../../support/wording.js';
import type { Figure } from './chart.js';
import { convergenceFigures } from './convergence.js';
import { finalErrorFigures } from './final-error.js';
import { nameOf } from './methods.js';
import { figureNameOf } from './names.js';
import { speedUpFigures, transientFigures } from './network-size.js';
import { convertSvg, type FigureFormat, renderChart } from './render.js';

/** In 1/96 inch: 3.4 and 7 inches. */
const WIDTHS = { 'one-column': 326, 'two-column': 672 };

function withSettings(figures: Figure[], { title, width }: FigureSettings = {}): Figure[] {
  const settings = { ...(title && { title: plain(title) }), bare: title === false, width: width && WIDTHS[width] };
  return figures.map((figure) => ({ ...figure, chart: () => ({ ...figure.chart(), ...settings }) }));
}

/** A figure travels without its report, so it carries the warning itself. */
function withWarning(figures: Figure[], cases: Case[]): Figure[] {
  const labels = new Set(cases.flatMap(({ algorithms }) => algorithms.filter(isSpoiled).map(nameOf)));
  if (labels.size === 0) return figures;
  const warning = `WARNING: f32 failed the audit of precision for ${listed([...labels])}. Run it again in f64.`;
  return figures.map((figure) => ({ ...figure, chart: () => ({ ...figure.chart(), warning }) }));
}

function withCoverage(figures: Figure[], cases: Case[]): Figure[] {
  const draws = describeDraws(cases);
  const coverage = cases.some(({ experiment }) => (experiment.instances ?? 1) > 1)
    ? `Each batch is one instance, so any interval or band covers ${draws}, as well as the chance in the trials.`
    : `Any interval or band covers only the chance in the trials${draws && `, on ${draws}`}.`;
  return figures.map((figure) => ({ ...figure, caption: `${figure.caption} ${coverage}` }));
}

/** A result's figures, the most telling first. */
export function figuresOf(result: Result): Figure[] {
  const cases = casesOf(result);
  const { experiment } = result.summary;
  const isCost = (metric: Metric): number => Number(describeMetric(metric).family === 'cost');
  const metrics = experiment.metrics.toSorted((a, b) => isCost(a) - isCost(b));
  const figures = [
    ...speedUpFigures(cases),
    ...metrics.flatMap((metric) => [...convergenceFigures(cases, metric), ...finalErrorFigures(cases, metric)]),
    ...transientFigures(cases),
  ];
  return withWarning(withSettings(withCoverage(figures, cases), experiment.figures), cases);
}

/** The names of a result's figures, which are also the stems of their files. */
export function listFigures(result: Result): string[] {
  return figuresOf(result).map(({ name }) => name);
}

/** Draws one of `listFigures(result)`, or the curves of the metric with this label, and returns the content of its file. */
export async function drawFigure(result: Result, name: string, format: FigureFormat = 'svg'): Promise<Uint8Array> {
  const { metrics } = result.summary.experiment;
  const figures = figuresOf(result);
  const stems = metrics.filter((metric) => labelOf(metric) === name).map((metric) => figureNameOf(metrics, metric));
  const [figure] = [name, ...stems].flatMap((stem) => figures.filter((one) => one.name === stem));
  if (!figure)
    throw new InputError(name, 'the result has no such figure', `Choose from ${listFigures(result).join(', ')}.`);
  return convertSvg(await renderChart(figure.chart()), format);
}
