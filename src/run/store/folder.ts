import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import { drawnFiles, isDrawing, removeDrawings } from '../../output/drawings.js';
import { codeOf, isTemporary, remove, writeError } from '../../support/atomic.js';
import { InputError } from '../../support/errors.js';
import type { Notify } from '../../support/notes.js';
import { makeFolder, rename } from '../../support/patient-fs.js';
import { sha256 } from '../../support/sha256.js';
import { listed } from '../../support/wording.js';
import { WHOLE, type Shard } from '../shard.js';
import { differences, listSome } from './difference.js';
import { following, lostJobs } from './edits.js';
import { findingsWithin, removeFindings } from './findings.js';
import { isLock, lockFolder } from './lock.js';
import { jobsById, manifestPath, readManifest, writeManifest, type Manifest } from './manifest.js';
import { listPieces, piecePath } from './pieces.js';
import { changedReadings, laterCorrections } from './readings.js';
import { namesIn, storeOf } from './record.js';
import { describeFault, checkPieces, type Fault } from './saved-work.js';

const TABLES = ['summary.json', 'curves.csv', 'curves.parquet'];
const START_AGAIN = 'Choose another folder with --out, or add --overwrite to start again.';

/** Where the tables of a finished run wait while more work is added to it. */
export function previousOf(folder: string): string {
  return join(storeOf(folder), 'previous');
}

export async function refuseFile(folder: string): Promise<void> {
  if ((await stat(folder).catch(() => null))?.isDirectory() !== false) return;
  throw new InputError(folder, 'it is a file, not a folder', 'Choose another place with --out.');
}

export async function hasTables(folder: string): Promise<boolean> {
  const names = await namesIn(folder);
  return TABLES.every((name) => names.includes(name));
}

/** Equal for manifests that ask for the same trials on the same back end. */
export function workOf(manifest: Manifest): string {
  const jobs = [...jobsById(manifest).values()].map(({ id, trials }) => `${id}:${trials}`).sort();
  return sha256([manifest.backend.name, manifest.backend.precision, ...jobs].join()).slice(0, 12);
}

export function refuseForeign(folder: string, faults: Fault[]): void {
  const foreign = faults.filter(({ kind }) => kind === 'foreign');
  if (foreign.length > 0) throw new InputError(folder, listSome(foreign.map(describeFault)), START_AGAIN);
}

/** Throws unless `wanted` continues whatever the folder holds. It changes nothing. */
export async function checkFolder(folder: string, wanted: Manifest): ReturnType<typeof readManifest> {
  const names = await namesIn(folder);
  const stored = await readManifest(folder);
  if (typeof stored !== 'string') {
    const found = differences(stored, wanted, true);
    if (found.length === 0) return stored;
    throw new InputError(folder, `it holds a different run: ${listSome(found)}`, START_AGAIN);
  }
  const pieces = await listPieces(folder);
  refuseForeign(folder, (await checkPieces(pieces, following(wanted, null, pieces))).faults);
  const inTheWay = names.filter((name) => TABLES.includes(name) || isDrawing(name));
  if (stored === 'absent' && pieces.length === 0 && inTheWay.length > 0) {
    throw new InputError(folder, `it holds ${inTheWay.join(', ')}, but no saved run to continue`, START_AGAIN);
  }
  return stored;
}

/** Removes rasgp's own files, and no others. What has just been found for `wanted` stays. */
async function clear(folder: string, wanted: Manifest, notify: Notify): Promise<void> {
  const release = await lockFolder(folder, { shard: WHOLE, work: 'clearing' }, notify);
  try {
    await removeDrawings(folder);
    for (const name of TABLES) await remove(join(folder, name));
    // The manifest goes last, so that whatever an interruption leaves is still described.
    const spared = await findingsWithin(folder, wanted);
    const paths = (await namesIn(storeOf(folder))).filter((name) => !isLock(name) && !spared.includes(name));
    for (const path of paths.map((name) => join(storeOf(folder), name))) {
      if (path !== manifestPath(folder)) await remove(path, { recursive: true });
    }
    await remove(manifestPath(folder));
  } finally {
    release();
  }
}

/** Tables and figures must not stand beside work that they do not include. Shards may do this at the same time. */
async function retireResult(folder: string, place: string): Promise<void> {
  const tables = (await namesIn(folder)).filter((name) => TABLES.includes(name));
  for (const name of [...(await drawnFiles(folder)), ...tables]) {
    try {
      await makeFolder(place);
      await rename(join(folder, name), join(place, name));
    } catch (error) {
      if (codeOf(error) !== 'ENOENT') throw writeError(place, error);
    }
  }
}

