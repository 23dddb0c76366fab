import type { AlgorithmSpec, CaseParameters, Experiment } from '../input/experiment/schema.js';
import type { Step } from '../model/algorithms/step.js';
import type { BackendInfo } from '../model/backend-info.js';
import type { Note } from '../support/notes.js';

/** What a run gives: the content of summary.json and of curves.csv. */
export interface Result {
  summary: Summary;
  /** By case, then algorithm, then metric, each in the experiment's order. */
  curves: Curve[];
}

/** One metric of one algorithm in one case. Each array has an entry for every window. */
export interface Curve {
  parameters: CaseParameters;
  algorithm: string;
  /** Its name, or the label of a formula. */
  metric: string;
  trials: number;
  k: number[];
  /** The median of the batch means. */
  estimate: number[];
  /** Their standard deviation; NaN with a single batch. */
  batchSd: number[];
  /** Bounds on that median at 95% or more; with too few batches, Infinity and either 0 or −Infinity. */
  ciLow: number[];
  ciHigh: number[];
  mean: number[];
  /** NaN with a single trial. With `instances` it is that of their means. */
  se: number[];
  /** How many trials have diverged by this window. They count as +∞. */
  diverged: number[];
}

/** It is plain JSON: a number that does not apply, or is not finite, is null. */
export interface Summary {
  format: 1;
  version: string;
  experiment: Experiment;
  backend: BackendInfo;
  cases: CaseSummary[];
  /** Fits of transient ∝ n^exponent, where the number of agents is swept. */
  transientFits: TransientFit[];
  /** What each algorithm's `costToTarget` is for. Absent if there is none. */
  target?: Target;
  notes: Note[];
  /** The command that repeats the run, where it came from the command line. */
  command: string | null;
  seconds: Seconds;
}

/** The phases of a run, which add up to `total`. Summaries before 0.3.0 lack `preparing`, `tuning` and `writing`. */
export interface Seconds {
  /** Starting, reading, solving for z* and compiling. */
  preparing?: number;
  /** These three include the earlier runs and shards whose work the result uses. */
  tuning?: number;
  audit?: number;
  simulation: number;
  /** The statistics, the tables and the figures. */
  writing?: number;
  total: number;
  /** The time for which saving held this run up. It lies within the phases. */
  saving?: number;
}

/** A value with its 95% interval. */
export interface Estimate {
  value: number | null;
  low: number | null;
  high: number | null;
}

/** A value of the first metric that is not a cost. */
export interface Target {
  metric: string;
  value: number;
}

/** The last k of the window that reaches a target, and each cost that was measured. Null means "not within the run". */
export type CostToTarget = { k: Estimate } & Partial<Record<string, Estimate>>;

/** What the pilot trials showed of the values under an entry's `tune`. */
export interface Tuning {
  metric: string;
  /** The most that a candidate can have. */
  trials: number;
  /** A position in `tried`. */
  chosen: number;
  tried: {
    values: CaseParameters;
    /** The median over the pilots in the last window; null if half of them diverged. */
    value: number | null;
    diverged: number;
    /** The k from which that median stays near the level of rounding, if it gets there. */
    settledAt: number | null;
    /** How many pilots it had. Absent in summaries of 0.2.0, where each had them all. */
    trials?: number;
  }[];
}

/** What may differ between draws of the graph and the data. */
export interface Drawn {
  links: number;
  diameter: number | null;
  spectralGap: number | null;
  /** Empty where there is no single z*. */
  optimum: number[];
}

/** With `instances`, the graph's measures, `bound` and `plateau` are medians, and `optimum` is empty unless all share it. */
export interface CaseSummary extends Drawn {
  parameters: CaseParameters;
  agents: number;
  instances?: (Drawn & { seed: number })[];
  /** Absent where F is convex and has one minimizer. */
  caveat?: 'stationary' | 'not-single' | 'missing';
  /** The paper's Ld and Ls; null when unbounded. */
  Ld: number | null;
  Ls: number | null;
  algorithms: AlgorithmSummary[];
}

export interface AlgorithmSummary {
  label: string;
  kind: AlgorithmSpec['kind'];
  /** The text of the rule that ran, and the values of all its options; absent for an algorithm that has none. */
  rule?: { equations: string; options: Record<string, number> };
  /** Where it ran. */
  backend: Pick<BackendInfo, 'name' | 'precision'>;
  /** Absent if it was not audited. */
  audit?: Audit;
  /** The values that were chosen for an entry with `tune`, by key, and how. */
  tuned?: CaseParameters;
  tuning?: Tuning;
  costToTarget?: CostToTarget;
  /** Each metric's value before the first round. Absent in summaries before 0.3.0. */
  start?: Record<string, number | null>;
  step: Step | null;
  diverged: number;
  /** The paper's bound on k·E. */
  bound: number | null;
  /** The exact limit of k·E. */
  plateau: number | null;
  /** The first k from which k·estimate stays within a factor of 2 of the plateau. */
  transient: number | null;
  /** The assumptions of the method's theory that this run breaks, a sentence each. */
  brokenAssumptions: string[];
  /** For averaging, ‖z − z*‖ ∝ λ^k: the fitted λ, and log₁₀(1 − λ) for it and for the theorem's λ, which rounds to 1. */
  rate: { fitted: number | null; fittedLog10Gap: number | null; theoremLog10Gap: number | null } | null;
  /** The median over batches of the lead metric's last mean over the case's first algorithm's; null for that one, or if a mean is negative. */
  finalRatio: Estimate | null;
  /** Means over the trials; null for `centralized`. */
  messages: { sent: number; delivered: number } | null;
  /** The trials whose first error rose highest, worst first; a null value means that the trial diverged at k. */
  spikes: { trial: number; k: number; value: number | null }[];
}

/** What a few trials showed when they ran in both precisions on the same draws. */
export interface Audit {
  trials: number;
  /** Null if f32 passed. Otherwise the window that it moved most, with the trials' means there; null is +∞. */
  fault: { metric: string; k: number; f32: number | null; f64: number | null } | null;
}

export interface TransientFit {
  algorithm: string;
  /** The other swept keys. */
  parameters: CaseParameters;
  /** How many cases had a transient to fit. */
  points: number;
  /** How many had one that outlasted the run. With any, there is no fit. Absent in older summaries. */
  unfinished?: number;
  exponent: Estimate;
  /** transient ≈ scale · n^exponent */
  scale: number | null;
}
