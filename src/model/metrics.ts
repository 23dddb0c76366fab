import { compileMetric, type MetricProgram } from '../rules/metric.js';
import { plain, sub } from '../support/rich-text.js';
import { addScaled, divide } from '../support/vectors.js';

/** All the facts about one metric. */
export interface MetricDescriptor {
  /** In titles and captions. */
  name: string;
  formula: string;
  /**
   * - `distance`: from z* or from the agents' mean, averaged over a window's rounds.
   * - `fit`: how well the agents, or their mean ẑ, do at a window's last state.
   * - `cost`: what has been spent by then.
   */
  family: 'distance' | 'fit' | 'cost';
  /** Whether the plateau and the paper's bound are limits of k times it. */
  hasPlateau?: boolean;
  /** Whether it is a share, of which more is better. */
  isShare?: boolean;
  /** Whether it needs each agent's estimate, and not only their mean. */
  perAgent?: boolean;
  /** Whether it needs z* itself, or only F's least value. */
  needs?: 'optimum' | 'minimum';
  /** Whether a value that is exactly 0 can decide it. */
  breaks?: boolean;
  /** Whether it may be negative, and does not fall to 0. */
  isSigned?: boolean;
  /** For one that a user wrote. */
  program?: MetricProgram;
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
    needs: 'optimum',
    hasPlateau: true,
    measure: (estimates, optimum) => squaredDistance(meanOf(estimates), optimum),
  },
  'agent-error': {
    name: 'agents’ mean squared error',
    formula: `E = mean of ‖z${sub('i')} − z*‖²`,
    family: 'distance',
    kernelSum: 1,
    needs: 'optimum',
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
  gap: { name: 'objective gap', formula: 'F(ẑ) − F(z*)', family: 'fit', needs: 'minimum' },
  objective: { name: 'objective', formula: 'F(ẑ)', family: 'fit', isSigned: true },
  'gradient-norm': { name: 'gradient norm', formula: '‖∇F(ẑ)‖', family: 'fit' },
  accuracy: { name: 'accuracy', formula: 'accuracy', family: 'fit', isShare: true, breaks: true },
  epochs: { name: 'epochs', formula: 'epochs', family: 'cost' },
  messages: { name: 'messages sent', formula: 'messages', family: 'cost' },
  bits: { name: 'bits sent', formula: 'bits', family: 'cost' },
  exchanges: { name: 'exchanges', formula: 'exchanges', family: 'cost' },
} satisfies Record<string, MetricDescriptor>;

export type MetricKind = keyof typeof DESCRIPTORS;
export const METRIC_KINDS = Object.keys(DESCRIPTORS) as MetricKind[];

/** A user's label is never the name of a built-in one. */
export type Metric = MetricKind | { label: string; formula: string };

/** What stands for it in the `metric` column. */
export function labelOf(metric: Metric): string {
  return typeof metric === 'string' ? metric : metric.label;
}

/** The place of the metric with this label, or −1. */
export function placeOfMetric(metrics: Metric[], label: string): number {
  return metrics.findIndex((metric) => labelOf(metric) === label);
}

/** The names that make a formula more than a cost. */
const STATE_WORDS = ['z', 'z0', 'optimum', 'f', 'F'];

const LONGEST_NAME = 48;

const described = new WeakMap<object, MetricDescriptor>();

/** @param key where the experiment gives the metric, for an error in its formula */
export function describeMetric(metric: Metric, key = 'metrics'): MetricDescriptor {
  if (typeof metric === 'string') return DESCRIPTORS[metric];
  if (described.has(metric)) return described.get(metric)!;
  const program = compileMetric({ place: `${key}.formula`, text: metric.formula });
  const { words, needsOptimum, breaks } = program;
  const isCost = !STATE_WORDS.some((word) => words.has(word));
  described.set(metric, {
    name: plain(metric.label, LONGEST_NAME),
    formula: plain(metric.label, LONGEST_NAME),
    family: isCost ? 'cost' : 'fit',
    perAgent: words.has('z'),
    needs: needsOptimum ? 'optimum' : words.has('optimum') ? 'minimum' : undefined,
    breaks: breaks && !isCost,
    isSigned: !isCost,
    program,
  });
  return described.get(metric)!;
}

/** How many digits to show. Values that level off away from 0 differ only in their later ones. */
export function digitsOf({ isSigned }: MetricDescriptor): number {
  return isSigned ? 6 : 3;
}

/** The metric that has this label, which one of them must. */
export function describeLabel(metrics: Metric[], label: string): MetricDescriptor {
  return describeMetric(metrics[placeOfMetric(metrics, label)] ?? (label as MetricKind));
}

/** Whether it is one of the metrics, or a name in one's formula. */
export function measures(metrics: Metric[], name: string): boolean {
  return metrics.some((metric) => metric === name || describeMetric(metric).program?.words.has(name));
}

/** Whether a metric of this family needs each agent's estimate. */
export function measuresAgents(metrics: Metric[], family: MetricDescriptor['family'] = 'distance'): boolean {
  return metrics.map((metric) => describeMetric(metric)).some((one) => one.perAgent && one.family === family);
}

export function hasFamily(metrics: Metric[], family: MetricDescriptor['family']): boolean {
  return metrics.some((metric) => describeMetric(metric).family === family);
}

/** The farthest that any component of an estimate lies from their mean. */
export function spreadOf(estimates: ArrayLike<number>[]): number {
  const mean = meanOf(estimates);
  let spread = 0;
  for (const z of estimates) for (let c = 0; c < mean.length; c++) spread = Math.max(spread, Math.abs(z[c] - mean[c]));
  return spread;
}

/** Whether what a trial spends must be counted. */
export function measuresCosts(metrics: Metric[]): boolean {
  return METRIC_KINDS.some((kind) => DESCRIPTORS[kind].family === 'cost' && measures(metrics, kind));
}
