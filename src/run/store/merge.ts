import { relative, resolve } from 'node:path';
import { parseExperiment } from '../../input/experiment/parse.js';
import { remove } from '../../support/atomic.js';
import { InputError } from '../../support/errors.js';
import type { Notify } from '../../support/notes.js';
import { joinRecords } from '../audit/record.js';
import { withIds } from '../plan-types.js';
import { planExperiment } from '../plan.js';
import { formatRanges, WHOLE } from '../shard.js';
import { withChoices } from '../tuning/tune.js';
import { differences, listSome } from './difference.js';
import { finishResult, type Written } from './finish.js';
import { withFolder, workOf } from './folder.js';
import { keepInputs, storedInputs } from './inputs.js';
import { loadJobs } from './load.js';
import { describeJob, jobsById, manifestPath, readManifest, storedJobs, type Manifest } from './manifest.js';
import { keepOptima, readOptima } from './optima.js';
import { ParsedData } from './parsed.js';
import { listPieces, piecePath } from './pieces.js';
import { laterCorrections, refuseChangedReadings } from './readings.js';
import { describeFault, unfinishedShards, type SavedWork } from './saved-work.js';
import { saveJobs } from './saver.js';

const MOST_PROBLEMS = 30;

interface Source {
  folder: string;
  manifest: Manifest;
}

interface MergeOptions {
  folder: string;
  overwrite?: boolean;
  figures: boolean;
  notify: Notify;
}

/** The source whose work includes that of the most others, so that the odd one out is the one called foreign. */
function chooseLeader(sources: Source[]): Source {
  const works = sources.map(({ manifest }) => workOf(manifest));
  const candidates = sources.filter((_, index) => works.indexOf(works[index]) === index);
  const followers = candidates.map(
    (candidate) => sources.filter(({ manifest }) => differences(manifest, candidate.manifest).length === 0).length,
  );
  return candidates[followers.indexOf(Math.max(...followers))];
}

function describeMissing(manifest: Manifest, found: SavedWork, count: number): string[] {
  const shards = unfinishedShards(manifest, found, count);
  if (shards.length === 0) return [];
  const lacking = [...jobsById(manifest).values()]
    .map((job) => ({ job, missing: job.trials - found.done.get(job.id)!.size }))
    .filter(({ missing }) => missing > 0)
    .map(({ job, missing }) => `${missing} of the ${job.trials} trials of ${describeJob(job)}`);
  if (count === 1) return [`trials are missing: ${listSome(lacking)}`];
  const subject =
    shards.length === 1 ? `shard ${shards[0]}/${count} is` : `shards ${formatRanges(shards)} of ${count} are`;
  return [`${subject} missing or unfinished, which leaves out ${listSome(lacking)}`];
}

function cannotMerge(problems: string[]): InputError {
  const more = problems.length - MOST_PROBLEMS;
  const lines = [...problems.slice(0, MOST_PROBLEMS), ...(more > 0 ? [`and ${more} more`] : [])];
  return new InputError(
    'merge',
    `the shards do not make one result:${lines.map((line) => `\n  ${line}`).join('')}`,
    'Run missing and damaged shards again, and leave out repeated and foreign ones.',
  );
}

async function readSources(folders: string[], problems: string[]): Promise<Source[]> {
  const sources: Source[] = [];
  for (const folder of folders) {
    const manifest = await readManifest(folder);
    if (manifest === 'absent') problems.push(`${folder} is missing, or holds no saved run`);
    else if (manifest === 'damaged') problems.push(`${manifestPath(folder)} is damaged`);
    else sources.push({ folder, manifest });
  }
  if (sources.length === 0) throw cannotMerge(problems);
  return sources;
}

/** Joins the work saved in `folders` into one result, which can be continued like any other. */
export async function mergeFolders(folders: string[], options: MergeOptions): Promise<Written> {
  const started = performance.now();
  const { folder, figures, notify } = options;
  const problems: string[] = [];
  const spelled = folders.map((source) => (resolve(source) === resolve(folder) ? folder : source));
  const all = await readSources(spelled, problems);
  const leader = chooseLeader(all);
  const sources = all.filter((source) => {
    const found = differences(source.manifest, leader.manifest);
    if (found.length > 0) problems.push(`${source.folder} is foreign to ${leader.folder} (here): ${listSome(found)}`);
    return found.length === 0;
  });

  const inputFolder = relative(folder, resolve(leader.folder, leader.manifest.inputFolder));
  const shards = Math.max(...sources.map(({ manifest }) => manifest.shards));
  const audit = joinRecords([leader, ...sources].map(({ manifest }) => manifest.audit));
  const kept = sources.flatMap(({ manifest }) => manifest.kept ?? []);
  const manifest = { ...leader.manifest, inputFolder, shards, audit, kept };
  const places = sources.map((source) => source.folder);
  const files = {
    ...storedInputs(sources, manifest),
    optima: await readOptima(places),
    parsed: new ParsedData(places),
  };
  const planned = await planExperiment(parseExperiment(manifest.experiment), files, notify, false);
  refuseChangedReadings(leader.folder, manifest.jobs, storedJobs(planned));
  const mends = laterCorrections(manifest.jobs, storedJobs(planned));
  if (mends.length > 0) {
    const text = `An earlier rasgp ran these trials, and some of their values may be wrong: ${listSome(mends)}. Run the experiment in this folder to compute those afresh.`;
    planned.notes.push({ level: 'warning', text });
    notify(planned.notes.at(-1)!);
  }
  const plan = withChoices(
    withIds(
      planned,
      manifest.jobs.map((row) => row.map(({ id }) => id)),
    ),
    manifest.tuning,
  );
  const pieces = (await Promise.all(sources.map((source) => listPieces(source.folder)))).flat();
  const { active, found } = await loadJobs(plan, manifest, pieces, { folder, shard: WHOLE });
  problems.push(...found.faults.map(describeFault), ...describeMissing(manifest, found, shards));
  if (problems.length > 0) throw cannotMerge(problems);

  // A folder that is among the sources holds this very run, and clearing it would put its trials at risk.
  const overwrite = options.overwrite && !spelled.includes(folder);
  return withFolder(folder, manifest, { shard: WHOLE, overwrite, notify }, async () => {
    await keepOptima(folder, files);
    await keepInputs(folder, manifest, files);
    await files.parsed.keepIn(folder);
    await saveJobs(active, manifest.backend);
    const named = jobsById(manifest);
    for (const name of await listPieces(folder)) {
      if (name.shard.count > 1 && named.has(name.job)) await remove(piecePath(name));
    }
    const preparing = (performance.now() - started) / 1000;
    return finishResult(plan, manifest, active, { folder, figures, preparing });
  });
}
