import { join } from 'node:path';
import type { TrialSet } from '../../analysis/statistics/trial-set.js';
import { withDefaults } from '../../input/experiment/defaults.js';
import type { CaseParameters, Experiment } from '../../input/experiment/schema.js';
import type { RevisedFile } from '../../input/revisions.js';
import type { BackendInfo } from '../../model/backend-info.js';
import { InputError } from '../../support/errors.js';
import { quote } from '../../support/wording.js';
import type { AuditRecord } from '../audit/record.js';
import type { Plan } from '../plan-types.js';
import { PendingTrials, type Shard } from '../shard.js';
import type { TuningRecord } from '../tuning/tune.js';
import { readRecord, storeOf, writeRecord } from './record.js';

/** What stands for a rule's text in an entry: the hash of its file, or the text itself. */
export type Wording = { sha256: string } | { equations: string };
/** By a hash of the rule's tokens. */
export type Wordings = Record<string, Wording[]>;

export interface StoredJob {
  id: string;
  label: string;
  parameters: CaseParameters;
  instance?: number;
  trials: number;
  /** Absent where every file is read as rasgp 0.1.0 read it. */
  revisions?: RevisedFile[];
  /** Absent where rasgp 0.2.0 would give the same values. */
  corrections?: string[];
}

/** What a result folder is for. */
export interface Manifest {
  experiment: Experiment;
  /** Each input file's SHA-256, by its path in the experiment. */
  inputs: Record<string, string>;
  /** What those paths are relative to, as seen from the result folder. */
  inputFolder: string;
  backend: BackendInfo;
  /** By case and instance, then algorithm. Jobs that must give the same values have one id, and are run once. */
  jobs: StoredJob[][];
  /** Into how many shards the work was last cut. */
  shards: number;
  command: string | null;
  /** Absent if nothing was audited. */
  audit?: AuditRecord;
  /** Absent if nothing is tuned. */
  tuning?: TuningRecord;
  /** Jobs that the experiment no longer names. Their work stays in the folder, and is no part of its result. */
  kept?: StoredJob[];
  wordings?: Wordings;
}

export function manifestPath(folder: string): string {
  return join(storeOf(folder), 'manifest');
}

export async function readManifest(folder: string): Promise<Manifest | 'absent' | 'damaged'> {
  const record = await readRecord<Manifest>(manifestPath(folder));
  if (typeof record === 'string') return record;
  try {
    // Keys that came after it was written get their defaults, so that it compares with a fresh experiment.
    return { ...record.header, experiment: withDefaults(record.header.experiment) };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const reason = `rasgp ${record.version} wrote it, and this version does not understand its ${error.place}`;
    throw new InputError(manifestPath(folder), reason, 'Update rasgp to open it.');
  }
}

export function writeManifest(folder: string, manifest: Manifest): Promise<void> {
  return writeRecord(manifestPath(folder), manifest);
}

export function storedJobs(plan: Plan): StoredJob[][] {
  return plan.cases.map((planned) =>
    planned.jobs.map(({ id, label }, at) => ({
      id,
      label,
      parameters: planned.parameters,
      instance: planned.instance,
      trials: planned.experiment.trials,
      revisions: planned.revisions?.length ? planned.revisions : undefined,
      corrections: planned.corrections?.[at].length ? planned.corrections[at] : undefined,
    })),
  );
}

export function jobsById({ jobs }: Manifest): Map<string, StoredJob> {
  return new Map(jobs.flat().map((job) => [job.id, job]));
}

/** Those that it names, and those that it keeps. */
export function knownJobs({ jobs, kept = [] }: Manifest): Map<string, StoredJob> {
  return new Map([...kept, ...jobs.flat()].map((job) => [job.id, job]));
}

export function describeJob({
  label,
  parameters,
  instance,
}: Pick<StoredJob, 'label' | 'parameters' | 'instance'>): string {
  const settings = Object.entries(parameters).map(([key, value]) => `${key}=${quote(value)}`);
  const name = settings.length > 0 ? `${label} at ${settings.join(', ')}` : label;
  return instance === undefined ? name : `${name} in instance ${instance}`;
}

/** The rotation comes from the job's id, so that shares stay put when other jobs are added. */
export function pendingOf(job: StoredJob, done: TrialSet, shard: Shard): PendingTrials {
  return new PendingTrials(job.trials, done, shard, parseInt(job.id.slice(0, 7), 16));
}
