import { loadDawn } from '../../backends/webgpu/dawn.js';
import { openFor } from '../../run/backend.js';
import { checkFolder, hasTables, withFolder, workOf } from '../../run/store/folder.js';
import { keepInputs } from '../../run/store/inputs.js';
import { readManifest, type Manifest } from '../../run/store/manifest.js';
import { keepOptima } from '../../run/store/optima.js';
import { listPieces } from '../../run/store/pieces.js';
import { choosePrecisionIn } from '../../run/store/precision.js';
import { namesIn } from '../../run/store/record.js';
import { planRequest, withSavedBackend, type PlannedRequest, type Request } from '../../run/store/request.js';
import { discardUnsound } from '../../run/store/run.js';
import { checkPieces, unfinishedShards } from '../../run/store/saved-work.js';
import { writeAtomically } from '../../support/atomic.js';
import { InputError, RunError } from '../../support/errors.js';
import type { Notify } from '../../support/notes.js';
import { shellCommand } from '../../support/shell.js';
import { listed } from '../../support/wording.js';
import { onCluster, sbatch, scancel, squeue, type NewJob, type QueuedJob } from './client.js';
import { readLastCall, writeLastCall } from './last-call.js';
import { arrayEnvironment, checkOwnOptions, mergeEnvironment } from './own-options.js';
import {
  arrayArguments,
  batchJobs,
  jobNames,
  mergeArguments,
  slurmFolder,
  type BatchJob,
  type Resources,
} from './scripts.js';

const DEFAULT_SHARDS = 10;

interface Submission extends Request {
  shards?: number;
  resources: Resources;
}

export interface Submitted {
  count: number;
  /** The new array and its shards; null if none was needed. */
  array: (NewJob & { shards: number[] }) | null;
  /** The shards that an earlier call left in the queue. */
  queued: number[];
  /** Null if the result is already there. */
  mergeId: string | null;
}

/**
 * Audits once for all the tasks, and opens a CPU back end, so that what it would refuse is refused before queueing.
 * A login node has no GPU to ask, and is given only one thread.
 */
async function manifestOf(request: Submission, planned: PlannedRequest, shards: number): Promise<Manifest> {
  const threads = request.resources.cpus ?? 1;
  if (request.backend === 'auto') {
    throw new InputError('--backend auto', 'the tasks might choose differently', 'Name the back end.');
  }
  if (request.backend === 'webgpu' && request.precision === 'f64') {
    throw new InputError('--precision f64', 'WebGPU has no doubles', 'Use --backend wasm, or leave out --precision.');
  }
  if (request.backend === 'webgpu') await checkDawn(request.notify);
  const { precision, record } = await choosePrecisionIn({ ...request, threads: 1 }, planned);
  if (request.backend === 'webgpu') return planned.manifestFor({ name: 'webgpu', precision, threads }, shards, record);
  const backend = await openFor(planned.plan, { ...request, precision, threads: 1 });
  await backend.close();
  return planned.manifestFor({ ...backend.info, threads }, shards, record);
}

/** Shards that are queued unseen would only be refused by their locks, so a silent squeue need not stop anything. */
async function earlierJobs(folder: string, notify: Notify): Promise<QueuedJob[]> {
  if ((await namesIn(slurmFolder(folder))).length === 0) return [];
  try {
    return await squeue(await jobNames(folder), (await readLastCall(folder)).cluster);
  } catch (error) {
    notify({
      level: 'warning',
      text: `Taking the queue to hold no job of this folder, as ${(error as Error).message}`,
    });
    return [];
  }
}

function cancelCommand(ids: string[], cluster?: string): string {
  return shellCommand(['scancel', ...onCluster(cluster), ...ids]);
}

function isAlive({ state }: QueuedJob): boolean {
  return state !== 'COMPLETING';
}

/** The nodes use this very installation, though their system may be newer than the login node's. */
async function checkDawn(notify: Notify): Promise<void> {
  const dawn = await loadDawn();
  if (!('reason' in dawn)) return;
  if (!dawn.isInstalled) throw new InputError('--backend webgpu', dawn.reason, dawn.remedy);
  notify({
    level: 'warning',
    text: `The tasks will fail if their nodes are like this one: ${dawn.reason}. ${dawn.remedy}`,
  });
}

async function prepare(submission: Submission): Promise<PlannedRequest & { manifest: Manifest; queue: QueuedJob[] }> {
  const { folder, overwrite, notify } = submission;
  checkOwnOptions(submission.resources.sbatch ?? [], submission.resources);
  const planned = await planRequest({ ...submission, threads: 1 });
  const stored = await readManifest(folder);
  const before = typeof stored === 'string' ? null : stored;
  // A run that was never cut has one shard too.
  const earlier = before && before.shards > 1 ? before.shards : (await readLastCall(folder)).shards;
  const shards = submission.shards ?? earlier ?? DEFAULT_SHARDS;
  const manifest = await manifestOf(await withSavedBackend(submission), planned, shards);
  const queue = await earlierJobs(folder, notify);
  const ids = [...new Set(queue.filter(isAlive).map(({ id }) => id))];
  if (ids.length > 0 && (overwrite || (before && (before.shards !== shards || workOf(before) !== workOf(manifest))))) {
    const remedy = `Wait for them, or stop them with \`${cancelCommand(ids, queue[0].cluster)}\`.`;
    throw new InputError(folder, 'Slurm still holds jobs that were submitted for it with other settings', remedy);
  }
  return { ...planned, manifest, queue };
}

