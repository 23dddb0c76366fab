import { describe, expect, test } from 'vitest';
import { refusal } from '../support.js';
import { asCsv, asLibsvm, build, ROWS, rowsOf, sparseRows } from './support.js';

const rows = sparseRows(40, 30, 0.1);

describe('sparse rows', () => {
  const threeClasses = rows.map((row, index) => [...row.slice(0, 29), index % 4, index % 3]);
  test.each([
    {},
    { partition: 'shuffled' },
    { partition: 'by-label' },
    { partition: 'dirichlet' },
    { partition: { column: 30 } },
    { columns: [20, 3, 9, 1, 12, 5] },
    { ignore: [1, 7, -2] },
  ])('are those of the same table with %j', async (keys) => {
    const given = { classes: [2, 0], ...keys };
    const sparse = await build(asLibsvm(threeClasses), given, { agents: 4 });
    const dense = await build(asCsv(threeClasses), given, { agents: 4 });
    expect(rowsOf(sparse)).toEqual(rowsOf(dense));
    expect(sparse.rowStart).toEqual(dense.rowStart);
    expect(sparse.features.length).toBe(dense.features.filter(Boolean).length);
    const { entryStart, columns } = sparse.sparse;
    expect(columns.every((column, at) => entryStart.includes(at) || column > columns[at - 1])).toBe(true);
  });

  test('are held dense only where that takes no more memory', async () => {
    expect((await build(asLibsvm(ROWS))).sparse).toBeUndefined();
    const wide = await build('1 5:0.1 1000000:0.3\n-1 900:0.4 7:0.2 8:0\n');
    expect([wide.featureCount, ...wide.sparse.columns]).toEqual([1_000_000, 4, 999_999, 6, 899]);
    expect([...wide.features]).toEqual([0.1, 0.3, 0.2, 0.4]);
  });

  test('reach other threads without being copied, if they are many', async () => {
    const line = Array.from({ length: 100 }, (_, c) => `${9 * c + 1}:1`).join(' ');
    for (const partition of ['contiguous', 'shuffled']) {
      const { features, sparse } = await build(`1 ${line}\n0 ${line}\n`.repeat(1500), { partition }, { agents: 2 });
      for (const { buffer } of [features, sparse.columns]) expect(buffer).toBeInstanceOf(SharedArrayBuffer);
    }
  });
});

describe('standardize', () => {
  test('true gives sparse rows the very numbers of the table, and says that they are now dense', async () => {
    const sparse = await build(asLibsvm(rows), { standardize: true });
    expect(sparse.features).toEqual((await build(asCsv(rows), { standardize: true })).features);
    expect(sparse.notes).toMatch(/made the sparse rows dense/);
  });

  test('true is refused where dense rows cannot fit', async () => {
    const content = '1 1000000:1\n0 1:1\n'.repeat(5000);
    expect(await refusal(() => build(content, { standardize: true }))).toMatch(
      /^problem.data.standardize: 10,000 dense rows of 1,000,000 features .*`standardize: scale`/,
    );
  });

  test.each([asLibsvm, asCsv])('scale divides by the deviation, and keeps zeros and constants: %#', async (write) => {
    const data = await build(write(rows.map((row) => [0.1, ...row])), { standardize: 'scale' });
    expect(data.sparse !== undefined).toBe(write === asLibsvm);
    const found = rowsOf(data);
    expect(found.every(([constant]) => constant === 0.1)).toBe(true);
    for (let c = 0; c < 30; c++) {
      const mean = rows.reduce((sum, row) => sum + row[c], 0) / 40;
      const sd = Math.sqrt(rows.reduce((sum, row) => sum + (row[c] - mean) ** 2, 0) / 40);
      rows.forEach((row, index) => expect(found[index][c + 1]).toBeCloseTo(row[c] / sd, 13));
    }
  });
});
