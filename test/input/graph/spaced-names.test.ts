import { expect, test } from 'vitest';
import { CASES } from '../attempt.js';
import { graphOf, linksOf, refusal } from './support.js';

const read = (content, keys = {}, file = 'g') => graphOf({ file, undirected: true, ...keys }, { [file]: content });
const MARK = '#-\n# GMT Mon Dec 21 09:56:23 2026\n# \n';
const STAR = 'depot,north gate,south gate,east gate\nnorth gate\nsouth gate\neast gate\n';
const NAMES = ['depot', 'north gate', 'south gate', 'east gate'];

test.each([
  [CASES['spaces.adjlist'], {}],
  [CASES['spaces.adjlist'], { format: 'adjacency-list' }],
  [`${MARK}node 1 node 2 node 3\nnode 2\nnode 3\n`, {}],
  [`${MARK}New York Boston\nBoston\n`, {}],
  ['source target\nnorth gate depot\ndepot south gate\n', {}],
  ['north gate depot\ndepot south gate\n', {}],
])('names that spaces cut are refused: %#', async (content, keys) =>
  expect(await refusal(read(content, keys))).toMatch(/^g:\d: .*a name may have a space in it.*in quotes/),
);

test('the remedy gives 4 agents and 8 links', async () => {
  const { graph } = await read(String(CASES['spaces.adjlist']).replace(/\w+ gate/g, '"$&"'));
  expect([graph.agents, graph.targets.length]).toEqual([4, 8]);
});

test.each([
  ['commas', MARK + STAR, ['spaced-names']],
  ['tabs', MARK + STAR.replaceAll(',', '\t'), ['spaced-names']],
  [
    'colons',
    'depot: [north gate, south gate, east gate]\nnorth gate: []\nsouth gate: []\neast gate: []\n',
    ['spaced-names'],
  ],
  ['quotes', MARK + STAR.replace(/\w+ gate/g, '"$&"').replaceAll(',', ' '), ['adjacency-list']],
  ['an edge list', 'depot,north gate\ndepot,south gate\ndepot,east gate\n', []],
])('names keep their spaces between %s', async (_, content, revisions) => {
  const built = await read(content);
  expect([built.names, linksOf(built).length, built.revisions]).toEqual([NAMES, 6, revisions]);
});

test.each([
  ['Links of the site', ','],
  ['Links of the site,', ','],
  ['Site', ';'],
  ['Links of the site', '\t'],
])('the title %j does not hide the delimiter of names with spaces', async (title, delimiter) => {
  const links = NAMES.slice(1).map((name) => `depot${delimiter}${name}\n`);
  const content = `${title}\n${links.join('')}`;
  expect(await refusal(read(content))).toMatch(/^g:1: .*If it is a title, put # before it/);
  for (const built of [await read(`#${content}`), await read(content, { header: true })])
    expect([built.names, linksOf(built).length]).toEqual([NAMES, 6]);
});

test('names with commas stay whole under a header with spaces', async () => {
  const { names, revisions } = await read('u v\na,x b,y\nb,y c,z\nc,z a,x\n', { header: true });
  expect([names, revisions]).toEqual([['a,x', 'b,y', 'c,z'], []]);
});

test('a header may have spaces where the links have tabs', async () => {
  const { names, revisions } = await read('source target\na\tb\nb\tc\n');
  expect([names, revisions]).toEqual([['a', 'b', 'c'], []]);
});

test('a list with commas that 0.2.0 read rightly is not marked anew', async () => {
  const { revisions } = await read(`${MARK}a b,c d,e\nc d,a b\ne,a b\n`);
  expect(revisions).toEqual(['adjacency-list']);
});

test('a list that need not give each node a line warns of words that always go together', async () => {
  const bare = String(CASES['spaces.adjlist']).replace(/^#.*\n/gm, '');
  expect((await read(bare, {}, 'g.adjlist')).said).toMatch(/"south gate" was read as two nodes/);
  expect((await read('hub a b\na c d\n', {}, 'g.adjlist')).said).not.toMatch(/two nodes/);
});

test("a comma among NetworkX's attributes does not join two names", async () => {
  const { names, revisions } = await read("a b {'weight': 2, 'c': 1}\nb c {'weight': 2, 'c': 1}\n");
  expect([names, revisions]).toEqual([['a', 'b', 'c'], ['attributes']]);
  expect((await read("0 1 {'weight': 2, 'c': 1}\n1 2 {}\n")).revisions).toEqual([]);
});
