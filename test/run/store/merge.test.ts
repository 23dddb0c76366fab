import { cpSync, existsSync, rmSync, truncateSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { listPieces, piecePath } from '../../../src/run/store/pieces.js';
import { readRecord, writeRecord } from '../../../src/run/store/record.js';
import { readStatus } from '../../../src/run/store/status.js';
import { InputError } from '../../../src/support/errors.js';
import { SLOW_MODULE, storedFiles, summaryIn, table } from '../../cli/support.js';
import { scratch } from '../../helpers/scratch.js';
import { merge, run, shard } from './support.js';

async function runShards(count, changes = {}, options = {}) {
  const folders = Array.from({ length: count }, () => scratch());
  for (const [index, folder] of folders.entries())
    await run(folder, changes, { ...shard(index + 1, count), ...options });
  return folders;
}

test.each([3, 7])('%i shards merge in any order into the table of one run', async (count) => {
  const changes = { trials: 101, metrics: ['error', 'disagreement'], sweep: { 'graph.agents': [3, 5] } };
  const whole = scratch();
  await run(whole, changes);
  const folders = await runShards(count, changes);
  for (const order of [folders, folders.toReversed(), folders.map((_, index) => folders[(2 * index + 1) % count])]) {
    const out = scratch();
    await merge(order, out);
    expect(table(out)).toBe(table(whole));
  }
});

test('shards share a folder at the same time, merge in place, and grow from there', async () => {
  const [folder, whole] = [scratch(), scratch()];
  for (const [trials, added] of [
    [42, 42],
    [77, 35],
  ]) {
    const runs = await Promise.all([1, 2, 3].map((index) => run(folder, { trials }, shard(index, 3))));
    expect(runs.reduce((sum, { computed }) => sum + computed, 0)).toBe(2 * added);
    await run(whole, { trials });
    for (let again = 0; again < 2; again++) await merge([folder], folder);
    expect(table(folder)).toBe(table(whole));
    expect(storedFiles(folder, '.tally')).toHaveLength(2);
  }
});

test('merging needs neither the input files nor the folder that they were in', async () => {
  const inputFolder = scratch({
    'a.edges': '0 1\n1 0\n',
    'b.edges': '0 1\n1 2\n2 0\n',
    'points.csv': 'x,label\n1,0\n2,0\n3,1\n4,1\n2.5,0\n3.5,1\n',
    'mine.mjs': SLOW_MODULE,
    delay: '0',
  });
  const changes = {
    graph: { file: 'a.edges' },
    problem: { penalty: 5, data: { file: 'points.csv' } },
    algorithms: ['rasgp', { module: 'mine.mjs' }],
    sweep: { 'graph.file': ['a.edges', 'b.edges'] },
  };
  const [whole, out] = [scratch(), scratch()];
  await run(whole, changes, { inputFolder });
  const folders = await runShards(2, changes, { inputFolder });
  rmSync(inputFolder, { recursive: true });
  await merge(folders, out);
  expect(table(out)).toBe(table(whole));
});

test('missing, repeated, foreign and damaged shards are named, and nothing is written', async () => {
  const [first, second, third] = await runShards(3);
  const [other, double, broken, mixed] = [scratch(), scratch(), scratch(), scratch()];
  await run(other, { seed: 9 }, shard(3, 3));
  await run(double, {}, { ...shard(3, 3), precision: 'f64' });
  for (const copy of [broken, mixed]) cpSync(third, copy, { recursive: true });
  truncateSync(storedFiles(broken, '.tally')[0], 99);
  for (const piece of storedFiles(double, '.tally')) cpSync(piece, join(mixed, 'rasgp-store', basename(piece)));

  const out = join(scratch(), 'out');
  for (const [folders, problem] of [
    [[first, third], /shard 2\/3 is missing/],
    [[second], /shards 1,3 of 3 are missing/],
    [[first, second, third, join(first, 'nowhere')], /nowhere is missing/],
    [[first, second, third, second], /shard 2\/3 in \S+ is repeated/],
    [[other, first, second], new RegExp(`${basename(other)} is foreign.*seed is 9 there and 1 here`)],
    [[first, second, double], /is foreign.*precision is f64 there/],
    [[first, second, mixed], /shard 3\/3 in \S+ is foreign/],
    [[first, second, broken], /shard 3\/3 in \S+ is damaged/],
  ]) {
    const error = await merge(folders, out).catch((error) => error);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(problem);
  }
  expect(existsSync(out)).toBe(false);
  expect(await readStatus(second)).toMatchObject({ finished: false, unfinished: [1, 3], running: [] });
});

test('a merge does not replace another result unasked, and can be repeated into one of its sources', async () => {
  const [first, second] = await runShards(2);
  const out = scratch();
  await run(out, { seed: 2 });
  await expect(merge([first, second], out)).rejects.toThrow('seed is 2 there and 1 here');
  await merge([first, second], out, { overwrite: true });
  for (let again = 0; again < 2; again++) await merge([second, first], first);
  expect(table(first)).toBe(table(out));
});

test.each([
  [{ version: '0.0.1', origins: undefined }, /by rasgp 0\.0\.1 and rasgp \d/, undefined],
  [{ origins: [{ version: '0.0.1', adapter: 'a GPU' }] }, /by rasgp 0\.0\.1 on a GPU and rasgp \d/, 'a GPU'],
])(
  'trials of another version or adapter are named in the result, also once it has grown',
  async (changes, note, adapter) => {
    const folders = await runShards(2);
    const [clean, mixed] = [scratch(), scratch()];
    const notesIn = (folder) =>
      summaryIn(folder)
        .notes.map(({ text }) => text)
        .join();
    await merge(folders, clean);
    expect(notesIn(clean)).not.toContain('computed by');
    for (const path of (await listPieces(folders[1])).map(piecePath)) {
      const { header, body } = await readRecord(path);
      await writeRecord(path, { ...header, ...changes }, body);
    }
    await merge(folders, mixed);
    expect(notesIn(mixed)).toMatch(note);
    await run(mixed, { trials: 50 });
    expect(notesIn(mixed)).toMatch(note);
    expect(summaryIn(mixed).backend.adapter).toBe(adapter);
  },
);

test('shards that each overwrite a shared folder discard the old run and their own work, but not each other', async () => {
  const [folder, whole] = [scratch(), scratch()];
  await run(whole);
  await run(folder, { seed: 2 });
  for (const merges of [false, true, true]) {
    let computed = 0;
    for (const index of [1, 2, 3])
      computed += (await run(folder, {}, { ...shard(index, 3), overwrite: true })).computed;
    expect([computed, (await readStatus(folder)).unfinished]).toEqual([2 * 42, []]);
    if (merges) await merge([folder], folder);
  }
  expect(table(folder)).toBe(table(whole));
});
