import { namedFiles } from '../../input/experiment/named-files.js';
import { isMapping } from '../../input/experiment/values.js';
import { quote } from '../../support/wording.js';
import { lostJobs } from './edits.js';
import { methodOf, settingsOf } from './identity.js';
import { describeJob, jobsById, knownJobs, type Manifest } from './manifest.js';
import { changedReadings, laterCorrections } from './readings.js';

const MOST_NAMED = 5;

function show(value: unknown): string {
  return value === undefined ? 'not set' : quote(value);
}

/** Calls `found` with each key at which two values part. Of two things of different kinds, only the kind is named. */
function compare(
  key: string,
  old: unknown,
  now: unknown,
  found: (key: string, old: unknown, now: unknown) => void,
): void {
  if (JSON.stringify(old) === JSON.stringify(now)) return;
  const areLongLists =
    Array.isArray(old) && Array.isArray(now) && old.length === now.length && show(old) !== JSON.stringify(old);
  if (!areLongLists && !(isMapping(old) && isMapping(now))) return found(key, old, now);
  const [before, after] = [old, now] as Record<string, unknown>[];
  const names = before.kind === after.kind ? new Set([...Object.keys(before), ...Object.keys(after)]) : ['kind'];
  for (const name of names) compare(key ? `${key}.${name}` : name, before[name], after[name], found);
}

function changedKeys(stored: Manifest, wanted: Manifest, withEntries: boolean): string[] {
  const ofEntries = namedFiles(wanted.experiment).filter(({ key }) => key.startsWith('algorithms.'));
  const swept = Object.keys({ ...stored.experiment.sweep, ...wanted.experiment.sweep });
  const changes = Object.keys(stored.inputs)
    .filter((path) => Object.hasOwn(wanted.inputs, path) && wanted.inputs[path] !== stored.inputs[path])
    .filter((path) => withEntries || !ofEntries.some((file) => file.path === path))
    .map((path) => `the content of ${path} has changed`);
  const filesAreNamed = changes.length > 0;
  const found = (key: string, old: unknown, now: unknown): void => {
    if (swept.some((name) => `${key}.`.startsWith(`${name}.`))) return;
    if (key === 'instances' && Number(old) < Number(now)) return;
    if (!key.endsWith('.sha256')) changes.push(`${key} is ${show(old)} there and ${show(now)} here`);
    else if (!filesAreNamed) changes.push(`${key.replace(/\.sha256$/, '')} names a file with other content`);
  };
  compare('', settingsOf(stored.experiment), settingsOf(wanted.experiment), found);
  wanted.experiment.algorithms.forEach((algorithm, index) => {
    const namesake = stored.experiment.algorithms.find(({ label }) => label === algorithm.label);
    if (namesake && withEntries) compare(`algorithms.${index}`, methodOf(namesake), methodOf(algorithm), found);
  });
  return changes;
}

export function listSome(items: string[]): string {
  const more = items.length - MOST_NAMED;
  return items.slice(0, MOST_NAMED).join('; ') + (more > 0 ? `; and ${more} more` : '');
}

/**
 * Why the work of `stored` ("there") is no part of the work of `wanted` ("here"). It is empty if it is.
 * @param keepsLost whether jobs may be set aside, so long as the keys outside `algorithms` still give their cases
 */
export function differences(stored: Manifest, wanted: Manifest, keepsLost = false): string[] {
  const found: string[] = [];
  for (const [what, key] of [['back end', 'name'] as const, ['precision', 'precision'] as const]) {
    const [old, now] = [stored.backend[key], wanted.backend[key]];
    if (old !== now) found.push(`the ${what} is ${old} there and ${now} here`);
  }
  const lost = lostJobs(stored, wanted);
  const refused = lost.filter(({ cause }) => !keepsLost || cause === 'case');
  if (refused.length > 0) {
    const keys = changedKeys(stored, wanted, !keepsLost);
    if (keys.length === 0) {
      const mends = [...laterCorrections(stored.jobs, wanted.jobs), ...laterCorrections(wanted.jobs, stored.jobs)];
      keys.push(
        ...changedReadings(stored.jobs, wanted.jobs),
        ...mends.map((mend) => `one was run by an earlier rasgp, and ${mend}`),
      );
    }
    return [
      ...found,
      ...(keys.length > 0 ? keys : refused.map(({ job }) => `${describeJob(job)} is there and not here`)),
    ];
  }
  const wantedJobs = jobsById(wanted);
  const shared = [...knownJobs(stored).values()].filter(({ id }) => wantedJobs.has(id));
  for (const job of shared) {
    const [old, now] = [stored, wanted].map(({ tuning }) => tuning?.[job.id]?.tried[tuning[job.id].chosen].values);
    if (old && now && JSON.stringify(old) !== JSON.stringify(now)) {
      found.push(`${describeJob(job)} was tuned to ${quote(old)} there and ${quote(now)} here`);
    }
  }
  const cut = [...shared.map((job) => ({ job, trialsNow: wantedJobs.get(job.id)!.trials })), ...lost].find(
    ({ job, trialsNow }) => job.trials > trialsNow!,
  );
  return cut ? [...found, `trials is ${cut.job.trials} there and only ${cut.trialsNow} here`] : found;
}
