import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import type { ExperimentInput, Summary } from '../dist/index.js';

const PRINT_PEAK_MEMORY = 'data:text/javascript,process.on("exit",()=>console.log(process.resourceUsage().maxRSS))';

export interface Finished {
  /** Only with `measuresMemory`. On Linux it is at least what the benchmark's own process holds. */
  peakMegabytes: number;
  summary: Summary;
}

/** The whole of `rasgp run --no-figures`, in a process and a folder of its own. */
export async function runCommand(
  experiment: ExperimentInput,
  scratch: string,
  threads = 1,
  { flags = [], measuresMemory = false }: { flags?: string[]; measuresMemory?: boolean } = {},
): Promise<Finished> {
  const folder = mkdtempSync(join(scratch, 'run-'));
  const [file, out] = [join(folder, 'experiment.json'), join(folder, 'out')];
  writeFileSync(file, JSON.stringify(experiment));
  const command = ['bin/rasgp.cjs', 'run', file, '--out', out, '--threads', String(threads), '--no-figures', '--quiet'];
  // Loading this takes a tenth of a small run.
  const preload = measuresMemory ? ['--import', PRINT_PEAK_MEMORY] : [];
  const { stdout } = await promisify(execFile)(process.execPath, [...preload, ...command, ...flags]);
  return {
    peakMegabytes: Number(stdout.trim().split('\n').at(-1)) / 1024,
    summary: JSON.parse(readFileSync(join(out, 'summary.json'), 'utf8')) as Summary,
  };
}
