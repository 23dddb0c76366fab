import type { Simulation } from '../../model/simulation.js';
import { addScaled } from '../../support/vectors.js';
import { scaleWord } from '../random.js';
import { addRowGradient } from './losses.js';
import { loadObjective } from './module.js';
import type { DataProblem } from './problem.js';
import { addRegularizerGradient } from './regularizer.js';

/** Adds ∇f_i(z) to `sum`: from all the agent's rows, or from those that `picks` chooses if there are any. */
export type AddGradient = (agent: number, z: ArrayLike<number>, picks: Uint32Array, sum: Float64Array) => void;

function dataGradient(problem: DataProblem, agents: number): AddGradient {
  const { rowStart } = problem.data;
  return (agent, z, picks, sum) => {
    addRegularizerGradient(problem.regularizer, 1 / agents, z, sum);
    const first = rowStart[agent];
    const rows = rowStart[agent + 1] - first;
    if (picks.length === 0 || rows === 0) {
      for (let row = first; row < first + rows; row++) addRowGradient(problem, row, z, problem.weight, sum);
      return;
    }
    const weight = (problem.weight * rows) / picks.length;
    for (const word of picks) addRowGradient(problem, first + scaleWord(word, rows), z, weight, sum);
  };
}

export async function gradientOf({ problem, graph, seed }: Simulation): Promise<AddGradient> {
  if (problem.kind === 'module') {
    const objective = await loadObjective(problem, graph.agents, seed);
    return (agent, z, _picks, sum) => addScaled(sum, 1, objective.gradient(agent, Float64Array.from(z)));
  }
  if (problem.kind !== 'average') return dataGradient(problem, graph.agents);
  // The mean minimizes Σ ‖z − value_i‖²/(2n), which lets a user's gradient method run on averaging too.
  const { values, dimension } = problem;
  return (agent, z, _picks, sum) => {
    for (let c = 0; c < dimension; c++) sum[c] += (z[c] - values[agent * dimension + c]) / graph.agents;
  };
}
