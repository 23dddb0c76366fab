// Stage 4, for the kernels: a program's steps, cut into passes over all the agents.
import { type Action, type Channel, expressionsOf, type Send, type Step } from './program.js';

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
