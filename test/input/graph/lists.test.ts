import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { graphOf, linksOf, refusal } from './support.js';

const fixture = (name) => readFileSync(new URL(`../../fixtures/files/${name}`, import.meta.url), 'utf8');
const read = (content, keys = {}) => graphOf({ file: 'g', ...keys }, { [keys.file ?? 'g']: content });
const warnings = ({ notes }) => notes.filter(({ level }) => level === 'warning').map(({ text }) => text);
const bothWays = (pairs) => pairs.flatMap(([a, b]) => [`${a}>${b}`, `${b}>${a}`]).sort();

const NEIGHBOURS = fixture('neighbours.adjlist');
const RING = bothWays(['12', '23', '34', '45', '51']);
const NETWORKX = '#make.py\n# GMT Mon Jan  6 10:00:00 2025\n# \n';

test.each([
  ['its ending', NEIGHBOURS, { file: 'g.adjlist' }],
  ["NetworkX's comments", NETWORKX + NEIGHBOURS, {}],
  ['its colons', NEIGHBOURS.replace(/^(\d) (\d) (\d)/gm, '$1: [$2, $3]'), {}],
  ['its uneven lines', '1 2 5\n2 3\n3 4\n4 5\n5\n', { undirected: true }],
])('an adjacency list is known by %s', async (_, content, keys) => {
  const built = await read(content, keys);
  expect([linksOf(built), warnings(built), built.revisions]).toEqual([RING, [], ['adjacency-list']]);
});

test('an adjacency list of single neighbours is read as it always was', async () => {
  const built = await read('1 2\n2 3\n3 1\n', { file: 'g.adjlist' });
  expect([linksOf(built), built.revisions]).toEqual([['1>2', '2>3', '3>1'], []]);
});

const COMPLETE = [0, 1, 2, 3, 4].map((i) => [i, ...[0, 1, 2, 3, 4].filter((j) => j !== i)].join(' ')).join('\n');

test.each([
  [NEIGHBOURS, {}, { edges: 5, 'adjacency-list': 10 }],
  [COMPLETE, {}, { adjacency: 17, 'adjacency-list': 20 }],
  [',u,v,w\n0,0,1,5\n1,1,2,5\n2,2,0,5\n', {}, { edges: 3, adjacency: 5 }],
])('%j keeps running, and each format that its warning names settles it', async (content, keys, links) => {
  const built = await read(content, keys);
  expect([linksOf(built).length, built.revisions]).toEqual([Object.values(links)[0], []]);
  for (const [format, count] of Object.entries(links)) {
    expect(warnings(built).join()).toContain(`\`format: ${format}\``);
    const settled = await read(content, { ...keys, format });
    expect([linksOf(settled).length, warnings(settled)]).toEqual([count, []]);
  }
});

const INDEXED = fixture('indexed-edges.csv');
const LINKS = bothWays(['12', '23', '34', '40', '01', '02']);

test('a row index without a header gives a warning, whose key settles it', async () => {
  expect(warnings(await read(INDEXED, { undirected: true })).join()).toContain('`format: indexed-edges`');
  const built = await read(INDEXED, { undirected: true, format: 'indexed-edges' });
  expect([built.graph.agents, linksOf(built), warnings(built)]).toEqual([5, LINKS, []]);
  const worded = '0,a,b\n1,b,c\n2,c,a\n3,a,c\n';
  expect(await refusal(read(worded))).toContain('`format: indexed-edges`');
  expect(linksOf(await read(worded, { format: 'indexed-edges' }))).toEqual(['a>b', 'a>c', 'b>c', 'c>a']);
});

test.each([`index,u,v\n${INDEXED}`, `"V1","V2"\n${INDEXED.replace(/^\d/gm, (row) => `"${Number(row) + 1}"`)}`])(
  'a header shows a row index (%#)',
  async (content) => {
    const built = await read(content, { undirected: true });
    expect([linksOf(built), warnings(built), built.revisions]).toEqual([LINKS, [], ['row-index']]);
  },
);

test.each(['1', '0.5', '1/3'])('a ring with weights of %s is in no doubt', async (weight) => {
  const built = await read([0, 1, 2, 3, 4].map((i) => `${i} ${(i + 1) % 5} ${weight}`).join('\n'));
  expect([linksOf(built).length, warnings(built), built.revisions]).toEqual([5, [], []]);
});

test('counts above the links are checked', async () => {
  const links = '0 1\n1 2\n2 0\n0 2\n';
  for (const counts of ['3\n', '4\n', '3\n4\n']) expect(linksOf(await read(counts + links))).toHaveLength(4);
  expect(await refusal(read(`9\n${links}`))).toMatch(/^g:1: .*count 9.*3 nodes and 4 links.*`header: true`/);
  expect(linksOf(await read(`9\n${links}`, { header: true }))).toHaveLength(4);
});

test("NetworkX's multiline form is named", async () => {
  expect(await refusal(read(`${NETWORKX}0 2\n1 {}\n2 {}\n1 1\n2 {}\n2 0\n`))).toMatch(
    /multiline.*read_multiline_adjlist/,
  );
});
