import { describe, expect, test } from 'vitest';
import { refusal } from '../support.js';
import { asCsv, asLibsvm, build, rowsOf, sparseRows } from './support.js';

const withTest = (training, tested, keys = {}) => build(training, { test: 't', ...keys }, {}, { t: tested });

describe('a test file', () => {
  test('has the classes, columns and standardization of the training rows', async () => {
    const keys = { columns: ['a'], label: 'y', standardize: true };
    const data = await withTest('a,b,y\n1,7,no\n5,8,yes\n', 'y,b,a\nyes,0,7\nyes,0,2\n', keys);
    expect(rowsOf(data.test)).toEqual([
      [2, 1],
      [-0.5, 1],
    ]);
  });

  test.each([
    ['narrower', '1 1:1\n2 3:1\n', '2 1:5\n', [5, 0, 0, 1]],
    ['wider', '1 1:1\n2 3:1\n', '1 3:5 9:1\n', [0, 0, 5, -1]],
    ['without the index 0', '1 0:1\n2 2:1\n', '2 1:5\n', [0, 5, 0, 1]],
  ])('may be %s', async (_, training, tested, row) =>
    expect(rowsOf((await withTest(training, tested)).test)).toEqual([row]),
  );

  test('loses the rows of other classes only to `classes`', async () => {
    const files = ['1 1:1\n2 1:2\n', '2 1:5\n3 1:6\n'];
    expect(rowsOf((await withTest(...files, { classes: [2, 1] })).test)).toEqual([[5, -1]]);
    expect(await refusal(() => withTest(...files))).toMatch(/^t:2: the label 3 /);
  });

  test.each([
    ['1 1:1\n2 3:1\n', '1 1:1\n2 0:5\n', /^t:2: .*index 0/],
    ['0.5,7,0\n1.5,8,1\n', '0.5,0\n1.5,1\n', /t has 1 feature, and the training file has 2/],
    ['a,b,y\n1,7,0\n5,8,1\n', 'b,a,y\n1,7,0\n5,8,1\n', /"b" where the training file has "a"/],
  ])('is refused if it does not match: %#', async (training, tested, message) =>
    expect(await refusal(() => withTest(training, tested))).toMatch(message),
  );
});

describe('a fraction', () => {
  const rows = sparseRows(40, 30, 0.1);
  const sorted = (some) => some.map(String).sort();

  test.each([asCsv, asLibsvm])('splits the rows by the seed alone: %#', async (write) => {
    const split = (keys, context) => build(write(rows), { test: 0.25, ...keys }, context);
    const data = await split({}, { agents: 3 });
    expect([...data.rowStart]).toEqual([0, 10, 20, 30]);
    expect(sorted([...rowsOf(data), ...rowsOf(data.test)])).toEqual(sorted(rows));
    expect(rowsOf((await split({ partition: 'shuffled' }, { agents: 7 })).test)).toEqual(rowsOf(data.test));
    expect(rowsOf((await split({}, { seed: 2 })).test)).not.toEqual(rowsOf(data.test));
  });

  test('applies to synthetic points, and must leave rows on both sides', async () => {
    expect((await build(null, { test: 0.2 })).test.targets).toHaveLength(10);
    expect(await refusal(() => build(null, { test: 0.001 }))).toMatch(/none to test on/);
  });
});
