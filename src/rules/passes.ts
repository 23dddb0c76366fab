// Stage 4, for the kernels: a program's steps, cut into passes over all the agents.
import { type Action, type Channel, expressionsOf, type Send, type Step, type Variable } from './program.js';

/** Every agent takes these actions, and then what they sent is delivered. */
export interface Pass {
  actions: Action[];
}

export type Stage = Pass | { times: number; stages: Stage[] };

export function sendsOf({ actions }: Pass): Send[] {
  return actions.filter((action) => action.op === 'send');
}

export function passesOf(stages: Stage[]): Pass[] {
  return stages.flatMap((stage) => ('stages' in stage ? passesOf(stage.stages) : [stage]));
}

function channelsReadBy(action: Action): Channel[] {
  return [
    ...(action.op === 'take' ? [action.channel] : []),
    ...expressionsOf(action).flatMap((part) => (part.op === 'newest' ? [part.channel] : [])),
  ];
}

export function variablesReadBy(action: Action): Variable[] {
  return expressionsOf(action).flatMap((part) => (part.op === 'variable' ? [part.variable] : []));
}

/** Whether the two would give something else in the other order. */
function conflict(a: Action, b: Action): boolean {
  const disturbs = (one: Action, other: Action): boolean =>
    'to' in one
      ? variablesReadBy(other).includes(one.to) || ('to' in other && other.to === one.to)
      : one.op === 'send' && channelsReadBy(other).includes(one.channel);
  return disturbs(a, b) || disturbs(b, a);
}

/**
 * Moves each send up to the last one of its kind, with the arithmetic that it needs, unless it needs more than that.
 * The two can then travel together, as x and y of push-sum do.
 */
export function withSendsTogether(steps: Step[]): Step[] {
  const done: Step[] = [];
  for (const step of steps) {
    done.push(step.op === 'repeat' ? { ...step, body: withSendsTogether(step.body) } : step);
    if (step.op !== 'send') continue;
    const moving: Action[] = [step];
    for (let at = done.length - 2; at >= 0; at--) {
      const earlier = done[at];
      if (earlier.op === 'repeat') break;
      if (earlier.op === 'send' && travelTogether(earlier, step)) {
        const staying = done.splice(at + 1).filter((one) => !moving.includes(one as Action));
        done.push(...moving, ...staying);
        break;
      }
      if (!moving.some((action) => conflict(earlier, action))) continue;
      if (earlier.op !== 'set' || channelsReadBy(earlier).length > 0) break;
      moving.unshift(earlier);
    }
  }
  return done;
}

export function travelTogether(a: Send, b: Send): boolean {
  return a.channel.keeps === b.channel.keeps && a.channel.perLink === b.channel.perLink && a.when === b.when;
}

/**
 * Only a reader can tell when a message was delivered, so a pass goes on until it reads what it has itself sent.
 * There is a pass before and after every loop, and after every action that `endsPass`, though it may be empty.
 */
export function stagesOf(steps: Step[], endsPass: (action: Action) => boolean): Stage[] {
  let pass: Pass = { actions: [] };
  const stages: Stage[] = [pass];
  const startPass = (): void => void stages.push((pass = { actions: [] }));
  for (const step of steps) {
    if (step.op === 'repeat') {
      stages.push({ times: step.times, stages: stagesOf(step.body, endsPass) });
      startPass();
      continue;
    }
    const wanted = channelsReadBy(step);
    if (sendsOf(pass).some(({ channel }) => wanted.includes(channel))) startPass();
    pass.actions.push(step);
    if (endsPass(step)) startPass();
  }
  return stages;
}
