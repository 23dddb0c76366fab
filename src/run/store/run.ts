import { availableParallelism } from 'node:os';
import { keepingThreads } from '../../backends/pool.js';
import { remove } from '../../support/atomic.js';
import type { Notify } from '../../support/notes.js';
import { grouped } from '../../support/numbers.js';
import { listed } from '../../support/wording.js';
import { openFor } from '../backend.js';
import type { Plan } from '../plan-types.js';
import { secondsSince } from '../seconds.js';
import type { Shard } from '../shard.js';
import { simulate, type Watchers } from '../simulate.js';
import { finishResult, type Written } from './finish.js';
import { refuseForeign, withFolder } from './folder.js';
import { keepInputs } from './inputs.js';
import { loadJobs } from './load.js';
import { keepOptima } from './optima.js';
import { listPieces, piecePath } from './pieces.js';
import { choosePrecisionIn } from './precision.js';
import { planRequest, withSavedBackend, type Request } from './request.js';
import { describeFault, type SavedWork } from './saved-work.js';
import { whileSaving, type SavedJob } from './saver.js';

/** The time that the threads are given to get their first trials, before this one turns to other work. */
const LEAD_MS = 200;

interface FolderRun extends Request, Pick<Watchers, 'onProgress'> {
  shard: Shard;
  /** When the run began, by `performance.now()`, if that was before this call. */
  started?: number;
  /** Wraps the simulating and saving, which stop when the signal that it passes is aborted. */
  interruptible?: (work: (signal?: AbortSignal) => Promise<number>) => Promise<number>;
}

/** Removes the pieces whose trials will be computed again or are held elsewhere. */
export async function discardUnsound(folder: string, { faults, leftovers }: SavedWork, notify: Notify): Promise<void> {
  refuseForeign(folder, faults);
  for (const fault of faults) {
    notify({
      level: 'warning',
      text: `${describeFault(fault)}. It is dropped, and what is missing is computed again.`,
    });
  }
  for (const name of [...leftovers, ...faults.map(({ name }) => name)]) await remove(piecePath(name));
}

function noteSavedWork({ cases }: Plan, active: SavedJob[], notify: Notify): void {
  const share = active.reduce((sum, { pending }) => sum + pending.share, 0);
  const saved = share - active.reduce((sum, { pending }) => sum + pending.count, 0);
  if (saved === 0) return;
  const [done, all] = [saved, share].map(grouped);
  if (saved === share) return notify({ level: 'info', text: `All ${all} trials are saved already.` });
  const due = new Set(active.filter(({ pending }) => pending.count > 0).map(({ name }) => name.job));
  const jobs = cases.flatMap((planned) => planned.jobs);
  const dueLabels = new Set(jobs.filter(({ id }) => due.has(id)).map(({ label }) => label));
  const reused = [...new Set(jobs.map(({ label }) => label))].filter((label) => !dueLabels.has(label));
  const which = reused.length > 0 ? ` Reusing ${listed(reused)}, and computing ${listed([...dueLabels])}.` : '';
  notify({ level: 'info', text: `Resuming: ${done} of ${all} trials are saved.${which}` });
}

/** Loading what draws takes a good part of a second, which a spare core can spend while the trials run. */
function getReadyToDraw(): void {
  import('../../output/figures/render.js').then(({ loadDrawingTools }) => loadDrawingTools()).catch(() => {});
}

async function runPhases(run: FolderRun): Promise<Written | null> {
  const { folder, shard, notify, onProgress, interruptible = (work) => work(), started = performance.now() } = run;
  const planned = await planRequest(run);
  const { plan, files, manifestFor } = planned;
  const request = await withSavedBackend(run);
  const { precision, record } = await choosePrecisionIn(request, planned);
  const auditing = record ? record.seconds - (planned.audit?.seconds ?? 0) : 0;
  const backend = await openFor(plan, { ...request, precision });
  let closing: Promise<void> | undefined;
  const close = (): Promise<void> => (closing ??= backend.close());
  const manifest = manifestFor(backend.info, shard.count, record);

  return withFolder(folder, manifest, run, async () => {
    await keepOptima(folder, files);
    await files.parsed.keepIn(folder);
    if (shard.count > 1) await keepInputs(folder, manifest, files);
    const { active, found } = await loadJobs(plan, manifest, await listPieces(folder), run);
    await discardUnsound(folder, found, notify);
    noteSavedWork(plan, active, notify);
    const preparing = secondsSince(started) - planned.tuningSeconds - auditing;
    const draws = run.figures && shard.count === 1 && active.some(({ pending }) => pending.count > 0);
    const drawsSoon = draws && backend.info.threads < availableParallelism() && setTimeout(getReadyToDraw, LEAD_MS);
    let since: number | undefined;
    const saving = await interruptible((interruption) =>
      whileSaving(active, backend.info, async (failure) => {
        const signal = interruption ? AbortSignal.any([interruption, failure]) : failure;
        await simulate(backend, active, { onProgress, signal }).finally(() => {
          since = performance.now();
          if (drawsSoon) clearTimeout(drawsSoon);
          // The back end closes beside the last save. How that ends is seen below.
          close().catch(() => {});
        });
      }),
    );
    if (shard.count > 1) return null;
    return finishResult(plan, manifest, active, { folder, figures: run.figures, preparing, saving, since });
  }).finally(close);
}

/** Runs what a shard still lacks, saving as it goes. Only the whole run gives a result. */
export function runInFolder(run: FolderRun): Promise<Written | null> {
  return keepingThreads(() => runPhases(run));
}
