// Rewrites that make a program quicker where every link brings its value at once.
import type { Graph } from '../../../model/graph/graph.js';
import { OPERATORS } from '../../../rules/operators.js';
import { passesOf, stagesOf, variablesReadBy } from '../../../rules/passes.js';
import {
  type Action,
  actionsOf,
  ALWAYS,
  apply,
  assign,
  constant,
  differsByAgent,
  everyAction,
  type Expression,
  expressionsOf,
  given,
  needsLink,
  type Program,
  read,
  runsPerLink,
  type Send,
  type Step,
  type Variable,
} from '../../../rules/program.js';
import { isKernelWork } from './generate.js';

/** If the expression is `sum(weight() * (newest(v, unheard) - v))` for the v that is sent, gives `unheard`. */
function unheardIn(expression: Expression, { channel, value }: Send): Expression | null {
  const term = expression.op === 'sum' ? expression.term : null;
  if (term?.op !== 'apply' || term.operator !== 'multiply' || term.vector !== channel.vector) return null;
  const [difference, ...others] = term.args.filter((arg) => arg.op !== 'given' || arg.name !== 'weight');
  if (others.length > 0 || difference?.op !== 'apply' || difference.operator !== 'subtract') return null;
  const [theirs, own] = difference.args;
  if (own.op !== 'variable' || value.op !== 'variable' || own.variable !== value.variable) return null;
  return theirs.op === 'newest' && theirs.channel === channel && !needsLink(theirs.unheard) ? theirs.unheard : null;
}

function replaced(expression: Expression, old: Expression, by: Expression): Expression {
  if (expression === old) return by;
  return expression.op === 'apply'
    ? { ...expression, args: expression.args.map((arg) => replaced(arg, old, by)) }
    : expression;
}

function temporary(vector: boolean, state = false): Variable {
  return { index: -1, name: null, vector, state, perLink: false };
}

function sets(step: Step, variable: Variable): boolean {
  return actionsOf([step]).some((action) => 'to' in action && action.to === variable);
}

/** The variable that all the agents send to all their neighbours in this step, if they do. */
function broadcastBy(step: Step): Variable | null {
  const isBroadcast = step.op === 'send' && step.when === ALWAYS && !step.channel.perLink;
  return isBroadcast && step.channel.keeps === 'newest' && step.value.op === 'variable' ? step.value.variable : null;
}

/** Has the kernel take Σ W_ij (v_j − v_i) for all the agents together, where `mix` or the rule itself spells that sum out. */
function withPulls(program: Program): Program {
  const channels = [...program.channels];
  const firstSteps: Action[] = [];

  /** Rewrites the steps in place, if this send has only that one reader among them, and v stays as it was sent until then. */
  function rewrite(steps: Step[], send: Send, isRound: boolean): void {
    const reads = (action: Action): boolean =>
      expressionsOf(action).some((part) => part.op === 'newest' && part.channel === send.channel);
    const [sentAt, readAt] = [steps.indexOf(send), steps.findIndex((step) => step.op !== 'repeat' && reads(step))];
    const reader = steps[readAt];
    const isLate = readAt < sentAt;
    if (reader?.op !== 'set' || runsPerLink(reader) || (isLate && !isRound)) return;
    const sum = expressionsOf(reader).find((part) => unheardIn(part, send));
    const between = isLate ? [...steps.slice(sentAt), ...steps.slice(0, readAt)] : steps.slice(sentAt, readAt);
    if (!sum || between.some((step) => sets(step, broadcastBy(send)!)) || everyAction(program).filter(reads).length > 1)
      return;

    const channel = { ...send.channel, keeps: 'pull' as const };
    const [taken, hasSent] = [temporary(channel.vector), temporary(false, true)];
    const heardWeight = apply('subtract', constant(1), given('ownWeight'));
    const atFirst = apply('multiply', heardWeight, apply('subtract', unheardIn(sum, send)!, send.value));
    const pull = isLate ? apply('where', read(hasSent), read(taken), atFirst) : read(taken);
    const reading = { ...reader, value: replaced(reader.value, sum, pull) };
    if (reads(reading)) return;
    channels[channels.indexOf(send.channel)] = channel;
    steps[sentAt] = { ...send, channel };
    steps.splice(readAt, 1, { op: 'take', when: ALWAYS, to: taken, channel }, reading);
    if (!isLate) return;
    firstSteps.push(assign(hasSent, constant(0)));
    steps.push(assign(hasSent, constant(1)));
  }

  function within(original: Step[], isRound = false): Step[] {
    const steps = original.map((step) => (step.op === 'repeat' ? { ...step, body: within(step.body) } : step));
    for (const step of original) if (step.op === 'send' && broadcastBy(step)) rewrite(steps, step, isRound);
    return steps;
  }

  const [start, round] = [within(program.start), within(program.round, true)];
  return { ...program, channels, start: [...firstSteps, ...start], round };
}

/**
 * A vector that ends each round as it was sent need not be stored twice: the agent reads it where its neighbours do.
 * That pays if only the first pass reads it.
 */
function withSentRecalled(program: Program): Program {
  const [start, round] = [[...program.start], [...program.round]];
  const [opening] = passesOf(stagesOf(program.round, isKernelWork));
  program.round.forEach((send, at) => {
    const sent = broadcastBy(send);
    if (send.op !== 'send' || !sent?.vector || !sent.state || sent === program.z) return;
    if (program.round.slice(at).some((step) => sets(step, sent))) return;
    const readers = actionsOf(program.round).filter((one) => one !== send && variablesReadBy(one).includes(sent));
    if (readers.length === 0 || !readers.every((reader) => opening.actions.includes(reader))) return;
    const first = temporary(true, true);
    start.push(assign(first, read(sent)));
    round.unshift(
      assign(sent, { op: 'newest', channel: send.channel, unheard: read(first), vector: true, isOwn: true }),
    );
  });
  return { ...program, start, round };
}

/**
 * Mixed at once, an agent that agrees with all its neighbours may be pulled by a rounding error, and not by exactly 0.
 * This says whether a program has a test, a jump or a division that could make much of that.
 */
function magnifiesRounding(program: Program): boolean {
  const differs = differsByAgent(program);
  const delicateArgs = (part: Expression): Expression[] => {
    if (part.op !== 'apply' || ['abs', 'min', 'max'].includes(part.operator)) return [];
    if (part.operator === 'divide') return [part.args[1]];
    if (part.operator === 'where' || part.operator === 'power') return [part.args[0]];
    return OPERATORS[part.operator].breaks ? part.args : [];
  };
  return everyAction(program).some((action) =>
    [action.when, ...expressionsOf(action).flatMap(delicateArgs)].some(differs),
  );
}

/** Mixing at once takes about this many links' work for each agent, and saves about half of each link's. */
const MIXING_OVERHEAD = 4;

export function forFaultlessLinks(program: Program, { agents, targets }: Graph): Program {
  const mixesAtOnce = targets.length / 2 > MIXING_OVERHEAD * agents && !magnifiesRounding(program);
  return withSentRecalled(mixesAtOnce ? withPulls(program) : program);
}
