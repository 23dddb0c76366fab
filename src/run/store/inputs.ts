import { extname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { InputFiles } from '../../input/files.js';
import { writeAtomically } from '../../support/atomic.js';
import { InputError } from '../../support/errors.js';
import { sha256 } from '../../support/sha256.js';
import type { Manifest } from './manifest.js';
import { readIfPresent, storeOf } from './record.js';

/** Notes in `hashes` each file that planning fingerprints. */
export function recordHashes(files: InputFiles, hashes: Map<string, string>): InputFiles {
  return {
    read: (path, key) => files.read(path, key),
    moduleUrl: (path, key) => files.moduleUrl(path, key),
    async sha256(path, key) {
      const hash = await files.sha256(path, key);
      hashes.set(path, hash);
      return hash;
    },
  };
}

/** A copied module has left its package.json behind, so its ending must say that it is an ES module. */
export function copyPath(folder: string, path: string, hash: string): string {
  const ending = /^\.\w+$/.exec(extname(path))?.[0] ?? '';
  return join(storeOf(folder), 'inputs', hash + (ending === '.js' ? '.mjs' : ending));
}

async function readIfSame(path: string, hash: string): Promise<Uint8Array | null> {
  const bytes = await readIfPresent(path).catch(() => null);
  return bytes && sha256(bytes) === hash ? bytes : null;
}

/** Copies the input files into the store, so that shards can be merged where the files are not. */
export async function keepInputs(folder: string, { inputs }: Manifest, files: InputFiles): Promise<void> {
  for (const [path, hash] of Object.entries(inputs)) {
    const copy = copyPath(folder, path, hash);
    if (!(await readIfSame(copy, hash))) await writeAtomically(copy, await files.read(path, path));
  }
}

/** The input files as they were when the shards ran: the originals if unchanged, or else any folder's copies. */
export function storedInputs(sources: { folder: string; manifest: Manifest }[], { inputs }: Manifest): InputFiles {
  async function search(path: string): Promise<{ place: string; bytes: Uint8Array }> {
    const originals = sources.map(({ folder, manifest }) => resolve(folder, manifest.inputFolder, path));
    for (const place of new Set([...originals, ...sources.map(({ folder }) => copyPath(folder, path, inputs[path]))])) {
      const bytes = await readIfSame(place, inputs[path]);
      if (bytes) return { place, bytes };
    }
    throw new InputError(
      originals[0],
      'this input file is gone or changed, and the folders hold no sound copy of it',
      'Put it back, or run one of the shards again, which makes a new copy.',
    );
  }
  const found = new Map<string, ReturnType<typeof search>>();
  const find = (path: string): ReturnType<typeof search> => {
    if (!found.has(path)) found.set(path, search(path));
    return found.get(path)!;
  };
  return {
    read: async (path) => (await find(path)).bytes,
    sha256: async (path) => inputs[path],
    moduleUrl: async (path) => pathToFileURL((await find(path)).place).href,
  };
}
