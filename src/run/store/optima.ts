import { join } from 'node:path';
import type { InputFiles } from '../../input/files.js';
import { readRecord, storeOf, writeRecord } from './record.js';

type Optima = NonNullable<InputFiles['optima']>;

function optimaPath(folder: string): string {
  return join(storeOf(folder), 'optima');
}

/** The optima that the folders hold. One that is absent or damaged is simply solved again. */
export async function readOptima(folders: string[]): Promise<Optima> {
  const optima: Optima = new Map();
  for (const folder of folders) {
    const record = await readRecord<{ lengths: Record<string, number> }>(optimaPath(folder));
    if (typeof record === 'string') continue;
    // The copy starts on a boundary of 8 bytes.
    const values = new Float64Array(new Uint8Array(record.body).buffer);
    let at = 0;
    for (const [key, length] of Object.entries(record.header.lengths))
      optima.set(key, values.slice(at, (at += length)));
  }
  return optima;
}

/** Saves the optima that planning found, unless the folder has them all. */
export async function keepOptima(folder: string, { optima = new Map() }: InputFiles): Promise<void> {
  const saved = await readOptima([folder]);
  if ([...optima.keys()].every((key) => saved.has(key))) return;
  const lengths = Object.fromEntries([...optima].map(([key, { length }]) => [key, length]));
  await writeRecord(
    optimaPath(folder),
    { lengths },
    ...[...optima.values()].map(({ buffer }) => new Uint8Array(buffer)),
  );
}
