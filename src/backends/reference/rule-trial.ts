import { stepAt } from '../../model/algorithms/step.js';
import { type InLinks, inLinksOf } from '../../model/graph/graph.js';
import { findLink } from '../../model/graph/link-list.js';
import { ownWeights, weightsIn, type WeightTable } from '../../model/graph/weights.js';
import { NetworkDraws, NOT_SENT } from '../../model/network/draws.js';
import { NoiseSample } from '../../model/noise-sample.js';
import type { AddGradient } from '../../model/problem/gradient.js';
import { branchOff, openStream, Purpose, type Sfc32, unitOf } from '../../model/random.js';
import { roundWeightsOf, type Simulation, weightsOf } from '../../model/simulation.js';
import { startOf } from '../../model/start.js';
import { OPERATORS } from '../../rules/operators.js';
import {
  type Action,
  type Channel,
  type Expression,
  type Given,
  type Program,
  runsPerLink,
  type Step,
  usesRoundWeights,
  type Variable,
} from '../../rules/program.js';
import { unknownKind } from '../../support/exhaustive.js';
import { TrialGradients } from './gradients.js';
import { Inboxes } from './inboxes.js';
import type { Trial } from './trial.js';

const NO_PICKS = new Uint32Array(0);
const STANDARD_NORMAL = { kind: 'gaussian', sd: 1 } as const;

interface AgentState {
  id: number;
  start: Float64Array;
  /** The sample that every algorithm meets in this round, until a gradient has used it. */
  unusedSample: NoiseSample | null;
  roundSample: NoiseSample;
  latestSample: NoiseSample;
  furtherSamples: Sfc32;
  own: Sfc32;
}

interface Weights {
  links: Float64Array;
  own: Float64Array;
}

/** Interprets a rule in doubles, a step at a time for all the agents. This is the definition that the kernels follow. */
export class RuleTrial implements Trial {
  readonly target: Float64Array;
  sent = 0;
  delivered = 0;
  bits = 0;
  exchanges = 0;
  readonly gradients: TrialGradients;
  private readonly agents: AgentState[];
  private readonly draws: NetworkDraws;
  private readonly inboxes: Inboxes[];
  private readonly links: InLinks;
  /** By variable, and then by agent or by link. A number has one entry. */
  private readonly values: Float64Array[][];
  /** Of the whole graph, and of this round. */
  private readonly weights: Weights;
  private roundWeights: Weights;
  private readonly weightTable?: WeightTable;
  /** Whether anything has been sent on each link in this round. */
  readonly isUsed: Uint8Array;
  private readonly coins: Sfc32;
  private k: number;
  /** The in-link at hand. */
  private link = 0;

  constructor(
    private readonly simulation: Simulation,
    private readonly program: Program,
    trial: number,
    addGradient: AddGradient,
  ) {
    const { graph, network, problem, noise, seed } = simulation;
    this.target = problem.optimum;
    this.gradients = new TrialGradients(simulation, trial, addGradient);
    this.k = simulation.firstIteration;
    this.draws = new NetworkDraws(graph, network, seed, trial);
    this.links = inLinksOf(graph);
    this.weights = this.roundWeights = this.withOwn(weightsOf(simulation));
    if (usesRoundWeights(program)) this.weightTable = roundWeightsOf(simulation);
    this.isUsed = new Uint8Array(graph.targets.length);
    this.values = program.variables.map((variable) =>
      Array.from(
        { length: variable.perLink ? graph.targets.length : graph.agents },
        () => new Float64Array(this.sizeOf(variable)),
      ),
    );
    this.coins = openStream(seed, Purpose.coin, trial);
    this.inboxes = program.channels.map((channel) => new Inboxes(channel, graph, this.sizeOf(channel)));
    this.agents = Array.from({ length: graph.agents }, (_, id) => {
      const roundSample = new NoiseSample(noise, problem.dimension, openStream(seed, Purpose.noise, trial, id)).draw();
      return {
        id,
        start: startOf(simulation, id, trial),
        roundSample,
        unusedSample: roundSample,
        latestSample: roundSample.copy(),
        furtherSamples: openStream(seed, Purpose.furtherSamples, trial, id),
        own: openStream(seed, Purpose.own, trial, id),
      };
    });
    this.run(program.start);
  }

