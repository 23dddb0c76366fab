import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { forEachLink } from '../../../src/model/graph/link-list.js';
import { npy } from '../support.js';
import { graphOf, linksOf, refusal } from './support.js';

const fixture = (name) => readFileSync(new URL(`../../fixtures/files/${name}`, import.meta.url));
const read = (content, keys = {}, context = {}) => graphOf({ file: 'g', ...keys }, { g: content }, 1, context);
const readCase = (file, keys = {}, context = {}) => graphOf({ file, ...keys }, { [file]: fixture(file) }, 1, context);
const warnings = ({ notes }) => notes.filter(({ level }) => level === 'warning').map(({ text }) => text);
const text = (matrix) => matrix.map((row) => row.join(' ')).join('\n');

/** W as `weights: file` means it: row i holds what receiver i gives to each sender. */
function mixingMatrix({ graph, weights }) {
  const W = Array.from(weights.own, (own, i) => Array.from(weights.own, (_, j) => (i === j ? own : 0)));
  forEachLink(graph, (from, to, link) => (W[to][from] = weights.links[link]));
  return W;
}

const RING = ['0>1', '0>3', '1>0', '1>2', '2>1', '2>3', '3>0', '3>2'];
const W = [[0.5, 0.25, 0.25], [0, 0.5, 0.5], [0.75, 0, 0.25]]; // prettier-ignore
const transposed = (matrix) => matrix.map((_, i) => matrix.map((row) => row[i]));
const triplets = W.flatMap((row, i) => row.flatMap((w, j) => (w ? [[i + 1, j + 1, w]] : [])));

test.each([
  ['lazy-W.txt', RING, []],
  ['residue-W.txt', RING, ['residue']],
  ['fractions-W.txt', RING, ['fractions']],
  ['r-matrix.csv', ['1>2', '2>3', '3>1'], ['numbered-matrix']],
  ['ring.npy', ['0>1', '1>2', '2>3', '3>0'], []],
  ['count-first.edges', ['0>1', '1>2', '2>0'], []],
])('%s has its links, without a warning', async (file, links, revisions) => {
  const built = await readCase(file);
  expect([linksOf(built), warnings(built), built.revisions]).toEqual([links, [], revisions]);
});

