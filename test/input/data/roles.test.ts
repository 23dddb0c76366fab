import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { solveData } from '../../../src/input/problem/solve.js';
import { refusal } from '../support.js';
import { build, ROWS, rowsOf } from './support.js';

const fixture = (name) => readFileSync(new URL(`../../fixtures/files/${name}`, import.meta.url), 'utf8');
const table = (write) => `${ROWS.map((row, index) => write(row, index).join()).join('\n')}\n`;
const VALUES = { targets: 'values' };

async function revisionsOf(content, keys, context) {
  const rules = [];
  await build(content, keys, { ...context, revise: (_, rule) => rules.push(rule) });
  return rules;
}

describe('IDs', () => {
  test.each([
    ['ids.csv', { label: 2, ignore: [1] }],
    ['id-last.csv', { label: 'y' }],
    ['id-last.csv', {}],
  ])('%s with %j has the optimum of its one feature', async (file, keys) => {
    const data = await build(fixture(file), { ...keys, standardize: true });
    const { optimum } = solveData({ kind: 'logistic', penalty: 500 }, data);
    expect(Array.from(optimum, (value) => value.toFixed(3))).toEqual(['2.594', '0.118']);
    expect(data.notes).not.toContain('may be');
  });

  test('only a reading that has changed is reported as such', async () => {
    const last = fixture('id-last.csv');
    expect(await revisionsOf(last, { label: 'y' })).toEqual(['index-column']);
    expect(await revisionsOf(last, {}, VALUES)).toEqual(['index-column']);
    for (const keys of [{ ignore: ['id'] }, { label: 'y', columns: ['x'] }, { label: 'y', columns: ['x', 'id'] }])
      expect(await revisionsOf(last, keys)).toEqual([]);
    expect(await revisionsOf(fixture('ids.csv'), { label: 2 })).toEqual([]);
  });

  const CODES = [70113, 9204, 881207, 5531, 640020, 77];
  const around = (name, values) =>
    (name ? `x,${name},y,label\n` : '') + table(([x, ...rest], i) => [x, values[i], ...rest]);

  test.each([
    ['', CODES],
    ['', [3, 1, 2, 0, 5, 4]],
    ['', [101, 102, 103, 104, 105, 106]],
    ['V2', CODES],
    ['PassengerId', CODES],
    ['patient_id', [7, 7, 8, 8, 9, 9]],
    ['id', [7, 7, 8, 8, 9, 9]],
    ['Sample code number', CODES],
    ['t', [1, 2, 3, 4, 5, 6]],
  ])('a column %j of %j is kept with a warning, whose keys both work', async (name, values) => {
    const content = around(name, values);
    const { notes, featureCount } = await build(content);
    const ignore = JSON.parse(/may be an ID.*`ignore: (\[.*?\])`/.exec(notes)[1]);
    expect([featureCount, ignore]).toEqual([3, [name || 2]]);
    expect(rowsOf(await build(content, { ignore }))).toEqual(ROWS);
    expect((await build(content, { columns: [1, 2, 3] })).notes).not.toContain('may be');
  });

  test.each([
    ['price', CODES],
    ['year', [2001, 2002, 2003, 2004, 2005, 2006]],
    ['', [2104, 1600, 2400, 1416, 3000, 1985]],
    ['', [399900, 329900, 369000, 232000, 539900, 299900]],
    ['has_id', [0, 1, 1, 0, 1, 0]],
  ])('a column %j of %j gives none', async (name, values) => {
    expect((await build(around(name, values))).notes).not.toContain('may be');
  });

  test('the remedy keeps the columns that are ignored already', async () => {
    const content = table((row, i) => ['Ann', CODES[i], ...row]);
    expect((await build(content, { ignore: [1] })).notes).toContain('`ignore: [1, 2]`');
  });

  test('a last column that may be a target or an index stays the target, with a warning', async () => {
    const content = `x,y,index\n${table(([x, y], i) => [x, y, CODES[i]])}`;
    const { targets, notes } = await build(content, {}, VALUES);
    expect([[...targets], notes]).toEqual([CODES, expect.stringMatching(/may be an ID.*`label`/)]);
    expect((await build(content, { label: 'index' }, VALUES)).notes).not.toContain('may be');
  });

  test('in a table of codes, letters and measurements, the codes are doubted, and no other column', async () => {
    const rows = Array.from({ length: 120 }, (_, row) => {
      const wave = (pace) => Math.abs(Math.sin(pace * (row + 1)));
      // Areas have four digits, so the larger are whole numbers, as codes are.
      const areas = [1.7, 3.1].map((pace) => Number((200 + 2000 * wave(pace)).toPrecision(4)));
      const code = 8000 * 10 ** (row % 4) + 37 * row;
      return [code, row % 3 ? 'B' : 'M', (30 * wave(0.9)).toFixed(2), ...areas, (wave(2.3) / 10).toFixed(5)].join();
    });
    expect((await build(rows.join('\n'), { label: 2 })).notes).toMatch(/: column 1 holds .*`ignore: \[1\]`/);
  });
});

