// The intermediate form, from which every back end works. It has no names of the user's but as labels, no `if`, and no
// call inside a formula that draws, exchanges or sums over components: each of those is a step of its own.
import { type Operator, OPERATORS } from './operators.js';
import type { Position } from './source.js';

export type Compression =
  { kind: 'top-k' | 'random-k'; k: number } | { kind: 'qsgd'; levels: number } | { kind: 'sign' | 'none' };

/** What a program is specialized to. */
export interface Setting {
  /** Values in place of the rule's defaults. */
  options: Record<string, number>;
  compression?: Compression;
  /** Where the experiment gives these two. */
  place: string;
  agents: number;
  dimension: number;
  sleeps: boolean;
  /** Whether the problem is to average the agents' starting values. */
  averages: boolean;
  /** Whether the links that exist differ from round to round. */
  graphChanges?: boolean;
  hasOneWayLinks?(): boolean;
  /** The weight of ‖z‖₁. */
  l1?: number;
  /** Whether the penalties leave the last component out. */
  hasFreeIntercept?: boolean;
  /** What one component adds to f_i. It is left out where f_i has no known value. */
  penaltyOf?(component: Expression): Expression;
  countsBits?: boolean;
  countsExchanges?: boolean;
}

export interface Variable {
  index: number;
  /** Null for one that the checker made. */
  name: string | null;
  vector: boolean;
  /** Whether it lasts from round to round. */
  state: boolean;
  /** Whether an agent has one for each in-link. An action that sets such a variable runs once for each. */
  perLink: boolean;
}

/** What one `send` puts on the links, and what its receivers keep of it. */
export interface Channel {
  index: number;
  /**
   * - `newest`: the newest value on each link.
   * - `recovered`: the sum of all that was sent up to the newest message, as running sums give it.
   * - `received`: the sum of the messages that came.
   * - `weighted`: the same, each times its link's weight in the round in which it was sent.
   * - `pull`: Σ W_ij (v_j − v_i), which only the WASM back end's own rewriting makes.
   */
  keeps: 'newest' | 'recovered' | 'received' | 'weighted' | 'pull';
  vector: boolean;
  /** How often its `send` stands in a round, which `repeat` can make more than once. */
  perRound: number;
  /** In `start`, where there are no faults. */
  faultless: boolean;
  /** Whether its `send` runs for each in-link, and answers that neighbour alone. */
  perLink: boolean;
}

/**
 * What an agent is told. `weight` is that of the in-link at hand in the whole graph, and `roundWeight` its weight in
 * W(k). `penalized` is 1 in every component but the last.
 */
export type Given =
  | 'z0'
  | 'penalized'
  | 'k'
  | 'step'
  | 'id'
  | 'inDegree'
  | 'outDegree'
  | 'weight'
  | 'ownWeight'
  | 'roundWeight'
  | 'ownRoundWeight'
  | 'awake';

export type Expression = { vector: boolean } & (
  | { op: 'constant'; value: number }
  | { op: 'variable'; variable: Variable }
  | { op: 'given'; name: Given }
  | { op: 'apply'; operator: Operator; args: Expression[] }
  /** Over the in-links. */
  | { op: 'sum'; term: Expression }
  /** On the in-link at hand. The WASM back end's own rewriting also asks for what the agent has itself sent. */
  | { op: 'newest'; channel: Channel; unheard: Expression; isOwn?: true }
);

/** A step is taken by the agents for which this number is not 0. Steps of one block share the very same object. */
export type Guard = Expression;

export type Action = { when: Guard } & (
  | {
      op: 'set';
      to: Variable;
      value: Expression;
      /** Whether the agents that do not take the step must keep their values. */
      keepsOthers: boolean;
      /** Whether it is the output of `compress`. */
      compresses?: boolean;
    }
  /** 1 in the `count` largest components of a vector of numbers from 0 up, the first among equals, and 0 in the rest. */
  | { op: 'largest'; to: Variable; keys: Variable; count: number }
  | { op: 'dot'; to: Variable; args: [Expression, Expression] }
  | { op: 'gradient'; to: Variable; at: Expression; sample: 'fresh' | 'latest' | 'exact' }
  /** The part of f_i that comes from the agent's rows. */
  | { op: 'losses'; to: Variable; at: Expression }
  /** It takes its words for every agent, whatever the guard. `shared` is uniform, and the same for all agents. */
  | { op: 'draw'; to: Variable; law: 'uniform' | 'normal' | 'shared' }
  /** A stamp tells one message from the next. It rides with that message, and costs nothing. */
  | { op: 'send'; channel: Channel; value: Expression; isStamp?: boolean }
  /** Counts this many bits for each existing link on which the channel's `send` goes out. */
  | { op: 'charge'; channel: Channel; bits: number }
  /** Empties the agent's mailbox. */
  | { op: 'take'; to: Variable; channel: Channel }
);

export type Step = Action | { op: 'repeat'; times: number; body: Step[] };
export type Send = Extract<Action, { op: 'send' }>;

export interface Program {
  /** The value that each option has in it. */
  options: Record<string, number>;
  variables: Variable[];
  channels: Channel[];
  z: Variable;
  start: Step[];
  round: Step[];
  /** The guard of `wake:`. */
  awake: Guard;
  /** After a round, the most times that any one of the agent's exchanges ran in it, if those are counted. */
  exchanges?: Variable;
  /** The functions that its text calls. */
  calls: string[];
  /** Where each name is first set that nothing reads. */
  unread: (Position & { name: string })[];
}

export function constant(value: number): Expression {
  return { op: 'constant', value, vector: false };
}

export const ALWAYS: Guard = constant(1);

export function read(variable: Variable): Expression {
  return { op: 'variable', variable, vector: variable.vector };
}

