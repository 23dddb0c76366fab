import type { CaseParameters } from '../input/experiment/schema.js';
import { isCentralized } from '../model/algorithms/catalog.js';
import { type Case, groupBy, nearestWindow, type Outcome, without } from './cases.js';
import type { Curve } from './result.js';

export const SIZE_KEY = 'graph.agents';

/** One algorithm against centralized SGD over the sizes of a sweep, all else being fixed. */
export interface SpeedUp {
  outcome: Outcome;
  baseline: Outcome;
  /** The other swept keys. */
  parameters: CaseParameters;
  /** In order of size. */
  sizes: Size[];
  /** The windows at which the sizes are compared, in order; the last is the run's last. */
  windows: number[];
}

export interface Size {
  agents: number;
  distributed: Curve;
  centralized: Curve;
  /** E_c/E_dist under linear speed-up: n against a baseline as noisy as one agent, 1 against one that pools all n. */
  linear: number;
}

/** Whether this is centralized SGD with the noise of all the agents together. */
export function poolsNoise({ spec }: Outcome): boolean {
  return isCentralized(spec) && spec.noise === 'pooled';
}

/** The cases that differ only in their number of agents, each group in order of size. */
export function sizeSweeps(cases: Case[]): Case[][] {
  if (!(SIZE_KEY in cases[0].parameters)) return [];
  return groupBy(cases, ({ parameters }) => without(parameters, SIZE_KEY))
    .map((group) => group.toSorted((a, b) => a.agents - b.agents))
    .filter((group) => group[0].agents < group.at(-1)!.agents);
}

export function speedUpsOf(cases: Case[]): SpeedUp[] {
  return sizeSweeps(cases).flatMap((group) => {
    const { algorithms, parameters } = group[0];
    const baseline = algorithms.find(isCentralized);
    const curve = baseline?.curves.error;
    if (!baseline || !curve) return [];
    const windows = [0.1, 0.25, 0.5, 1].map((share) => nearestWindow(curve, share * curve.k.at(-1)!));
    const curveLike = (outcome: Outcome, one: Case): Curve => one.algorithms[algorithms.indexOf(outcome)].curves.error!;
    return algorithms
      .filter((outcome) => !isCentralized(outcome))
      .map((outcome) => ({
        outcome,
        baseline,
        parameters: without(parameters, SIZE_KEY),
        windows: [...new Set(windows)],
        sizes: group.map((one) => ({
          agents: one.agents,
          distributed: curveLike(outcome, one),
          centralized: curveLike(baseline, one),
          linear: poolsNoise(baseline) ? 1 : one.agents,
        })),
      }));
  });
}