test('a constant target gives a warning', async () => {
  const content = fixture('constant-target.csv');
  expect((await build(content, {}, VALUES)).notes).toMatch(/target is constant: column 3 is 0.*`label`/);
  expect((await build(content, { label: 2 }, VALUES)).notes).not.toContain('constant');
});

describe('true and false', () => {
  test('are 1 and 0 among numbers', async () => {
    expect(rowsOf(await build(fixture('dummies.csv')))).toEqual([[0.5, 1, 0, 1], [-1, 0, 1, -1], [2, 0, 1, 1], [-2, 1, 0, -1]]); // prettier-ignore
  });

  test.each([
    'a,b,y\nTrue,False,yes\nFalse,False,no\nFalse,True,yes\n',
    'TRUE\tFALSE\tTRUE\nFALSE\tFALSE\tFALSE\nFALSE\tTRUE\tTRUE\n',
    'true,false,1\nfalse,false,0\nfalse,true,1\n',
    ',a,b,y\n0,True,False,True\n1,False,False,False\n2,False,True,True\n',
    'pred,other,true\n1,0,1\n0,0,0\n0,1,1\n',
  ])('are read in %j', async (content) => {
    expect(rowsOf(await build(content))).toEqual([[1, 0, 1], [0, 0, -1], [0, 1, 1]]); // prettier-ignore
  });
});

describe('ARFF', () => {
  const TINY = fixture('tiny.arff');
  const EXPECTED = [[0.5, 1, -1], [1.5, 2, 1], [1.1, 0, -1], [0.9, 1, 1]]; // prettier-ignore

  test.each([
    [TINY, {}],
    [TINY, { skipLines: 5 }],
    [`% About\n\n${TINY.toUpperCase().replaceAll(',', ', ').replaceAll('\n', '\r\n% note\r\n')}`, {}],
    [
      TINY.replace(' x ', " 'x, in m'\t").replace('c {', 'c{').replaceAll('yes', "'so so'"),
      { columns: ['x, in m', 'w'], label: 'c' },
    ],
  ])('form %# gives its rows', async (content, keys) => {
    expect(rowsOf(await build(content, keys))).toEqual(EXPECTED);
    expect(await revisionsOf(content, keys)).toEqual([]);
  });

  test('an attribute named id is left out', async () => {
    const head = ['id', 'x', 'y', 'c'].map((name) => `@attribute ${name} real\n`).join('');
    const content = `@relation r\n${head}@data\n${table((row, i) => [i + 50, ...row])}`;
    expect([rowsOf(await build(content)), await revisionsOf(content)]).toEqual([ROWS, ['index-column']]);
  });

  test.each([
    [TINY.replace('1.5,2', '1.5,?'), /^d:7: .*"w" is missing/],
    [TINY.replace('0.5,1', 'sunny,1'), /^d:6: "sunny" in column "x".*`ignore`/],
    [TINY.replace('@attribute w numeric\n', ''), /^d:5: this line has 3 values.*have 2/],
    [TINY.replace('@data\n', ''), /no @data line/],
    [TINY.slice(0, TINY.indexOf('0.5')), /no rows/],
  ])('bad file %# is refused', async (content, message) => {
    expect(await refusal(() => build(content))).toMatch(message);
  });
});
