import type { Simulation } from '../../model/simulation.js';
import type { Kernel } from './kernel.js';
import { isWide } from './wide.js';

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
