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

async function expectNoSilentDamage(whole) {
  for (let at = 0; at < whole.length; at++) {
    const bytes = Uint8Array.from(whole);
    bytes[at] ^= 1 << (at % 8);
    const data = await resultOrClearError(() => build(bytes));
    if (data) expect(rowsOf(data), `byte ${at}`).toEqual(ROWS);
  }
}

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
    [BZIP2, ['\n', 'signed']],
    [gzipSync(asCsv(ROWS)), []],
  ])('padding after the end is passed over: %#', async (bytes, others) => {
    for (const padding of ['\0', '\0'.repeat(600), ...others])
      expect(rowsOf(await build(Buffer.concat([bytes, Buffer.from(padding)])))).toEqual(ROWS);
  });

  test('padded.bz2 has the rows that Python reads', async () =>
    expect(rowsOf(await build(readFileSync('test/fixtures/files/padded.bz2')))).toEqual([
      [1, 2, 1], [2, 0.5, 1], [-1, 1, -1], [-2, -3, -1], [0.5, 1, -1], [3, -1, 1],
    ])); // prettier-ignore

  test('a cut within a later stream is no padding', async () => {
    for (let end = BZIP2.lastIndexOf('BZh') + 1; end < BZIP2.length; end++)
      expect(await refusal(() => build(BZIP2.subarray(0, end)))).toMatch(/cut short/);
  });

  test.each([
    ['bzip2', BZIP2],
    ['gzip', Buffer.concat([ROWS.slice(0, 3), ROWS.slice(3)].map((rows) => gzipSync(asCsv(rows), { level: 0 })))],
  ])('no flipped bit changes the rows of two %s streams', (_, whole) => expectNoSilentDamage(whole));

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

  test('a flipped bit is refused by its CRC', async () =>
    expect(await refusal(() => build(fixture('damaged.npz')))).toMatch(/^d: .*damaged.*"X.npy" fails its CRC check/));

  test.each(['arrays.npz', 'compressed.npz', 'csr-and-y.npz'])('no flipped bit changes the rows of %s', (name) =>
    expectNoSilentDamage(fixture(name)),
  );

  test.each([
    ['narrower', '1 3:1\n-1 1:1\n', (row) => [row[0], row[1], 0, row[2]]],
    ['wider', '1 1:1\n-1 1:2\n', (row) => [row[0], row[2]]],
  ])('a sparse test file that is %s takes the width of the training data', async (_, training, fitted) => {
    const data = await build(training, { test: 't' }, {}, { t: fixture('csr-and-y.npz') });
    expect(rowsOf(data.test)).toEqual(ROWS.map(fitted));
  });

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
