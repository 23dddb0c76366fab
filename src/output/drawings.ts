import { join } from 'node:path';
import type { Metric } from '../model/metrics.js';
import { remove, writeAtomically } from '../support/atomic.js';
import { readFile } from '../support/patient-fs.js';
import { sha256 } from '../support/sha256.js';
import { isFigureName } from './figures/names.js';

/** Lists the SHA-256 of each figure and report drawn into a folder, which tells them from the user's own files. */
const LEDGER = '.figures.json';
export const REPORT = 'report.html';
/** It cannot lead out of the folder, whatever a ledger says. */
const FIGURE_FILE = /^([\p{L}\p{M}\p{N}_-]+)\.(svg|png|pdf|caption\.txt)$/u;

/** A file's name gives its hash, and a figure's name its provenance. */
type Ledger = Record<string, string | Provenance>;

function isDrawing(name: string): boolean {
  return name === REPORT || FIGURE_FILE.test(name);
}

/** Whether a run with these metrics might draw a file of this name. */
export function mightDraw(name: string, metrics: Metric[]): boolean {
  return name === REPORT || isFigureName(FIGURE_FILE.exec(name)?.[1] ?? '', metrics);
}

async function readLedger(folder: string): Promise<Ledger> {
  try {
    return { ...(JSON.parse(String(await readFile(join(folder, LEDGER)))) as Ledger) };
  } catch {
    return {};
  }
}

async function readIfDrawn(folder: string, name: string, ledger: Ledger): Promise<Buffer | null> {
  const content = await readFile(join(folder, name)).catch(() => null);
  return content && sha256(content) === ledger[name] ? content : null;
}

/** The names of what was drawn into the folder, but for anything that the user has edited, and last of the ledger. */
export async function drawnFiles(folder: string): Promise<string[]> {
  const ledger = await readLedger(folder);
  const names = [];
  for (const name of Object.keys(ledger).filter(isDrawing))
    if (await readIfDrawn(folder, name, ledger)) names.push(name);
  return Object.keys(ledger).length > 0 ? [...names, LEDGER] : [];
}

/** Removes what was drawn into the folder earlier, but nothing that the user has added or edited. */
export async function removeDrawings(folder: string): Promise<void> {
  for (const name of await drawnFiles(folder)) await remove(join(folder, name));
}

/** What a figure was drawn from, and the letters of it that the font lacks. */
export interface Provenance {
  chart: string;
  missing: string[];
}

/** A figure's files in these formats, if the folder has them untouched and drew them from the same chart. */
export async function findDrawn(
  folder: string,
  figure: string,
  chart: string,
  formats: readonly string[],
): Promise<{ contents: Buffer[]; missing: string[] } | null> {
  const ledger = await readLedger(folder);
  const earlier = ledger[figure] as Provenance | undefined;
  if (earlier?.chart !== chart || !Array.isArray(earlier.missing)) return null;
  const contents = await Promise.all(formats.map((format) => readIfDrawn(folder, `${figure}.${format}`, ledger)));
  return contents.every((content) => content !== null) ? { contents, missing: earlier.missing } : null;
}

/** Puts `files` in the place of the folder's earlier drawings, and returns their paths. Those that are the same stay. */
export async function replaceDrawings(
  folder: string,
  files: Map<string, Uint8Array | string>,
  figures: Record<string, Provenance> = {},
): Promise<string[]> {
  const unknown = [...files.keys()].find((name) => !isDrawing(name));
  if (unknown) throw new Error(`${unknown} is no name for a drawing`);
  const ledger: Ledger = Object.fromEntries([...files].map(([name, content]) => [name, sha256(content)]));
  const earlier = await readLedger(folder);
  const drawn = (await drawnFiles(folder)).filter(isDrawing);
  const same = drawn.filter((name) => earlier[name] === ledger[name]);
  for (const name of drawn) if (!same.includes(name)) await remove(join(folder, name));
  // The ledger goes first, so that an interruption leaves no file unaccounted for.
  await writeAtomically(join(folder, LEDGER), `${JSON.stringify({ ...ledger, ...figures }, null, 2)}\n`);
  for (const [name, content] of files) if (!same.includes(name)) await writeAtomically(join(folder, name), content);
  return [...files.keys()].map((name) => join(folder, name));
}
