import type { Agent } from './definition.js';
import type { NewestMail, RunningSums } from './mail.js';

export interface PushSumState {
  /** x, then the weight y. */
  mass: Float64Array;
  z: Float64Array;
}

export interface RapsState extends PushSumState {
  mail: NewestMail<Float64Array>;
  sums: RunningSums;
}

export function startPushSum(agent: Agent): PushSumState {
  const mass = new Float64Array(agent.dimension + 1).fill(1);
  mass.set(agent.start());
  return { mass, z: agent.start() };
}

/** z = x/y */
export function updateRatio({ mass, z }: PushSumState): void {
  for (let c = 0; c < z.length; c++) z[c] = mass[c] / mass[z.length];
}
