import { describe, expect, onTestFinished, test } from 'vitest';
import { LIMITS } from '../../../src/support/limits.js';
import { attempt, CASES, ran } from '../attempt.js';
import { rowsOf } from './support.js';

const PLAIN = String(CASES['plain.arff']);
const HEADER = PLAIN.slice(0, PLAIN.indexOf('1,2,yes'));
const ROWS = [[1, 2, 1], [2, 0.5, 1], [-1, 1, -1], [-2, -3, -1], [0.5, 1, -1], [3, -1, 1]]; // prettier-ignore
const keyed = (keys) => ['file=f', ...keys].map((key) => `problem.data.${key}`);
const read = (f, ...keys) => ran('data', keyed(keys), { f });
const dataOf = ({ simulation }) => rowsOf(simulation.problem.data);

describe('a file gives the rows that Weka reads, and is marked if 0.2.0 read others', () => {
  test.each([
    ['plain', PLAIN, []],
    ['a row beside @data', CASES['row-on-data-line.arff'], ['arff']],
    ['a comment after a row', CASES['comment-after-row.arff'], ['arff']],
    ['a comment with no space', PLAIN.replace('2,yes', "2,yes%it's, so"), ['arff']],
    ['comments in the header', PLAIN.replace('@data', '@data % rows').replace('b numeric', 'b numeric % {x}'), []],
    ['an escape in a name', CASES['escaped-name.arff'], []],
    ['an escape in a value', PLAIN.replaceAll('yes', "'yes, it\\'s 5% {so}'"), ['arff']],
    ['quoted values', PLAIN.replaceAll('yes', "'yes, so'").replace('1,2,', '"1",\'2\','), []],
    ['spaces among the commas', PLAIN.replace('2,0.5,', '2 0.5\t'), ['arff']],
    ['weights of 1', PLAIN.replace('2,yes', '2,yes,{1}').replace('1,no', '1,no {1.0}'), ['arff']],
  ])('%s', async (_, content, revisions) => {
    const outcome = await read(content);
    expect([dataOf(outcome), outcome.revisions, outcome.warnings]).toEqual([ROWS, revisions, []]);
  });

  test('a sparse row has 0 and the first class where it is silent', async () => {
    const rows = "{0 1.5,2 yes}\n{1 '4'} % so\n{}\n1,2,yes\n";
    expect(dataOf(await read(HEADER + rows))).toEqual([[1.5, 0, 1], [0, 4, -1], [0, 0, -1], [1, 2, 1]]); // prettier-ignore
  });

  test('a test file is marked too', async () =>
    expect((await read(PLAIN, 'test=row-on-data-line.arff')).revisions).toEqual(['arff']));

  test('a column that is left out marks nothing', async () => {
    const content = PLAIN.replace('@data', '@attribute note string\n@data').replace(/(yes|no)\n/g, "$1,'a\\tb'\n");
    const outcome = await read(content, 'ignore=[note]');
    expect([dataOf(outcome), outcome.revisions]).toEqual([ROWS, []]);
  });
});

test.each(['yes indeed', "yes'm", 'yes>5%'])('the unquoted class %s is read, though Weka refuses it', async (name) => {
  const outcome = await read(PLAIN.replaceAll('yes', name));
  expect([dataOf(outcome), outcome.revisions]).toEqual([ROWS, []]);
  expect(outcome.said).toContain(`"${name}" as +1`);
});

test('a name with an escape can be chosen', async () =>
  expect(dataOf(await read(CASES['escaped-name.arff'], `columns=["driver's age"]`))[1]).toEqual([2, 1]));

test('codes that become numbers give a warning, unless there are two', async () => {
  const nominal = String(CASES['nominal.arff']);
  expect((await read(nominal)).warnings).toEqual([
    expect.stringMatching(/"c" is declared as a category with 3 values/),
  ]);
  expect((await read(PLAIN.replace('b numeric', 'b date yyyy'))).warnings[0]).toMatch(/"b" is declared as a date/);
  expect((await read(nominal.replace('2,3}', '2}').replaceAll(',3,', ',2,'))).warnings).toEqual([]);
  const sets = ['problem.kind=least-squares', ...keyed(['label=c', 'ignore=[class]'])];
  expect((await ran('data', sets, { f: nominal })).warnings[0]).toMatch(
    /the target, column "c", is declared as a category/,
  );
});

test.each([
  [CASES['row-weights.arff'], /^f:7: this row has the weight "\{2\}"/],
  [`${HEADER}{0 1},{0.5}\n`, /^f:6: this row has the weight/],
  [`${HEADER}{2 yes,0 1}\n`, /^f:6: "0" is out of place/],
  [`${HEADER}{3 1}\n`, /^f:6: "3" is out of place/],
  [`${HEADER}{0 1,2\n`, /^f:6: this sparse row is not complete/],
  [PLAIN.replace('2,0.5,', '2,,'), /^f:7: the value in column "b" is missing/],
  [PLAIN.replace('b numeric', 'b relational'), /^f:3: the attribute "b" is a table/],
])('bad file %# is refused with its cause', async (f, message) =>
  expect((await attempt('data', keyed([]), { f })).refusal).toMatch(message),
);

test('the limit on text applies to sparse rows with their zeros', async () => {
  const [before, f] = [LIMITS.textBytes, HEADER + '{}\n'.repeat(9)];
  onTestFinished(() => void (LIMITS.textBytes = before));
  LIMITS.textBytes = f.length + 9;
  expect((await attempt('data', keyed([]), { f })).refusal).toMatch(/zeros of its sparse rows/);
});
