import { stepAt } from '../../model/algorithms/step.js';
import { type InLinks, inLinksOf } from '../../model/graph/graph.js';
import { ownWeights } from '../../model/graph/weights.js';
import { NetworkDraws, NOT_SENT } from '../../model/network/draws.js';
import { NoiseSample } from '../../model/noise-sample.js';
import type { AddGradient } from '../../model/problem/gradient.js';
import { branchOff, openStream, Purpose, type Sfc32, unitOf } from '../../model/random.js';
import { type Simulation, weightsOf } from '../../model/simulation.js';
import { startOf } from '../../model/start.js';
import { OPERATORS } from '../../rules/operators.js';
import type { Action, Expression, Given, Program, Step } from '../../rules/program.js';
import { unknownKind } from '../../support/exhaustive.js';
import { TrialGradients } from './gradients.js';
import { Inboxes } from './inboxes.js';
import type { Trial } from './trial.js';

const NO_PICKS = new Uint32Array(0);
const STANDARD_NORMAL = { kind: 'gaussian', sd: 1 } as const;

interface AgentState {
  id: number;
  start: Float64Array;
  /** By variable; a number has one entry. */
  values: Float64Array[];
  /** The sample that every algorithm meets in this round, until a gradient has used it. */
  unusedSample: NoiseSample | null;
  roundSample: NoiseSample;
  latestSample: NoiseSample;
  furtherSamples: Sfc32;
  own: Sfc32;
  hasSent: boolean;
}

/** Interprets a rule in doubles, a step at a time for all the agents. This is the definition that the kernels follow. */
export class RuleTrial implements Trial {
  readonly target: Float64Array;
  sent = 0;
  delivered = 0;
  bits = 0;
  readonly gradients: TrialGradients;
  private readonly agents: AgentState[];
  private readonly draws: NetworkDraws;
  private readonly inboxes: Inboxes[];
  private readonly links: InLinks;
  private readonly weights: Float64Array;
  private readonly ownWeights: Float64Array;
  private readonly coins: Sfc32;
  private k: number;
  /** The link that a sum over in-neighbours has reached. */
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
    this.weights = weightsOf(simulation);
    this.ownWeights = ownWeights(graph, this.weights);
    this.coins = openStream(seed, Purpose.coin, trial);
    this.inboxes = program.channels.map((channel) => new Inboxes(channel, graph, this.weights, this.sizeOf(channel)));
    this.agents = Array.from({ length: graph.agents }, (_, id) => {
      const roundSample = new NoiseSample(noise, problem.dimension, openStream(seed, Purpose.noise, trial, id)).draw();
      return {
        id,
        start: startOf(simulation, id, trial),
        values: program.variables.map((variable) => new Float64Array(this.sizeOf(variable))),
        roundSample,
        unusedSample: roundSample,
        latestSample: roundSample.copy(),
        furtherSamples: openStream(seed, Purpose.furtherSamples, trial, id),
        own: openStream(seed, Purpose.own, trial, id),
        hasSent: false,
      };
    });
    this.run(program.start);
  }

  advance(): void {
    const { outStart } = this.simulation.graph;
    this.draws.advance();
    for (const agent of this.agents) Object.assign(agent, { unusedSample: agent.roundSample.draw(), hasSent: false });
    this.run(this.program.round);
    for (const { id } of this.agents.filter(({ hasSent }) => hasSent)) {
      for (const fate of this.draws.fate.subarray(outStart[id], outStart[id + 1])) {
        this.sent += Number(fate !== NOT_SENT);
        this.delivered += Number(fate > 0);
      }
    }
    this.k++;
  }

  estimates(): Float64Array[] {
    return this.valuesOf('z');
  }

  /** What each agent holds under one of the rule's names. */
  valuesOf(name: string): Float64Array[] {
    const index = this.program.variables.findIndex((variable) => variable.name === name);
    return this.agents.map(({ values }) => values[index]);
  }

  private sizeOf({ vector }: { vector: boolean }): number {
    return vector ? this.simulation.problem.dimension : 1;
  }

  private run(steps: Step[]): void {
    for (const step of steps) {
      if (step.op === 'repeat') {
        for (let turn = 0; turn < step.times; turn++) this.run(step.body);
        continue;
      }
      const coin = step.op === 'draw' && step.law === 'shared' ? unitOf(this.coins.word()) : 0;
      for (const agent of this.agents) {
        // Draws are made for every agent, so that no stream depends on what the rule decides.
        if (step.op === 'draw') agent.values[step.to.index] = this.draw(step, agent.own, coin);
        const further = step.op === 'gradient' && step.sample === 'fresh' ? branchOff(agent.furtherSamples) : undefined;
        if (this.evaluate(step.when, agent, 0) !== 0) this.act(step, agent, further);
      }
      if (step.op === 'send') this.inboxes[step.channel.index].deliver();
    }
  }

  private draw({ law, to }: Extract<Action, { op: 'draw' }>, stream: Sfc32, coin: number): Float64Array {
    if (law === 'normal') return new NoiseSample(STANDARD_NORMAL, this.sizeOf(to), stream).draw().offset;
    return new Float64Array(this.sizeOf(to)).map(() => (law === 'shared' ? coin : unitOf(stream.word())));
  }

  private act(action: Action, agent: AgentState, further?: Sfc32): void {
    const { values, id } = agent;
    const { graph, problem } = this.simulation;
    const all = (expression: Expression, size = problem.dimension): Float64Array =>
      new Float64Array(size).map((_, c) => this.evaluate(expression, agent, c));
    switch (action.op) {
      case 'set':
        values[action.to.index] = all(action.value, this.sizeOf(action.to));
        return;
      case 'dot':
        values[action.to.index][0] = all(action.args[0]).reduce(
          (sum, a, c) => sum + a * this.evaluate(action.args[1], agent, c),
          0,
        );
        return;
      case 'largest': {
        const keys = values[action.keys.index];
        const order = Array.from(keys.keys()).sort((a, b) => keys[b] - keys[a]);
        values[action.to.index].fill(0);
        for (const c of order.slice(0, action.count)) values[action.to.index][c] = 1;
        return;
      }
      case 'gradient':
        values[action.to.index] = this.gradient(agent, all(action.at), action.sample, further);
        return;
      case 'send': {
        const { channel } = action;
        const value = all(action.value, this.sizeOf(channel));
        for (let link = graph.outStart[id]; link < graph.outStart[id + 1]; link++) {
          this.inboxes[channel.index].send(link, channel.faultless ? 1 : this.draws.fate[link], value);
        }
        agent.hasSent = true;
        this.bits += channel.bits * this.draws.outDegree[id];
        return;
      }
      case 'take': {
        const mail = this.inboxes[action.channel.index].mail[id];
        values[action.to.index] = mail.slice();
        mail.fill(0);
        return;
      }
      case 'links':
        return this.forEachInLink(id, () => action.body.forEach((inner) => this.act(inner, agent)));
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
        return agent.values[expression.variable.index][expression.variable.vector ? c : 0];
      case 'given':
        return this.given(expression.name, agent, c);
      case 'apply':
        return OPERATORS[expression.operator](...expression.args.map((arg) => this.evaluate(arg, agent, c)));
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
      case 'ownWeight':
        return this.ownWeights[id];
      case 'weight':
        return this.weights[this.link];
      case 'awake':
        return this.draws.awake[id];
    }
  }
}
