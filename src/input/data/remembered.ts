import type { Note } from '../../support/notes.js';
import type { DataSpec } from '../experiment/schema.js';
import { isNpy } from '../npy.js';
import type { Revise } from '../revisions.js';
import { buildDataset, type SplitData } from './dataset.js';

/** All that reading a data file gives and says. */
export interface Reading {
  data: SplitData;
  notes: Note[];
  revisions: Parameters<Revise>[];
}

/** Keeps readings from one run to the next. */
export interface Readings {
  find(key: string): Promise<Reading | null>;
  offer(key: string, reading: Reading): void;
}

/** As `buildDataset`, but from an earlier reading where there is one. `spec` must have its files' hashes. */
export async function rememberedDataset(
  spec: DataSpec,
  context: Parameters<typeof buildDataset>[1],
  readings?: Readings,
): Promise<SplitData> {
  const { files, notify, revise, ...dealing } = context;
  // An array is read as fast as a copy of it would be.
  if (!readings || spec.kind !== 'file' || isNpy(await files.read(spec.file, 'problem.data.file')))
    return buildDataset(spec, context);
  const key = JSON.stringify([spec, dealing]);
  const known = await readings.find(key);
  if (known) {
    known.notes.forEach(notify);
    for (const revision of known.revisions) revise?.(...revision);
    return known.data;
  }
  const said: Omit<Reading, 'data'> = { notes: [], revisions: [] };
  const data = await buildDataset(spec, {
    ...context,
    notify(note) {
      said.notes.push(note);
      notify(note);
    },
    revise(...revision) {
      said.revisions.push(revision);
      revise?.(...revision);
    },
  });
  readings.offer(key, { data, ...said });
  return data;
}
