import { InputError } from '../../support/errors.js';
import type { Shard } from '../shard.js';
import { hasTables, previousOf } from './folder.js';
import { runningShards } from './lock.js';
import { manifestPath, readManifest, type Manifest } from './manifest.js';
import { listPieces } from './pieces.js';
import { checkPieces, unfinishedShards, type SavedWork } from './saved-work.js';

export interface Status extends SavedWork {
  manifest: Manifest;
  /** The shards, out of the manifest's, with trials still to run. */
  unfinished: number[];
  running: Shard[];
  /** Whether every trial is saved and the tables are written. */
  finished: boolean;
  /** The folder with the tables from before more work was added, if there is one. */
  previous: string | null;
}

/** It needs nothing but the folder, and leaves it as it is. */
export async function readStatus(folder: string): Promise<Status> {
  const manifest = await readManifest(folder);
  if (manifest === 'absent') {
    throw new InputError(folder, 'there is no saved run here', 'Name a folder that `rasgp run` wrote to.');
  }
  if (manifest === 'damaged') {
    throw new InputError(manifestPath(folder), 'it is damaged', 'Run the experiment again; sound work is kept.');
  }
  const found = await checkPieces(await listPieces(folder), manifest);
  const unfinished = unfinishedShards(manifest, found, manifest.shards);
  return {
    ...found,
    manifest,
    unfinished,
    running: await runningShards(folder),
    finished: unfinished.length === 0 && (await hasTables(folder)),
    previous: (await hasTables(previousOf(folder))) ? previousOf(folder) : null,
  };
}
