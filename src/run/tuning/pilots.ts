import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Tuning } from '../../analysis/result.js';
import { judgePilots } from '../../analysis/tuning.js';
import { type Backend, TRIAL_GROUP } from '../../backends/backend.js';
import { openBackend } from '../../backends/open.js';
import { leadMetricOf } from '../../input/experiment/figures.js';
import type { Simulation } from '../../model/simulation.js';
import { announce } from '../../support/supervised.js';
import type { Candidate } from '../plan-types.js';

/** Far above the trials of any result, which therefore never reuses a pilot. */
const FIRST_PILOT = 2 ** 30;
export const PILOT_TRIALS = 2 * TRIAL_GROUP;

export interface PilotOptions {
  threads?: number;
  signal?: AbortSignal;
}

/** A first window of one round shows the scale from which the error falls. */
function pilotOf(simulation: Simulation): Simulation {
  const windowEnds = Uint32Array.from(new Set([1, ...simulation.windowEnds]));
  return { ...simulation, windowEnds, metrics: [leadMetricOf(simulation.metrics)!], skipsPilot: true };
}

/** The metric by simulation, then trial, then window. */
async function runAll(backend: Backend, simulations: Simulation[], signal?: AbortSignal): Promise<number[][][]> {
  const values = simulations.map((): number[][] => []);
  let next = 0;
  const work = async (): Promise<void> => {
    while (next < simulations.length) {
      const index = next++;
      // Tiny work runs on this thread, which must still hear a signal.
      await nextTurn();
      signal?.throwIfAborted();
      const trials = Uint32Array.from({ length: PILOT_TRIALS }, (_, trial) => FIRST_PILOT + trial);
      const all = (await backend.run(simulations[index], trials)).values;
      const windows = all.length / PILOT_TRIALS;
      values[index] = Array.from(trials, (_, trial) => [...all.subarray(trial * windows, (trial + 1) * windows)]);
    }
  };
  await Promise.all(Array.from({ length: backend.concurrency }, work));
  return values;
}

/** Tunes each job's candidates. The pilots always run on WASM in f64, so that the run's back end has no say. */
export async function runPilots(jobs: Candidate[][], { threads, signal }: PilotOptions): Promise<Tuning[]> {
  const pilots = jobs.map((candidates) => candidates.map(({ simulation }) => pilotOf(simulation)));
  announce('tuning');
  const backend = await openBackend({ precision: 'f64', threads, trials: PILOT_TRIALS, notify() {} }, pilots.flat());
  const tuneAll = async (): Promise<Tuning[]> => {
    const tunings: Tuning[] = [];
    for (const [index, simulations] of pilots.entries()) {
      const [{ metrics, windowEnds, firstIteration }] = simulations;
      const k = Array.from(windowEnds, (end) => firstIteration + end);
      const { chosen, scores } = judgePilots(metrics[0], k, await runAll(backend, simulations, signal));
      const tried = jobs[index].map(({ values }, at) => ({ values, ...scores[at] }));
      tunings.push({ metric: metrics[0], trials: PILOT_TRIALS, chosen, tried });
    }
    return tunings;
  };
  let onAbort = (): void => {};
  try {
    return await new Promise((resolve, reject) => {
      onAbort = () => reject(signal?.reason);
      signal?.addEventListener('abort', onAbort);
      tuneAll().then(resolve, reject);
    });
  } finally {
    signal?.removeEventListener('abort', onAbort);
    await backend.close();
  }
}
