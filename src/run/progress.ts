import { isCentralized } from '../model/algorithms/catalog.js';
import type { Simulation } from '../model/simulation.js';
import type { ActiveJob } from './active-job.js';

export interface Progress {
  /** Absent for the trials of the result. In tuning the trials are pilots, and their total is a guess. */
  phase?: 'tuning';
  /** Trials are counted once for each algorithm in each case. Those saved by an earlier run count as done. */
  trialsDone: number;
  trials: number;
  /** From 0 to 1, by expected time and not by trials. It never falls. */
  fraction: number;
  trialsPerSecond: number;
  /** Null until something has been timed. */
  secondsLeft: number | null;
}

/** A trial's cost in no particular unit. It only has to rank jobs until they have been timed. */
export function guessCost({ algorithm, graph, problem, windowEnds }: Simulation): number {
  const perComponent = isCentralized(algorithm)
    ? graph.agents / (2 * algorithm.period)
    : 4 * graph.agents + graph.targets.length;
  return windowEnds[windowEnds.length - 1] * problem.dimension * perComponent;
}

interface Timing {
  cost: number;
  seconds: number;
}

/** Prices a job's trials by its own pace, else by that of the same algorithm in other cases, else by the run's. */
export class ProgressMeter {
  private readonly timings = new Map<ActiveJob | string | null, Timing>();
  /** In trials, of which a part may be done. */
  private readonly workLeft: Map<ActiveJob, number>;
  private trialsLeft: number;
  private readonly started = performance.now();
  private computed = 0;
  private fraction = 0;

  constructor(active: ActiveJob[]) {
    this.workLeft = new Map(active.map((job) => [job, job.pending.count]));
    this.trialsLeft = active.reduce((sum, { pending }) => sum + pending.count, 0);
  }

  finish(trials: number): void {
    this.trialsLeft -= trials;
  }

  /** `seconds` is the share of wall-clock time that so many trials' worth of work took. */
  record(job: ActiveJob, trials: number, seconds: number): void {
    this.workLeft.set(job, Math.max(0, this.workLeft.get(job)! - trials));
    this.computed += trials;
    for (const key of [job, job.simulation.algorithm.kind, null]) {
      const before = this.timings.get(key) ?? { cost: 0, seconds: 0 };
      this.timings.set(key, {
        cost: before.cost + trials * guessCost(job.simulation),
        seconds: before.seconds + seconds,
      });
    }
  }

  read(): Progress {
    const sum = { trials: 0, time: 0, timeLeft: 0 };
    for (const [job, left] of this.workLeft) {
      const timing = this.timings.get(job) ?? this.timings.get(job.simulation.algorithm.kind) ?? this.timings.get(null);
      const price = guessCost(job.simulation) * (timing ? timing.seconds / timing.cost : 1);
      sum.trials += job.pending.share;
      sum.time += price * job.pending.share;
      sum.timeLeft += price * left;
    }
    this.fraction = this.trialsLeft === 0 ? 1 : Math.max(this.fraction, 1 - sum.timeLeft / sum.time);
    const elapsed = (performance.now() - this.started) / 1000;
    // Scaled by the clock, since units that wait in a queue or leave lanes idle misjudge their share of it.
    const timed = this.timings.get(null);
    return {
      trialsDone: sum.trials - this.trialsLeft,
      trials: sum.trials,
      fraction: this.fraction,
      trialsPerSecond: this.computed && this.computed / elapsed,
      secondsLeft: timed ? (this.trialsLeft && sum.timeLeft * elapsed) / timed.seconds : null,
    };
  }
}
