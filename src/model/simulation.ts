import type { Algorithm } from './algorithms/catalog.js';
import type { Graph } from './graph/graph.js';
import { defaultWeights } from './graph/weights.js';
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
  network: Network;
  problem: Problem;
  /** Always `none` for averaging. */
  noise: Noise;
  algorithm: Algorithm;
}

export interface TrialResults {
  trials: Uint32Array;
  /** Window means, by trial, then metric, then window. A trial has diverged from its first value that is not finite. */
  values: Float64Array;
  /** For each trial, the messages sent, and those of them that were not lost. Zero without a network. */
  sent: Float64Array;
  delivered: Float64Array;
}

export function emptyResults({ metrics, windowEnds }: Simulation, trials: Uint32Array): TrialResults {
  return {
    trials,
    values: new Float64Array(trials.length * metrics.length * windowEnds.length),
    sent: new Float64Array(trials.length),
    delivered: new Float64Array(trials.length),
  };
}

/** Users' modules are JavaScript, so they run on the reference back end whichever one was asked for. */
export function needsReference({ algorithm, problem }: Simulation): boolean {
  return algorithm.kind === 'module' || problem.kind === 'module';
}

export function weightsOf({ weights, graph }: Simulation): Float64Array {
  return weights ?? defaultWeights(graph);
}

/** Where an agent starts: all ones, or for averaging its value. */
export function startOf({ problem }: Simulation, agent: number): Float64Array {
  const { dimension } = problem;
  return problem.kind === 'average'
    ? problem.values.slice(agent * dimension, (agent + 1) * dimension)
    : new Float64Array(dimension).fill(1);
}
