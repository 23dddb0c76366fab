import {
  type Action,
  ALWAYS,
  type Channel,
  type Expression,
  type Guard,
  read,
  type Step,
  type Variable,
} from './program.js';
import { type Position, RULE_LIMITS, ruleError, type RuleSource } from './source.js';
import type { Section } from './syntax.js';

type Unguarded<Each = Action> = Each extends Action ? Omit<Each, 'when'> : never;

/** Collects a program's steps, and knows where in the rule they stand. */
export class Builder {
  readonly variables: Variable[] = [];
  readonly channels: Channel[] = [];
  steps: Step[] = [];
  section: Section = 'start';
  when: Guard = ALWAYS;
  /** The product of the counts of the `repeat`s around this place. */
  times = 1;
  /** Inside `sum` or `each neighbour`, every new variable has a value for each in-link. */
  scope: 'agent' | 'sum' | 'neighbour' = 'agent';
  /** The first complaint that may not hold once more names are known to be vectors. */
  shapeError: Error | null = null;
  private exchanges = 0;

  constructor(readonly source: RuleSource) {}

  fail(at: Position, reason: string, remedy: string): never {
    throw ruleError(this.source, at, reason, remedy);
  }

  variable(vector: boolean, facts: Partial<Variable> = {}): Variable {
    const perLink = this.scope !== 'agent';
    this.variables.push({ index: this.variables.length, name: null, vector, state: false, perLink, ...facts });
    return this.variables.at(-1)!;
  }

  channel(at: Position, keeps: Channel['keeps'], vector: boolean): Channel {
    if (this.section === 'sleep') {
      this.fail(at, 'a sleeping agent can neither send nor read', 'Move the exchange to `wake:`.');
    }
    if (this.exchanges++ === RULE_LIMITS.exchanges) {
      this.fail(at, `the rule has more than the limit of ${RULE_LIMITS.exchanges} exchanges`, 'Use `repeat`.');
    }
    return this.uncountedChannel(keeps, vector);
  }

  uncountedChannel(keeps: Channel['keeps'], vector: boolean): Channel {
    const faultless = this.section === 'start';
    this.channels.push({ index: this.channels.length, keeps, vector, perRound: this.times, faultless, perLink: false });
    return this.channels.at(-1)!;
  }

  add(action: Unguarded, when = this.when): void {
    // A `send` under a condition that is never true stays, since its readers are laid out by it.
    if (when.op !== 'constant' || when.value !== 0 || action.op === 'send') this.steps.push({ ...action, when });
  }

  /** Adds the action that fills a new variable, and gives its value. */
  result(vector: boolean, action: (to: Variable) => Unguarded, when = this.when): Expression {
    const to = this.variable(vector);
    this.add(action(to), when);
    return read(to);
  }

  dot(a: Expression, b: Expression): Expression {
    return this.result(false, (to) => ({ op: 'dot', to, args: [a, b] }));
  }

  /** A value that can be used several times, and is worked out once. */
  named(value: Expression): Expression {
    if (value.op === 'variable' || value.op === 'constant') return value;
    return this.result(value.vector, (to) => ({ op: 'set', to, value, keepsOthers: false }));
  }

  /** The steps that `build` adds, with some of the surroundings changed. */
  within(changes: Partial<Pick<Builder, 'section' | 'when' | 'times' | 'scope'>>, build: () => void): Step[] {
    const { steps, section, when, times, scope } = this;
    const inner: Step[] = [];
    Object.assign(this, changes, { steps: inner });
    build();
    Object.assign(this, { steps, section, when, times, scope });
    return inner;
  }
}