/** Takes the folder's result out of the way of the next, and says what is set aside. */
async function setAside(folder: string, stored: Manifest, wanted: Manifest, notify: Notify): Promise<void> {
  const lost = lostJobs(stored, wanted);
  const labelsOf = (wantedCause: string): string =>
    listed([...new Set(lost.filter(({ cause }) => cause === wantedCause).map(({ job }) => job.label))]);
  if (lost.some(({ cause }) => cause === 'entry')) {
    notify({ level: 'info', text: `The earlier work of ${labelsOf('entry')} is kept, in case you undo the edit.` });
  }
  if (!lost.some(({ cause }) => cause === 'version')) return retireResult(folder, previousOf(folder));
  // No edit can bring such a result back, so it stays.
  const place = join(storeOf(folder), `superseded-${workOf(stored)}`);
  await retireResult(folder, place);
  const why =
    listSome([...changedReadings(stored.jobs, wanted.jobs), ...laterCorrections(stored.jobs, wanted.jobs)]) ||
    'this version of rasgp would not give the same values as the one that ran them';
  const tables = (await hasTables(place)) ? `, and their tables are in ${place}` : '';
  const text = `The trials of ${labelsOf('version')} are computed afresh: ${why}. The earlier ones are kept apart${tables}.`;
  notify({ level: 'warning', text });
}

async function updateManifest(folder: string, wanted: Manifest, notify: Notify): Promise<void> {
  const found = await checkFolder(folder, wanted);
  if (found === 'damaged') {
    notify({ level: 'warning', text: `${manifestPath(folder)} is damaged, and is written again.` });
  }
  const stored = typeof found === 'string' ? null : found;
  const next = following(wanted, stored, await listPieces(folder));
  const same = (key: keyof Manifest): boolean => JSON.stringify(stored?.[key]) === JSON.stringify(next[key]);
  const isSameResult = same('experiment') && same('jobs');
  if (!stored) await retireResult(folder, previousOf(folder));
  else if (!isSameResult) await setAside(folder, stored, next, notify);
  if (!isSameResult || !same('shards') || !same('inputFolder')) await writeManifest(folder, next);
  else if (!same('audit')) await writeManifest(folder, { ...stored!, audit: next.audit });
  await removeFindings(folder, next);
}

/** Removes what killed processes were writing. A shard must leave its siblings' files alone. */
async function removeTemporaries(folder: string, { index, count }: Shard): Promise<void> {
  const places = count === 1 ? [folder, storeOf(folder), join(storeOf(folder), 'inputs')] : [storeOf(folder)];
  for (const place of places) {
    for (const name of (await namesIn(place)).filter(isTemporary)) {
      if (count === 1 || name.includes(`.${index}of${count}.`)) await remove(join(place, name));
    }
  }
}

/** Whether all the folder's saved work is of `wanted`, cut as for this shard. */
async function holdsOnlySiblings(folder: string, wanted: Manifest, { index, count }: Shard): Promise<boolean> {
  if (count === 1 || index === 0) return false;
  const stored = await readManifest(folder);
  if (typeof stored === 'string' || stored.kept || workOf(stored) !== workOf(wanted)) return false;
  return (await listPieces(folder)).every(({ shard }) => shard.count === count);
}

async function clearShard(folder: string, { index }: Shard): Promise<void> {
  for (const name of await listPieces(folder)) if (name.shard.index === index) await remove(piecePath(name));
}

/** Makes the folder ready for a shard of `wanted`, and keeps rivals out while `work` runs. */
export async function withFolder<Value>(
  folder: string,
  wanted: Manifest,
  { shard, overwrite, notify }: { shard: Shard; overwrite?: boolean; notify: Notify },
  work: () => Promise<Value>,
): Promise<Value> {
  await refuseFile(folder);
  // Shards that are each told to start again must not discard what the earlier ones have just done.
  const alone = overwrite && (await holdsOnlySiblings(folder, wanted, shard));
  // The first check leaves no trace in a folder that is refused; the one that counts is made under the lock.
  if (overwrite && !alone) await clear(folder, wanted, notify);
  else await checkFolder(folder, wanted);
  const release = await lockFolder(folder, { shard, work: workOf(wanted) }, notify);
  try {
    if (alone) await clearShard(folder, shard);
    await removeTemporaries(folder, shard);
    await updateManifest(folder, wanted, notify);
    return await work();
  } finally {
    release();
  }
}
