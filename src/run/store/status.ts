import { TrialSet } from '../../analysis/statistics/trial-set.js';
import { InputError } from '../../support/errors.js';
import type { Shard } from '../shard.js';
import { hasTables, previousOf } from './folder.js';
import { runningShards } from './lock.js';
import { manifestPath, readManifest, type Manifest, type StoredJob } from './manifest.js';
import { listPieces, type PieceName, readPiece } from './pieces.js';
import { checkPieces, unfinishedShards, type SavedWork } from './saved-work.js';

export interface Status extends SavedWork {
  manifest: Manifest;
  /** The shards, out of the manifest's, with trials still to run. */
  unfinished: number[];
  running: Shard[];
  /** The work that the experiment no longer names, with the trials that are saved of each job. */
  kept: { job: StoredJob; saved: number }[];
  /** Whether every trial is saved and the tables are written. */
  finished: boolean;
  /** The folder with the tables from before more work was added, if there is one. */
  previous: string | null;
}

async function keptWork({ kept = [], tuning }: Manifest, pieces: PieceName[]): Promise<Status['kept']> {
  const saved = new Map(kept.map(({ id }) => [id, new TrialSet()]));
  for (const name of pieces.filter(({ job }) => saved.has(job))) {
    const piece = await readPiece(name);
    if (typeof piece !== 'string') saved.get(name.job)!.addAll(piece.trials);
  }
  return kept
    .map((job) => ({ job, saved: saved.get(job.id)!.size }))
    .filter(({ job, saved }) => saved > 0 || tuning?.[job.id]);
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
  const pieces = await listPieces(folder);
  const found = await checkPieces(pieces, manifest);
  const unfinished = unfinishedShards(manifest, found, manifest.shards);
  return {
    ...found,
    manifest,
    unfinished,
    kept: await keptWork(manifest, pieces),
    running: await runningShards(folder),
    finished: unfinished.length === 0 && (await hasTables(folder)),
    previous: (await hasTables(previousOf(folder))) ? previousOf(folder) : null,
  };
}
