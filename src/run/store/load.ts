import { Tally } from '../../analysis/statistics/tally.js';
import type { Plan } from '../plan-types.js';
import type { Shard } from '../shard.js';
import { jobsById, pendingOf, type Manifest } from './manifest.js';
import { piecePath, type PieceName } from './pieces.js';
import { checkPieces, type SavedWork } from './saved-work.js';
import type { SavedJob } from './saver.js';

/**
 * Builds a shard's jobs from saved pieces. The whole run takes every piece into its tallies; a shard continues its
 * own, and only leaves out the trials that the others hold.
 */
export async function loadJobs(
  plan: Plan,
  manifest: Manifest,
  pieces: PieceName[],
  { folder, shard }: { folder: string; shard: Shard },
): Promise<{ active: SavedJob[]; found: SavedWork }> {
  const drafts = new Map<string, Omit<SavedJob, 'pending'> & { batches: number }>();
  plan.cases.forEach(({ experiment, jobs }, row) => {
    const { batches } = experiment.statistics;
    jobs.forEach(({ simulation }, column) => {
      const name = { folder, shard, job: manifest.jobs[row][column].id };
      const tally = new Tally(simulation, batches);
      const loaded = { trials: 0, origins: [] };
      drafts.set(name.job, { simulation, batches, name, tally, seconds: 0, saved: 0, absorbed: [], loaded });
    });
  });
  // Shards of one cut share no trial, so a shard need not read its siblings' pieces.
  const relevant = pieces.filter((name) => name.shard.count !== shard.count || name.shard.index === shard.index);
  const found = await checkPieces(
    relevant,
    manifest,
    (piece, name) => {
      const draft = drafts.get(name.job)!;
      const isOwn = piecePath(name) === piecePath(draft.name);
      if (!isOwn && shard.count > 1) return;
      draft.tally.merge(Tally.fromBytes(piece.tally, draft.simulation, draft.batches));
      draft.seconds += piece.seconds;
      draft.loaded.trials += piece.trials.size;
      draft.loaded.origins.push(...piece.origins);
      if (isOwn) draft.saved = piece.trials.size;
      else if (name.folder === folder) draft.absorbed.push(name);
    },
    folder,
  );
  const active = [...jobsById(manifest).values()].map((job) => ({
    ...drafts.get(job.id)!,
    pending: pendingOf(job, found.done.get(job.id)!, shard),
  }));
  return { active, found };
}
