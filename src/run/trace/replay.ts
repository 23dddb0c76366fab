import type { TraceState } from '../../analysis/trace.js';
import { NetworkedTrial } from '../../backends/reference/networked-trial.js';
import { RuleTrial } from '../../backends/reference/rule-trial.js';
import { trialStarter } from '../../backends/reference/simulator.js';
import type { Trial } from '../../backends/reference/trial.js';
import { descriptorOf } from '../../model/algorithms/catalog.js';
import type { PushSumState } from '../../model/algorithms/push-sum.js';
import { raps } from '../../model/algorithms/raps.js';
import { squaredDistance } from '../../model/metrics.js';
import { gradientOf } from '../../model/problem/gradient.js';
import type { Simulation } from '../../model/simulation.js';
import { tracedComponents } from './range.js';

/** Whether the algorithm runs on RAPS, and so has the paper's linear form. */
export function isRobustPushSum({ algorithm }: Simulation): boolean {
  return descriptorOf(algorithm).theorem !== undefined;
}

/** The first `length` components of each. */
function joined(vectors: ArrayLike<number>[], length: number): Float64Array {
  const all = new Float64Array(vectors.length * length);
  vectors.forEach((vector, index) => {
    for (let c = 0; c < length; c++) all[index * length + c] = vector[c];
  });
  return all;
}

/** A trial on the reference back end, with a view of what push-sum does inside it. */
export class Replay {
  private constructor(
    private readonly simulation: Simulation,
    readonly trial: Trial,
    /** For RAPS and its kin, each agent's x_i + Δ_i and y_i as it last split them. */
    readonly split: Float64Array[],
  ) {}

  static async start(simulation: Simulation, trial: number): Promise<Replay> {
    if (!isRobustPushSum(simulation)) return new Replay(simulation, (await trialStarter(simulation))(trial), []);
    const { graph, problem } = simulation;
    const split = Array.from({ length: graph.agents }, () => new Float64Array(problem.dimension + 1));
    const watched: typeof raps = {
      ...raps,
      wake(state, agent, round) {
        split[agent.id].set(state.mass);
        raps.wake(state, agent, round);
      },
    };
    const addGradient = await gradientOf(simulation);
    return new Replay(simulation, new NetworkedTrial(simulation, trial, addGradient, null, watched), split);
  }

  /** Each agent's x_i and then y_i; null if the algorithm has none. */
  masses(): Float64Array[] | null {
    if (!descriptorOf(this.simulation.algorithm).pushSum) return null;
    const { trial } = this;
    if (trial instanceof RuleTrial) {
      const weights = trial.valuesOf('y');
      return trial.valuesOf('x').map((x, agent) => {
        const mass = new Float64Array(x.length + 1).fill(weights[agent][0]);
        mass.set(x);
        return mass;
      });
    }
    return ((trial as NetworkedTrial).states as PushSumState[]).map(({ mass }) => mass);
  }

  /** By link, whether a rule sent anything in the round just run; null for other algorithms. */
  usedLinks(): Uint8Array | null {
    return this.trial instanceof RuleTrial ? this.trial.isUsed.slice() : null;
  }

  state(k: number): TraceState {
    const { dimension } = this.simulation.problem;
    const estimates = this.trial.estimates();
    const masses = this.masses();
    return {
      k,
      errors: Float64Array.from(estimates, (z) => squaredDistance(z, this.trial.target)),
      z: joined(estimates, tracedComponents(this.simulation)),
      x: masses && joined(masses, tracedComponents(this.simulation)),
      y: masses && Float64Array.from(masses, (mass) => mass[dimension]),
    };
  }

  /** Δ in the round just run, given the state before it. A sleeping agent's x moves by Δ alone. */
  delta({ x }: TraceState, awake: Uint8Array): Float64Array | null {
    if (!x || !isRobustPushSum(this.simulation)) return null;
    const moved = this.masses()!.map((mass, agent) => (awake[agent] ? this.split[agent] : mass));
    return joined(moved, tracedComponents(this.simulation)).map((value, index) => value - x[index]);
  }
}
