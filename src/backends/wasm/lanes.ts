import { isCentralized } from '../../model/algorithms/catalog.js';
import { CERTAIN, hasLinkFaults } from '../../model/network/network.js';
import { additiveSize, picksOf } from '../../model/noise.js';
import { type DataProblem, fitsData } from '../../model/problem/problem.js';
import { isDeterministic } from '../../model/randomness.js';
import type { Simulation } from '../../model/simulation.js';
import type { Kernel } from './kernel.js';
import { canScreen } from './screened-table.js';

/** From this dimension on, what a trial does with rows of its own outweighs its share of the network's draws. */
const WIDE_DIMENSION = 16;
/** Past this, several trials' vectors would not stay in any cache. */
const MOST_SHARED_DIMENSION = 2000;

/**
 * In units of one entry of a picked row, which trials that lie side by side go through one by one. In the wide layout a
 * short row costs about 4, but each trial pays 7 for each agent and 9 for each faulty link.
 */
function picksOutweighLinks(simulation: Simulation): boolean {
  const { problem, noise, graph } = simulation;
  const faultyLinks = hasLinkFaults(simulation) ? graph.targets.length / graph.agents : 0;
  return picksOf(noise) * (problem.dimension - 4) > 7 + 9 * faultyLinks;
}

/** The share of rounds in which an agent wakes, taking all agents to be alike. */
function awakeShare({ graph, network: { wake, maxWakeGap } }: Simulation): number {
  const chance = wake ? wake.reduce((sum, own) => sum + own, 0) / graph.agents / CERTAIN : 1;
  return chance > 0 ? chance / (1 - (1 - chance) ** maxWakeGap) : 1 / maxWakeGap;
}

/**
 * For exact gradients of dense rows, in the same units. Trials that lie side by side all read an agent's rows if any of the
 * eight wakes it, or about a fifth of them if screened, and move a vector on a link if any has a message. One trial skips
 * what it does not need, but reads a row a quarter more slowly, and pays alone for each agent, link and component of noise.
 */
function skippingPays(simulation: Simulation, problem: DataProblem): boolean {
  const { graph, noise, algorithm } = simulation;
  if (problem.data.sparse || isCentralized(algorithm)) return false;
  const [{ dimension }, awake] = [problem, awakeShare(simulation)];
  const rows = problem.data.targets.length / graph.agents;
  const read = canScreen(problem, graph.agents) ? 0.2 + dimension / rows : 1 - (1 - awake) ** 8;
  const perLink = hasLinkFaults(simulation) ? 14 - dimension / 5 : 2;
  const perComponent = additiveSize(noise) === 0 ? 0 : noise.kind === 'gaussian' ? 9 : 2;
  const paid = 40 + (perLink * graph.targets.length) / graph.agents + perComponent * dimension;
  return (read - 1.25 * awake) * rows * (dimension / 8 + 1) > paid;
}

/**
 * Whether a lane is to hold a component. Trials that all read every row are faster side by side. The number of trials
 * has no say, since the layout shows in the rounding.
 */
export function isWide(simulation: Simulation): boolean {
  const { problem, noise } = simulation;
  if (!fitsData(problem)) return false;
  if (problem.dimension > MOST_SHARED_DIMENSION) return true;
  const isSmall = problem.dimension < WIDE_DIMENSION;
  if (picksOf(noise) > 0) return !isSmall || (!problem.data.sparse && picksOutweighLinks(simulation));
  if (skippingPays(simulation, problem)) return true;
  // One trial fills the lanes with its rows, unless screening spares it most of them.
  if (isSmall && (problem.data.sparse || canScreen(problem, simulation.graph.agents))) return false;
  return additiveSize(noise) === 0 && isDeterministic(simulation);
}

