import { join } from 'node:path';
import type { ExperimentTrace } from '../../analysis/trace.js';
import { writeAtomically, writeError } from '../../support/atomic.js';
import { InputError } from '../../support/errors.js';
import { readdir, rm } from '../../support/patient-fs.js';
import { VERSION } from '../../support/version.js';
import { traceFiles } from './tables.js';

const RECORD = 'trace.json';
const TRACE_FILE = /^((states|wakings|messages|agents|rows)\.csv|(start|M-\d+)\.mtx|trace\.(svg|png|pdf))$/;

/** The files that a new trace would replace. Unless an earlier trace made them, that takes `overwrite`. */
export async function replaceableFiles(folder: string, overwrite = false): Promise<string[]> {
  const present = await readdir(folder).catch((): string[] => []);
  const clashing = present.filter((name) => TRACE_FILE.test(name));
  if (clashing.length > 0 && !overwrite && !present.includes(RECORD)) {
    const reason = `it holds a ${clashing[0]} that no trace wrote`;
    throw new InputError(folder, reason, 'Choose another folder with --out, or replace it with --overwrite.');
  }
  return clashing.map((name) => join(folder, name));
}

/** Removes `earlier`, so that two traces never mix, then writes this one and returns the paths. */
export async function writeTrace(
  trace: ExperimentTrace,
  folder: string,
  { earlier, figures }: { earlier: string[]; figures: boolean },
): Promise<string[]> {
  for (const path of earlier) {
    await rm(path, { force: true }).catch((error: unknown) => Promise.reject(writeError(path, error)));
  }
  const paths: string[] = [];
  const write = async (name: string, content: Uint8Array | Iterable<string>): Promise<void> => {
    paths.push(join(folder, name));
    await writeAtomically(join(folder, name), content);
  };
  const { trial, rounds, parameters, experiment, linearForm } = trace;
  const range = { from: rounds[0].k, to: rounds[rounds.length - 1].k };
  const record = { format: 1, version: VERSION, trial, ...range, Ld: linearForm?.Ld ?? null, parameters, experiment };
  await write(RECORD, `${JSON.stringify(record, null, 2)}\n`);
  for (const [name, content] of traceFiles(trace, trace.names)) await write(name, content);
  if (figures) {
    const { traceSpec } = await import('../figures/trace.js');
    const { convertSvg, FIGURE_FORMATS, renderSvg } = await import('../figures/render.js');
    const svg = await renderSvg(traceSpec(trace));
    for (const format of FIGURE_FORMATS) await write(`trace.${format}`, await convertSvg(svg, format));
  }
  return paths;
}
