import { open, readdir } from 'node:fs/promises';
import { basename, dirname, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { InputError } from '../support/errors.js';
import { LIMITS } from '../support/limits.js';
import { patiently } from '../support/patient-fs.js';
import { sha256 } from '../support/sha256.js';
import { announce } from '../support/supervised.js';
import { nearest, printable, quote } from '../support/wording.js';
import type { InputFiles } from './files.js';

async function readWithin(path: string, mostBytes: number): Promise<Uint8Array | null> {
  const handle = await open(path);
  try {
    const status = await handle.stat();
    if (status.isFile()) return status.size > mostBytes ? null : await handle.readFile();
    // A pipe has no size until it ends.
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of handle.createReadStream({ autoClose: false }) as AsyncIterable<Buffer>) {
      if ((size += chunk.length) > mostBytes) return null;
      chunks.push(chunk);
    }
    return Buffer.concat(chunks);
  } finally {
    await handle.close();
  }
}

async function readFailure(path: string, place: string, hint: string, code?: string): Promise<InputError> {
  const shown = place === path ? 'it' : printable(path);
  if (code === 'EISDIR') return new InputError(place, `${shown} is a folder`, 'Name a file in it.');
  if (code !== 'ENOENT' && code !== 'ENOTDIR') {
    return new InputError(place, `${shown} cannot be read (${code})`, 'Check the path and its permissions.');
  }
  const near = nearest(basename(path), await readdir(dirname(path)).catch(() => []));
  const reason = place === path ? 'there is no such file' : `there is no file ${shown}`;
  return new InputError(place, reason, near ? `Did you mean ${quote(near)}?` : hint);
}

/** A file's bytes, or an InputError at `place`. `hint` is the remedy for a file that is missing. */
export async function readInputFile(path: string, place: string, mostBytes: number, hint: string): Promise<Uint8Array> {
  announce(`reading ${path}`);
  const bytes = await patiently(() => readWithin(path, mostBytes)).catch(async (error: NodeJS.ErrnoException) => {
    throw await readFailure(path, place, hint, error.code);
  });
  if (bytes) return bytes;
  const reason = `${printable(path)} is larger than the limit of ${mostBytes / 2 ** 20} MiB`;
  throw new InputError(place, reason, 'Use a smaller file.');
}

function once<Value>(cache: Map<string, Value>, key: string, make: () => Value): Value {
  if (!cache.has(key)) cache.set(key, make());
  return cache.get(key) as Value;
}

/** Files relative to `folder`. Each is read once, so its hash is that of the bytes that were used.
 * `standIns` gives the files to read for some paths, so that messages and results need not name temporary ones. */
export function diskFiles(folder: string, standIns?: Map<string, string>): InputFiles {
  const contents = new Map<string, Promise<Uint8Array>>();
  const hashes = new Map<string, Promise<string>>();
  const hint = "Check the path, which starts from the experiment file's folder and has / between its parts.";
  const read: InputFiles['read'] = (path, key) => {
    const absolute = resolve(folder, standIns?.get(path) ?? path);
    return once(contents, absolute, () => readInputFile(absolute, key, LIMITS.inputFileBytes, hint));
  };
  return {
    read,
    sha256: (path, key) => once(hashes, resolve(folder, path), async () => sha256(await read(path, key))),
    async moduleUrl(path, key) {
      await read(path, key);
      return pathToFileURL(resolve(folder, path)).href;
    },
  };
}
