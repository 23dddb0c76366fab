import type { Result } from '../analysis/result.js';
import type { LoadedExperiment } from '../input/experiment/load.js';
import type { Progress } from '../run/progress.js';
import { WHOLE } from '../run/shard.js';
import { runInFolder } from '../run/store/run.js';
import { shellCommand } from '../support/shell.js';
import { emit } from '../support/supervised.js';
import type { CommandEvent } from './events.js';
import { loadArgument, located, repeatCommand, requestFor } from './experiment.js';
import { interruptible } from './interrupt.js';
import type { RunFlags } from './options.js';
import { printOutcome } from './outcome.js';
import { print } from './terminal.js';

/**
 * Gives null for a shard, which has no result of its own.
 * @param started 0 where the whole process has been this run's
 */
export async function runAndPrint(
  loaded: LoadedExperiment,
  flags: RunFlags,
  command: string,
  started?: number,
): Promise<Result | null> {
  const { shard = WHOLE, threads, quiet } = flags;
  const request = requestFor(loaded, flags, command);
  const onProgress = (progress: Progress): void => emit<CommandEvent>({ progress });
  const written = await located(
    loaded,
    runInFolder({ ...request, shard, threads, started, onProgress, onTuning: onProgress, interruptible }),
  );
  if (written) printOutcome(written, request.folder, request.notify, quiet);
  else if (!quiet) {
    const merge = shellCommand(['rasgp', 'merge', request.folder, '--out', request.folder]);
    print(
      `Shard ${shard.index}/${shard.count} is saved in ${request.folder}.`,
      `When all are, join them, naming any other shards' folders too: ${merge}`,
    );
  }
  return written?.result ?? null;
}

export async function runCommand(file: string, flags: RunFlags): Promise<void> {
  await runAndPrint(await loadArgument(file, flags.set), flags, repeatCommand(['run', file], flags), 0);
}
