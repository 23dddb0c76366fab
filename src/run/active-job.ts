import type { Tally } from '../analysis/statistics/tally.js';
import type { Simulation } from '../model/simulation.js';
import type { PendingTrials } from './shard.js';

/** A job as the run loop sees it. */
export interface ActiveJob {
  readonly simulation: Simulation;
  readonly pending: PendingTrials;
  readonly tally: Tally;
  /** The wall-clock time that went into the tally. */
  seconds: number;
}