  advance(): void {
    const { draws, weightTable, program, isUsed } = this;
    const { graph, firstIteration } = this.simulation;
    draws.advance();
    if (weightTable)
      this.roundWeights = this.withOwn(
        weightsIn(graph, weightTable, this.k - firstIteration, (link) => draws.exists[link] === 1),
      );
    for (const agent of this.agents) agent.unusedSample = agent.roundSample.draw();
    isUsed.fill(0);
    this.run(program.round);
    draws.fate.forEach((fate, link) => {
      this.sent += Number(isUsed[link] && fate !== NOT_SENT);
      this.delivered += Number(isUsed[link] && fate > 0);
    });
    if (program.exchanges)
      this.exchanges += this.values[program.exchanges.index].reduce((most, [own]) => Math.max(most, own), 0);
    this.k++;
  }

  estimates(): Float64Array[] {
    return this.valuesOf('z');
  }

  /** What each agent, or each link's receiver, holds under one of the rule's names. */
  valuesOf(name: string): Float64Array[] {
    const index = this.program.variables.findIndex((variable) => variable.name === name);
    return this.values[index].slice();
  }

  private sizeOf({ vector }: { vector: boolean }): number {
    return vector ? this.simulation.problem.dimension : 1;
  }

  private withOwn(links: Float64Array): Weights {
    return { links, own: ownWeights(this.simulation.graph, links) };
  }

  private valueOf({ index, perLink }: Variable, { id }: AgentState): Float64Array {
    return this.values[index][perLink ? this.link : id];
  }

  private assign({ index, perLink }: Variable, { id }: AgentState, value: Float64Array): void {
    this.values[index][perLink ? this.link : id] = value;
  }

  /** The links on which an agent's `send` goes out. */
  private linksOf({ perLink }: Channel, { id }: AgentState): number[] {
    const { graph } = this.simulation;
    if (perLink) return [findLink(graph, id, this.links.sources[this.link])];
    return Array.from({ length: graph.outStart[id + 1] - graph.outStart[id] }, (_, at) => graph.outStart[id] + at);
  }

  private run(steps: Step[]): void {
    for (const step of steps) {
      if (step.op === 'repeat') {
        for (let turn = 0; turn < step.times; turn++) this.run(step.body);
        continue;
      }
      const coin = step.op === 'draw' && step.law === 'shared' ? unitOf(this.coins.word()) : 0;
      for (const agent of this.agents) {
        const take = (): void => {
          // Draws are made for every agent, so that no stream depends on what the rule decides.
          if (step.op === 'draw') this.assign(step.to, agent, this.draw(step, agent.own, coin));
          const further =
            step.op === 'gradient' && step.sample === 'fresh' ? branchOff(agent.furtherSamples) : undefined;
          if (this.evaluate(step.when, agent, 0) !== 0) this.act(step, agent, further);
        };
        if (runsPerLink(step)) this.forEachInLink(agent.id, take);
        else take();
      }
      if (step.op === 'send') this.inboxes[step.channel.index].deliver();
    }
  }

  private draw({ law, to }: Extract<Action, { op: 'draw' }>, stream: Sfc32, coin: number): Float64Array {
    if (law === 'normal') return new NoiseSample(STANDARD_NORMAL, this.sizeOf(to), stream).draw().offset;
    return new Float64Array(this.sizeOf(to)).map(() => (law === 'shared' ? coin : unitOf(stream.word())));
  }

