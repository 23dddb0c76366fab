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
}

export interface Variable {
  index: number;
  /** Null for one that the checker made. */
  name: string | null;
  vector: boolean;
  /** Whether it lasts from round to round. */
  state: boolean;
}

/** What one `send` puts on the links, and what its receivers keep of it. */
export interface Channel {
  index: number;
  /**
   * - `newest`: the newest value on each link.
   * - `recovered`: the sum of all that was sent up to the newest message, as running sums give it.
   * - `received`: the sum of the messages that came.
   * - `weighted`: the same, each times its link's weight.
   */
  keeps: 'newest' | 'recovered' | 'received' | 'weighted';
  vector: boolean;
  /** How often its `send` stands in a round, which `repeat` can make more than once. */
  perRound: number;
  /** In `start`, where there are no faults. */
  faultless: boolean;
  /** What one value on one link counts for. The agents are taken to know each other's start, so there it is 0. */
  bits: number;
}

/** What an agent is told. `weight` is that of the link which a sum over in-neighbours has reached. */
export type Given = 'z0' | 'k' | 'step' | 'id' | 'inDegree' | 'outDegree' | 'ownWeight' | 'weight' | 'awake';

export type Expression = { vector: boolean } & (
  | { op: 'constant'; value: number }
  | { op: 'variable'; variable: Variable }
  | { op: 'given'; name: Given }
  | { op: 'apply'; operator: Operator; args: Expression[] }
  /** Over the in-links. */
  | { op: 'sum'; term: Expression }
  /** On the link that a sum has reached. */
  | { op: 'newest'; channel: Channel; unheard: Expression }
);

/** A step is taken by the agents for which this number is not 0. Steps of one block share the very same object. */
export type Guard = Expression;

export type Action = { when: Guard } & (
  | {
      op: 'set';
      to: Variable;
      value: Expression;
      /** Whether other agents' values are still needed. */
      spares: boolean;
      /** Whether it is the output of `compress`. */
      compresses?: boolean;
    }
  /** 1 in the `count` largest components of a vector of numbers from 0 up, the first among equals, and 0 in the rest. */
  | { op: 'largest'; to: Variable; keys: Variable; count: number }
  | { op: 'dot'; to: Variable; args: [Expression, Expression] }
  | { op: 'gradient'; to: Variable; at: Expression; sample: 'fresh' | 'latest' | 'exact' }
  /** It takes its words for every agent, whatever the guard. `shared` is uniform, and the same for all agents. */
  | { op: 'draw'; to: Variable; law: 'uniform' | 'normal' | 'shared' }
  /** `source` is what the rule hands over, of which `push` sends a share. */
  | { op: 'send'; channel: Channel; value: Expression; source: Expression }
  /** Empties the agent's mailbox. */
  | { op: 'take'; to: Variable; channel: Channel }
  /** Runs for each in-link in turn. Its body holds only `set` and `dot`. */
  | { op: 'links'; body: Action[] }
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

export function given(name: Given): Expression {
  return { op: 'given', name, vector: name === 'z0' };
}

/** Works out at once what needs only constants, in doubles. */
export function apply(operator: Operator, ...args: Expression[]): Expression {
  const values = args.flatMap((arg) => (arg.op === 'constant' ? [arg.value] : []));
  if (values.length === args.length) return constant(OPERATORS[operator](...values));
  const vector = args.some((arg) => arg.vector);
  const chosen = operator === 'where' && args[0].op === 'constant' ? args[args[0].value !== 0 ? 1 : 2] : null;
  if (chosen?.vector === vector) return chosen;
  return { op: 'apply', operator, args, vector };
}

/** An expression and all that is inside it. */
export function partsOf(expression: Expression): Expression[] {
  const { op } = expression;
  const inner =
    op === 'apply' ? expression.args : op === 'sum' ? [expression.term] : op === 'newest' ? [expression.unheard] : [];
  return [expression, ...inner.flatMap(partsOf)];
}

/** The steps with loops opened, each listed once. */
export function actionsOf(steps: Step[]): Action[] {
  return steps.flatMap((step) => [
    ...(step.op === 'repeat' ? [] : [step]),
    ...('body' in step ? actionsOf(step.body) : []),
  ]);
}

/** All the expressions that an action works out, with their parts. */
export function expressionsOf(action: Action): Expression[] {
  const own = 'value' in action ? [action.value] : 'args' in action ? action.args : 'at' in action ? [action.at] : [];
  return [action.when, ...own, ...('keys' in action ? [read(action.keys)] : [])].flatMap(partsOf);
}

export function everyAction({ start, round }: Program): Action[] {
  return actionsOf([...start, ...round]);
}

export function usesGiven(program: Program, name: Given): boolean {
  return everyAction(program).some((action) =>
    expressionsOf(action).some((part) => part.op === 'given' && part.name === name),
  );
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

/** Whether every agent that wakes sends something. */
export function alwaysSends({ round, awake }: Program): boolean {
  return actionsOf(round).some((action) => action.op === 'send' && action.when === awake);
}