describe('weights', () => {
  const FORMS = {
    text: text(W),
    fractions: '1/2,1/4,1/4\n0,1/2,1/2\n3/4,0,1/4\n',
    'decimal commas': text(W).replaceAll(' ', ';').replaceAll('.', ','),
    R: `"","V1","V2","V3"\n${W.map((row, i) => `"${i + 1}",${row}`).join('\n')}`,
    "R's table": `"V1" "V2" "V3"\n${W.map((row, i) => `"${i + 1}" ${row.join(' ')}`).join('\n')}`,
    'named columns and an index': `,a,b,c\n${W.map((row, i) => `${i},${row}`).join('\n')}`,
    'a count first': `3\n${text(W)}`,
    npy: npy(W),
    'npy by columns': npy(W, true),
    'Matrix Market': `%%MatrixMarket matrix coordinate real general\n3 3 7\n${text(triplets)}`,
    triplets: text(triplets),
    attributes: triplets.map(([i, j, w]) => `${i} ${j} {'a': 9, 'weight': ${w}}`).join('\n'),
  };

  test.each(Object.entries(FORMS))('the keys that the notes name give W from %s', async (_, content) => {
    const plain = await read(content);
    expect(warnings(plain)).toEqual([expect.stringMatching(/only its rows sum to 1.*`transpose: true`/)]);
    expect(plain.said).toContain('set `weights: file` and `graph.transpose: true`');
    expect(mixingMatrix(plain)).toEqual(transposed(W));
    const turned = await read(content, { transpose: true }, { usesWeights: true });
    expect(mixingMatrix(turned)).toEqual(W);
    expect(turned.notes).toHaveLength(1);
    expect(turned.said).not.toMatch(/weights/);
  });

  test('a symmetric matrix needs one key, and one whose sums are off needs mending', async () => {
    const lazy = await readCase('lazy-W.txt');
    expect(lazy.said).toMatch(/not its weights.*set `weights: file`\.$/);
    expect(mixingMatrix(lazy)[1]).toEqual([0.05, 0.9, 0.05, 0]);
    expect((await read('0.332 0.332 0.332\n'.repeat(3))).said).toMatch(/only within 4e-3.*make those sums 1/);
  });

  test('where only the columns sum to 1, `transpose` settles the direction', async () => {
    const file = 'column-stochastic.txt';
    expect(warnings(await readCase(file))).toEqual([expect.stringMatching(/only its columns sum to 1.*`transpose/)]);
    const [turned, kept] = await Promise.all([true, false].map((transpose) => readCase(file, { transpose })));
    expect(linksOf(turned)).toEqual(['0>1', '0>2', '0>3', '1>2', '2>3', '3>0']);
    expect(linksOf(kept)).toEqual(['0>3', '1>0', '2>0', '2>1', '3>0', '3>2']);
    expect([turned, kept].flatMap(warnings)).toEqual([]);
    expect(turned.said).not.toContain('set `weights: file`');
    expect(kept.said).toContain('set `weights: file`');
    expect(mixingMatrix(kept).map((row) => row.reduce((a, b) => a + b))).toEqual([1, 1, 1, 1]);
  });

  test('direction is in doubt only where it changes the run', async () => {
    const lopsided = '0.5 0.5 0\n0.25 0.5 0.25\n0 0.5 0.5\n';
    expect(warnings(await read(lopsided))).toEqual([]);
    expect(warnings(await read(lopsided, {}, { usesWeights: true }))).toHaveLength(1);
    expect(warnings(await read('0.5 0.5 0\n0 0.5 0.5\n0.5 0 0.5\n'))[0]).toContain('rows and columns sum to 1');
  });

  test('they follow their links through `undirected`, `component` and a named column', async () => {
    const content = 'weight,to,from\n9,0,1\n2,2,1\n3,1,2\n4,3,2\n5,1,3\n6,3,3\n';
    expect(mixingMatrix(await read(content, { component: 'largest' }))).toEqual([[0, 3, 5], [2, 0, 0], [0, 4, 6]]); // prettier-ignore
    expect(mixingMatrix(await read(content, { undirected: true }))).toEqual([[0, 9, 0, 0], [9, 0, 3, 5], [0, 2, 0, 4], [0, 5, 4, 6]]); // prettier-ignore
    const market = '%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 1 0.75\n2 1 0.25\n';
    expect(mixingMatrix(await read(market))).toEqual([[0.75, 0.25], [0.25, 0]]); // prettier-ignore
  });

  test.each([
    '0 1\n1 0\n',
    '0 1 0.5\n1 0\n1 2 0.5\n2 1 0.5\n',
    'Source,Target,Id,Label\na,b,7,\nb,a,8,\n',
    '%%MatrixMarket matrix coordinate pattern symmetric\n2 2 1\n2 1\n',
  ])('%j has none', async (content) => expect((await read(content)).weights).toBeUndefined());

  test('two weights for one link are refused only where they are used', async () => {
    const content = 'from to weight\na b 0.5\nb a 1\na b 0.25\nb a 1\n';
    expect(linksOf(await read(content))).toEqual(['a>b', 'b>a']);
    expect(await refusal(read(content, {}, { usesWeights: true }))).toMatch(/"a" to "b" .*two different weights/);
  });
});

describe('rounding errors', () => {
  const ring = (own, link, small) => [0, 1, 2, 3].map((i) => [0, 1, 2, 3].map((j) => [own, link, small, link][(j + 4 - i) % 4])); // prettier-ignore

  test.each([
    ['a mixing matrix', text(ring(0.5, 0.25, 3e-14))],
    ['a Laplacian', text(ring(2, -1, -4e-15))],
    ['an adjacency matrix', text(ring(0, 1, 1e-17))],
    ['small weights', text(ring(0, 1e-20, 1e-37))],
    ['a NumPy array', npy(ring(0.5, 0.25, -1e-17))],
    ['Matrix Market', `%%MatrixMarket matrix array real general\n4 4\n${ring(0.5, 0.25, 1e-17).flat().join('\n')}`],
  ])('are not links in %s', async (_, content) => {
    const built = await read(content);
    expect([linksOf({ graph: built.graph }), built.revisions]).toEqual([RING, ['residue']]);
    expect(built.said).toMatch(/4 values .*rounding errors/);
  });

  test("a solver's tolerance stays a link with a warning, and a weak link without", async () => {
    const [solved, weak] = await Promise.all([ring(0.5, 0.25, 2e-9), ring(0, 3, 2e-9)].map((one) => read(text(one))));
    expect([solved, weak].map((one) => [linksOf(one).length, one.revisions])).toEqual([[12, []], [12, []]]); // prettier-ignore
    expect([solved, weak].map(warnings)).toEqual([[expect.stringMatching(/4 links .*2.0e-9/)], []]);
  });
});

test.each([
  [npy([[0, 1], [1, 2], [2, 0]]), /3 × 2, not square.*savetxt/], // prettier-ignore
  [npy([[0, NaN], [1, 0]]), /\[0, 1\] is not finite/], // prettier-ignore
  [String(fixture('r-matrix.csv')).replace('"1",0', '"1",NA'), /^g:2: the matrix has "NA"/],
  ['[[0.5 0.5]\n [0.5 0.5]]', /a printed array.*savetxt/],
  ['1/2 1/2 0\n0 1/2 1/2\n1/0 0 1/2\n', /"1\/0"/],
])('bad matrix %# is refused', async (content, message) => {
  expect(await refusal(read(content, { format: String(content).includes('1/0') ? 'adjacency' : undefined }))).toMatch(
    message,
  );
});
