// Each message that offers a key is provoked, and its advice is followed.
import { readFileSync } from 'node:fs';
import { zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { keyTextsIn } from '../helpers/key-texts.js';
import { attempt, CASES, ran } from './attempt.js';
import { asCsv, asLibsvm, ROWS } from './data/support.js';
import { npy } from './support.js';

const latin1 = (text) => Buffer.from(text, 'latin1');
const XY = asCsv(ROWS);
const rows = (write, header = '') => header + asCsv(ROWS.map(write));
const SQUARES = '/problem.kind=least-squares';
const ROW_STOCHASTIC = '0.5 0.5 0\n0 0.75 0.25\n0.125 0 0.875\n';
const SYMMETRIC = '0.5 0.25 0.25\n0.25 0.5 0.25\n0.25 0.25 0.5\n';
const DGD = ['/problem={kind: logistic}', '/algorithms=[dgd]'];
const letters = (text) =>
  latin1(
    `\x93NUMPY\x01\0\x39\0{'descr': '<U1', 'fortran_order': False, 'shape': (${text.length},)} \n${text.replace(/./g, '$&\0\0\0')}`,
  );
const FRAME = zipSync({
  'columns.npy': letters('aby'),
  '0.npy': npy([[0.5], [2.5]]),
  '1.npy': letters('uv'),
  '2.npy': npy([[0], [1]]),
});
const WIDE = `${'1 1:1\n-1 2:1\n'.repeat(20_000)}1 900000:1\n`;

/**
 * The file, the keys that it is given, a part of what is said, and then each way of following that. A key is under
 * `problem.data` or `graph` unless it starts with /. One that starts with - is taken out again.
 */
const DATA = [
  [CASES['three-words.csv'], [SQUARES], 'Choose two with `classes`', ['classes=[x, y]']],
  ['1,5,0\n3,1,1\n2,7,2\n', [], 'fit numbers with `kind: least-squares`', [SQUARES], ['classes=[0, 2]']],
  [rows(([a, b, y]) => [y, a, b], 'y,a,b\n'), [], 'name it with `label` (there are two values in column "y")', ['label=y']],
  [rows(([a, , y], i) => [y, a, `w${i}`], 'y,a,b\n'), [], 'and list this one in `ignore`', ['label=y', 'ignore=[b]']],
  [rows(([a, b, y], i) => [a, b, i === 3 ? 'x' : y]), [SQUARES], 'and list this one in `ignore`', ['label=1', 'ignore=[3]']],
  [`7,8,y\n${XY}`, [], 'If this line is the header, set `header: true`', ['header=true']],
  [`a,8,9\n${XY}`, [], 'is not a number. If that column', ['header=true']],
  [`6\n${asLibsvm(ROWS)}`, [], 'pass over it with `skipLines`', ['skipLines=1']],
  [`6,3\n${XY}`, [], 'If it is a title, set `skipLines: 1`', ['skipLines=1']],
  [`0,1,2\n${XY}`, [], 'Set `header` to true or false', ['header=true'], ['header=false', 'classes=[-1, 1]']],
  [XY.replaceAll(',', '~'), [], 'Set `delimiter`, or `skipLines`', ['delimiter="~"']],
  ['0,5 1\n1,5 2\n2,5 1\n3,5 2\n'.replace(/ 1/g, ' no').replace(/ 2/g, ' yes'), [], 'Set `delimiter` to "," or " "', ['delimiter=" "']],
  ['1,234;no\n2,345;yes\n', ['delimiter=";"'], 'Set `decimal` to', ['decimal="."'], ['decimal=","']],
  ['1,234;no\n0.5;yes\n', ['delimiter=";"'], 'Set `decimal` to', ['decimal="."']],
  [XY, ['decimal=","'], 'does not fit `decimal: ","`', ['decimal="."']],
  [XY, ['skipLines=9'], '`skipLines` if you set it', ['-skipLines']],
  [rows(([a, b, y]) => [y > 0 ? 'yes' : 'no', a, b], 'y,a,b\n'), [], 'If that column is the label, name it with `label`', ['label=y']],
  [rows(([a, b, y], i) => [a, i === 2 ? 'x' : b, y]), [], 'or leave the column out with `ignore`', ['ignore=[2]']],
  [rows(([a, b, y], i) => [a, i === 2 ? '' : b, y]), [], 'or leave the column out with `ignore`', ['ignore=[2]']],
  [rows(([a, b, y], i) => [a, i === 2 ? '' : b, y]), ['columns=[1, 2]'], 'take the column out of `columns`', ['columns=[1]']],
  [rows(([a, b, y]) => [a, b, y > 0 ? 'EU' : 'NA'], 'a,b,y\n'), [], 'name it in `classes`', ['classes=[EU, NA]']],
  [rows((row, i) => [i, ...row]), [], '`ignore: [1]`, or keep it by listing', ['ignore=[1]'], ['columns=[1, 2, 3]']],
  [rows((row, i) => [i, row[2]]), [], 'Keep it by listing the features in `columns`', ['columns=[1]']],
  [CASES['nominal.arff'], [], '`ignore: ["c"]`', ['ignore=["c"]'], ['columns=[a, b, c]']],
  [rows(([a, b, y]) => [y, a, Number(b > 0)], 'class,a,b\n'), [], '`label` names another', ['label=class']],
  [rows(([a, b]) => [a, b, 7]), [SQUARES], 'If the target is another column, name it with `label`', ['label=1']],
  [rows(([a, b], i) => [a, b, 7 * i], 'a,b,user_id\n'), [SQUARES], 'Name the target with `label`', ['label=b', 'ignore=[3]']],
  [rows(([a, b, y]) => [y, a, b]), ['columns=[2, 3]'], 'Name the label with `label`', ['label=1']],
  [XY, ['ignore=[1, 2]'], 'Check `label`, `columns` and `ignore`', ['ignore=[1]']],
  [rows((row, i) => [i % 3, ...row]), ['partition={column: 1}'], 'Set `graph.agents` to 3', ['/graph.agents=3']],
  [readFileSync('test/fixtures/published/csr.npz'), [], 'say so with `label: 3`', ['label=3']],
  [FRAME, [], 'into numbers, or leave it out with `ignore`', ['ignore=[b]']],
  [asLibsvm(ROWS), ['label=1'], 'problem.data.label: it does not apply', ['-label']],
  [XY, ['format=npy'], 'problem.data.format: it does not apply', ['-format']],
  [npy(ROWS), ['format=table'], 'problem.data.format: it does not apply', ['-format']],
  [WIDE, ['standardize=true'], '`standardize: scale`', ['standardize=scale', 'columns=[1, 2]']],
  [npy(ROWS), ['test=other'], 'or leave other classes out with `classes`', ['classes=[-1, 1]']],
  [`a,b,y\n${XY}`, ['test=turned'], 'name the columns with `columns` and `label`', ['columns=[a, b]', 'label=y']],
  [`${XY}1,1,5\n1,2,6\n`, ['test=other', 'classes=[5, 6]'], 'Check `classes`', ['classes=[-1, 1]']],
  [latin1(`é,b,y\n${XY}`), [], 'If names look wrong, set `encoding`', ['encoding=latin2']],
  [latin1(`é,b,y\n${XY}`), ['encoding=utf-8'], 'or name its `encoding`', ['encoding=windows-1252']],
  [XY, ['encoding=ansi'], 'Set `encoding` to a name such as', ['encoding=windows-1252']],
  [XY, ['/problem.data={partition: {column: 1}}'], 'Name a data `file`', ['/problem.data={partition: shuffled}']],
  [XY, ['/problem.data={pointsPerAgent: 1000000, features: 100000}'], 'Lower `pointsPerAgent`', ['/problem.data={pointsPerAgent: 9}']],
  [rows(([a, b, y]) => [a * 1e200, b, y]), [], 'Set `problem.data.standardize: true`', ['standardize=true']],
  [XY, ['/algorithms=[raps]'], 'Set `problem: {kind: average}`', ['/problem={kind: average}']],
  [XY, ['/noise={kind: minibatch, size: 1}', '/algorithms=[{kind: centralized, noise: single-agent}]'], 'Use `noise: pooled`', ['/algorithms=[{kind: centralized, noise: pooled}]']],
  [XY, ['/algorithms=[dgd, dgd]'], 'Give each its own `label`', ['/algorithms=[dgd, {kind: dgd, label: b}]']],
  [XY, ['/network={maxDelay: 5, delayWeights: [1, 1]}'], 'Leave `maxDelay` out', ['/network={delayWeights: [1, 1]}']],
]; // prettier-ignore

const GRAPHS = [
  ['0 1\n1 2\n', [], 'set `undirected: true` if each link', ['undirected=true']],
  ['0 1\n1 0\n1 2\n', [], 'set `component: largest` to keep the 2', ['component=largest'], ['undirected=true']],
  ['0 1 2\n1 2 3\n2 0 1\n', [], 'Set `format: edges` or `format: adjacency`', ['format=edges'], ['format=adjacency']],
  [',V1,V2,V3\n0,0,1,5\n1,1,2,5\n2,2,0,5\n', [], 'Set `format: edges` or `format: adjacency`', ['format=edges'], ['format=adjacency']],
  ['a b c\nb a\nb c\nc a\n', [], 'set `format: adjacency-list`', ['format=adjacency-list'], ['format=edges']],
  ['0 1 2\n1 2 3\n2 3 4\n3 4 0\n4 0 1\n', [], 'If it was read rightly, set `format: edges`', ['format=edges'], ['format=indexed-edges'], ['format=adjacency-list']],
  ['0.1 0.2\n0.2 0.3\n0.3 0.1\n', [], 'for each row and column. If the first two fields', ['format=edges']],
  ['u v\na b\nb c\nc a\n', [], 'set `header: true` to skip it', ['header=true']],
  ['u v\na b\nb c\nc a\n', ['component=largest'], '`header: false` to read it as a link', ['header=false']],
  ['9\n0 1\n1 2\n2 0\n', [], 'set `header: true` under `graph` to skip it', ['header=true']],
  ['7 8 9\n0 1 1\n1 0 1\n1 1 0\n', ['format=adjacency'], '`header: true` marks a row of labels', ['header=true']],
  ['0 1\n1 0\n', ['format=matrix-market'], 'or set `format`', ['format=edges']],
  [CASES['ring.npy'], ['format=edges'], 'Remove `format`', ['-format']],
  [SYMMETRIC, [], 'set `weights: file`.', ['/weights=file']],
  [CASES['thirds.txt'], [], 'set `weights: file`.', ['/weights=file']],
  [ROW_STOCHASTIC, [], 'set `transpose: true` for that', ['transpose=true'], ['transpose=false']],
  [ROW_STOCHASTIC, [], 'set `weights: file` and `graph.transpose: true`', ['/weights=file', 'transpose=true']],
  ['0.5 0 0.125\n0.5 0.75 0\n0 0.25 0.875\n', [], 'and `graph.transpose: false`', ['/weights=file', 'transpose=false']],
  [ROW_STOCHASTIC, ['/weights=file'], 'switch `graph.transpose`', ['transpose=true']],
  ['0.333 0.333 0.333\n0 0.5 0.5\n0.143 0 0.857\n', ['/weights=file'], 'switch `graph.transpose`', ['transpose=true']],
  ['0 1\n1 0\n', ['/weights=file'], 'Give `graph.file` a mixing matrix', ['/weights=metropolis'], ['file=thirds.txt']],
  ['0 1 0.5\n1 0\n', ['/weights=file', 'format=edges'], 'leave `weights` out', ['-/weights']],
  ['0 1\n1 2\n2 0\n', ['/weights=metropolis'], 'Use `uniform`, or', ['/weights=uniform'], ['undirected=true']],
  ['0 1\n1 2\n', [...DGD, 'undirected=true', '/weights=uniform'], 'Set `weights: metropolis`, or', ['/weights=metropolis'], ['/algorithms=[push-pull]']],
  [ROW_STOCHASTIC, [...DGD, 'transpose=true', '/weights=file'], 'Set `weights: metropolis` on', ['/weights=metropolis', 'undirected=true'], ['/algorithms=[add-opt]']],
  ['0 1\n1 2\n2 0\n', [...DGD, '/algorithms=[relay-sgd]'], 'Set `graph.kind` to tree', ...['tree', 'path', 'star'].map((kind) => [`/graph={kind: ${kind}, agents: 4}`])],
  ['', ['/graph={kind: sequence, graphs: [{links: [[0, 1]]}]}'], 'or `undirected: true` to a graph', ['/graph={kind: sequence, graphs: [{links: [[0, 1]], undirected: true}]}']],
]; // prettier-ignore

const OTHER_FILES = { other: `${XY}1,1,7\n`, turned: rows(([a, b, y]) => [b, a, y], 'b,a,y\n') };

function withKeys(kind, keys) {
  const nameOf = (key) => key.replace(/^-|=.*/g, '');
  const kept = keys.filter(
    (key, at) => key[0] !== '-' && !keys.slice(at + 1).some((later) => nameOf(later) === nameOf(key)),
  );
  return ['file=f', ...kept].map((key) =>
    key[0] === '/' ? key.slice(1) : `${kind === 'data' ? 'problem.data' : kind}.${key}`,
  );
}

const offers = [...DATA.map((row) => ['data', ...row]), ...GRAPHS.map((row) => ['graph', ...row])].map(
  ([kind, f, given, offer, ...ways]) => {
    let first;
    const files = { ...OTHER_FILES, f };
    const provoke = () => (first ??= attempt(kind, withKeys(kind, given), files));
    return { offer, ways, provoke, follow: (keys) => ran(kind, withKeys(kind, [...given, ...keys]), files) };
  },
);

test.each(offers)('%# $offer', async ({ offer, ways, provoke, follow }) => {
  expect((await provoke()).said).toContain(offer);
  for (const keys of ways) expect((await follow(keys)).said).not.toContain(offer);
});

/** These name a key without offering it, or are followed in conversions.test.ts or ../run/offered-keys.test.ts. */
const ELSEWHERE =
  /would keep a single agent|needs those that it receives|its array `columns`|Choose fewer features|Name its column of labels/;

test('no message of a reader names a key that is not followed here', async () => {
  const said = (await Promise.all(offers.map(({ provoke }) => provoke()))).map((one) => one.said).join('\n');
  const texts = keyTextsIn(/^input\/(data|delimited|graph|text\b)/);
  expect(texts.length).toBeGreaterThan(50);
  expect(texts.filter((text) => !said.includes(text) && !ELSEWHERE.test(text))).toEqual([]);
});

test.each([
  ['data', CASES['three-words.csv'], [SQUARES], /3 classes/, 'least-squares'],
  ['data', CASES['three-words.csv'], [], /3 classes/, 'least-squares'],
  ['data', CASES['word-target.svm'], [SQUARES], /f:2: the target "abc"/, '`label`'],
  ['data', npy([[1, 5], [2, 0], [3, 0], [4, 1], [5, 1]]), [], /3 classes/, '`header'],
  ['data', String(CASES['plain.arff']).replace('2,yes', '2,so'), [], /3 classes/, '`header'],
  ['data', '1.5,no\n?,yes\n2.5,no\n', [], /is missing/, '`ignore`'],
  ['data', '0,5;no\n0.5;yes\n', ['delimiter=";"'], /another mark/, '`decimal`'],
  ['data', `x,w,y\n${XY}`, ['test=turned'], /where the training file has/, '`columns`'],
  ['graph', '0 1\n2 3\n', [], /not strongly connected/, '`undirected'],
])('%# what cannot work is not offered', async (kind, f, keys, cause, remedy) => {
  const { refusal } = await attempt(kind, withKeys(kind, keys), { ...OTHER_FILES, f });
  expect(refusal).toMatch(cause);
  expect(refusal).not.toContain(remedy);
}); // prettier-ignore
