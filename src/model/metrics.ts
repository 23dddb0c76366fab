import { sub } from '../support/rich-text.js';
import { addScaled, divide } from '../support/vectors.js';

/** All the facts about one metric. */
interface MetricDescriptor {
  /** In titles and captions. */
  name: string;
  formula: string;
  /**
   * - `distance`: from z* or from the agents' mean, averaged over a window's rounds.
   * - `fit`: how well the agents' mean ẑ does at a window's last state.
   * - `cost`: what has been spent by then.
   */
  family: 'distance' | 'fit' | 'cost';
  /** Whether the plateau and the paper's bound are limits of k times it. */
  hasPlateau?: boolean;
  /** Whether it is a share, of which more is better. */
  isShare?: boolean;
  /** Whether it needs each agent's estimate, and not only their mean. */
  perAgent?: boolean;
  /** For a distance, which of the kernels' window sums it is, and the definition that they follow. */
  kernelSum?: number;
  measure?(estimates: ArrayLike<number>[], optimum: Float64Array): number;
}

export function squaredDistance(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let sum = 0;
  for (let c = 0; c < a.length; c++) sum += (a[c] - b[c]) * (a[c] - b[c]);
  return sum;
}

export function meanOf(estimates: ArrayLike<number>[]): Float64Array {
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
    family: 'distance',
    kernelSum: 0,
    hasPlateau: true,
    measure: (estimates, optimum) => squaredDistance(meanOf(estimates), optimum),
  },
  'agent-error': {
    name: 'agents’ mean squared error',
    formula: `E = mean of ‖z${sub('i')} − z*‖²`,
    family: 'distance',
    kernelSum: 1,
    perAgent: true,
    hasPlateau: true,
    measure: (estimates, optimum) => spreadAbout(optimum, estimates),
  },
  disagreement: {
    name: 'disagreement',
    formula: `E = mean of ‖z${sub('i')} − ẑ‖²`,
    family: 'distance',
    kernelSum: 2,
    perAgent: true,
    measure: (estimates) => spreadAbout(meanOf(estimates), estimates),
  },
  gap: { name: 'objective gap', formula: 'F(ẑ) − F(z*)', family: 'fit' },
  'gradient-norm': { name: 'gradient norm', formula: '‖∇F(ẑ)‖', family: 'fit' },
  accuracy: { name: 'accuracy', formula: 'accuracy', family: 'fit', isShare: true },
  epochs: { name: 'epochs', formula: 'epochs', family: 'cost' },
  messages: { name: 'messages sent', formula: 'messages', family: 'cost' },
  bits: { name: 'bits sent', formula: 'bits', family: 'cost' },
} satisfies Record<string, MetricDescriptor>;

export type Metric = keyof typeof DESCRIPTORS;
export const METRICS: Record<Metric, MetricDescriptor> = DESCRIPTORS;
export const METRIC_KINDS = Object.keys(METRICS) as Metric[];

export function measuresAgents(metrics: Metric[]): boolean {
  return metrics.some((metric) => METRICS[metric].perAgent);
}

export function hasFamily(metrics: Metric[], family: MetricDescriptor['family']): boolean {
  return metrics.some((metric) => METRICS[metric].family === family);
}
