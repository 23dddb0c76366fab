import { join } from 'node:path';
import { METRIC_KINDS } from '../model/metrics.js';
import { remove, writeAtomically } from '../support/atomic.js';
import { readFile } from '../support/patient-fs.js';
import { sha256 } from '../support/sha256.js';

/** Lists the SHA-256 of each figure and report drawn into a folder, which tells them from the user's own files. */
const LEDGER = '.figures.json';
const DRAWING = new RegExp(
  String.raw`^(report\.html|((${METRIC_KINDS.join('|')})(-\d+|-by-[\w-]+)?|speed-up|transient)\.(svg|png|pdf|caption\.txt))$`,
);

type Ledger = Record<string, string>;

/** Whether a run might draw a file of this name. */
export function isDrawing(name: string): boolean {
  return DRAWING.test(name);
}

async function readLedger(folder: string): Promise<Ledger> {
  try {
    return { ...(JSON.parse(String(await readFile(join(folder, LEDGER)))) as Ledger) };
  } catch {
    return {};
  }
}

/** Removes what was drawn into the folder earlier, but nothing that the user has added or edited. */
export async function removeDrawings(folder: string): Promise<void> {
  const ledger = Object.entries(await readLedger(folder));
  for (const [name, hash] of ledger.filter(([name]) => isDrawing(name))) {
    const content = await readFile(join(folder, name)).catch(() => null);
    if (content && sha256(content) === hash) await remove(join(folder, name));
  }
  if (ledger.length > 0) await remove(join(folder, LEDGER));
}

/** Puts `files` in the place of the folder's earlier drawings, and returns their paths. */
export async function replaceDrawings(folder: string, files: Map<string, Uint8Array | string>): Promise<string[]> {
  const unknown = [...files.keys()].find((name) => !isDrawing(name));
  if (unknown) throw new Error(`${unknown} must be added to the names of drawings`);
  await removeDrawings(folder);
  // The ledger goes first, so that an interruption leaves no file unaccounted for.
  const ledger: Ledger = Object.fromEntries([...files].map(([name, content]) => [name, sha256(content)]));
  await writeAtomically(join(folder, LEDGER), `${JSON.stringify(ledger, null, 2)}\n`);
  for (const [name, content] of files) await writeAtomically(join(folder, name), content);
  return [...files.keys()].map((name) => join(folder, name));
}
