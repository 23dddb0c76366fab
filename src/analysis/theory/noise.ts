import { addRowGradient } from '../../model/problem/losses.js';
import { type DataProblem, fitsData } from '../../model/problem/problem.js';
import type { Simulation } from '../../model/simulation.js';
import { addOuter, type Triangle, zeroTriangle } from '../../support/matrices.js';
import { addScaled, divide } from '../../support/vectors.js';

/** isotropic·I + dense */
export interface Covariance {
  isotropic: number;
  dense: Triangle | null;
}

/** m rows drawn with replacement from r, and scaled by r/m, have r/m times the scatter of all r about their mean. */
function minibatchCovariance(problem: DataProblem, size: number, weights: number[]): Triangle {
  const { data, dimension, optimum, weight } = problem;
  const covariance = zeroTriangle(dimension);
  const deviation = new Float64Array(dimension);
  weights.forEach((agentWeight, agent) => {
    const [first, end] = data.rowStart.subarray(agent, agent + 2);
    const mean = new Float64Array(dimension);
    for (let row = first; row < end; row++) addRowGradient(problem, row, optimum, weight, mean);
    divide(mean, end - first);
    for (let row = first; row < end; row++) {
      addRowGradient(problem, row, optimum, weight, deviation.fill(0));
      addScaled(deviation, -1, mean);
      addOuter(covariance, (agentWeight * (end - first)) / size, deviation);
    }
  });
  return covariance;
}

/** Σ_i weight_i·Σ_i, where Σ_i is the covariance of agent i's gradient noise at z*. */
export function noiseCovariance({ noise, problem }: Simulation, weights: number[]): Covariance {
  const total = weights.reduce((sum, weight) => sum + weight);
  if (noise.kind === 'uniform') return { isotropic: (total * noise.width * noise.width) / 12, dense: null };
  if (noise.kind === 'gaussian') return { isotropic: total * noise.sd * noise.sd, dense: null };
  const sampled = noise.kind === 'minibatch' && fitsData(problem);
  return { isotropic: 0, dense: sampled ? minibatchCovariance(problem, noise.size, weights) : null };
}

/** σ² = Σ σ_i², at z*. */
export function totalVariance(simulation: Simulation): number {
  const { dimension } = simulation.problem;
  const { isotropic, dense } = noiseCovariance(simulation, new Array<number>(simulation.graph.agents).fill(1));
  let trace = isotropic * dimension;
  for (let c = 0; dense && c < dimension; c++) trace += dense.entries[c * dimension + c];
  return trace;
}
