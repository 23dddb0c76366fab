import { remove } from '../../support/atomic.js';
import type { Notify } from '../../support/notes.js';
import { grouped } from '../../support/numbers.js';
import { openFor } from '../backend.js';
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

interface FolderRun extends Request, Pick<Watchers, 'onProgress'> {
  shard: Shard;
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

function noteSavedWork(active: SavedJob[], notify: Notify): void {
  const share = active.reduce((sum, { pending }) => sum + pending.share, 0);
  const saved = share - active.reduce((sum, { pending }) => sum + pending.count, 0);
  if (saved === 0) return;
  const [done, all] = [saved, share].map(grouped);
  const text =
    saved === share ? `All ${all} trials are saved already.` : `Resuming: ${done} of ${all} trials are saved.`;
  notify({ level: 'info', text });
}

/** Runs what a shard still lacks, saving as it goes. Only the whole run gives a result. */
export async function runInFolder(run: FolderRun): Promise<Written | null> {
  let started = performance.now();
  const { folder, shard, notify, onProgress, interruptible = (work) => work() } = run;
  const planned = await planRequest(run);
  const { plan, files, manifestFor } = planned;
  const request = await withSavedBackend(run);
  const choosing = performance.now();
  const { precision, record } = await choosePrecisionIn(request, planned);
  // The record has the audit's time.
  started += performance.now() - choosing;
  const backend = await openFor(plan, { ...request, precision });
  let closing: Promise<void> | undefined;
  const close = (): Promise<void> => (closing ??= backend.close());
  const manifest = manifestFor(backend.info, shard.count, record);

  return withFolder(folder, manifest, run, async () => {
    await keepOptima(folder, files);
    if (shard.count > 1) await keepInputs(folder, manifest, files);
    const { active, found } = await loadJobs(plan, manifest, await listPieces(folder), run);
    await discardUnsound(folder, found, notify);
    noteSavedWork(active, notify);
    const overhead = (performance.now() - started) / 1000;
    const saving = await interruptible((interruption) =>
      whileSaving(active, backend.info, async (failure) => {
        const signal = interruption ? AbortSignal.any([interruption, failure]) : failure;
        // The back end closes beside the last save. How that ends is seen below.
        await simulate(backend, active, { onProgress, signal }).finally(() => void close().catch(() => {}));
      }),
    );
    if (shard.count > 1) return null;
    return finishResult(plan, manifest, active, { folder, figures: run.figures, overhead, saving });
  }).finally(close);
}
