// A rule's program to WGSL. Every name in it is made here: nothing of the rule's text reaches the shader.
import { type Pass, passesOf, sendsOf, type Stage, stagesOf } from '../../rules/passes.js';
import {
  type Action,
  actionsOf,
  type Channel,
  type Expression,
  expressionsOf,
  type Given,
  type Program,
  read,
  runsPerLink,
  samplingOf,
  usesRoundWeights,
  type Variable,
} from '../../rules/program.js';
import { unknownKind } from '../../support/exhaustive.js';
import { float } from './formulas.js';

/** Longer vectors would not stay in registers. */
export const MOST_LOCAL_QUADS = 16;

export interface RuleShape {
  agents: number;
  quads: number;
  linkSlots: number;
  maxDelay: number;
  loses: boolean;
  firstIteration: number;
}

const forQuads = (vector: boolean, body: string): string =>
  vector ? `for (var q = 0u; q < QUADS; q++) { ${body} }` : `{ let q = 0u; ${body} }`;
const forAgents = (body: string): string => `for (var agent = lane; agent < AGENTS; agent += LANES) {\n${body}\n}\n`;
const forInLinks = (body: string): string =>
  `for (var j = 0u; j < inLinks.count; j++) { let link = inLink(inLinks, j); ${body} }`;
const cellOf = ({ index, perLink }: Variable, q: string): string =>
  perLink ? `linkCell(VARIABLE_${index}, ${q}, link)` : `agentCell(VARIABLE_${index}, ${q}, agent)`;
/** The link that answers the in-link at hand. */
const REPLY = 'words[REVERSE + link]';
const nameOf = ({ index }: Channel): string => `CHANNEL_${index}`;

function variablesOf({ actions }: Pass): Set<Variable> {
  return new Set(
    actionsOf(actions).flatMap((action) => [
      ...('to' in action ? [action.to] : []),
      ...expressionsOf(action).flatMap((part) => (part.op === 'variable' ? [part.variable] : [])),
    ]),
  );
}

export class RuleShader {
  /** The cells of each field of a trial's state. */
  readonly fields: Record<string, number> = {};
  readonly code: string;
  /** Those that live in the state, and not in a pass's registers. */
  private readonly stored = new Set<Variable>();
  /** Statements that must come before the expression being written. */
  private before = '';
  private sums = 0;

  constructor(
    program: Program,
    private readonly shape: RuleShape,
  ) {
    const [start, round] = [program.start, program.round].map((steps) => stagesOf(steps, () => false));
    const used = passesOf([...start, ...round]).map(variablesOf);
    for (const variable of program.variables) {
      const passes = used.filter((variables) => variables.has(variable)).length;
      const fitsRegisters = !variable.perLink && (!variable.vector || shape.quads <= MOST_LOCAL_QUADS);
      if (!variable.state && passes <= Number(fitsRegisters)) continue;
      this.stored.add(variable);
      this.fields[`VARIABLE_${variable.index}`] =
        this.quadsOf(variable) * (variable.perLink ? shape.linkSlots : shape.agents);
    }
    const sampling = samplingOf(program);
    const [startSamples, advanceSamples] =
      sampling === 'freely' ? ['startSamples(agent);', 'advanceSamples(agent);'] : ['', ''];
    // Every algorithm draws a sample at the start, used or not, so that all meet the same noise in the same round.
    const skip = sampling === 'once' && samplingOf({ ...program, round: [] }) === 'never' ? 'skipNoise(agent);' : '';
    const publish = this.pointAt(read(program.z));
    const weigh = usesRoundWeights(program) ? 'weighRound();' : '';
    const exchanges = program.exchanges ? `noteExchanges(agent, u32(${this.value(read(program.exchanges))}.x));` : '';
    this.code = [
      ...program.channels.map((channel) => this.declare(channel)),
      `fn startAgents() {\n${forAgents(`startAgent(agent); ${startSamples}${skip}`)}${this.stages(start, '0u')}${forAgents(publish)}}`,
      `fn advanceAgents() {\nbeginRound(); ${forAgents(`beginTurn(agent); ${advanceSamples}`)}${weigh}`,
      `${this.stages(round, '0u')}${forAgents(publish + exchanges)}}`,
    ].join('\n');
  }

