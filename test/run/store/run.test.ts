import { cpSync, existsSync, readdirSync, readFileSync, renameSync, truncateSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { readStatus } from '../../../src/run/store/status.js';
import { InputError } from '../../../src/support/errors.js';
import { sha256 } from '../../../src/support/sha256.js';
import { SLOW_MODULE, SMALL, storedFiles, table } from '../../cli/support.js';
import { scratch } from '../../helpers/scratch.js';
import { run, shard } from './support.js';

const RING = 'a b\nb c\nc a\n';

async function freshTable(changes, options) {
  const folder = scratch();
  await run(folder, changes, options);
  return table(folder);
}

test('growing from 333 trials to 901 computes only the new ones, and gives the same table', async () => {
  const folder = scratch();
  await run(folder, { trials: 333 });
  expect((await run(folder, { trials: 901 }, { threads: 2 })).computed).toBe(2 * (901 - 333));
  expect(table(folder)).toBe(await freshTable({ trials: 901 }));
});

test('another algorithm or swept value computes only what is new', async () => {
  const folder = scratch();
  await run(folder, { algorithms: ['rasgp'] });
  const algorithms = ['centralized', 'rasgp'];
  expect((await run(folder, { algorithms })).computed).toBe(42);
  const swept = { algorithms, sweep: { 'graph.agents': [3, 4] } };
  expect((await run(folder, swept)).computed).toBe(2 * 42);
  expect(table(folder)).toBe(await freshTable(swept));
});

test('a new name or label, another order of keys, and moved files and folders compute nothing', async () => {
  const root = scratch({ 'ring.edges': RING });
  await run(join(root, 'one'), { graph: { file: 'ring.edges' } }, { inputFolder: root });
  renameSync(join(root, 'one'), join(root, 'two'));
  const changes = {
    name: 'renamed',
    graph: { file: 'moved.edges' },
    network: Object.fromEntries(Object.entries(SMALL.network).reverse()),
    algorithms: ['centralized', { kind: 'rasgp', label: 'ours' }, { kind: 'rasgp', label: 'twin' }],
  };
  const options = { inputFolder: scratch({ 'moved.edges': RING }) };
  expect((await run(join(root, 'two'), changes, options)).computed).toBe(0);
  expect(table(root, 'two')).toBe(await freshTable(changes, options));
});

test('anything else is refused with the difference named, and nothing changes', async () => {
  const folder = scratch();
  await run(folder);
  const contents = () => [table(folder), ...storedFiles(folder, '').map((path) => sha256(readFileSync(path)))];
  const before = contents();
  for (const [changes, options, difference] of [
    [{ seed: 2 }, {}, 'seed is 1 there and 2 here'],
    [{ network: { ...SMALL.network, maxDelay: 3 } }, {}, 'network.maxDelay is 2 there and 3 here'],
    [{ graph: { kind: 'star', agents: 4 } }, {}, 'graph.kind is "cycle" there and "star" here'],
    [{ seed: 2, algorithms: [{ kind: 'rasgp', sleep: 'skip' }] }, {}, 'run: seed is 1 there and 2 here. Choose'],
    [{ trials: 41, algorithms: ['dgd'] }, {}, 'trials is 42 there and only 41 here'],
    [{ sweep: { 'graph.agents': [3, 5] } }, {}, 'rasgp is there and not here'],
    [{ trials: 41 }, {}, 'trials is 42 there and only 41 here'],
    [{}, { precision: 'f64' }, 'the precision is f32 there and f64 here'],
    [{}, { backend: 'reference' }, 'the back end is wasm there and reference here'],
  ]) {
    const error = await run(folder, changes, options).catch((error) => error);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toContain(difference);
  }
  expect(contents()).toEqual(before);
});

test("a change to an algorithm's module computes it afresh, and one to the graph's file is refused by name", async () => {
  const inputFolder = scratch({ 'ring.edges': RING, 'mine.mjs': SLOW_MODULE, delay: '0' });
  const changes = { graph: { file: 'ring.edges' }, algorithms: [{ module: 'mine.mjs' }, 'rasgp'] };
  const folder = scratch();
  await run(folder, changes, { inputFolder });
  writeFileSync(join(inputFolder, 'mine.mjs'), `${SLOW_MODULE}// edited\n`);
  expect((await run(folder, changes, { inputFolder })).computed).toBe(42);
  writeFileSync(join(inputFolder, 'ring.edges'), `${RING}b a\n`);
  await expect(run(folder, changes, { inputFolder })).rejects.toThrow('the content of ring.edges has changed');
});

test('auto stays with the back end and precision that began the folder', async () => {
  const folder = scratch();
  await run(folder, { trials: 5 }, { backend: 'reference' });
  expect((await run(folder, { trials: 9 }, { backend: 'auto' })).computed).toBe(2 * 4);
  expect((await readStatus(folder)).manifest.backend).toMatchObject({ name: 'reference', precision: 'f64' });
});

test("overwriting starts again, and keeps the user's files", async () => {
  const folder = scratch({ 'notes.txt': 'mine', 'sketch.png': 'mine' });
  await run(folder);
  expect((await run(folder, { seed: 2 }, { overwrite: true })).computed).toBe(2 * 42);
  expect(table(folder)).toBe(await freshTable({ seed: 2 }));
  expect(readdirSync(folder)).toEqual(expect.arrayContaining(['notes.txt', 'sketch.png']));
  expect(storedFiles(folder, '.tally')).toHaveLength(2);
});

test('a table that no saved run explains is not replaced unasked', async () => {
  const folder = scratch({ 'curves.csv': 'mine' });
  await expect(run(folder)).rejects.toThrow('it holds curves.csv, but no saved run');
  expect([readdirSync(folder), table(folder)]).toEqual([['curves.csv'], 'mine']);
});

test('the old tables are set aside while a larger run is unfinished', async () => {
  const folder = scratch();
  await run(folder);
  const old = table(folder);
  await run(folder, { trials: 80 }, shard(1, 2));
  const { finished, previous } = await readStatus(folder);
  expect([finished, existsSync(join(folder, 'curves.csv')), table(previous)]).toEqual([false, false, old]);
  await run(folder, { trials: 80 });
  expect(await readStatus(folder)).toMatchObject({ finished: true, previous: null });
});

test('a truncated or corrupted file is detected, and only its trials are computed again', async () => {
  const folder = scratch();
  await run(folder);
  const good = table(folder);
  const flip = (path, position) => {
    const bytes = readFileSync(path);
    bytes[Math.floor(position * bytes.length)] ^= 1;
    writeFileSync(path, bytes);
  };
  const [piece, other] = storedFiles(folder, '.tally');
  for (const [damage, computed] of [
    [() => truncateSync(piece, 0), 42],
    [() => truncateSync(piece, readFileSync(piece).length - 1), 42],
    [() => flip(piece, 0), 42],
    [() => flip(piece, 0.8), 42],
    [() => cpSync(other, piece), 42],
    [() => flip(storedFiles(folder, 'manifest')[0], 0.5), 0],
  ]) {
    damage();
    truncateSync(join(folder, 'curves.csv'), 100);
    expect(await run(folder)).toEqual({ computed, notes: expect.stringContaining('is damaged') });
    expect(table(folder)).toBe(good);
  }
});

test('a damaged manifest lets no other experiment in', async () => {
  const folder = scratch();
  await run(folder);
  truncateSync(storedFiles(folder, 'manifest')[0], 10);
  await expect(run(folder, { seed: 2 })).rejects.toThrow('is foreign');
  await expect(run(folder, {}, { precision: 'f64' })).rejects.toThrow('is foreign');
});

test('a later format is refused, not taken for damage', async () => {
  const folder = scratch();
  await run(folder);
  const [piece] = storedFiles(folder, '.tally');
  const content = '{"format":2,"version":"9.0.0"}\n';
  writeFileSync(piece, `${sha256(content)}\n${content}`);
  await expect(run(folder)).rejects.toThrow(`${basename(piece)}: it has format 2, from rasgp 9.0.0`);
});

test('a run takes over from shards of any cut, and repeats none of their trials', async () => {
  const folder = scratch();
  let computed = 0;
  for (const options of [shard(1, 3), shard(2, 7), shard(5, 7), shard(3, 3), {}]) {
    computed += (await run(folder, {}, options)).computed;
  }
  expect([computed, table(folder)]).toEqual([2 * 42, await freshTable()]);
  expect(storedFiles(folder, '.tally')).toHaveLength(2);
});
