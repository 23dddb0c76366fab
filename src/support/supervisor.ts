// Work on a thread of its own cannot keep this one from hearing a signal, or from saying what is being done.
import { rmSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { SHARE_ENV, Worker, type WorkerOptions } from 'node:worker_threads';
import { RunError, unpackError } from './errors.js';
import { passOnPermissions } from './own-process.js';
import { packageFile } from './package-file.js';
import type { Outcome, Report } from './supervised.js';

/** A thread has this long to answer, and as long again to end. */
const PATIENCE_MS = 400;

interface Listeners<Event> {
  onEvent(event: Event): void;
  onActivity(activity: string | null): void;
}

function deathOf(error: Error): unknown {
  if ((error as NodeJS.ErrnoException).code !== 'ERR_WORKER_OUT_OF_MEMORY') return error;
  return new RunError(
    'Node ran out of memory. Make the experiment smaller, or allow more, as with NODE_OPTIONS=--max-old-space-size=8000.',
  );
}

/** Runs a file of this package that calls `serve`. */
export class Supervisor<Value, Event> {
  readonly thread: Worker;
  /** False after the end only if the thread is stuck outside JavaScript, or in work that it is unsafe to cut short. */
  isGone = false;
  /** Null if the work was stopped. */
  readonly result: Promise<{ value: Value } | null>;
  private readonly leftovers: string[] = [];
  private isDelicate = false;
  private isEnding = false;
  private settle: (outcome: Outcome) => void = () => {};

  constructor(file: string, options: WorkerOptions, listeners: Listeners<Event>) {
    passOnPermissions();
    this.thread = new Worker(packageFile(file), { ...options, env: SHARE_ENV });
    this.result = new Promise<Outcome>((settle) => (this.settle = settle)).then((outcome) => this.conclude(outcome));
    const fail = (unforeseen: unknown): void => this.settle({ error: { unforeseen } });
    this.thread
      .on('message', (report: Report) => this.hear(report, listeners))
      .on('error', (error) => fail(deathOf(error)))
      .on('exit', () => {
        this.isGone = true;
        fail(
          new RunError(
            "The work ended before it was done. If it uses a module, see that it leaves Node's process alone.",
          ),
        );
      });
  }

  /** A thread that answers is given the time to save. One that is too busy to answer is ended without. */
  stop(): void {
    this.thread.postMessage('stop');
    setTimeout(() => this.isEnding || this.abandon(), PATIENCE_MS).unref();
  }

  /** Waits no longer for anything to be saved. */
  abandon(): void {
    this.settle(null);
  }

  private hear(report: Report, listeners: Listeners<Event>): void {
    if ('event' in report) listeners.onEvent(report.event as Event);
    else if ('activity' in report) listeners.onActivity(report.activity);
    else if ('leftover' in report) this.leftovers.push(report.leftover);
    else if ('isDelicate' in report) this.isDelicate = report.isDelicate;
    else if ('ending' in report) this.isEnding = true;
    else {
      this.settle(report.outcome);
      // A delicate thread that was abandoned has come to a safe end after all.
      void this.thread.terminate();
    }
  }

  private async conclude(outcome: Outcome): Promise<{ value: Value } | null> {
    if (!this.isDelicate) await Promise.race([this.thread.terminate(), sleep(PATIENCE_MS, null, { ref: false })]);
    for (const path of this.leftovers) {
      try {
        rmSync(path, { force: true });
      } catch {
        // The next run takes it for a dead process's.
      }
    }
    if (outcome && 'error' in outcome) throw unpackError(outcome.error);
    return outcome as { value: Value } | null;
  }
}
