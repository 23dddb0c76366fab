import type { BackendInfo } from '../../model/backend-info.js';
import { remove } from '../../support/atomic.js';
import { VERSION } from '../../support/version.js';
import type { ActiveJob } from '../active-job.js';
import { distinctOrigins, type Origin } from './origins.js';
import { piecePath, writePiece, type PieceName } from './pieces.js';

const INTERVAL_MS = 1_000;
/** Saves are spaced so that encoding takes at most this share of the main thread's time... */
const ENCODING_SHARE = 0.01;
/** ...and writing, which goes on beside the simulation, at most this share of the disk's. */
const WRITING_SHARE = 0.2;
const PARALLEL_WRITES = 4;

/** A job, with the piece that keeps it. */
export interface SavedJob extends ActiveJob {
  readonly name: PieceName;
  /** How many of the tally's trials that piece holds. */
  saved: number;
  /** Other pieces that the tally has taken in, to be removed once it is safe. */
  absorbed: PieceName[];
  /** What the tally took from pieces. Any further trials are this process's. */
  readonly loaded: { trials: number; origins: Origin[] };
}

export function originsOf({ tally, loaded }: SavedJob, { adapter }: BackendInfo): Origin[] {
  const own = tally.trials.size > loaded.trials ? [{ version: VERSION, adapter }] : [];
  return distinctOrigins([...loaded.origins, ...own]);
}

/** Writes the tallies that have changed, and returns the milliseconds that encoding them took. */
export async function saveJobs(active: SavedJob[], backend: BackendInfo): Promise<number> {
  const changed = active.filter(({ tally, saved }) => tally.trials.size !== saved).values();
  let encoding = 0;
  const writeSome = async (): Promise<void> => {
    for (const job of changed) {
      const start = performance.now();
      const { size } = job.tally.trials;
      const writing = writePiece(job.name, backend, job, originsOf(job, backend));
      encoding += performance.now() - start;
      await writing;
      job.saved = size;
      for (const name of job.absorbed.splice(0)) await remove(piecePath(name));
    }
  };
  for (const outcome of await Promise.allSettled(Array.from({ length: PARALLEL_WRITES }, writeSome))) {
    if (outcome.status === 'rejected') throw outcome.reason;
  }
  return encoding;
}

/**
 * Saves the jobs about every second while `work` runs, and once more however it ends. A failed save aborts the signal.
 * @returns the seconds that saving held the run up: all the encoding, and the last save's wait for the disk
 */
export async function whileSaving(
  active: SavedJob[],
  backend: BackendInfo,
  work: (failure: AbortSignal) => Promise<void>,
): Promise<number> {
  const failure = new AbortController();
  let total = 0;
  let ended = false;
  let saving = Promise.resolve();
  let timer: NodeJS.Timeout;

  async function save(): Promise<void> {
    const start = performance.now();
    const encoding = await saveJobs(active, backend);
    const elapsed = performance.now() - start;
    total += ended ? elapsed : encoding;
    if (!ended) schedule(Math.max(INTERVAL_MS, encoding / ENCODING_SHARE, elapsed / WRITING_SHARE));
  }

  function schedule(delay: number): void {
    timer = setTimeout(() => (saving = save().catch((error: unknown) => failure.abort(error))), delay);
  }

  async function finish(): Promise<void> {
    ended = true;
    clearTimeout(timer);
    await saving;
    await save();
  }

  schedule(INTERVAL_MS);
  await work(failure.signal).finally(finish);
  return total / 1000;
}
