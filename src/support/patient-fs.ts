// File operations that outlast a passing fault. Windows refuses to replace a file that a reader or a virus scanner
// has open, and NFS fails the reader of a file that another host has replaced.
import * as fs from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';

const PASSING_FAULTS = ['EPERM', 'EBUSY', 'ESTALE'];
const PAUSES_MS = [10, 20, 50, 100, 200, 400, 700];

export function codeOf(error: unknown): string {
  return (error as NodeJS.ErrnoException | null)?.code ?? '';
}

/** `attempt` must be safe to repeat. */
export async function patiently<Value>(attempt: () => Promise<Value>): Promise<Value> {
  for (const pause of PAUSES_MS) {
    try {
      return await attempt();
    } catch (error) {
      if (!PASSING_FAULTS.includes(codeOf(error))) throw error;
    }
    await sleep(pause);
  }
  return attempt();
}

export function readFile(path: string): Promise<Buffer> {
  return patiently(() => fs.readFile(path));
}

export function readdir(path: string): Promise<string[]> {
  return patiently(() => fs.readdir(path));
}

export function rename(from: string, to: string): Promise<void> {
  return patiently(() => fs.rename(from, to));
}

export function rm(path: string, options?: { force?: boolean; recursive?: boolean }): Promise<void> {
  return patiently(() => fs.rm(path, options));
}

export async function makeFolder(path: string): Promise<void> {
  await patiently(() => fs.mkdir(path, { recursive: true }));
}
