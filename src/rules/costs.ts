// Adds to a program the steps that count its bits and its exchanges, where a metric asks for those.
import { compressedBits, NUMBER_BITS } from './compression.js';
import {
  type Action,
  ALWAYS,
  apply,
  constant,
  everyAction,
  type Expression,
  needsLink,
  type Program,
  read,
  rewritten,
  type Send,
  type Setting,
  sumOf,
  type Variable,
} from './program.js';

const [YES, NO] = [constant(1), constant(0)];

function addNumber({ variables }: Program, facts: Partial<Variable> = {}): Variable {
  variables.push({ index: variables.length, name: null, vector: false, state: false, perLink: false, ...facts });
  return variables.at(-1)!;
}

function set(to: Variable, value: Expression, when = ALWAYS, keepsOthers = false): Action {
  return { op: 'set', when, to, value, keepsOthers };
}

/** 1 where the value is a multiple of a compressed vector, given that of each variable. A zero is such a multiple. */
function isCompressed(value: Expression, flagOf: (variable: Variable) => Expression, zero: Expression): Expression {
  if (value.op === 'variable') return flagOf(value.variable);
  if (value.op === 'constant') return value.value === 0 ? zero : NO;
  if (value.op !== 'apply') return NO;
  const { operator, args } = value;
  const of = (place: number): Expression => isCompressed(args[place], flagOf, zero);
  if (operator === 'where' && !args[0].vector) {
    const [first, second] = [of(1), of(2)];
    return first === second ? first : { ...value, args: [args[0], first, second], vector: false };
  }
  if (!value.vector || args.filter(({ vector }) => vector).length > 1) return NO;
  if (operator === 'multiply') return of(args[0].vector ? 0 : 1);
  return operator === 'negate' || (operator === 'divide' && args[0].vector) ? of(0) : NO;
}

/** Which vectors are compressed: some always, most never, and the rest as a number beside each of them says. */
export class Compressedness {
  private readonly sometimes = new Set<Variable>();
  private readonly always: Set<Variable>;
  private readonly flags = new Map<Variable, Variable>();

  constructor(private readonly program: Program) {
    const writes = everyAction(program).flatMap((action) => ('to' in action && action.to.vector ? [action] : []));
    const flagIn = (found: Set<Variable>, write: Action, zero: Expression): Expression =>
      this.flagAfter(write, (variable) => (found.has(variable) ? YES : NO), zero);
    for (let size = -1; size !== this.sometimes.size;) {
      size = this.sometimes.size;
      for (const write of writes) if (flagIn(this.sometimes, write, NO) !== NO) this.sometimes.add(write.to);
    }
    this.always = new Set(this.sometimes);
    for (let size = -1; size !== this.always.size;) {
      size = this.always.size;
      for (const write of writes) if (flagIn(this.always, write, YES) !== YES) this.always.delete(write.to);
    }
  }

  of(value: Expression): Expression {
    return isCompressed(value, this.flagOf, YES);
  }

  /** The action, after that which brings its variable's flag up to date. */
  withFlag(action: Action): Action[] {
    const flag = 'to' in action && this.flagOf(action.to);
    if (!flag || flag.op !== 'variable') return [action];
    const keepsOthers = action.op === 'set' && action.keepsOthers;
    return [set(flag.variable, this.flagAfter(action, this.flagOf, YES), action.when, keepsOthers), action];
  }

  private flagAfter(write: Action, flagOf: (variable: Variable) => Expression, zero: Expression): Expression {
    return write.op !== 'set' ? NO : write.compresses ? YES : isCompressed(write.value, flagOf, zero);
  }

  private readonly flagOf = (variable: Variable): Expression => {
    if (this.always.has(variable) || !this.sometimes.has(variable)) return this.always.has(variable) ? YES : NO;
    const { state, perLink } = variable;
    if (!this.flags.has(variable)) this.flags.set(variable, addNumber(this.program, { state, perLink }));
    return read(this.flags.get(variable)!);
  };
}

/** The agents are taken to know each other's start, so what is sent there is free. */
function isCounted(action: Action): action is Send {
  return action.op === 'send' && !action.isStamp && !action.channel.faultless;
}

/** A message is priced by what it holds when it is sent. */
function withBits(program: Program, { compression, dimension }: Setting): Program {
  const compressedness = new Compressedness(program);
  const charged = (action: Action): Action[] => {
    if (!isCounted(action)) return compressedness.withFlag(action);
    const { channel, when } = action;
    const dense = NUMBER_BITS * (channel.vector ? dimension : 1);
    const cheap = compression && channel.vector ? compressedBits(compression, dimension) : dense;
    const flag = compressedness.of(action.value);
    if (flag === YES || flag === NO)
      return [action, { op: 'charge', when, channel, bits: flag === YES ? cheap : dense }];
    const charges = [cheap, dense].flatMap((bits, isDense): Action[] => {
      const pays = addNumber(program, { perLink: channel.perLink });
      const holds = apply('and', when, isDense ? apply('not', flag) : flag);
      return [set(pays, holds), { op: 'charge', when: read(pays), channel, bits }];
    });
    return [action, ...charges];
  };
  return { ...program, start: rewritten(program.start, charged), round: rewritten(program.round, charged) };
}

function withExchanges(program: Program): Program {
  const counts: Variable[] = [];
  const round = rewritten(program.round, (action) => {
    if (!isCounted(action)) return [action];
    counts.push(addNumber(program));
    const { when } = action;
    const ran = apply('less', NO, needsLink(when) ? sumOf(when) : when);
    return [action, set(counts.at(-1)!, apply('add', read(counts.at(-1)!), ran))];
  });
  const exchanges = addNumber(program, { state: true });
  const most = counts.map(read).reduce((a, b) => apply('max', a, b), NO);
  return { ...program, exchanges, round: [...counts.map((count) => set(count, NO)), ...round, set(exchanges, most)] };
}

export function withCosts(program: Program, setting: Setting): Program {
  const priced = setting.countsBits ? withBits(program, setting) : program;
  return setting.countsExchanges ? withExchanges(priced) : priced;
}