function queuedShards(queue: QueuedJob[]): number[] {
  return [...new Set(queue.filter(isAlive).flatMap(({ task }) => task ?? []))].sort((a, b) => a - b);
}

function arrayIds(queue: QueuedJob[], newArray?: string): string[] {
  return [
    ...new Set(
      queue
        .filter(({ task }) => task !== null)
        .map(({ id }) => id)
        .concat(newArray ?? []),
    ),
  ];
}

/** The lines that show what `submit` would write and call. It changes nothing. */
export async function describeSubmission(submission: Submission): Promise<string[]> {
  const { folder, overwrite } = submission;
  const { manifest, queue } = await prepare({ ...submission, readOnly: true });
  if (!overwrite) await checkFolder(folder, manifest);
  const found = await checkPieces(overwrite ? [] : await listPieces(folder), manifest);
  const queued = queuedShards(queue);
  const unfinished = unfinishedShards(manifest, found, manifest.shards);
  if (unfinished.length === 0 && (await hasTables(folder))) return [`# Nothing to submit: ${folder} is finished.`];
  const missing = unfinished.filter((shard) => !queued.includes(shard));
  const { array, merge } = await batchJobs(submission, manifest, submission.resources);
  const cluster = queue[0]?.cluster;
  const calls = [
    ...(missing.length > 0 ? [{ job: array, args: arrayArguments(array, missing, cluster) }] : []),
    { job: merge, args: mergeArguments(merge, arrayIds(queue, missing.length > 0 ? 'ARRAY_ID' : undefined), cluster) },
  ];
  return calls.flatMap(({ job, args }) => [...job.script.split('\n'), `# ${shellCommand(['sbatch', ...args])}`, '']);
}

/** An earlier merge serves, unless there is a new array that it would not wait for. */
async function ensureMerge(merge: BatchJob, queue: QueuedJob[], newArray?: string, cluster?: string): Promise<string> {
  const earlier = queue.filter((job) => job.task === null && isAlive(job)).map(({ id }) => id);
  if (!newArray && earlier.length > 0) return earlier[0];
  await scancel(earlier, cluster);
  return (await sbatch(mergeArguments(merge, arrayIds(queue, newArray), cluster), mergeEnvironment(process.env))).id;
}

/** The arrays are left to run, since their place in the queue is worth more than the merge. */
function withoutMerge(error: unknown, folder: string, arrays: string[], cluster?: string): unknown {
  if (!(error instanceof RunError) || arrays.length === 0) return error;
  return new RunError(
    `${error.message}\nJob array ${listed(arrays)} is in the queue and will run, but no job will merge its shards. ` +
      'Give the command again to add only that job, or when the shards are done run ' +
      `\`${shellCommand(['rasgp', 'merge', folder, '--out', folder])}\`. To stop them: \`${cancelCommand(arrays, cluster)}\`.`,
  );
}

/** Submits the shards that are neither done nor queued, and a merge that follows them all. */
export async function submit(submission: Submission): Promise<Submitted> {
  const { folder, overwrite, notify } = submission;
  const { manifest, files } = await prepare(submission);
  const count = manifest.shards;
  const jobs = await batchJobs(submission, manifest, submission.resources);
  const claim = { shard: { index: 0, count }, overwrite, notify };
  const { queue, array, isFinished } = await withFolder(folder, manifest, claim, async () => {
    // The queue is read under the lock and before the files, so that a task that ends between is seen in one of them.
    const queue = await earlierJobs(folder, notify);
    const queued = queuedShards(queue);
    const found = await checkPieces(await listPieces(folder), manifest);
    if (queued.length === 0) await discardUnsound(folder, found, notify);
    const unfinished = unfinishedShards(manifest, found, count);
    if (unfinished.length === 0 && (await hasTables(folder))) return { queue, array: null, isFinished: true };

    await keepOptima(folder, files);
    await files.parsed.keepIn(folder);
    await keepInputs(folder, manifest, files);
    for (const { path, script } of Object.values(jobs)) await writeAtomically(path, script);
    const shards = unfinished.filter((shard) => !queued.includes(shard));
    // A job can wait only for jobs on its own cluster.
    const cluster = queue[0]?.cluster;
    await writeLastCall(folder, { shards: count, cluster });
    const env = arrayEnvironment(process.env, jobs.array.options);
    const array =
      shards.length > 0 ? { ...(await sbatch(arrayArguments(jobs.array, shards, cluster), env)), shards } : null;
    return { queue, array, isFinished: false };
  });
  const submitted = { count, array, queued: queuedShards(queue) };
  if (isFinished) return { ...submitted, mergeId: null };
  const cluster = array?.cluster ?? queue[0]?.cluster;
  try {
    if (cluster) await writeLastCall(folder, { shards: count, cluster });
    // The merge may start at once, and would find the folder locked if it were submitted any sooner.
    return { ...submitted, mergeId: await ensureMerge(jobs.merge, queue, array?.id, cluster) };
  } catch (error) {
    throw withoutMerge(error, folder, arrayIds(queue, array?.id), cluster);
  }
}
