import { parseExperiment } from '../../../src/input/experiment/parse.js';
import { WHOLE } from '../../../src/run/shard.js';
import { mergeFolders } from '../../../src/run/store/merge.js';
import { runInFolder } from '../../../src/run/store/run.js';
import { SMALL } from '../../cli/support.js';

/** Runs SMALL with `changes` into a folder, and says how many trials that took computing. */
export async function run(folder, changes = {}, options = {}) {
  const notes = [];
  let first;
  await runInFolder({
    experiment: parseExperiment({ ...SMALL, ...changes }),
    inputFolder: '.',
    folder,
    shard: WHOLE,
    threads: 1,
    figures: false,
    command: null,
    notify: ({ text }) => notes.push(text),
    onProgress: (progress) => (first ??= progress),
    ...options,
  });
  return { computed: first.trials - first.trialsDone, notes: notes.join('\n') };
}

export function shard(index, count) {
  return { shard: { index, count } };
}

export function merge(folders, folder, options = {}) {
  return mergeFolders(folders, { folder, figures: false, notify: () => {}, ...options });
}

/** A rule, of which each factor is another version. */
export function descent(factor) {
  return `start:\n  z = z0\nwake:\n  z = mix(z) - ${factor} * step * grad(z)\n`;
}
