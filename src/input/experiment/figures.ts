import * as z from 'zod';
import { describeLabel, describeMetric, labelOf, type Metric, placeOfMetric } from '../../model/metrics.js';
import { InputError } from '../../support/errors.js';
import { positive } from './fields.js';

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
  target: positive.optional(),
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

export function checkFigures(metrics: Metric[], settings: FigureSettings = {}): void {
  const { x = 'k', xScale, xRange, yRange, target } = settings;
  if (x !== 'k' && placeOfMetric(metrics, x) < 0) {
    const reason = `the figures show only what was measured, and ${x} is not among \`metrics\``;
    throw new InputError('figures.x', reason, `Add ${x} to \`metrics\`.`);
  }
  const lead = leadLabelOf(metrics);
  const idle = (['target', 'yLabel', 'yRange'] as const).find((key) => settings[key] !== undefined);
  if (idle && !lead) {
    const reason = 'it is for the first metric that is not a cost, and there is none';
    throw new InputError(`figures.${idle}`, reason, 'Add error to `metrics`.');
  }
  const isShare = lead !== undefined && describeLabel(metrics, lead).isShare === true;
  if (isShare && target !== undefined && target > 1) {
    throw new InputError('figures.target', `it is ${target}, and ${lead} is a share`, 'Give a number up to 1.');
  }
  checkRange('xRange', xRange, xScale === 'log');
  checkRange('yRange', yRange, !isShare);
}
