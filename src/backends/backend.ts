import type { BackendInfo } from '../model/backend-info.js';
import type { Simulation, TrialResults } from '../model/simulation.js';

/** The WASM kernels always run a whole aligned group of trials, so work is best cut at multiples of this. */
export const TRIAL_GROUP = 4;

/** Follows a call of `run` that is long. A back end need not use it. */
export interface CallWatcher {
  /** Hears how many more trials' worth of work is done, which is seldom a whole number. */
  onWork(trials: number): void;
  /** Takes trials that finished before the rest. They are then left out of the call's own results. */
  onPart(results: TrialResults): void;
}

export interface Backend {
  readonly info: BackendInfo;
  /** How many calls of `run` to keep in flight. */
  readonly concurrency: number;
  /** Fewer trials than this in one call leave the hardware idle. */
  smallestUnit(simulation: Simulation): number;
  /** Throws an InputError if the simulation is too large for this back end. */
  check(simulation: Simulation): void;
  /** `trials` ascend. A trial's values never depend on which others share the call. */
  run(simulation: Simulation, trials: Uint32Array, watcher?: CallWatcher): Promise<TrialResults>;
  /** Stops work in flight promptly; its promises reject. */
  close(): Promise<void>;
}
