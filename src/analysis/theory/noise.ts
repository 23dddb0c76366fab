import { addRow, firstEntry, scoreOf } from '../../model/problem/dataset.js';
import { addGram } from '../../model/problem/gram.js';
import { lossOf } from '../../model/problem/losses.js';
import { type DataProblem, fitsData } from '../../model/problem/problem.js';
import type { Simulation } from '../../model/simulation.js';
import { addOuter, type Triangle, zeroTriangle } from '../../support/matrices.js';

/** isotropic·I + dense */
export interface Covariance {
  isotropic: number;
  dense: Triangle | null;
}

/** The factor of each row in ∇F(z*). */
function slopesOf(problem: DataProblem): Float64Array {
  const [{ data, optimum, weight }, { slope }] = [problem, lossOf(problem)];
  return data.targets.map((target, row) => weight * slope(scoreOf(data, row, optimum), target));
}

/** m rows drawn with replacement from r, and scaled by r/m, have r/m times the scatter of all r about their mean. */
function minibatchCovariance(problem: DataProblem, size: number, weights: number[]): Triangle {
  const { data, dimension } = problem;
  const covariance = zeroTriangle(dimension);
  if (minibatchVariance(problem, size) === 0) return covariance;
  const slopes = slopesOf(problem);
  const rowWeights = new Float64Array(slopes.length);
  weights.forEach((agentWeight, agent) => {
    const [first, end] = data.rowStart.subarray(agent, agent + 2);
    if (end - first < 2) return;
    const sum = new Float64Array(dimension);
    for (let row = first; row < end; row++) {
      addRow(data, row, slopes[row], sum);
      rowWeights[row] = ((agentWeight * (end - first)) / size) * slopes[row] * slopes[row];
    }
    addOuter(covariance, -agentWeight / size, sum);
  });
  addGram(covariance, data, rowWeights);
  return covariance;
}

/** The trace of that covariance over all agents, at a cost in proportion to the entries. */
function minibatchVariance(problem: DataProblem, size: number): number {
  const { data, dimension } = problem;
  const { features, featureCount, sparse, rowStart } = data;
  const slopes = slopesOf(problem);
  const [sums, counts] = [new Float64Array(dimension), new Uint32Array(dimension)];
  let variance = 0;
  for (let agent = 0; agent + 1 < rowStart.length; agent++) {
    const rows = rowStart[agent + 1] - rowStart[agent];
    const forEachTerm = (visit: (column: number, term: number) => void): void => {
      for (let row = rowStart[agent]; row < rowStart[agent + 1]; row++) {
        for (let first = firstEntry(data, row), end = firstEntry(data, row + 1), at = first; at < end; at++)
          visit(sparse ? sparse.columns[at] : at - first, slopes[row] * features[at]);
        if (dimension > featureCount) visit(featureCount, slopes[row]);
      }
    };
    const used: number[] = [];
    forEachTerm((column, term) => {
      if (counts[column]++ === 0) used.push(column);
      sums[column] += term;
    });
    let scatter = 0;
    forEachTerm((column, term) => (scatter += (term - sums[column] / rows) * (term - sums[column] / rows)));
    for (const column of used) {
      // The rows that do not list the column are zero there.
      scatter += (rows - counts[column]) * (sums[column] / rows) * (sums[column] / rows);
      sums[column] = counts[column] = 0;
    }
    variance += (rows / size) * scatter;
  }
  return variance;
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
  const { noise, problem, graph } = simulation;
  if (noise.kind === 'minibatch' && fitsData(problem)) return minibatchVariance(problem, noise.size);
  return noiseCovariance(simulation, new Array<number>(graph.agents).fill(1)).isotropic * problem.dimension;
}
