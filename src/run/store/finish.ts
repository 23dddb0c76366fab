import type { Result, Seconds } from '../../analysis/result.js';
import { writeResult, writeSummary } from '../../output/tables/write.js';
import { remove } from '../../support/atomic.js';
import type { Note } from '../../support/notes.js';
import { announce } from '../../support/supervised.js';
import type { Plan } from '../plan-types.js';
import { secondsSince, withTotal } from '../seconds.js';
import { summarize } from '../summary.js';
import { tuningSeconds } from '../tuning/tune.js';
import { previousOf } from './folder.js';
import type { Manifest } from './manifest.js';
import { distinctOrigins, mixtureWarnings } from './origins.js';
import { originsOf, type SavedJob } from './saver.js';

/** A result, and the paths that it was written to. */
export interface Written {
  result: Result;
  files: string[];
}

interface Finishing {
  folder: string;
  figures: boolean;
  /** In seconds. */
  preparing: number;
  saving?: number;
  /** When the last trial ended, by `performance.now()`. */
  since?: number;
}

/** Turns complete tallies into the folder's tables and figures. */
export async function finishResult(
  plan: Plan,
  { jobs, backend, command, audit, tuning }: Manifest,
  active: SavedJob[],
  { folder, figures, preparing, saving, since = performance.now() }: Finishing,
): Promise<Written> {
  const tallies = new Map(active.map(({ name, tally }) => [name.job, tally]));
  const simulation = active.reduce((sum, { seconds }) => sum + seconds, 0);
  const phases = { preparing, tuning: tuningSeconds(plan, tuning), audit: audit?.seconds, simulation, saving };
  const secondsSoFar = (): Seconds => withTotal({ ...phases, writing: secondsSince(since) });
  const origins = distinctOrigins(active.flatMap((job) => originsOf(job, backend)));
  // The manifest may come from a login node, or from a process that found nothing left to compute.
  const adapter = [...new Set(origins.flatMap((origin) => origin.adapter ?? []))].join('; ') || backend.adapter;
  announce('working out the statistics and the theory');
  const result = await summarize(
    plan,
    jobs.map((row) => row.map(({ id }) => tallies.get(id)!)),
    {
      backend: { ...backend, adapter },
      command,
      seconds: secondsSoFar(),
    },
    audit,
  );
  result.summary.notes.push(...mixtureWarnings(origins));
  announce('writing the tables');
  const files = await writeResult(result, folder);
  const fontNotes: Note[] = [];
  if (figures) {
    announce('drawing the figures');
    const { writeFiguresAfter } = await import('../../output/report/write.js');
    files.push(...(await writeFiguresAfter(previousOf(folder), result, folder, (note) => fontNotes.push(note))));
  }
  await remove(previousOf(folder), { recursive: true });
  result.summary.seconds = secondsSoFar();
  await writeSummary(result.summary, folder);
  result.summary.notes.push(...fontNotes);
  return { result, files };
}
