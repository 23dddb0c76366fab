import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Tuning } from '../../analysis/result.js';
import { openBackend } from '../../backends/open.js';
import { leadMetricOf } from '../../input/experiment/figures.js';
import type { Simulation } from '../../model/simulation.js';
import { announce } from '../../support/supervised.js';
import { guessCost, type Progress } from '../progress.js';
import { eachAtOnce, type Entry, firstPilots, runRace } from './race.js';

/** A race's later stages keep about so many threads busy. */
const THREADS_PER_RACE = 4;
/** Until a race shows otherwise, its close candidates are taken to need this many pilots for each of the first. */
const EXPECTED_GROWTH = 1.6;
const REPORT_MS = 100;

export interface PilotOptions {
  threads?: number;
  signal?: AbortSignal;
  onTuning?: (progress: Progress) => void;
}

/** Counts pilots, and weighs each job's by their cost. */
class TuningMeter {
  private readonly races: Map<Entry, { done: number; known: number; expected: number; cost: number }>;
  private readonly started = performance.now();
  private fraction = 0;
  /** When the first pilot ended. Starting threads and compiling came before, and say nothing of the pace. */
  private first?: { time: number; work: number };

  constructor(entries: Entry[]) {
    this.races = new Map(
      entries.map((entry) => {
        const known = firstPilots(entry) * entry.candidates.length;
        const cost = guessCost(entry.candidates[0].simulation);
        return [entry, { done: 0, known, expected: EXPECTED_GROWTH * known, cost }];
      }),
    );
  }

  record(entry: Entry, done: number, known: number): void {
    const race = this.races.get(entry)!;
    Object.assign(race, { done, known, expected: Math.max(race.expected, known + 1) });
    this.first ??= { time: performance.now(), work: race.cost * done };
  }

  finish(entry: Entry): void {
    const race = this.races.get(entry)!;
    race.expected = race.done;
  }

  read(): Progress {
    const sum = { done: 0, expected: 0, work: 0, workLeft: 0 };
    for (const { done, expected, cost } of this.races.values()) {
      sum.done += done;
      sum.expected += expected;
      sum.work += cost * done;
      sum.workLeft += cost * (expected - done);
    }
    const elapsed = (performance.now() - this.started) / 1000;
    const { time, work } = this.first ?? { time: 0, work: 0 };
    const pace = sum.work > work ? (performance.now() - time) / 1000 / (sum.work - work) : null;
    this.fraction = Math.max(this.fraction, sum.work / (sum.work + sum.workLeft));
    return {
      phase: 'tuning',
      trialsDone: sum.done,
      trials: Math.ceil(sum.expected),
      fraction: this.fraction,
      trialsPerSecond: sum.done / elapsed,
      secondsLeft: pace && pace * sum.workLeft,
    };
  }
}

/** One of each job's candidates that differ only in their numbers, which is all that a back end needs to check. */
function formsOf({ candidates }: Entry): Simulation[] {
  const formOf = ({ algorithm, noise }: Simulation): string =>
    JSON.stringify([noise, algorithm], (_, value: unknown) => (typeof value === 'number' ? 0 : value));
  const forms = new Map(candidates.map(({ simulation }) => [formOf(simulation), simulation]));
  return Array.from(forms.values(), (one) => ({ ...one, metrics: [leadMetricOf(one.metrics)!], skipsPilot: true }));
}

/**
 * Tunes the jobs, and hands each to `keep` as it ends, with its share of the time. The pilots always run on WASM in
 * f64, so that the run's back end has no say.
 */
export async function runPilots(
  entries: Entry[],
  { threads, signal, onTuning }: PilotOptions,
  keep: (entry: Entry, tuning: Tuning, seconds: number) => Promise<void>,
): Promise<void> {
  announce('tuning');
  let lastFinish = performance.now();
  const forms = entries.flatMap(formsOf);
  const pilots = entries.reduce((sum, entry) => sum + firstPilots(entry) * entry.candidates.length, 0);
  const trials = Math.ceil(pilots / forms.length);
  const backend = await openBackend({ precision: 'f64', threads, trials, notify() {} }, forms);
  const { concurrency } = backend;
  const meter = new TuningMeter(entries);
  let lastReport = performance.now();
  let hasEnded = false;

  async function run(simulation: Simulation, trials: Uint32Array): Promise<Float64Array> {
    // Tiny work runs on this thread, which must still hear a signal.
    await nextTurn();
    signal?.throwIfAborted();
    return (await backend.run(simulation, trials)).values;
  }

  async function tune(entry: Entry): Promise<void> {
    const onPilots = (done: number, known: number): void => {
      meter.record(entry, done, known);
      if (hasEnded || performance.now() - lastReport < REPORT_MS) return;
      lastReport = performance.now();
      onTuning?.(meter.read());
    };
    const tuning = await runRace(entry, { run, concurrency, onPilots });
    const seconds = (performance.now() - lastFinish) / 1000;
    lastFinish = performance.now();
    meter.finish(entry);
    await keep(entry, tuning, seconds);
  }

  let onAbort = (): void => {};
  try {
    onTuning?.(meter.read());
    await new Promise((resolve, reject) => {
      onAbort = () => reject(signal?.reason);
      signal?.addEventListener('abort', onAbort);
      eachAtOnce(entries, Math.ceil(concurrency / THREADS_PER_RACE), tune).then(resolve, reject);
    });
    onTuning?.(meter.read());
  } finally {
    hasEnded = true;
    signal?.removeEventListener('abort', onAbort);
    await backend.close();
  }
}
