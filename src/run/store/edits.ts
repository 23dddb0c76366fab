// The store is a cache of jobs by their id, and a manifest is a view of it. This is how one view follows another.
import { groupBy } from '../../analysis/cases.js';
import { instancesOf } from '../../input/experiment/instances.js';
import { namedFiles } from '../../input/experiment/named-files.js';
import { expandSweep } from '../../input/experiment/sweep.js';
import { InputError } from '../../support/errors.js';
import { joinRecords } from '../audit/record.js';
import { methodOf, settingsOf } from './identity.js';
import { jobsById, knownJobs, type Manifest, type StoredJob } from './manifest.js';
import type { PieceName } from './pieces.js';
import { joinWordings } from './wordings.js';

/** A job that one manifest names and the next does not. */
export interface LostJob {
  job: StoredJob;
  /**
   * - `case`: a key outside `algorithms` has changed.
   * - `entry`: its entry was edited or removed.
   * - `version`: the experiment says the same, and rasgp now makes another job of it.
   */
  cause: 'case' | 'entry' | 'version';
  /** How many trials its case has now, if it is still there. */
  trialsNow?: number;
}

function casesOf({ experiment: whole, inputs }: Manifest): { settings: string; methods: string[]; trials: number }[] {
  try {
    return expandSweep(whole).flatMap(({ experiment: single, parameters }) => {
      for (const { path, holder } of namedFiles(single)) holder.sha256 = inputs[path];
      return instancesOf(single).map(({ experiment, instance }) => ({
        settings: JSON.stringify([settingsOf(experiment), parameters.trials, instance]),
        methods: experiment.algorithms.map((entry) => JSON.stringify(methodOf(entry))),
        trials: experiment.trials,
      }));
    });
  } catch (error) {
    // An experiment that this version would refuse has no case in common with any.
    if (error instanceof InputError) return [];
    throw error;
  }
}

export function lostJobs(stored: Manifest, wanted: Manifest): LostJob[] {
  const named = jobsById(wanted);
  if (stored.jobs.flat().every(({ id }) => named.has(id))) return [];
  const [before, after] = [stored, wanted].map(casesOf);
  const bySettings = new Map(groupBy(after, ({ settings }) => settings).map((group) => [group[0].settings, group]));
  return stored.jobs.flatMap((jobs, row) => {
    const heirs = bySettings.get(before[row]?.settings) ?? [];
    return jobs.flatMap((job, column): LostJob[] => {
      if (named.has(job.id)) return [];
      if (heirs.length === 0) return [{ job, cause: 'case' }];
      const isUnedited = heirs.some(({ methods }) => methods.includes(before[row].methods[column]));
      return [{ job, cause: isUnedited ? 'version' : 'entry', trialsNow: heirs[0].trials }];
    });
  });
}

/** Where the manifest is lost, one piece of a wanted job shows that the others are of earlier edits. */
function unnamedJobs(pieces: PieceName[], named: Map<string, StoredJob>): StoredJob[] {
  if (!pieces.some(({ job }) => named.has(job))) return [];
  return Array.from(new Set(pieces.map(({ job }) => job)), (id) => ({
    id,
    label: `job ${id}`,
    parameters: {},
    trials: 0,
  }));
}

/** `wanted`, with all that the folder knows of the jobs that it does not name. */
export function following(wanted: Manifest, stored: Manifest | null, pieces: PieceName[]): Manifest {
  const named = jobsById(wanted);
  const earlier = stored ? [...knownJobs(stored).values()] : unnamedJobs(pieces, named);
  const kept = earlier.filter(({ id }) => !named.has(id));
  const tunings = [
    ...Array.from(named.keys(), (id) => [id, stored?.tuning?.[id] ?? wanted.tuning?.[id]] as const),
    ...kept.map(({ id }) => [id, stored?.tuning?.[id]] as const),
  ].flatMap(([id, tuning]) => (tuning ? [[id, tuning] as const] : []));
  return {
    ...wanted,
    // A sibling shard may have recorded an audit since this one looked.
    audit: joinRecords([wanted.audit, stored?.audit]),
    tuning: tunings.length > 0 ? Object.fromEntries(tunings) : undefined,
    kept: kept.length > 0 ? kept : undefined,
    wordings: (wanted.wordings ?? stored?.wordings) && joinWordings(stored?.wordings, wanted.wordings),
  };
}
