import type { Settings } from '../../model/algorithms/descriptor.js';
import { stepAt } from '../../model/algorithms/step.js';
import { NoiseSample } from '../../model/noise-sample.js';
import { noiseScale } from '../../model/noise.js';
import type { AddGradient } from '../../model/problem/gradient.js';
import { openStream, Purpose } from '../../model/random.js';
import type { Simulation } from '../../model/simulation.js';
import { startOf } from '../../model/start.js';
import { addScaled } from '../../support/vectors.js';
import { TrialGradients } from './gradients.js';
import type { Trial } from './trial.js';

/** Centralized SGD: every `period` rounds, z ← z − (period·α(k)/n)(∇F(z) + noise). */
export class CentralizedTrial implements Trial {
  readonly target: Float64Array;
  readonly sent = 0;
  readonly delivered = 0;
  readonly bits = 0;
  readonly exchanges = 0;
  readonly gradients: TrialGradients;
  private readonly z: Float64Array;
  private readonly noise: NoiseSample;
  private round = 0;

  constructor(
    private readonly simulation: Simulation,
    private readonly algorithm: Pick<Settings, 'period' | 'step'>,
    trial: number,
    addGradient: AddGradient,
  ) {
    const { problem, noise, seed } = simulation;
    this.target = problem.optimum;
    this.z = startOf(simulation, 0, trial);
    this.gradients = new TrialGradients(simulation, trial, addGradient);
    this.noise = new NoiseSample(noise, problem.dimension, openStream(seed, Purpose.centralNoise, trial));
  }

  advance(): void {
    const { period, step } = this.algorithm;
    const k = this.simulation.firstIteration + this.round++;
    if (this.round % period === 0) {
      addScaled(this.z, (-period * stepAt(step, k)) / this.simulation.graph.agents, this.noisyGradient());
    }
  }

  estimates(): ArrayLike<number>[] {
    return [this.z];
  }

  /** Additive noise is one sample, scaled; a minibatch is one for each agent in turn, from that agent's rows. */
  private noisyGradient(): Float64Array {
    const { noise } = this;
    const { agents } = this.simulation.graph;
    const sum = new Float64Array(this.z.length);
    for (let agent = 0; agent < agents; agent++) {
      if (agent === 0 || noise.picks.length > 0) noise.draw();
      this.gradients.add(agent, this.z, noise.picks, sum);
    }
    addScaled(sum, noiseScale(this.simulation), noise.offset);
    return sum;
  }
}
