import { sub } from '../support/rich-text.js';
import { addScaled, divide } from '../support/vectors.js';

/** All the facts about one metric. */
interface MetricDescriptor {
  /** In titles and captions. */
  name: string;
  formula: string;
  /** Which of the kernels' window sums it is. */
  kernelSum: number;
  /** Whether it needs each agent's estimate, and not only their mean. */
  perAgent: boolean;
  /** Whether the plateau and the paper's bound are limits of k times it. */
  hasPlateau: boolean;
  /** The definition that the kernels follow. */
  measure(estimates: ArrayLike<number>[], optimum: Float64Array): number;
}

export function squaredDistance(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let sum = 0;
  for (let c = 0; c < a.length; c++) sum += (a[c] - b[c]) * (a[c] - b[c]);
  return sum;
}

function meanOf(estimates: ArrayLike<number>[]): Float64Array {
  const mean = new Float64Array(estimates[0].length);
  for (const z of estimates) addScaled(mean, 1, z);
  divide(mean, estimates.length);
  return mean;
}

function spreadAbout(centre: Float64Array, estimates: ArrayLike<number>[]): number {
  return estimates.reduce((sum, z) => sum + squaredDistance(z, centre), 0) / estimates.length;
}

const DESCRIPTORS = {
  error: {
    name: 'squared error',
    formula: 'E = ‖ẑ − z*‖²',
    kernelSum: 0,
    perAgent: false,
    hasPlateau: true,
    measure: (estimates, optimum) => squaredDistance(meanOf(estimates), optimum),
  },
  'agent-error': {
    name: 'agents’ mean squared error',
    formula: `E = mean of ‖z${sub('i')} − z*‖²`,
    kernelSum: 1,
    perAgent: true,
    hasPlateau: true,
    measure: (estimates, optimum) => spreadAbout(optimum, estimates),
  },
  disagreement: {
    name: 'disagreement',
    formula: `E = mean of ‖z${sub('i')} − ẑ‖²`,
    kernelSum: 2,
    perAgent: true,
    hasPlateau: false,
    measure: (estimates) => spreadAbout(meanOf(estimates), estimates),
  },
} satisfies Record<string, MetricDescriptor>;

export type Metric = keyof typeof DESCRIPTORS;
export const METRICS: Record<Metric, MetricDescriptor> = DESCRIPTORS;
export const METRIC_KINDS = Object.keys(METRICS) as Metric[];

export function measuresAgents(metrics: Metric[]): boolean {
  return metrics.some((metric) => METRICS[metric].perAgent);
}
