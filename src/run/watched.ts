// The library's work, on a thread of its own for a caller who watches it or may stop it.
import type { Result } from '../analysis/result.js';
import { type ExperimentInput, parseExperiment } from '../input/experiment/parse.js';
import type { Experiment } from '../input/experiment/schema.js';
import type { Note } from '../support/notes.js';
import { Supervisor } from '../support/supervisor.js';
import type { Plan } from './plan-types.js';
import type { PlanOptions } from './prepare.js';
import type { Progress } from './progress.js';
import type { RunOptions } from './run.js';
import type { Watchers } from './simulate.js';

/** A whole interval without progress brings a note, so silence lasts less than two. */
const SILENCE_MS = 4_000;

export interface Task {
  kind: 'run' | 'plan';
  experiment: Experiment;
  options: Omit<RunOptions, keyof Watchers | 'onNote'>;
}

export type TaskEvent = { note: Note } | { progress: Progress };

async function onThread<Value>(kind: Task['kind'], experiment: Experiment, all: RunOptions): Promise<Value> {
  const { signal: callers, onNote, onProgress, ...options } = all;
  const failure = new AbortController();
  const signal = callers ? AbortSignal.any([callers, failure.signal]) : failure.signal;
  signal.throwIfAborted();
  let activity: string | null = null;
  let hasAdvanced = false;

  function hear(event: TaskEvent): void {
    if (signal.aborted) return;
    hasAdvanced ||= 'progress' in event;
    try {
      if ('note' in event) onNote?.(event.note);
      else onProgress?.(event.progress);
    } catch (error) {
      failure.abort(error);
    }
  }

  const workerData: Task = { kind, experiment, options };
  const supervisor = new Supervisor<Value, TaskEvent>(
    'dist/run/thread.js',
    // Flags such as --input-type describe the caller's script, and would stop a thread from starting.
    { workerData, execArgv: [] },
    { onEvent: hear, onActivity: (text) => (activity = text) },
  );
  const stop = (): void => supervisor.stop();
  signal.addEventListener('abort', stop);
  const timer = setInterval(() => {
    if (activity && !hasAdvanced) hear({ note: { level: 'info', text: `Still ${activity}.` } });
    hasAdvanced = false;
  }, SILENCE_MS);
  try {
    const result = await supervisor.result;
    signal.throwIfAborted();
    return result!.value;
  } finally {
    clearInterval(timer);
    signal.removeEventListener('abort', stop);
  }
}

export async function runWatched(input: ExperimentInput, options: RunOptions = {}): Promise<Result> {
  if (options.signal || options.onProgress) return onThread('run', parseExperiment(input), options);
  return (await import('./run.js')).runExperiment(input, options);
}

export async function planWatched(
  experiment: Experiment,
  { folder, onNote, signal }: PlanOptions & Pick<Watchers, 'signal'>,
): Promise<Plan> {
  if (signal) return onThread('plan', experiment, { folder, onNote, signal });
  return (await import('./prepare.js')).planFromFolder(experiment, { folder, onNote });
}
