import type { Audit } from '../../analysis/result.js';
import type { Plan } from '../plan-types.js';

/** What the audits of a run have found so far. A folder's manifest keeps it. */
export interface AuditRecord {
  /** By job id. */
  jobs: Record<string, Audit>;
  seconds: number;
  /** Why the jobs that it lacks could not be audited. */
  obstacle?: string;
  /** Whether the run began with so few trials that it took f64 without an audit. */
  wasNotWorthIt?: boolean;
}

/** Each job's audit, by case and then job. */
export function auditsOf({ cases }: Plan, record: AuditRecord | undefined): (Audit | undefined)[][] {
  return cases.map(({ jobs }) => jobs.map(({ id }) => record?.jobs[id]));
}

/** The first record, with the jobs that only the others have. Shards repeat one audit, so times are not added. */
export function joinRecords(records: (AuditRecord | undefined)[]): AuditRecord | undefined {
  const present = records.filter((record) => record !== undefined);
  if (present.length === 0) return undefined;
  const jobs: AuditRecord['jobs'] = {};
  for (const record of present) for (const [id, audit] of Object.entries(record.jobs)) jobs[id] ??= audit;
  return { ...present[0], jobs };
}
