import { type Algorithm, descriptorOf } from '../../model/algorithms/catalog.js';
import type { Agent, AlgorithmDefinition, Letter } from '../../model/algorithms/definition.js';
import type { Settings } from '../../model/algorithms/descriptor.js';
import { raps } from '../../model/algorithms/raps.js';
import { stepAt } from '../../model/algorithms/step.js';
import { inLinksOf } from '../../model/graph/graph.js';
import { measures } from '../../model/metrics.js';
import { LOST, NetworkDraws, NOT_SENT } from '../../model/network/draws.js';
import { maxDelayOf } from '../../model/network/network.js';
import { NoiseSample } from '../../model/noise-sample.js';
import { drawnNoise } from '../../model/noise.js';
import type { AddGradient } from '../../model/problem/gradient.js';
import { generatorOf, openStream, Purpose } from '../../model/random.js';
import type { Simulation } from '../../model/simulation.js';
import { startOf } from '../../model/start.js';
import { NUMBER_BITS } from '../../rules/compression.js';
import { addScaled } from '../../support/vectors.js';
import { TrialGradients } from './gradients.js';
import type { Trial } from './trial.js';

function numbersIn(message: unknown, seen = new Set<unknown>()): number {
  if (typeof message === 'number') return 1;
  if (typeof message !== 'object' || message === null || seen.has(message)) return 0;
  seen.add(message);
  const parts = message instanceof Map || message instanceof Set ? [...message.values()] : Object.values(message);
  return parts.reduce((count: number, part) => count + numbersIn(part, seen), 0);
}

/** Agents that run an algorithm and exchange real messages, in doubles. */
export class NetworkedTrial implements Trial {
  /** The network's draws for the round last run. */
  readonly draws: NetworkDraws;
  readonly states: unknown[];
  readonly target: Float64Array;
  sent = 0;
  delivered = 0;
  bits = 0;
  exchanges = 0;
  /** Whether any agent has sent in this round. */
  private hasExchanged = false;
  readonly gradients: TrialGradients;
  /** The next round. */
  k: number;
  private readonly definition: AlgorithmDefinition;
  private readonly countsBits: boolean;
  private readonly agents: Agent[];
  private readonly noise: NoiseSample[];
  private readonly stepSums: Float64Array;
  private readonly inboxes: Letter<unknown>[][];
  /** Letters by their round of arrival, in a ring. */
  private readonly inFlight: { to: number; letter: Letter<unknown> }[][];

  constructor(
    private readonly simulation: Simulation,
    trial: number,
    addGradient: AddGradient,
    userAlgorithm: AlgorithmDefinition | null,
    /** A trace passes a RAPS that it can watch. */
    private readonly pushSum = raps,
  ) {
    const { graph, network, problem, seed } = simulation;
    this.k = simulation.firstIteration;
    this.target = problem.optimum.slice();
    this.draws = new NetworkDraws(graph, network, seed, trial);
    this.definition = userAlgorithm ?? this.builtIn();
    this.gradients = new TrialGradients(simulation, trial, addGradient);
    this.countsBits = measures(simulation.metrics, 'bits');
    this.agents = this.makeAgents(trial);
    const noise = drawnNoise(simulation);
    this.noise = this.agents.map(
      ({ id }) => new NoiseSample(noise, problem.dimension, openStream(seed, Purpose.noise, trial, id)),
    );
    this.stepSums = new Float64Array(graph.agents);
    this.inboxes = this.agents.map(() => []);
    this.inFlight = Array.from({ length: maxDelayOf(network) + 1 }, () => []);
    // Every algorithm draws a sample for `init`, used or not, so that all meet the same noise in the same round.
    for (const sample of this.noise) sample.draw();
    this.states = this.agents.map((agent) => this.definition.init(agent));
  }

  advance(): void {
    const { algorithm } = this.simulation;
    const { k } = this;
    const step = 'step' in algorithm ? stepAt(algorithm.step, k) : 0;
    this.draws.advance();
    // The paper's push-sum runs its exchange on every waking, even if no link exists.
    this.hasExchanged = algorithm.kind !== 'module' && this.draws.awake.includes(1);
    for (const { to, letter } of this.inFlight[k % this.inFlight.length].splice(0)) this.inboxes[to].push(letter);
    for (const agent of this.agents) {
      this.noise[agent.id].draw();
      this.stepSums[agent.id] += step;
      if (this.draws.awake[agent.id]) this.wake(agent, step);
      else this.definition.sleep?.(this.states[agent.id], agent, { k, step });
    }
    this.exchanges += Number(this.hasExchanged);
    this.k++;
  }

  estimates(): ArrayLike<number>[] {
    return this.states.map((state) => this.definition.estimate(state));
  }

  private wake(agent: Agent, step: number): void {
    const { id, outNeighbours } = agent;
    const { k } = this;
    const firstLink = this.simulation.graph.outStart[id];
    const { fate } = this.draws;
    this.definition.wake(this.states[id], agent, {
      k,
      step,
      stepSum: this.stepSums[id],
      inbox: this.inboxes[id],
      receivers: outNeighbours.filter((_, index) => fate[firstLink + index] !== NOT_SENT),
      send: (to, message) => {
        const index = outNeighbours.indexOf(to);
        const delay = index < 0 ? NOT_SENT : fate[firstLink + index];
        if (delay === NOT_SENT) throw new RangeError(`agent ${id} has no link to ${to} in round ${k}`);
        this.sent++;
        this.hasExchanged = true;
        if (this.countsBits) this.bits += NUMBER_BITS * numbersIn(message);
        if (delay === LOST) return;
        this.delivered++;
        this.inFlight[(k + delay) % this.inFlight.length].push({ to, letter: { from: id, sentAt: k, message } });
      },
    });
    this.stepSums[id] = 0;
    this.inboxes[id] = [];
  }

  private builtIn(): AlgorithmDefinition {
    const { algorithm, graph } = this.simulation;
    const definition = descriptorOf(algorithm).define?.(algorithm as Algorithm & Settings, {
      pushSum: this.pushSum,
      perturb: (agent, size) => {
        const perturbation = this.noise[agent].offset.map((unit) => size * unit);
        addScaled(this.target, 1 / graph.agents, perturbation);
        return perturbation;
      },
    });
    if (!definition) throw new Error(`${algorithm.kind} is not a built-in networked algorithm`);
    return definition;
  }

  private makeAgents(trial: number): Agent[] {
    const { graph, problem, algorithm, seed } = this.simulation;
    const { agents, outStart, targets } = graph;
    const { dimension } = problem;
    const { inStart, inLinks, sources } = inLinksOf(graph);
    return Array.from({ length: agents }, (_, id) => ({
      id,
      agents,
      dimension,
      inNeighbours: Array.from(inLinks.subarray(inStart[id], inStart[id + 1]), (link) => sources[link]),
      outNeighbours: Array.from(targets.subarray(outStart[id], outStart[id + 1])),
      options: algorithm.kind === 'module' ? algorithm.module.options : {},
      random: generatorOf(openStream(seed, Purpose.own, trial, id)),
      start: () => startOf(this.simulation, id, trial),
      gradient: (z) => {
        if (z.length !== dimension) throw new RangeError(`gradient needs ${dimension} numbers, not ${z.length}`);
        const { offset, picks } = this.noise[id];
        const sum = offset.slice();
        this.gradients.add(id, z, picks, sum);
        return sum;
      },
      outDegreeOf: (agent) => outStart[agent + 1] - outStart[agent],
    }));
  }
}
