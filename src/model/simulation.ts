import { remembering } from '../support/remembering.js';
import type { Algorithm } from './algorithms/catalog.js';
import type { Graph } from './graph/graph.js';
import { type Weighting, weightsBy, type WeightTable, weightTableOf } from './graph/weights.js';
import type { Metric } from './metrics.js';
import type { Network } from './network/network.js';
import type { Noise } from './noise.js';
import type { Problem } from './problem/problem.js';

/** One algorithm on one instance: all that decides a trial's values, as plain data that can cross threads. */
export interface Simulation {
  seed: number;
  firstIteration: number;
  /** The number of rounds run by the end of each window; the last is `iterations`. */
  windowEnds: Uint32Array;
  metrics: Metric[];
  graph: Graph;
  /** W_ij for each link from j to i; if left out, the default for this graph. */
  weights?: Float64Array;
  /** How W(k) is made where the graph changes; if left out, by the default rule, or from `weights` if there are any. */
  weighting?: Weighting;
  network: Network;
  problem: Problem;
  /** Every agent's first point, or the deviation of the normal draws that make each one's; all ones if left out. */
  start?: Float64Array | { sd: number };
  /** The entry's `gradient`, or else the experiment's `noise`. Always `none` for averaging. */
  noise: Noise;
  algorithm: Algorithm;
  /** Whether so few of its trials will run that a pilot run would not pay. It shows in the rounding. */
  skipsPilot?: boolean;
  /**
   * Set for a candidate of tuning. Those of one family differ only in their step, so one kernel serves them in turn.
   * Their trials end once they have diverged, which cuts the counts of messages short.
   */
  family?: string;
}

export interface TrialResults {
  trials: Uint32Array;
  /** Window means or last values, by trial, then metric, then window. A trial has diverged from its first value that is not finite. */
  values: Float64Array;
  /** For each trial, the messages sent, and those of them that were not lost. Zero without a network. */
  sent: Float64Array;
  delivered: Float64Array;
  /** For each trial, the farthest that any component of an agent's last estimate lies from the agents' mean. */
  spread: Float64Array;
}

export function emptyResults({ metrics, windowEnds }: Simulation, trials: Uint32Array): TrialResults {
  return {
    trials,
    values: new Float64Array(trials.length * metrics.length * windowEnds.length),
    sent: new Float64Array(trials.length),
    delivered: new Float64Array(trials.length),
    spread: new Float64Array(trials.length),
  };
}

/** Users' modules are JavaScript, so they run on the reference back end whichever one was asked for. */
export function needsReference({ algorithm, problem }: Simulation): boolean {
  return algorithm.kind === 'module' || problem.kind === 'module';
}

const defaultWeights = remembering((graph: Graph) => weightsBy(graph));

export function weightsOf({ weights, graph }: Simulation): Float64Array {
  return weights ?? defaultWeights(graph);
}

/** What W(k) is made from. */
export function roundWeightsOf({ weighting, weights, graph }: Simulation): WeightTable {
  return weightTableOf(graph, weighting ?? weights);
}
