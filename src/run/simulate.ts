import { TRIAL_GROUP, type Backend } from '../backends/backend.js';
import { moduleName } from '../model/modules.js';
import type { Simulation, TrialResults } from '../model/simulation.js';
import { announce } from '../support/supervised.js';
import type { ActiveJob } from './active-job.js';
import { ProgressMeter, type Progress } from './progress.js';

/** Long enough to hide the cost of a call, and short enough that little is lost when a run is stopped. */
const UNIT_SECONDS = 0.25;
/** A short unit is timed badly, so its pace is trusted only this far. */
const MOST_GROWTH = 8;
const MOST_UNIT_BYTES = 8 * 2 ** 20;
const REPORT_SECONDS = 0.1;

export interface Watchers {
  onProgress?: (progress: Progress) => void;
  /** Stops the run, which then rejects with the signal's reason. */
  signal?: AbortSignal;
}

interface Unit {
  job: ActiveJob;
  start: number;
  running: Promise<TrialResults>;
}

function now(): number {
  return performance.now() / 1000;
}

function activityOf({ algorithm, problem }: Simulation): string {
  const name = algorithm.kind === 'module' ? moduleName(algorithm.module.url) : algorithm.kind;
  return `simulating ${name}${problem.kind === 'module' ? ` on ${moduleName(problem.url)}` : ''}`;
}

/** `paced` is how many trials should take UNIT_SECONDS. Units shrink near a job's end, so that slots end together. */
function unitSize({ simulation, pending }: ActiveJob, backend: Backend, paced: number): number {
  const bytesPerTrial = 8 * (simulation.metrics.length * simulation.windowEnds.length + 3);
  const wanted = Math.max(backend.smallestUnit(simulation), Math.min(paced, pending.count / backend.concurrency));
  return Math.max(1, Math.min(wanted, MOST_UNIT_BYTES / bytesPerTrial - TRIAL_GROUP));
}

/** Runs the jobs' pending trials into their tallies. Once it has rejected, no tally changes again. */
export async function simulate(backend: Backend, active: ActiveJob[], { onProgress, signal }: Watchers): Promise<void> {
  signal?.throwIfAborted();
  const meter = new ProgressMeter(active);
  const paces = new Map<ActiveJob, number>();
  let current = 0;
  let stopped = false;
  let lastFinish = now();
  let lastReport = now();

  function startUnit(): Unit | null {
    while (current < active.length && active[current].pending.count === 0) current++;
    if (stopped || current === active.length) return null;
    const job = active[current];
    const trials = job.pending.take(unitSize(job, backend, paces.get(job) ?? 0));
    announce(activityOf(job.simulation));
    const start = now();
    const running = backend.run(job.simulation, trials);
    // A slot that fails never comes back to it.
    running.catch(() => {});
    return { job, start, running };
  }

  async function runSlot(): Promise<void> {
    for (let unit = startUnit(); unit;) {
      const { job, start } = unit;
      const results = await unit.running;
      if (stopped) return;
      const finish = now();
      const seconds = Math.max(finish - start, 1e-6);
      paces.set(job, results.trials.length * Math.min(MOST_GROWTH, UNIT_SECONDS / seconds));
      // The next unit starts first, so that the slot does not idle while this one is tallied.
      unit = startUnit();
      job.tally.add(results);
      job.seconds += finish - lastFinish;
      lastFinish = finish;
      meter.record(job, results.trials.length, seconds / backend.concurrency);
      if (finish - lastReport < REPORT_SECONDS) continue;
      lastReport = finish;
      onProgress?.(meter.read());
    }
  }

  let onAbort = (): void => {};
  try {
    await new Promise((resolve, reject) => {
      const stop = (reason: unknown): void => {
        stopped = true;
        reject(reason);
      };
      onAbort = () => stop(signal?.reason);
      signal?.addEventListener('abort', onAbort);
      onProgress?.(meter.read());
      Promise.all(Array.from({ length: backend.concurrency }, runSlot)).then(resolve, stop);
    });
  } finally {
    signal?.removeEventListener('abort', onAbort);
  }
  onProgress?.(meter.read());
}
