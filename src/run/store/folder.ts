import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import { isDrawing, removeDrawings } from '../../output/drawings.js';
import { codeOf, isTemporary, remove, writeError } from '../../support/atomic.js';
import { InputError } from '../../support/errors.js';
import type { Notify } from '../../support/notes.js';
import { makeFolder, rename } from '../../support/patient-fs.js';
import { sha256 } from '../../support/sha256.js';
import { joinRecords } from '../audit/record.js';
import { WHOLE, type Shard } from '../shard.js';
import { differences, listSome } from './difference.js';
import { isLock, lockFolder } from './lock.js';
import { jobsById, manifestPath, readManifest, writeManifest, type Manifest } from './manifest.js';
import { listPieces, piecePath } from './pieces.js';
import { namesIn, storeOf } from './record.js';
import { describeFault, checkPieces, type Fault } from './saved-work.js';

const TABLES = ['summary.json', 'curves.csv', 'curves.parquet'];
const START_AGAIN = 'Choose another folder with --out, or add --overwrite to start again.';

/** Where the tables of a finished run wait while more work is added to it. */
export function previousOf(folder: string): string {
  return join(storeOf(folder), 'previous');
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
    const found = differences(stored, wanted);
    if (found.length === 0) return stored;
    throw new InputError(folder, `it holds a different run: ${listSome(found)}`, START_AGAIN);
  }
  const pieces = await listPieces(folder);
  refuseForeign(folder, (await checkPieces(pieces, wanted)).faults);
  const inTheWay = names.filter((name) => TABLES.includes(name) || isDrawing(name));
  if (stored === 'absent' && pieces.length === 0 && inTheWay.length > 0) {
    throw new InputError(folder, `it holds ${inTheWay.join(', ')}, but no saved run to continue`, START_AGAIN);
  }
  return stored;
}

/** Removes rasgp's own files, and no others. */
async function clear(folder: string, notify: Notify): Promise<void> {
  const release = await lockFolder(folder, { shard: WHOLE, work: 'clearing' }, notify);
  try {
    await removeDrawings(folder);
    for (const name of TABLES) await remove(join(folder, name));
    // The manifest goes last, so that whatever an interruption leaves is still described.
    const paths = (await namesIn(storeOf(folder))).filter((name) => !isLock(name));
    for (const path of paths.map((name) => join(storeOf(folder), name))) {
      if (path !== manifestPath(folder)) await remove(path, { recursive: true });
    }
    await remove(manifestPath(folder));
  } finally {
    release();
  }
}

/** Tables must not stand beside work that they do not include. Shards may do this at the same time. */
async function retireTables(folder: string): Promise<void> {
  await removeDrawings(folder);
  for (const name of (await namesIn(folder)).filter((name) => TABLES.includes(name))) {
    try {
      await makeFolder(previousOf(folder));
      await rename(join(folder, name), join(previousOf(folder), name));
    } catch (error) {
      if (codeOf(error) !== 'ENOENT') throw writeError(previousOf(folder), error);
    }
  }
}

async function updateManifest(folder: string, wanted: Manifest, notify: Notify): Promise<void> {
  const stored = await checkFolder(folder, wanted);
  if (stored === 'damaged') {
    notify({ level: 'warning', text: `${manifestPath(folder)} is damaged, and is written again.` });
  }
  const same = (key: keyof Manifest): boolean =>
    typeof stored !== 'string' && JSON.stringify(stored[key]) === JSON.stringify(wanted[key]);
  if (!same('experiment')) await retireTables(folder);
  // A sibling shard may have recorded an audit since this one looked.
  const audit = joinRecords([wanted.audit, typeof stored === 'string' ? undefined : stored.audit]);
  if (!same('experiment') || !same('shards') || !same('inputFolder')) await writeManifest(folder, { ...wanted, audit });
  else if (typeof stored !== 'string' && JSON.stringify(stored.audit) !== JSON.stringify(audit)) {
    await writeManifest(folder, { ...stored, audit });
  }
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
  if (typeof stored === 'string' || workOf(stored) !== workOf(wanted)) return false;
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
  if ((await stat(folder).catch(() => null))?.isDirectory() === false) {
    throw new InputError(folder, 'it is a file, not a folder', 'Choose another place with --out.');
  }
  // Shards that are each told to start again must not discard what the earlier ones have just done.
  const alone = overwrite && (await holdsOnlySiblings(folder, wanted, shard));
  // The first check leaves no trace in a folder that is refused; the one that counts is made under the lock.
  if (overwrite && !alone) await clear(folder, notify);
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