/** Every agent sets the variable. */
export function assign(to: Variable, value: Expression): Action {
  return { op: 'set', when: ALWAYS, to, value, keepsOthers: false };
}

export function given(name: Given): Expression {
  return { op: 'given', name, vector: name === 'z0' || name === 'penalized' };
}

export function sumOf(term: Expression): Expression {
  return { op: 'sum', term, vector: term.vector };
}

/** Works out at once what needs only constants, in doubles. */
export function apply(operator: Operator, ...args: Expression[]): Expression {
  const values = args.flatMap((arg) => (arg.op === 'constant' ? [arg.value] : []));
  if (values.length === args.length) return constant(OPERATORS[operator].value(...values));
  const vector = args.some((arg) => arg.vector);
  const chosen = operator === 'where' && args[0].op === 'constant' ? args[args[0].value !== 0 ? 1 : 2] : null;
  if (chosen?.vector === vector) return chosen;
  return { op: 'apply', operator, args, vector };
}

/** An expression and all that is inside it, each once, and after its own parts. */
export function partsOf(expression: Expression, found = new Set<Expression>()): Set<Expression> {
  if (found.has(expression)) return found;
  const { op } = expression;
  const inner =
    op === 'apply' ? expression.args : op === 'sum' ? [expression.term] : op === 'newest' ? [expression.unheard] : [];
  for (const part of inner) partsOf(part, found);
  return found.add(expression);
}

/** Whether it has a value for each in-link. */
export function needsLink(expression: Expression): boolean {
  if (expression.op === 'apply') return expression.args.some(needsLink);
  if (expression.op === 'variable') return expression.variable.perLink;
  if (expression.op === 'newest') return !expression.isOwn;
  return expression.op === 'given' && ['weight', 'roundWeight'].includes(expression.name);
}

export function runsPerLink(action: Action): boolean {
  return ('to' in action ? action.to : action.channel).perLink;
}

/** The steps with loops opened, each listed once. */
export function actionsOf(steps: Step[]): Action[] {
  return steps.flatMap((step) => (step.op === 'repeat' ? actionsOf(step.body) : [step]));
}

/** The steps, with each action replaced by others. */
export function rewritten(steps: Step[], replace: (action: Action) => Action[]): Step[] {
  return steps.flatMap((step): Step[] =>
    step.op === 'repeat' ? [{ ...step, body: rewritten(step.body, replace) }] : replace(step),
  );
}

/** All the expressions that an action works out, with their parts. */
export function expressionsOf(action: Action): Expression[] {
  const own = 'value' in action ? [action.value] : 'args' in action ? action.args : 'at' in action ? [action.at] : [];
  const found = new Set<Expression>();
  for (const part of [action.when, ...own, ...('keys' in action ? [read(action.keys)] : [])]) partsOf(part, found);
  return [...found];
}

export function everyAction({ start, round }: Program): Action[] {
  return actionsOf([...start, ...round]);
}

export function usesGiven(program: Program, name: Given): boolean {
  return everyAction(program).some((action) =>
    expressionsOf(action).some((part) => part.op === 'given' && part.name === name),
  );
}

/** Whether it needs W(k) of a graph that changes. `spread` reads the agent's own weight, so that covers its links. */
export function usesRoundWeights(program: Program): boolean {
  return usesGiven(program, 'roundWeight') || usesGiven(program, 'ownRoundWeight');
}

export function sendsPerLink({ channels }: Program): boolean {
  return channels.some(({ perLink }) => perLink);
}

/**
 * How a program uses the agents' noise streams: not at all; `once` in each round and at most once in `start`, so that
 * samples can come straight from them; or `freely`.
 */
export function samplingOf({ start, round }: Program): 'never' | 'once' | 'freely' {
  const [first, later] = [start, round].map((steps) =>
    actionsOf(steps).flatMap((action) =>
      action.op === 'gradient' && action.sample !== 'exact'
        ? [action.sample === 'fresh' && steps.includes(action)]
        : [],
    ),
  );
  if (first.length + later.length === 0) return 'never';
  return first.length <= 1 && later.length === 1 && [...first, ...later].every(Boolean) ? 'once' : 'freely';
}

/** A test of whether an expression may differ between the agents that wake in one round. */
export function differsByAgent(program: Program): (expression: Expression) => boolean {
  const own = new Set<Variable>();
  const isOwn = (part: Expression): boolean => {
    if (part.op === 'variable') return own.has(part.variable);
    if (part.op === 'given') return !['k', 'step', 'awake'].includes(part.name);
    return part.op === 'sum';
  };
  for (let found = -1; found < own.size;) {
    found = own.size;
    for (const action of everyAction(program)) {
      const isShared = action.op === 'set' || (action.op === 'draw' && action.law === 'shared');
      if ('to' in action && (!isShared || expressionsOf(action).some(isOwn))) own.add(action.to);
    }
  }
  return (expression) => [...partsOf(expression)].some(isOwn);
}

/** Whether an `if` can make an agent skip `received` or `recovered` in a round in which a neighbour sends. */
export function letsMailPileUp(program: Program): boolean {
  if (!program.calls.some((name) => name === 'received' || name === 'recovered')) return false;
  const [actions, differs] = [actionsOf(program.round), differsByAgent(program)];
  return actions.some(
    (take) =>
      take.op === 'take' &&
      take.when !== program.awake &&
      actions.some(
        (send) =>
          send.op === 'send' && send.channel === take.channel && (send.when !== take.when || differs(take.when)),
      ),
  );
}

/** Whether every agent that wakes sends something on each of its links. */
export function alwaysSends({ round, awake }: Program): boolean {
  return actionsOf(round).some((action) => action.op === 'send' && action.when === awake);
}