  private act(action: Action, agent: AgentState, further?: Sfc32): void {
    const all = (expression: Expression, size = this.simulation.problem.dimension): Float64Array => {
      const values = new Float64Array(size);
      for (let c = 0; c < size; c++) values[c] = this.evaluate(expression, agent, c);
      return values;
    };
    const give = (value: Float64Array | number): void =>
      'to' in action
        ? this.assign(action.to, agent, typeof value === 'number' ? Float64Array.of(value) : value)
        : undefined;
    switch (action.op) {
      case 'set':
        return give(all(action.value, this.sizeOf(action.to)));
      case 'dot':
        return give(all(action.args[0]).reduce((sum, a, c) => sum + a * this.evaluate(action.args[1], agent, c), 0));
      case 'largest': {
        const keys = this.valueOf(action.keys, agent);
        const kept = new Set(
          Array.from(keys.keys())
            .sort((a, b) => keys[b] - keys[a])
            .slice(0, action.count),
        );
        return give(keys.map((_, c) => Number(kept.has(c))));
      }
      case 'gradient':
        return give(this.gradient(agent, all(action.at), action.sample, further));
      case 'losses':
        return give(this.gradients.losses(agent.id, all(action.at)));
      case 'send': {
        const { channel } = action;
        const value = all(action.value, this.sizeOf(channel));
        for (const link of this.linksOf(channel, agent)) {
          const fate = channel.faultless ? 1 : this.draws.fate[link];
          this.inboxes[channel.index].send(link, fate, this.roundWeights.links[link], value);
          this.isUsed[link] = 1;
        }
        return;
      }
      case 'charge':
        for (const link of this.linksOf(action.channel, agent)) this.bits += action.bits * this.draws.exists[link];
        return;
      case 'take': {
        const mail = this.inboxes[action.channel.index].mail[agent.id];
        give(mail.slice());
        mail.fill(0);
        return;
      }
      case 'draw':
        return;
      default:
        return unknownKind(action);
    }
  }

  private gradient(agent: AgentState, at: Float64Array, sample: string, further?: Sfc32): Float64Array {
    const { noise, problem } = this.simulation;
    if (further) {
      agent.latestSample = agent.unusedSample?.copy() ?? new NoiseSample(noise, problem.dimension, further).draw();
      agent.unusedSample = null;
    }
    const sum = sample === 'exact' ? new Float64Array(at.length) : agent.latestSample.offset.slice();
    this.gradients.add(agent.id, at, sample === 'exact' ? NO_PICKS : agent.latestSample.picks, sum, sample === 'fresh');
    return sum;
  }

  private forEachInLink(id: number, visit: () => void): void {
    const { inStart, inLinks } = this.links;
    for (let at = inStart[id]; at < inStart[id + 1]; at++) {
      this.link = inLinks[at];
      visit();
    }
  }

  /** Component c, or the number itself. */
  private evaluate(expression: Expression, agent: AgentState, c: number): number {
    switch (expression.op) {
      case 'constant':
        return expression.value;
      case 'variable':
        return this.valueOf(expression.variable, agent)[expression.variable.vector ? c : 0];
      case 'given':
        return this.given(expression.name, agent, c);
      case 'apply': {
        const [{ value }, { args }] = [OPERATORS[expression.operator], expression];
        // Most take two, and a list of their values would cost more than all else here.
        if (args.length === 2) return value(this.evaluate(args[0], agent, c), this.evaluate(args[1], agent, c));
        return value(...args.map((arg) => this.evaluate(arg, agent, c)));
      }
      case 'sum': {
        let sum = 0;
        this.forEachInLink(agent.id, () => (sum += this.evaluate(expression.term, agent, c)));
        return sum;
      }
      case 'newest': {
        const { channel, unheard } = expression;
        return (
          this.inboxes[channel.index].newest[this.link]?.[channel.vector ? c : 0] ?? this.evaluate(unheard, agent, c)
        );
      }
    }
  }

  private given(name: Given, { id, start }: AgentState, c: number): number {
    const { algorithm } = this.simulation;
    switch (name) {
      case 'z0':
        return start[c];
      case 'k':
        return this.k;
      case 'step':
        return 'step' in algorithm ? stepAt(algorithm.step, this.k) : 0;
      case 'id':
        return id;
      case 'inDegree':
        return this.links.inStart[id + 1] - this.links.inStart[id];
      case 'outDegree':
        return this.draws.outDegree[id];
      case 'penalized':
        return Number(c < start.length - 1);
      case 'ownWeight':
        return this.weights.own[id];
      case 'weight':
        return this.weights.links[this.link];
      case 'ownRoundWeight':
        return this.roundWeights.own[id];
      case 'roundWeight':
        return this.roundWeights.links[this.link];
      case 'awake':
        return this.draws.awake[id];
    }
  }
}
