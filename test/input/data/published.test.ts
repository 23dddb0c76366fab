import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { unzipSync, zipSync } from 'fflate';
import { describe, expect, onTestFinished, test } from 'vitest';
import { LIMITS } from '../../../src/support/limits.js';
import { damaged, npy, refusal, resultOrClearError, seeded } from '../support.js';
import { asCsv, asLibsvm, build, ROWS, rowsOf } from './support.js';

/** NumPy, SciPy and Python's bz2 wrote these from ROWS. The coo matrix lists each value as two halves, backwards. */
const fixture = (name) => readFileSync(`test/fixtures/published/${name}`);
const ARCHIVES = ['arrays', 'compressed', 'csr', 'csc', 'coo', 'csr-and-y'].map((name) => `${name}.npz`);
const BZIP2 = fixture('two-streams.csv.bz2');
const repacked = (name, change) => zipSync(change(unzipSync(fixture(name))), { level: 0 });

describe('packed files', () => {
  test.each([BZIP2, gzipSync(asLibsvm(ROWS)), gzipSync(fixture('arrays.npz'))])(
    'form %# gives the rows',
    async (bytes) => expect(rowsOf(await build(bytes))).toEqual(ROWS),
  );

  test.each([BZIP2.subarray(0, -10), gzipSync(asCsv(ROWS)).subarray(0, -3), fixture('csr.npz').subarray(0, -30)])(
    'one that is cut short is refused: %#',
    async (bytes) => expect(await refusal(() => build(bytes))).toMatch(/^d: .*damaged or cut short/),
  );

  test.each([
    ['textBytes', BZIP2],
    ['textBytes', gzipSync(asCsv(ROWS))],
    ['inputFileBytes', fixture('compressed.npz')],
  ])('the limit %s applies while unpacking: %#', async (limit, bytes) => {
    const before = LIMITS[limit];
    onTestFinished(() => void (LIMITS[limit] = before));
    LIMITS[limit] = 50;
    expect(await refusal(() => build(bytes))).toMatch(/^d: unpacked, it is larger than the limit/);
  });
});

describe('.npz', () => {
  test.each(ARCHIVES)('%s gives the rows', async (name) => expect(rowsOf(await build(fixture(name)))).toEqual(ROWS));

  test('a sparse matrix warns of where its labels come from, until `label` says so', async () => {
    expect((await build(fixture('csr.npz'))).notes).toMatch(/taken from column 3/);
    expect((await build(fixture('csr.npz'), { label: -1 })).notes).not.toMatch(/taken from/);
  });

  test.each([
    [repacked('arrays.npz', (all) => ({ 'arr_0.npy': all['X.npy'] })), /no array named X, only "arr_0"/],
    [repacked('arrays.npz', (all) => ({ ...all, 'y.npy': all['X.npy'] })), /y has the shape \(6, 2\)/],
    [repacked('csr.npz', (all) => ({ ...all, 'indices.npy': all['data.npy'] })), /do not fit together/],
  ])('refuses bad archive %#', async (bytes, message) => expect(await refusal(() => build(bytes))).toMatch(message));
});

test('damage gives finite data or a clear error', async () => {
  const samples = [BZIP2, gzipSync(asCsv(ROWS)), fixture('arrays.npz'), repacked('coo.npz', (all) => all)];
  await fc.assert(
    fc.asyncProperty(damaged(samples), async (bytes) => {
      const data = await resultOrClearError(() => build(bytes));
      if (data) expect(rowsOf(data).flat().every(Number.isFinite)).toBe(true);
    }),
    seeded(200),
  );
});

describe('ranges of columns', () => {
  const wide = [-1, 1].map((label) => [0.1, 0.2, 0.3, 0.4, 0.5, label]);
  test.each([
    [asCsv(wide), { columns: [5, '2-4'] }, [0.5, 0.2, 0.3, 0.4]],
    [asLibsvm(wide), { ignore: ['1-2', '4..5'] }, [0.3]],
    [`a,b,1-2,c,d,y\n${asCsv(wide)}`, { columns: ['1-2'] }, [0.3]],
  ])('include both ends, and yield to a name: %#', async (content, keys, features) =>
    expect(rowsOf(await build(content, keys))[0]).toEqual([...features, -1]),
  );

  test.each([
    ['1:3', /as in 3-10/],
    ['3-1', /not a range/],
    ['2-99999999999', /goes past/],
  ])('refuses %s', async (range, message) =>
    expect(await refusal(() => build(asCsv(wide), { columns: [range] }))).toMatch(message),
  );
});

test('a Matrix Market file is not taken for a table of three columns', async () => {
  const text = '%%MatrixMarket matrix coordinate real general\n2 2 2\n1 1 0.5\n2 2 1\n';
  await expect(build(text, {}, { targets: 'values' })).rejects.toThrow(/Matrix Market.*save_npz/);
});

test('a count above LIBSVM rows is met with a key that applies to them', async () => {
  const text = `6\n${asLibsvm(ROWS)}`;
  await expect(build(text)).rejects.toThrow(/skipLines/);
  expect(rowsOf(await build(text, { skipLines: 1 }))).toEqual(ROWS);
});

test('an ID among the columns of X gets a warning, whose remedy works', async () => {
  const archive = zipSync({
    'X.npy': npy(ROWS.map((row, id) => [id, row[0], row[1]])),
    'y.npy': npy(ROWS.map((row) => [row[2]])),
  });
  expect((await build(archive)).notes).toMatch(/column 1 counts the rows.*`ignore: \[1\]`/);
  expect(rowsOf(await build(archive, { ignore: [1] }))).toEqual(ROWS);
});
