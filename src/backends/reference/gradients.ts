import { addRow, scoreOf } from '../../model/problem/dataset.js';
import type { AddGradient } from '../../model/problem/gradient.js';
import { functionsOf, lossFormulaOf, argumentOf, lossOf } from '../../model/problem/losses.js';
import { type DataProblem, fitsData } from '../../model/problem/problem.js';
import { addRegularizerGradient } from '../../model/problem/regularizer.js';
import { scaleWord } from '../../model/random.js';
import type { Simulation } from '../../model/simulation.js';
import { startOf } from '../../model/start.js';
import { addScaled } from '../../support/vectors.js';

function slopeAt(problem: DataProblem, row: number, z: ArrayLike<number>): number {
  return lossOf(problem).slope(scoreOf(problem.data, row, z), problem.data.targets[row]);
}

/** One trial's gradients: it counts the rows that they use, and keeps what SAGA remembers. */
export class TrialGradients {
  rows = 0;
  /** Each row's last slope, and for each agent the sum of its rows times those. */
  private readonly memory?: { slopes: Float64Array; sums: Float64Array[] };
  private lossValue?: (argument: number, target: number) => number;

  constructor(
    private readonly simulation: Simulation,
    trial: number,
    private readonly addGradient: AddGradient,
  ) {
    const { problem, noise, graph } = simulation;
    if (noise.kind !== 'saga' || !fitsData(problem)) return;
    const { data } = problem;
    const slopes = new Float64Array(data.targets.length);
    const sums = Array.from({ length: graph.agents }, (_, agent) => {
      const [z, sum] = [startOf(simulation, agent, trial), new Float64Array(problem.dimension)];
      for (let row = data.rowStart[agent]; row < data.rowStart[agent + 1]; row++) {
        addRow(data, row, (slopes[row] = slopeAt(problem, row, z)), sum);
      }
      return sum;
    });
    this.memory = { slopes, sums };
    this.rows = slopes.length;
  }

  /** The part of f_i(z) that comes from the agent's rows. */
  losses(agent: number, z: Float64Array): number {
    const problem = this.simulation.problem as DataProblem;
    const { rowStart, targets } = problem.data;
    const value = (this.lossValue ??= functionsOf(lossFormulaOf(problem)).value);
    let sum = 0;
    for (let row = rowStart[agent]; row < rowStart[agent + 1]; row++, this.rows++)
      sum += value(argumentOf(problem, row, z).argument, targets[row]);
    return problem.weight * sum;
  }

  /** Adds ∇f_i(z) to `sum`, from the rows that `picks` chooses, or from all if there are none. */
  add(agent: number, z: ArrayLike<number>, picks: Uint32Array, sum: Float64Array, remembers = true): void {
    const { problem, graph } = this.simulation;
    if (!fitsData(problem)) return this.addGradient(agent, z, picks, sum);
    const { data, weight, regularizer } = problem;
    const held = data.rowStart[agent + 1] - data.rowStart[agent];
    this.rows += held && (picks.length || held);
    if (!this.memory || held === 0 || picks.length === 0) return this.addGradient(agent, z, picks, sum);
    const { slopes, sums } = this.memory;
    const row = data.rowStart[agent] + scaleWord(picks[0], held);
    const change = slopeAt(problem, row, z) - slopes[row];
    addRegularizerGradient(regularizer, 1 / graph.agents, z, sum);
    addScaled(sum, weight, sums[agent]);
    addRow(data, row, weight * held * change, sum);
    if (!remembers) return;
    slopes[row] += change;
    addRow(data, row, change, sums[agent]);
  }
}
