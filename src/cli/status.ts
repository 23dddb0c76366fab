import { join } from 'node:path';
import { groupBy } from '../analysis/cases.js';
import { formatRanges } from '../run/shard.js';
import { describeJob, type StoredJob } from '../run/store/manifest.js';
import { describeFault } from '../run/store/saved-work.js';
import { readStatus, type Status } from '../run/store/status.js';
import { grouped } from '../support/numbers.js';
import { shellCommand } from '../support/shell.js';
import { counted } from '../support/wording.js';
import { figuresUnder } from './reproduction.js';
import { formatTable, print } from './terminal.js';

function shardLines({ manifest, unfinished, running }: Status): string[] {
  if (manifest.shards === 1) return running.length > 0 ? ['A process is at work on it.'] : [];
  const active = running.filter(({ count }) => count === manifest.shards).map(({ index }) => index);
  const all = Array.from({ length: manifest.shards }, (_, index) => index + 1);
  const groups = {
    done: all.filter((index) => !unfinished.includes(index)),
    running: unfinished.filter((index) => active.includes(index)),
    missing: unfinished.filter((index) => !active.includes(index)),
  };
  return Object.entries(groups)
    .filter(([, shards]) => shards.length > 0)
    .map(([state, shards]) => `Shards ${state}: ${formatRanges(shards)} of ${manifest.shards}`);
}

/** The instances of a case share a row, which adds up their counts. */
function rowsOf(jobs: { job: StoredJob; counts: number[] }[]): string[][] {
  const nameOf = ({ label, parameters }: StoredJob): string => describeJob({ label, parameters });
  return groupBy(jobs, ({ job }) => [nameOf(job), job.instance === undefined && job.id]).map((group) => {
    const { job, counts } = group[0];
    const sums = counts.map((_, column) => group.reduce((sum, one) => sum + one.counts[column], 0));
    const instances =
      job.instance === undefined ? '' : ` (${counted(new Set(group.map((one) => one.job.instance)).size, 'instance')})`;
    return [nameOf(job) + instances, ...sums.map(grouped)];
  });
}

function keptLines({ kept }: Status): string[] {
  if (kept.length === 0) return [];
  const rows = rowsOf(kept.map(({ job, saved }) => ({ job, counts: [saved] })));
  return [
    ...formatTable([['no longer named', 'saved'], ...rows], 1),
    'This work is kept, and is used again if its edit is undone. --overwrite clears it.',
    '',
  ];
}

function verdict(folder: string, { manifest, finished, unfinished, running }: Status): string {
  if (finished) return 'Finished: the tables are written.';
  if (unfinished.length === 0) {
    return `Every trial is saved. To write the tables: ${shellCommand(['rasgp', 'merge', folder, '--out', folder])}`;
  }
  if (running.length > 0 || !manifest.command) return 'Not finished.';
  if (manifest.shards > 1) return 'Not finished. Run or submit the missing shards, then merge.';
  return `Not finished. To continue: ${manifest.command}`;
}

async function printStatus(folder: string): Promise<void> {
  const status = await readStatus(folder);
  const { experiment, backend, jobs } = status.manifest;
  const rows = rowsOf(
    jobs.flat().map((job) => {
      const done = status.done.get(job.id)!.size;
      return { job, counts: [job.trials, done, job.trials - done] };
    }),
  );
  print(
    `${experiment.name} (${backend.name}, ${backend.precision})`,
    '',
    ...formatTable([['job', 'trials', 'saved', 'to do'], ...rows], 1),
    '',
    ...keptLines(status),
    ...status.faults.map((fault) => `${describeFault(fault)}.`),
    ...shardLines(status),
    ...(status.previous ? [`The tables from before the experiment changed are in ${status.previous}.`] : []),
    verdict(folder, status),
  );
}

export async function statusCommand(folder: string): Promise<void> {
  const figures = await figuresUnder(folder);
  if (figures.length === 0) return printStatus(folder);
  for (const [index, name] of figures.entries()) {
    if (index > 0) print('');
    await printStatus(join(folder, name));
  }
}
