import { join } from 'node:path';
import type { Result } from '../../analysis/result.js';
import { writeAtomically } from '../../support/atomic.js';
import { readFile } from '../../support/patient-fs.js';
import { removeDrawings } from '../drawings.js';
import { curvesParquet } from './parquet.js';
import { curvesCsv } from './table.js';

/** Writes curves.csv, curves.parquet and summary.json, and returns their paths. Figures of other curves are removed. */
export async function writeResult(result: Result, folder: string): Promise<string[]> {
  const paths = ['curves.csv', 'curves.parquet', 'summary.json'].map((name) => join(folder, name));
  const [csvPath, parquetPath, summaryPath] = paths;
  const csv = Buffer.concat(Array.from(curvesCsv(result), (text) => Buffer.from(text)));
  const earlier = await readFile(csvPath).catch(() => null);
  if (!earlier?.equals(csv)) await removeDrawings(folder);

  const [parquet] = await Promise.all([curvesParquet(result), writeAtomically(csvPath, csv)]);
  await writeAtomically(parquetPath, parquet);
  await writeAtomically(summaryPath, `${JSON.stringify(result.summary, null, 2)}\n`);
  return paths;
}
