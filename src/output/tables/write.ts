import { join } from 'node:path';
import type { Result, Summary } from '../../analysis/result.js';
import { writeAtomically } from '../../support/atomic.js';
import { readFile } from '../../support/patient-fs.js';
import { removeDrawings } from '../drawings.js';
import { curvesParquet } from './parquet.js';
import { curvesCsv } from './table.js';

export function writeSummary(summary: Summary, folder: string): Promise<void> {
  return writeAtomically(join(folder, 'summary.json'), `${JSON.stringify(summary, null, 2)}\n`);
}

/** Writes curves.csv, curves.parquet and summary.json, and returns their paths. Figures of other curves are removed. */
export async function writeResult(result: Result, folder: string): Promise<string[]> {
  const paths = ['curves.csv', 'curves.parquet', 'summary.json'].map((name) => join(folder, name));
  const [csvPath, parquetPath] = paths;
  const csv = Buffer.concat(Array.from(curvesCsv(result), (text) => Buffer.from(text)));
  const earlier = await readFile(csvPath).catch(() => null);
  if (!earlier?.equals(csv)) await removeDrawings(folder);

  const [parquet] = await Promise.all([curvesParquet(result), writeAtomically(csvPath, csv)]);
  await writeAtomically(parquetPath, parquet);
  await writeSummary(result.summary, folder);
  return paths;
}
