import { TRIAL_GROUP, type Backend, type CallWatcher } from '../backends/backend.js';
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
  size: number;
  start: number;
  /** The trials' worth of work that the meter has been told of, and when it last was. */
  metered: { trials: number; at: number };
}

type RunningUnit = Unit & { running: Promise<TrialResults> };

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
  const smallest = backend.smallestUnit(simulation);
  const wanted = smallest * Math.max(1, Math.round(Math.min(paced, pending.count / backend.concurrency) / smallest));
  return Math.max(1, Math.min(wanted, MOST_UNIT_BYTES / bytesPerTrial - TRIAL_GROUP));
}

/** Runs the jobs' pending trials into their tallies. Once it has rejected, no tally changes again. */
export async function simulate(backend: Backend, active: ActiveJob[], { onProgress, signal }: Watchers): Promise<void> {
  signal?.throwIfAborted();
  const meter = new ProgressMeter(active);
  const paces = new Map<ActiveJob, number>();
  const inFlight = new Set<RunningUnit>();
  let current = 0;
  let stopped = false;
  let lastFinish = now();
  let lastReport = now();

  function meterWork({ job, metered }: Unit, trials: number): void {
    meter.record(job, trials, Math.max(now() - metered.at, 1e-6) / backend.concurrency);
    Object.assign(metered, { trials: metered.trials + trials, at: now() });
  }

  function keep(job: ActiveJob, results: TrialResults): void {
    const finish = now();
    job.tally.add(results);
    job.seconds += finish - lastFinish;
    lastFinish = finish;
    meter.finish(results.trials.length);
  }

  function report(): void {
    if (now() - lastReport < REPORT_SECONDS) return;
    lastReport = now();
    onProgress?.(meter.read());
  }

  function watcherOf(unit: Unit): CallWatcher {
    return {
      onWork(trials) {
        if (stopped || trials === 0) return;
        meterWork(unit, trials);
        report();
      },
      onPart: (results) => void (stopped || keep(unit.job, results)),
    };
  }

  function startUnit(): RunningUnit | null {
    while (current < active.length && active[current].pending.count === 0) current++;
    if (stopped || current === active.length) return null;
    const job = active[current];
    const trials = job.pending.take(unitSize(job, backend, paces.get(job) ?? 0));
    const unit = { job, size: trials.length, start: now(), metered: { trials: 0, at: now() } };
    const running = backend.run(job.simulation, trials, watcherOf(unit));
    // A slot that fails never comes back to it.
    running.catch(() => {});
    return { ...unit, running };
  }

  /** If the run stands still, that is the unit that it waits for. */
  function announceOldest(): void {
    const [oldest] = inFlight;
    if (oldest) announce(activityOf(oldest.job.simulation));
  }

  async function runSlot(): Promise<void> {
    for (let unit = startUnit(); unit;) {
      const { job, size, start, metered } = unit;
      inFlight.add(unit);
      announceOldest();
      const results = await unit.running;
      inFlight.delete(unit);
      if (stopped) return;
      paces.set(job, size * Math.min(MOST_GROWTH, UNIT_SECONDS / Math.max(now() - start, 1e-6)));
      meterWork(unit, size - metered.trials);
      // The next unit starts first, so that the slot does not idle while this one is tallied.
      unit = startUnit();
      keep(job, results);
      report();
    }
    announceOldest();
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
