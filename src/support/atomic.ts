import { open, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { RunError } from './errors.js';
import { codeOf, makeFolder, patiently, rename, rm } from './patient-fs.js';

const FULL = 'Free some space, or move the folder to another disk';
const FORBIDDEN = 'Make the folder writable, or choose another with --out';
const IN_THE_WAY = 'Move it away, or choose another folder with --out';
const IN_USE = 'Close any program that has it open';
const CAUSES: Record<string, [cause: string, remedy: string]> = {
  ENOSPC: ['the disk is full', FULL],
  EDQUOT: ['your disk quota is used up', FULL],
  EFBIG: ['the file is larger than this system allows', 'Raise `ulimit -f`, or move the folder to another disk'],
  EROFS: ['the file system is read-only', FORBIDDEN],
  EACCES: ['permission is denied', FORBIDDEN],
  EPERM: ['permission is denied, or another program is using it', `${IN_USE}, or make the folder writable`],
  EBUSY: ['another program is using it', IN_USE],
  ESTALE: ['the file server no longer knows it', 'See that nobody moves or removes the folder'],
  ENOTDIR: ['a file stands where a folder is needed', IN_THE_WAY],
  EEXIST: ['a file stands where a folder is needed', IN_THE_WAY],
  EISDIR: ['a folder has that name', IN_THE_WAY],
};

export { codeOf };

/** Puts a failed change to `path` into words. */
export function writeError(path: string, error: unknown): RunError {
  const [cause, remedy] = CAUSES[codeOf(error)] ?? [(error as Error).message, 'Check the folder and its disk'];
  const message = `Cannot write ${path}: ${cause}. ${remedy}, then run the command again; what was saved is kept.`;
  return new RunError(message, { cause: error });
}

/** A name beside `path` that no other process uses, even on another host. */
export function temporaryName(path: string): string {
  return `${path}.${process.pid}-${Math.random().toString(36).slice(2)}.rasgp-tmp`;
}

export function isTemporary(name: string): boolean {
  return name.endsWith('.rasgp-tmp');
}

async function writeDurably(path: string, content: Uint8Array | Iterable<string>): Promise<void> {
  const file = await open(path, 'w');
  try {
    await writeFile(file, content);
    // Node 26 allows no flush under --permission. The rename still guards against a process that dies.
    await file.datasync().catch((error: NodeJS.ErrnoException) => {
      if (error.code !== 'ERR_ACCESS_DENIED') throw error;
    });
  } finally {
    await file.close();
  }
}

/** Makes the folder if need be. Whenever the process or the machine stops, `path` holds the old content or the new. */
export async function writeAtomically(path: string, content: Uint8Array | Iterable<string>): Promise<void> {
  const temporary = temporaryName(path);
  // A generator could not be read a second time.
  const whole = content instanceof Uint8Array || typeof content === 'string' ? content : [...content];
  try {
    await makeFolder(dirname(path));
    await patiently(() => writeDurably(temporary, whole));
    await rename(temporary, path);
  } catch (error) {
    await rm(temporary, { force: true }).catch(() => {});
    throw writeError(path, error);
  }
}

export async function remove(path: string, { recursive = false } = {}): Promise<void> {
  await rm(path, { force: true, recursive }).catch((error: unknown) => {
    throw writeError(path, error);
  });
}
