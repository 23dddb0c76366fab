// Tuning and the audit come before a folder has its manifest. What they find is saved at once in files of its own,
// which go when a manifest holds it.
import { join } from 'node:path';
import { remove } from '../../support/atomic.js';
import { sha256 } from '../../support/sha256.js';
import { joinRecords } from '../audit/record.js';
import type { Manifest } from './manifest.js';
import { namesIn, readRecord, storeOf, writeRecord } from './record.js';

export type Findings = Pick<Manifest, 'tuning' | 'audit'>;

const ENDING = '.findings';

function isFindings(name: string): boolean {
  return name.endsWith(ENDING);
}

/** Shards may write the same file at once, and have then found the same. */
export function keepFindings(folder: string, findings: Findings): Promise<void> {
  const ids = [findings.tuning, findings.audit?.jobs].map((byJob) => byJob && Object.keys(byJob).sort());
  return writeRecord(join(storeOf(folder), sha256(JSON.stringify(ids)).slice(0, 20) + ENDING), findings);
}

/** By the name of their file. What a damaged one held is simply found again. */
async function readEach(folder: string): Promise<Map<string, Findings>> {
  const found = new Map<string, Findings>();
  for (const name of (await namesIn(storeOf(folder))).filter(isFindings)) {
    const record = await readRecord<Findings>(join(storeOf(folder), name));
    if (typeof record !== 'string') found.set(name, record.header);
  }
  return found;
}

/** The manifest's come first, since its saved trials rest on them. */
export async function readFindings(folder: string, stored: Findings | null): Promise<Findings> {
  const all = [stored ?? {}, ...(await readEach(folder)).values()];
  const tunings = all.flatMap(({ tuning = {} }) => Object.entries(tuning));
  const audit = joinRecords(all.map((one) => one.audit));
  // An audit that extends another includes its time.
  const seconds = all.reduce((most, one) => Math.max(most, one.audit?.seconds ?? 0), 0);
  return {
    tuning: tunings.length > 0 ? Object.fromEntries(tunings.reverse()) : undefined,
    audit: audit && { ...audit, seconds },
  };
}

/** The names of the files that have nothing to add to `known`. */
export async function findingsWithin(folder: string, known: Findings): Promise<string[]> {
  const isWithin = (some: object = {}, all: object = {}): boolean => Object.keys(some).every((id) => id in all);
  return [...(await readEach(folder))]
    .filter(([, { tuning, audit }]) => isWithin(tuning, known.tuning) && isWithin(audit?.jobs, known.audit?.jobs))
    .map(([name]) => name);
}

export async function removeFindings(folder: string, manifest: Manifest): Promise<void> {
  for (const name of await findingsWithin(folder, manifest)) await remove(join(storeOf(folder), name));
}