/** What the lanes of the kernel's vectors hold: a trial each, or in the wide layout a component each. */
export class Lanes {
  readonly wide: boolean;
  /** How many run together. */
  readonly trials: number;
  /** Those in 128 bits share the choice of rows to screen, so a trial always runs in its aligned group of so many. */
  readonly group: number;
  /** The vectors that hold one agent's components. */
  readonly width: number;
  /** The numbers from one component to the next. */
  readonly step: number;
  private readonly dimension: number;

  constructor(
    private readonly kernel: Kernel,
    simulation: Simulation,
  ) {
    const [count, { dimension }] = [kernel.get('LANES'), simulation.problem];
    this.dimension = dimension;
    this.wide = isWide(simulation);
    this.trials = this.step = this.wide ? 1 : count;
    this.group = this.wide ? 1 : 16 / kernel.Reals.BYTES_PER_ELEMENT;
    this.width = this.wide ? Math.ceil(dimension / count) : dimension;
  }

  /** Tells the kernel each lane's trial, and returns them. The last group is repeated in a half that has none. */
  assign(firstTrials: number[]): number[] {
    const { group, kernel } = this;
    const trials = Array.from(
      { length: this.trials },
      (_, lane) => (firstTrials[Math.floor(lane / group)] ?? firstTrials[0]) + (lane % group),
    );
    const words = kernel.get('VECTOR') / 4;
    kernel.upload(
      'laneTrials',
      Uint32Array.from({ length: words }, (_, at) => trials[Math.floor((at * trials.length) / words)]),
    );
    return trials;
  }

  /** Writes a vector for one of the trials, or for all. */
  write(address: number, vector: Float64Array, trial?: number, Reals = this.kernel.Reals): void {
    const { step } = this;
    const reals = new Reals(this.kernel.buffer, address, vector.length * step);
    for (let lane = trial ?? 0; lane <= (trial ?? step - 1); lane++) {
      for (let c = 0; c < vector.length; c++) reals[c * step + lane] = vector[c];
    }
  }

  /** One trial's vector at an address. */
  read(address: number, trial: number, Reals = this.kernel.Reals): Float64Array {
    const { kernel, step } = this;
    const [reals, vector] = [new Reals(kernel.buffer, address), new Float64Array(this.dimension)];
    for (let c = 0; c < vector.length; c++) vector[c] = reals[c * step + trial];
    return vector;
  }

  /** Each agent's estimate in one trial. */
  estimates(trial: number): Float64Array[] {
    const { kernel } = this;
    const [first, stride] = [kernel.get('estimates') + kernel.get('FIRST'), kernel.get('stride')];
    return Array.from({ length: kernel.get('agents') }, (_, agent) => this.read(first + agent * stride, trial));
  }

  /** Their mean. */
  meanEstimate(trial: number): Float64Array {
    const { kernel, step } = this;
    const [agents, stride] = [kernel.get('agents'), kernel.get('stride') / kernel.Reals.BYTES_PER_ELEMENT];
    const reals = new kernel.Reals(kernel.buffer, kernel.get('estimates') + kernel.get('FIRST'));
    const mean = new Float64Array(this.dimension);
    for (let agent = 0; agent < agents; agent++) {
      for (let c = 0, at = agent * stride + trial; c < mean.length; c++, at += step) mean[c] += reals[at];
    }
    return mean.map((sum) => sum / agents);
  }

  /** The farthest that any component of them lies from their mean. */
  spread(trial: number): number {
    const { kernel, step } = this;
    const [agents, stride] = [kernel.get('agents'), kernel.get('stride') / kernel.Reals.BYTES_PER_ELEMENT];
    const reals = new kernel.Reals(kernel.buffer, kernel.get('estimates') + kernel.get('FIRST'));
    const mean = this.meanEstimate(trial);
    let spread = 0;
    for (let agent = 0; agent < agents; agent++) {
      for (let c = 0, at = agent * stride + trial; c < mean.length; c++, at += step)
        spread = Math.max(spread, Math.abs(reals[at] - mean[c]));
    }
    return spread;
  }
}
