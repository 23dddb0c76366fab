import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadResult } from '../../../src/index.js';
import { loadExperiment } from '../../../src/input/experiment/load.js';
import { table } from '../../cli/support.js';
import { scratch } from '../../helpers/scratch.js';
import { merge, run, shard } from './support.js';

async function copyOf(name) {
  const root = scratch();
  cpSync('test/fixtures/stored-0.2.0', root, { recursive: true });
  const { experiment } = await loadExperiment({ file: join(root, `${name}.yaml`) }, []);
  const at = (folder) => join(root, name, folder);
  return { at, resume: (folder, options) => run(at(folder), {}, { experiment, inputFolder: root, ...options }) };
}

test.each([
  [
    'corrected',
    18,
    /trials of dgd, scaled and hidden are computed afresh: for dgd, `mix`.*for scaled, a message.*for hidden, NaN/,
  ],
  ['accuracy', 6, /trials of dgd are computed afresh: for dgd, accuracy/],
])('the folder of 0.2.0 named %s opens, and only its mended jobs are computed afresh', async (name, trials, note) => {
  const { at, resume } = await copyOf(name);
  const before = await loadResult(at('finished'));
  expect(await resume('finished')).toEqual({ computed: trials, notes: expect.stringMatching(note) });
  await resume('fresh', { precision: before.summary.backend.precision });
  const mended = (folder) =>
    table(at(folder))
      .split('\n')
      .filter((line) => !line.startsWith('push-sum'));
  expect(mended('finished')).toEqual(mended('fresh'));
  const kept = ({ curves }) => curves.filter(({ algorithm }) => algorithm === 'push-sum');
  expect(kept(await loadResult(at('finished')))).toEqual(kept(before));
});

test('shards of 0.2.0 merge, with a warning if they were wrong, and never with mended ones', async () => {
  const { at, resume } = await copyOf('corrected');
  const { result } = await merge([at('shard-1'), at('shard-2')], at('merged'));
  expect(table(at('merged'))).toBe(table(at('finished')));
  expect(result.summary.notes.map(({ text }) => text).join()).toMatch(/An earlier rasgp ran these trials/);
  await resume('shard-2', shard(2, 2));
  await expect(merge([at('shard-1'), at('shard-2')], at('mixed'))).rejects.toThrow(/foreign.*run by an earlier rasgp/);
});

test('shards of 0.2.0 that no mend touches merge in silence', async () => {
  const { at } = await copyOf('unchanged');
  const { result } = await merge([at('shard-1'), at('shard-2')], at('merged'));
  expect(table(at('merged'))).toBe(table(at('finished')));
  expect(result.summary.notes.map(({ text }) => text).join()).not.toMatch(/earlier rasgp/);
});
