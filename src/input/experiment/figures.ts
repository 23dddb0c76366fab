import * as z from 'zod';
import {
  describeLabel,
  describeMetric,
  labelOf,
  type Metric,
  METRIC_KINDS,
  placeOfMetric,
} from '../../model/metrics.js';
import { InputError } from '../../support/errors.js';
import { printable, suggestion } from '../../support/wording.js';

const range = z.tuple([z.number(), z.number()]).optional();

/** How a result is shown. None of it bears on what is simulated. */
export const figures = z.strictObject({
  x: z.string().min(1).optional(),
  xScale: z.enum(['linear', 'log']).optional(),
  xLabel: z.string().optional(),
  yLabel: z.string().optional(),
  sweepLabel: z.string().optional(),
  xRange: range,
  yRange: range,
  title: z.union([z.string().min(1), z.literal(false)]).optional(),
  width: z.enum(['one-column', 'two-column']).optional(),
  target: z.number().optional(),
});

export type FigureSettings = z.output<typeof figures>;

/** The metric by which methods are compared: the first that is not a cost. */
export function leadMetricOf(metrics: Metric[]): Metric | undefined {
  return metrics.find((metric) => describeMetric(metric).family !== 'cost');
}

export function leadLabelOf(metrics: Metric[]): string | undefined {
  const lead = leadMetricOf(metrics);
  return lead && labelOf(lead);
}

function checkRange(key: string, ends: [number, number] | undefined, isLog: boolean): void {
  if (ends && ends[0] >= ends[1]) {
    throw new InputError(`figures.${key}`, `it runs from ${ends[0]} to ${ends[1]}`, 'Give the lower end first.');
  }
  if (ends && isLog && ends[0] <= 0) {
    const reason = `it starts at ${ends[0]}, and the axis is logarithmic`;
    throw new InputError(`figures.${key}`, reason, 'Start it above 0.');
  }
}

function checkX(metrics: Metric[], x: string): void {
  const isCost = (metric: Metric): boolean => describeMetric(metric).family === 'cost';
  const costs = [...new Set([...metrics, ...METRIC_KINDS].filter(isCost).map(labelOf))];
  const isMeasured = placeOfMetric(metrics, x) >= 0;
  if (!costs.includes(x)) {
    const remedy = isMeasured
      ? 'Use k, a built-in cost, or a formula of costs and constants alone.'
      : suggestion(x, ['k', ...costs]);
    throw new InputError('figures.x', `it must be k or a cost, and ${printable(x)} is neither`, remedy);
  }
  if (isMeasured) return;
  const reason = `the figures show only what was measured, and ${x} is not among \`metrics\``;
  throw new InputError('figures.x', reason, `Add ${x} to \`metrics\`.`);
}

export function checkFigures(metrics: Metric[], settings: FigureSettings = {}): void {
  const { x = 'k', xScale, xRange, yRange, target } = settings;
  if (x !== 'k') checkX(metrics, x);
  const lead = leadLabelOf(metrics);
  const idle = (['target', 'yLabel', 'yRange'] as const).find((key) => settings[key] !== undefined);
  if (idle && !lead) {
    const reason = 'it is for the first metric that is not a cost, and there is none';
    throw new InputError(`figures.${idle}`, reason, 'Add error to `metrics`.');
  }
  const { isShare, isSigned } = describeLabel(metrics, lead ?? 'error');
  if (!isSigned && target !== undefined && target <= 0) {
    throw new InputError('figures.target', `it is ${target}, which is no target for ${lead}`, 'Give a number above 0.');
  }
  if (isShare && target !== undefined && target > 1) {
    throw new InputError('figures.target', `it is ${target}, and ${lead} is a share`, 'Give a number up to 1.');
  }
  checkRange('xRange', xRange, xScale === 'log');
  checkRange('yRange', yRange, !isShare && !isSigned);
}