  private quadsOf({ vector }: { vector: boolean }): number {
    return vector ? this.shape.quads : 1;
  }

  private declare(channel: Channel): string {
    const { agents, linkSlots, maxDelay, loses } = this.shape;
    const { keeps, perRound, faultless } = channel;
    const [name, quads] = [nameOf(channel), this.quadsOf(channel)];
    const ringLength = (faultless ? 0 : maxDelay - 1) * perRound + 2;
    this.fields[`${name}_RING`] = ringLength * quads * linkSlots;
    this.fields[`${name}_KEPT`] = quads * (keeps === 'newest' ? linkSlots : agents);
    this.fields[`${name}_HELD`] = keeps === 'recovered' && loses && !faultless ? quads * linkSlots : 0;
    const members = [
      keeps.toUpperCase(),
      quads,
      perRound,
      faultless,
      ringLength,
      `${name}_RING, ${name}_KEPT, ${name}_HELD`,
    ];
    return `const ${name} = Channel(${members.join(', ')});`;
  }

  /** `passed` counts how often these stages have been run in this round. */
  private stages(stages: Stage[], passed: string, depth = 0): string {
    const code = stages.map((stage) => {
      if (!('stages' in stage)) return this.pass(stage, passed);
      const turn = `turn${depth}`;
      const body = this.stages(stage.stages, `(${passed} * ${stage.times} + ${turn})`, depth + 1);
      return `for (var ${turn} = 0u; ${turn} < ${stage.times}; ${turn}++) {\n${body}}\n`;
    });
    return code.join('');
  }

  private pass(pass: Pass, passed: string): string {
    if (pass.actions.length === 0) return '';
    const locals = [...variablesOf(pass)]
      .filter((variable) => !this.stored.has(variable))
      .map(({ index, vector }) => `var local${index}: array<vec4f, ${vector ? 'QUADS' : 1}>;`);
    const opening = `let passed = ${passed}; let turn = load(TURN + agent); let inLinks = spanOf(IN_SPANS, agent);`;
    const actions = pass.actions.map((action) =>
      runsPerLink(action) ? forInLinks(this.guarded(action)) : this.guarded(action),
    );
    const work = forAgents([opening, ...locals, ...actions].join('\n'));
    const deliveries = sendsOf(pass).map(({ channel }) => `deliver(${nameOf(channel)}, ${passed}, agent);`);
    return deliveries.length > 0 ? `${work}synchronize();\n${forAgents(deliveries.join('\n'))}` : work;
  }

  private guarded(action: Action): string {
    const takes = `${this.value(action.when)}.x != 0`;
    if (action.op === 'draw') {
      const count = action.to.vector ? 'DIMENSION - 4 * q' : '1';
      return forQuads(action.to.vector, this.write(action.to, `${action.law}Draw(agent, ${count})`));
    }
    if (action.op !== 'gradient') return `if (${takes}) { ${this.action(action)} }`;
    return `if (${takes}) { ${this.pointAt(action.at)} }
${action.sample}Gradient(agent, ${takes});
${forQuads(true, this.write(action.to, 'gradient(q)'))}`;
  }

