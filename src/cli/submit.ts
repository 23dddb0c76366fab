import { loadResult } from '../output/tables/read.js';
import { formatRanges } from '../run/shard.js';
import { namesIn } from '../run/store/record.js';
import { shellCommand } from '../support/shell.js';
import { loadArgument, located, repeatCommand, requestFor } from './experiment.js';
import type { ExperimentFlags } from './options.js';
import { printOutcome } from './outcome.js';
import { slurmFolder, type Resources } from './slurm/scripts.js';
import { describeSubmission, submit, type Submitted } from './slurm/submit.js';
import { waitForResult } from './slurm/wait.js';
import { print } from './terminal.js';

interface SubmitFlags extends ExperimentFlags, Resources {
  shards?: number;
  wait?: boolean;
  dryRun?: boolean;
}

function describe(folder: string, { count, array, queued, mergeId }: Submitted): string[] {
  if (mergeId === null) return [`Nothing to submit: ${folder} is finished.`];
  return [
    ...(queued.length > 0 ? [`Already in the queue: shards ${formatRanges(queued)} of ${count}.`] : []),
    ...(array ? [`Submitted shards ${formatRanges(array.shards)} of ${count} as job array ${array.id}.`] : []),
    `Job ${mergeId} will merge the shards. The logs are in ${slurmFolder(folder)}.`,
    `To see how far they are: ${shellCommand(['rasgp', 'status', folder])}`,
  ];
}

export async function submitCommand(file: string, flags: SubmitFlags): Promise<void> {
  const loaded = await loadArgument(file, flags.set);
  const request = requestFor(loaded, flags, repeatCommand(['run', file], flags));
  const { folder, notify } = request;
  const submission = { ...request, shards: flags.shards, resources: flags };
  if (flags.gpus && !['webgpu', 'auto'].includes(flags.backend ?? '')) {
    notify({ level: 'warning', text: 'The GPUs will stand idle without --backend webgpu.' });
  }
  if (flags.dryRun) return print(...(await located(loaded, describeSubmission(submission))));

  const submitted = await located(loaded, submit(submission));
  if (!flags.quiet) print(...describe(folder, submitted));
  if (!flags.wait) return;
  if (submitted.mergeId !== null) await waitForResult(folder, notify);
  const files = (await namesIn(folder)).filter((name) => /^[^.].*\.\w+$/.test(name));
  printOutcome({ result: await loadResult(folder), files }, folder, notify, flags.quiet);
}
