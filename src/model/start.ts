import { addScaled } from '../support/vectors.js';
import { isCentralized } from './algorithms/catalog.js';
import { NoiseSample } from './noise-sample.js';
import { openStream, Purpose } from './random.js';
import type { Simulation } from './simulation.js';

/** Where an agent starts, or for averaging its value. `centralized` starts at the agents' mean. */
export function startOf(simulation: Simulation, agent: number, trial: number): Float64Array {
  const { problem, start, seed, graph, algorithm } = simulation;
  const { dimension } = problem;
  if (problem.kind === 'average') return problem.values.slice(agent * dimension, (agent + 1) * dimension);
  if (!start) return new Float64Array(dimension).fill(1);
  if (!('sd' in start)) return start.slice();
  const drawn = (owner: number): Float64Array =>
    new NoiseSample({ kind: 'gaussian', sd: start.sd }, dimension, openStream(seed, Purpose.start, trial, owner)).draw()
      .offset;
  if (!isCentralized(algorithm)) return drawn(agent);
  const mean = new Float64Array(dimension);
  for (let owner = 0; owner < graph.agents; owner++) addScaled(mean, 1 / graph.agents, drawn(owner));
  return mean;
}

/** 0 where the start is not drawn. */
export function startDeviation({ start }: Simulation): number {
  return start && 'sd' in start ? start.sd : 0;
}
