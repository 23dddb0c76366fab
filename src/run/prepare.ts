import { diskFiles } from '../input/disk.js';
import type { Experiment } from '../input/experiment/schema.js';
import type { Notify } from '../support/notes.js';
import type { Plan } from './plan-types.js';
import { planExperiment } from './plan.js';

export interface PlanOptions {
  /** What the experiment's paths are relative to; the working directory if left out. */
  folder?: string;
  /** Hears what was read and what may spoil the result. */
  onNote?: Notify;
}

export function planFromFolder(experiment: Experiment, { folder = '.', onNote }: PlanOptions): Promise<Plan> {
  return planExperiment(experiment, diskFiles(folder), onNote);
}
