import type { TrialSet } from '../analysis/statistics/trial-set.js';
import { TRIAL_GROUP } from '../backends/backend.js';

/** Part `index` of `count`, from 1. */
export interface Shard {
  index: number;
  count: number;
}

export const WHOLE: Shard = { index: 1, count: 1 };

/**
 * The trials of one job that a shard still has to run, in ascending order. Groups of trials are dealt to the shards
 * in turn, so a share only grows when trials are added. `rotation` moves the first group, which evens out small jobs.
 */
export class PendingTrials {
  /** The size of the shard's share, done or not. */
  readonly share: number = 0;
  /** How many have not been taken. */
  count = 0;
  private groupStart: number;
  private readonly stride: number;

  constructor(
    private readonly trials: number,
    private readonly done: TrialSet,
    shard = WHOLE,
    rotation = 0,
  ) {
    this.groupStart = ((shard.index - 1 + rotation) % shard.count) * TRIAL_GROUP;
    this.stride = shard.count * TRIAL_GROUP;
    for (let start = this.groupStart; start < trials; start += this.stride) {
      for (let trial = start; trial < Math.min(start + TRIAL_GROUP, trials); trial++) {
        this.share++;
        if (!done.has(trial)) this.count++;
      }
    }
  }

  /** Takes whole groups until there are at least `wanted` trials, or none is left. */
  take(wanted: number): Uint32Array {
    const taken: number[] = [];
    for (; taken.length < wanted && this.groupStart < this.trials; this.groupStart += this.stride) {
      for (let trial = this.groupStart; trial < Math.min(this.groupStart + TRIAL_GROUP, this.trials); trial++) {
        if (!this.done.has(trial)) taken.push(trial);
      }
    }
    this.count -= taken.length;
    return Uint32Array.from(taken);
  }
}

/** Ascending numbers as `1-3,7`, the form that Slurm reads too. */
export function formatRanges(numbers: number[]): string {
  const firsts = numbers.filter((number, index) => numbers[index - 1] !== number - 1);
  const lasts = numbers.filter((number, index) => numbers[index + 1] !== number + 1);
  return firsts.map((first, index) => (first === lasts[index] ? first : `${first}-${lasts[index]}`)).join(',');
}
