import type { Backend } from '../backends/backend.js';
import { type BackendOptions, openBackend } from '../backends/open.js';
import type { Notify } from '../support/notes.js';
import { announce } from '../support/supervised.js';
import type { Plan } from './plan-types.js';

/** Opens a back end that can run all of the plan's jobs. */
export function openFor({ cases }: Plan, options: BackendOptions & { notify: Notify }): Promise<Backend> {
  const { backend, precision, threads, adapter, notify } = options;
  const trials = Math.max(...cases.map(({ experiment }) => experiment.trials));
  const simulations = cases.flatMap(({ jobs }) => jobs.map(({ simulation }) => simulation));
  announce('opening the back end');
  return openBackend({ backend, precision, threads, adapter, trials, notify }, simulations);
}
