import type { Result } from '../../analysis/result.js';
import { writeResult } from '../../output/tables/write.js';
import { remove } from '../../support/atomic.js';
import { announce } from '../../support/supervised.js';
import type { Plan } from '../plan-types.js';
import { summarize } from '../summary.js';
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
  /** The seconds that this process spent on other things than simulating and auditing, and on saving. */
  overhead: number;
  saving?: number;
}

/** Turns complete tallies into the folder's tables and figures. */
export async function finishResult(
  plan: Plan,
  { jobs, backend, command, audit }: Manifest,
  active: SavedJob[],
  { folder, figures, overhead, saving }: Finishing,
): Promise<Written> {
  const tallies = new Map(active.map(({ name, tally }) => [name.job, tally]));
  const simulation = active.reduce((sum, { seconds }) => sum + seconds, 0);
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
      seconds: { simulation, total: simulation + overhead + (audit?.seconds ?? 0) },
    },
    audit,
  );
  result.summary.notes.push(...mixtureWarnings(origins));
  result.summary.seconds.saving = saving;
  announce('writing the tables');
  const files = await writeResult(result, folder);
  await remove(previousOf(folder), { recursive: true });
  if (figures) {
    announce('drawing the figures');
    const { writeFigures } = await import('../../output/report/write.js');
    files.push(...(await writeFigures(result, folder, (note) => result.summary.notes.push(note))));
  }
  return { result, files };
}
