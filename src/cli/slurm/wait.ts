import { setTimeout as sleep } from 'node:timers/promises';
import { formatRanges } from '../../run/shard.js';
import { readStatus } from '../../run/store/status.js';
import { RunError } from '../../support/errors.js';
import type { Notify } from '../../support/notes.js';
import { announce } from '../../support/supervised.js';
import { squeue } from './client.js';
import { readLastCall } from './last-call.js';
import { jobNames, slurmFolder } from './scripts.js';

/** Polls grow rarer, since a controller serves everyone. */
const POLL_MS = { least: 1_000, most: 60_000 };
const MOST_FAILURES = 10;

/** Waits until the queue holds no job of the folder, then judges by the files, since accounting may be off. */
export async function waitForResult(folder: string, notify: Notify): Promise<void> {
  const started = performance.now();
  const names = await jobNames(folder);
  const { cluster } = await readLastCall(folder);
  for (let failures = 0; ;) {
    try {
      const queue = await squeue(names, cluster);
      if (queue.length === 0) break;
      const tasks = queue.filter(({ task }) => task !== null);
      const pending = tasks.filter(({ state }) => state === 'PENDING').length;
      const text = `Waiting for ${tasks.length - pending} running and ${pending} pending shards, and the merge.`;
      notify({ level: 'info', text: tasks.length > 0 ? text : 'Waiting for the merge.' });
      failures = 0;
    } catch (error) {
      if ((await readStatus(folder)).finished) return;
      if (++failures === MOST_FAILURES) throw error;
    }
    // A queue may take days, and its changes are told as they come.
    announce(null);
    await sleep(Math.min(POLL_MS.most, Math.max(POLL_MS.least, (performance.now() - started) / 20)));
  }
  const { finished, unfinished, manifest } = await readStatus(folder);
  if (finished) return;
  const what = unfinished.length > 0 ? `Shards ${formatRanges(unfinished)} of ${manifest.shards}` : 'The merge';
  throw new RunError(
    `${what} did not finish. See the logs in ${slurmFolder(folder)}, then run the same command to submit what is missing.`,
  );
}
