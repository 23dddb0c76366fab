import { join } from 'node:path';
import { readRecord, writeRecord } from '../../run/store/record.js';
import { slurmFolder } from './scripts.js';

/** What the last `submit` on a folder chose, and the manifest does not tell. */
export interface LastCall {
  shards?: number;
  /** Where its jobs went, if sbatch said. */
  cluster?: string;
}

function pathOf(folder: string): string {
  return join(slurmFolder(folder), 'last-call');
}

export async function readLastCall(folder: string): Promise<LastCall> {
  const record = await readRecord<LastCall>(pathOf(folder));
  return typeof record === 'string' ? {} : record.header;
}

export function writeLastCall(folder: string, call: LastCall): Promise<void> {
  return writeRecord(pathOf(folder), call);
}
