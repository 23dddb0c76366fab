import { describeDrawn } from '../input/experiment/instances.js';
import type { AlgorithmSpec, Experiment } from '../input/experiment/schema.js';
import { expandSweep } from '../input/experiment/sweep.js';
import { tunedEntry } from '../input/experiment/tune.js';
import { describeLabel, labelOf, type Metric, type MetricDescriptor } from '../model/metrics.js';
import type { AlgorithmSummary, CaseSummary, Curve, Result } from './result.js';

/** One case of a result, with its summary, its experiment and its curves brought together. */
export interface Case extends CaseSummary {
  experiment: Experiment;
  algorithms: Outcome[];
}

/** How one algorithm fared in one case. */
export interface Outcome extends AlgorithmSummary {
  /** With its tuned values in place. */
  spec: AlgorithmSpec;
  curves: Record<string, Curve>;
}

export function casesOf({ summary, curves }: Result): Case[] {
  let next = 0;
  return expandSweep(summary.experiment).map(({ experiment }, index) => ({
    ...summary.cases[index],
    experiment,
    algorithms: summary.cases[index].algorithms.map((algorithm, position) => ({
      ...algorithm,
      spec: algorithm.tuned ? tunedEntry(experiment, position, algorithm.tuned) : experiment.algorithms[position],
      curves: Object.fromEntries(experiment.metrics.map((metric) => [labelOf(metric), curves[next++]])),
    })),
  }));
}

/** The draws that the cases' intervals hold for, as in "one draw of the data"; empty if the seed draws neither. */
export function describeDraws(cases: Case[]): string {
  const drawn = describeDrawn(cases.map(({ experiment }) => experiment));
  const counts = cases.map(({ experiment }) => experiment.instances ?? 1);
  const [least, most] = [Math.min(...counts), Math.max(...counts)];
  const draws = most === 1 ? 'one draw' : `${least < most ? `${least} to ` : ''}${most} draws`;
  return drawn && `${draws} of ${drawn}`;
}

/** One curve of a result, with where it comes from. */
export interface Entry {
  case: Case;
  outcome: Outcome;
  curve: Curve;
}

export function metricOf({ case: { experiment }, curve }: Entry): MetricDescriptor {
  return describeLabel(experiment.metrics, curve.metric);
}

/** The value before the first round, if it is finite and the summary has it. */
export function startValueOf({ outcome, curve }: Entry, label = curve.metric): number | null {
  return outcome.start?.[label] ?? null;
}

export function entriesOf(cases: Case[], metric: Metric): Entry[] {
  return cases.flatMap((one) =>
    one.algorithms.flatMap((outcome) => {
      const curve = outcome.curves[labelOf(metric)] as Curve | undefined;
      return curve ? [{ case: one, outcome, curve }] : [];
    }),
  );
}

/** Groups in order of first appearance. */
export function groupBy<T>(items: T[], keyOf: (item: T) => unknown): T[][] {
  const groups = new Map<string, T[]>();
  for (const item of items) {
    const key = JSON.stringify(keyOf(item));
    if (groups.has(key)) groups.get(key)!.push(item);
    else groups.set(key, [item]);
  }
  return [...groups.values()];
}

export function without<T>(parameters: Record<string, T>, key: string): Record<string, T> {
  return Object.fromEntries(Object.entries(parameters).filter(([other]) => other !== key));
}

export function nearestWindow({ k }: Curve, wanted: number): number {
  return k.reduce((best, value, window) => (Math.abs(value - wanted) < Math.abs(k[best] - wanted) ? window : best), 0);
}
