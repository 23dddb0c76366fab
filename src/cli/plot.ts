import { join } from 'node:path';
import type { Result } from '../analysis/result.js';
import { writeFigures, writeReproductionReport } from '../output/report/write.js';
import { loadResult } from '../output/tables/read.js';
import { hasTables } from '../run/store/folder.js';
import { readManifest } from '../run/store/manifest.js';
import { InputError } from '../support/errors.js';
import { announce } from '../support/supervised.js';
import { describeFiles } from './outcome.js';
import { figuresUnder } from './reproduction.js';
import { notePrinter, print } from './terminal.js';

async function plot(folder: string, quiet?: boolean): Promise<Result> {
  announce(`drawing the figures in ${folder}`);
  const result = await loadResult(folder).catch(async (error: unknown) => {
    if ((await hasTables(folder)) || (await readManifest(folder)) === 'absent') throw error;
    throw new InputError(folder, 'its run has no result yet', '`rasgp status` says what is missing.');
  });
  const files = await writeFigures(result, folder, notePrinter(quiet));
  if (!quiet) print(describeFiles(folder, files));
  return result;
}

export async function plotCommand(folder: string, { quiet }: { quiet?: boolean }): Promise<void> {
  const figures = await figuresUnder(folder);
  if (figures.length === 0) return void (await plot(folder, quiet));
  const results: { name: string; result: Result }[] = [];
  for (const name of figures) results.push({ name, result: await plot(join(folder, name), quiet) });
  const command = results.flatMap(({ result }) => result.summary.command ?? []).join('\n');
  const report = await writeReproductionReport(results, folder, command || null);
  if (!quiet) print(describeFiles(folder, [report]));
}