  private action(action: Exclude<Action, { op: 'draw' | 'gradient' }>): string {
    switch (action.op) {
      case 'set':
        return this.each(action.to, () => this.write(action.to, `opaque(${this.value(action.value)})`));
      case 'dot': {
        const add = (): string =>
          `total += dot(${action.args.map((arg) => `withExtra(q, ${this.value(arg)}, 0)`).join(', ')});`;
        return `{ var total = 0f; ${this.each({ vector: true }, add)} ${forQuads(false, this.write(action.to, 'vec4f(total)'))} }`;
      }
      case 'send': {
        const { channel, value } = action;
        const [count, send, to] = channel.perLink
          ? ['countMessage', 'sendOn', REPLY]
          : ['countMessages', 'sendToAll', 'agent'];
        const sendQuad = (): string =>
          `${send}(${nameOf(channel)}, passed, q, ${to}, withExtra(q, ${this.value(value)}, 0));`;
        return `${channel.faultless ? '' : `${count}(${to});`} ${this.each(channel, sendQuad)}`;
      }
      case 'charge':
        return `charge(${action.channel.perLink ? `u32(exists(${REPLY}))` : 'turn.y'}, ${action.bits});`;
      case 'losses':
        return `${this.pointAt(action.at)} ${forQuads(false, this.write(action.to, 'sumLosses(agent)'))}`;
      case 'largest': {
        const keys = this.value(read(action.keys));
        const countFrom = (threshold: string): string =>
          `var count = 0u; ${forQuads(true, `count += keysFrom(${keys}, ${threshold});`)}`;
        return `var threshold = 0u;
for (var bit = 1u << 30; bit > 0; bit >>= 1) { ${countFrom('threshold | bit')} if (count >= ${action.count}) { threshold |= bit; } }
${countFrom('threshold + 1')} var ties = ${action.count} - count;
${forQuads(true, this.write(action.to, `marksOf(${keys}, threshold, &ties)`))}`;
      }
      case 'take':
        return forQuads(
          action.to.vector,
          this.write(action.to, `takeQuad(agentCell(${nameOf(action.channel)}.kept, q, agent))`),
        );
      default:
        return unknownKind(action);
    }
  }

  /** Makes a point the agent's estimate. */
  private pointAt(point: Expression): string {
    return this.each({ vector: true }, () => `setEstimate(q, agent, ${this.value(point)});`);
  }

  private each({ vector }: { vector: boolean }, statement: () => string): string {
    this.before = '';
    const last = statement();
    return forQuads(vector, this.before + last);
  }

  /** The spare places of a vector stay zero, whatever arithmetic has made of them. */
  private write(to: Variable, value: string): string {
    const clean = to.vector ? `withExtra(q, ${value}, 0)` : `${value}.xxxx`;
    return this.stored.has(to) ? `setQuad(${cellOf(to, 'q')}, ${clean});` : `local${to.index}[q] = ${clean};`;
  }

  /** Quad q of a vector, or a number in all four places. */
  private value(expression: Expression): string {
    const part = (vector: boolean, quad: (q: string) => string): string => (vector ? quad('q') : `${quad('0')}.xxxx`);
    switch (expression.op) {
      case 'constant':
        return `vec4f(${float(expression.value)})`;
      case 'variable': {
        const { index, vector } = expression.variable;
        const isStored = this.stored.has(expression.variable);
        return part(vector, (q) => (isStored ? `getQuad(${cellOf(expression.variable, q)})` : `local${index}[${q}]`));
      }
      case 'given':
        return this.given(expression.name);
      case 'apply':
        return `${expression.operator}Of(${expression.args.map((arg) => this.value(arg)).join(', ')})`;
      case 'sum': {
        const sum = `sum${this.sums++}`;
        const loop = forInLinks(`${sum} += ${this.value(expression.term)};`);
        this.before += `var ${sum} = vec4f(); ${loop} `;
        return sum;
      }
      case 'newest': {
        const name = nameOf(expression.channel);
        const heard = part(expression.channel.vector, (q) => `newestOn(${name}, ${q}, link)`);
        return `select(${this.value(expression.unheard)}, ${heard}, hasHeard(${name}, link))`;
      }
    }
  }

  private given(name: Given): string {
    if (name === 'z0') return 'startOf(q, agent)';
    if (name === 'penalized') return 'oneWhere(4 * q + vec4u(1, 2, 3, 4) < vec4u(DIMENSION))';
    const numbers: Record<typeof name, string> = {
      k: `${this.shape.firstIteration}u + now.index`,
      step: 'now.step',
      id: 'agent',
      inDegree: 'inLinks.count',
      outDegree: 'turn.y',
      ownWeight: 'bitcast<f32>(words[OWN_WEIGHTS + agent])',
      weight: 'weightOn(link)',
      ownRoundWeight: 'getQuad(OWN_ROUND_WEIGHTS + agent).x',
      roundWeight: 'roundWeightOn(link)',
      awake: 'turn.x',
    };
    return `vec4f(f32(${numbers[name]}))`;
  }
}
