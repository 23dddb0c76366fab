import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../../src/support/errors.js';
import { graphOf, isConnected, linksOf, pairsOf, refusal } from './support.js';

const read = (text, options = {}) => graphOf({ file: 'g', ...options }, { g: text });

// One graph throughout: a one-way ring of four with a shortcut, which its transpose does not equal.
const PAIRS = [[0, 1], [0, 2], [1, 2], [2, 3], [3, 0]]; // prettier-ignore
const NAMES = ['Oslo', 'New York', 'Zürich', "Xi'an"];
const list = (line, names = [0, 1, 2, 3]) => PAIRS.map(([a, b], i) => `${line(names[a], names[b], i)}\n`).join('');
const matrix = (separator, label = () => '', cell = String) =>
  [0, 1, 2, 3]
    .map((i) => label(i) + [0, 1, 2, 3].map((j) => cell(+PAIRS.some(([a, b]) => a === i && b === j))).join(separator))
    .join('\n');
const gml = (head, names = []) =>
  `Creator "x [y]"\ngraph [\n${head}\n` +
  [3, 1, 0, 2]
    .map((id) => `node [ id ${id} ${names[id] ? `label "${names[id]}"` : ''} graphics [ id 9 ] ]\n`)
    .join('') +
  `${list((a, b) => `edge [ source ${a} target ${b} ] # note`)}]\n`;
const graphml = (edgedefault, edge = '') =>
  `<?xml version="1.0"?>\n<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n<graph edgedefault="${edgedefault}">\n` +
  list((a, b) => `<edge source="${a}" target="${b}" ${edge}/>`, NAMES) +
  NAMES.map((id) => `<node id="${id}"><data key="d"><y:node id="inner"/></data></node>\n`).join('') +
  '</graph></graphml>\n';
const market = (kind, body) => `%%MatrixMarket matrix ${kind}\n% note\n${body}`;

const NUMBERED = {
  plain: list((a, b) => `${a} ${b}`),
  reversedLines: list((a, b) => `${a} ${b}`)
    .split('\n')
    .reverse()
    .join('\n'),
  comments: `# net\n% more\n\n${list((a, b, i) => `  ${a}\t ${b}${i % 2 ? ' ' : ''}# link, ${i}`)}`,
  mixedSpace: list((a, b, i) => `${a}${i % 2 ? '\t' : ' '}${b}`),
  weights: list((a, b, i) => `${a} ${b} ${i + 0.5}`),
  integerWeights: list((a, b) => `${a} ${b} 1`),
  decimalCommas: list((a, b) => `${a} ${b} 0,5`),
  semicolons: `sep=;\nfrom;to;w\n${list((a, b) => `${a};${b};0,5`)};;\n`,
  networkx: list((a, b) => `${a} ${b} {'weight': 3, 'note': "a, b"}`),
  networkxCommas: list((a, b) => `${a},${b},{'weight': 3, 'c': 1}`),
  savetxt: list((a, b) => `${a}.000000000000000000e+00 ${b}.000000000000000000e+00`),
  floatColumn: list((a, b) => `${a},${b}.0`),
  arrows: list((a, b) => `${a} -> ${b}`),
  unknownHeader: `My network\nu v\n${list((a, b) => `${a} ${b}`)}`,
  swappedColumns: `Target,Source\n${list((a, b) => `${b},${a}`)}`,
  pandasIndex: `,0,1\n${list((a, b, i) => `${i},${a},${b}`)}`,
  rTable: `"from" "to"\n${list((a, b, i) => `"${i + 1}" ${a} ${b}`)}`,
  matrix: matrix(' '),
  matrixOfFloats: matrix(',', undefined, (x) => (x * 0.37).toExponential(6)),
  matrixOfTruths: matrix('\t', undefined, (x) => (x ? 'True' : 'False')),
  pandasMatrix: `,0,1,2,3\n${matrix(',', (i) => `${i},`)}`,
  pandasMatrixNoIndex: `0,1,2,3\n${matrix(',')}`,
  gml: gml('directed 1'),
};
const NAMED = {
  quoted: list((a, b) => `"${a}" "${b}"`, NAMES),
  tabs: list((a, b) => `${a}\t${b}`, NAMES),
  commas: list((a, b) => `${a}, ${b}`, NAMES),
  gephi: `Source,Target,Type,Id,Label,Weight\n${list((a, b, i) => `${a},"${b}",Directed,${i},,1.0`, NAMES)}`,
  titled: `Links, 2024\n\nid,source,target\n${list((a, b, i) => `${i},${a},${b}`, NAMES)}`,
  decomposed: list((a, b) => `${a},${b.normalize('NFD')}`, NAMES),
  utf16: Buffer.from(`\ufeff${list((a, b) => `${a};${b}\r`, NAMES)}`, 'utf16le'),
  labelledMatrix: `node,${NAMES}\n${matrix(
    ',',
    (i) => `${NAMES[i]},`,
    (x) => (x ? '1' : ''),
  )}`,
  rowsInOtherOrder: `,${NAMES}\n${matrix(',', (i) => `${NAMES[i]},`)
    .split('\n')
    .reverse()
    .join('\n')}`,
  rMatrix: `${NAMES.map((name) => `"${name}"`).join(' ')}\n${matrix(' ', (i) => `"${NAMES[i]}" `)}`,
  titledMatrix: `Backbone\n\n,${NAMES}\n${matrix(',', (i) => `${NAMES[i]},`)}`,
  columnLabels: `${NAMES}\n${matrix(',')}`,
  rowLabels: matrix(',', (i) => `${NAMES[i]},`),
  gml: gml(
    'directed 1',
    NAMES.map((name) => name.replace('ü', '&#252;')),
  ),
  graphml: graphml('directed'),
  graphmlByEdge: graphml('undirected', 'directed="true"'),
};
const FROM_ONE = {
  pattern: market('coordinate pattern general', `4 4 5\n${list((a, b) => `${a + 1} ${b + 1}`)}`),
  storedZero: market('coordinate real general', `4 4 6\n2 1 0.0\n${list((a, b) => `${a + 1} ${b + 1} -.5`)}`),
  unsigned: market('coordinate unsigned-integer general', `4 4 5\n${list((a, b) => `${a + 1} ${b + 1} 1`)}`),
  complex: market('coordinate complex general', `4 4 5\n${list((a, b) => `${a + 1} ${b + 1} 0 1`)}`),
  array: market('array integer general', `4 4\n${[...'0001100011000010'].join('\n')}`),
};

describe.each([
  [NUMBERED, ['0', '1', '2', '3']],
  [NAMED, NAMES],
  [FROM_ONE, ['1', '2', '3', '4']],
])('one graph in many forms', (forms, names) => {
  test.each(Object.keys(forms))('%s', async (form) => {
    const built = await read(forms[form]);
    expect([pairsOf(built.graph), built.names]).toEqual([PAIRS, names]);
    expect(built.notes.map(({ level }) => level)).toEqual(['info']);
    expect(built.said).toMatch(/^g: 4 agents .* and 5 links/);
  });
});

test.each([
  gml(''),
  gml('directed 0'),
  graphml('undirected'),
  `Source,Target,Type\n${list((a, b) => `${a},${b},Undirected`)}`,
  `% sym unweighted\n${NUMBERED.plain}`,
  FROM_ONE.pattern.replace('general', 'symmetric'),
  market('array real symmetric', `4 4\n${[...'0111010010'].join('\n')}`),
  market('array real skew-symmetric', `4 4\n${[...'111101'].join('\n')}`),
])('a file that declares itself undirected has both directions (%#)', async (text) => {
  const both = PAIRS.flatMap(([a, b]) => [`${a}>${b}`, `${b}>${a}`]).sort();
  expect(linksOf({ graph: (await read(text)).graph })).toEqual(both);
});

test('integer ids are sorted as numbers, and other ids keep their order', async () => {
  const huge = ['9007199254740993', '9007199254740992'];
  expect((await read(`10 9\n9 -2\n-2 ${huge[0]}\n${huge.join(' ')}\n${huge[1]} 10\n`)).names).toEqual([
    '-2',
    '9',
    '10',
    huge[1],
    huge[0],
  ]);
  expect((await read('10 9\n9 x\nx 10\n')).names).toEqual(['10', '9', 'x']);
});

test('names with markup, quotes, commas and hashes stay as they are', async () => {
  const { names } = await read(
    '"<b>a,b</b>","=1+""2"""\n"=1+""2""",Room #2\nRoom #2,__proto__\n__proto__,"<b>a,b</b>"\n',
  );
  expect(names).toEqual(['<b>a,b</b>', '=1+"2"', 'Room #2', '__proto__']);
});

test("NetworkX's tuples are names, and a node may be called graph", async () => {
  const { names } = await read("(0, 0) (0, 1) {}\n(0, 1) graph {}\ngraph (0, 0) {'weight': 2}\n");
  expect(names).toEqual(['(0, 0)', '(0, 1)', 'graph']);
});

test('loops and repeats are dropped with a note, and added reverses are no repeats', async () => {
  const { graph, said } = await read('0 1\n1 0\n1 1\n0 1\n0 1\n', { undirected: true });
  expect(graph.targets).toHaveLength(2);
  expect(said).toContain('dropped 1 self-loop and 2 repeated links');
});

test('a likely slip or a weight of 0 gives a warning', async () => {
  expect((await read('0 1\n1 2\n2 3\n3 1O\n', { undirected: true })).said).toMatch(
    /g:4: "1O" is read as a node's name/,
  );
  expect((await read(list((a, b, i) => `${a} ${b} ${i * 7}`))).said).toContain('1 link with 0 in the third column');
});

test.each([
  ['0 1 1\n1 2 1\n2 0 1\n', { format: 'edges' }, 3],
  ['0 1 1\n1 2 1\n2 0 1\n', { format: 'adjacency' }, 5],
  ['a b red\nb c red\nc a blue\nc b red\n', { format: 'edges' }, 4],
  ['0 1 2\n1 2\n2 0\n3 0\n0 3\n', { format: 'edges' }, 5],
  ['left right\na b\nb c\nc a\n', { header: true }, 3],
  ['source target\ntarget x\nx source\n', { header: false }, 3],
  ['5 4\n1 2\n2 3\n3 4\n3 5\n', { header: true, undirected: true }, 8],
])('ambiguous %j is refused until %j settles it', async (text, options, links) => {
  const [[key, value]] = Object.entries(options);
  expect(await refusal(read(text, { ...options, [key]: undefined }))).toContain(`\`${key}: ${value}\``);
  expect((await read(text, options)).graph.targets).toHaveLength(links);
});

test.each([
  ['', /^g: .*no links/],
  ['source,target\n', /^g: .*no links/],
  ['0 1\n1\n1 0\n', /^g:2: .*two nodes/],
  ['0,1\n1,2\n2,NaN\n', /^g:3: a node is missing/],
  ['0 1\n"1 0\n', /^g:2: .*does not close/],
  ['0 1\n01 0\n', /"1" and "01" may be one node or two/],
  ['New York Oslo\nOslo New York\n', /^g:1: /],
  ['0 1 1 0 1\n1 0 1 1 0\n1 1 0 1 1\n', /^g:1: .*rows do not match/],
  ['0 1 1\n1 0\n1 1 0\n', /^g:2: .*2 numbers for 3/],
  ['0,1,1\n1,1\n1,1,0\n', /^g:2: .*2 numbers for 3/],
  [`,a,b,c\na,0,1,1\nb,1,0,x\nc,1,1,0\n`, /^g:3: .*"x"/],
  [`,a,b,c\na,0,1,1\nb,1,0,1\nz,1,1,0\n`, /^g:4: "z" has no column/],
  [`,a,b,c\na,0,1,1\nb,1,0,1\n`, /^g:1: "c" has no row/],
  [`,a,b,c\na,0,1,\nb,0,0,1\nc,1,1,0\n`, /^g:2: an entry is missing/],
  [`,0,1,2\n0,0,1,1\n1,1,0,1\n7,1,1,0\n`, /^g:\d: /],
  ['a,b,c,name\n0,1,1,a\n1,0,1,b\n1,1,0,c\n', /^g:2: .*look like an adjacency matrix/],
  ['1;2\n2;1.000\n1.000;1\n', /"1.000" may be 1 or 1000/],
  [FROM_ONE.pattern.replace('4 4 5', '4 4 6'), /^g:3: .*declares 6 entries, but the file has 5/],
  [FROM_ONE.pattern.replace('4 4 5', '4 5 5'), /^g:3: .*4 × 5/],
  [FROM_ONE.pattern.replace('1 2\n', '0 2\n'), /^g:4: .*outside/],
  [market('coordinate pattern general', '2000000000 2000000000 0'), /more than 1,000,000 nodes/],
  [gml('').slice(0, -2), /^g:2: .*never closed/],
  [gml('').replace('target 3', 'target 7'), /^g:11: .*"7"/],
  [gml('node [ id 2 ]'), /^g:7: two nodes/],
  [graphml('directed').slice(0, -12), /^g:\d+: the XML is damaged/],
  [graphml('directed').replace(' edgedefault="directed"', ''), /^g:3: edgedefault is missing/],
  [graphml('directed').replace('<edge ', '<hyperedge '), /^g:4: a hyperedge/],
  ['<!DOCTYPE g [<!ENTITY e "x">]>\n<graphml><graph edgedefault="directed"><node id="&e;"/>', /^g:2: .*entity/],
  ['digraph G {\n a -> b\n}', /Graphviz/],
  ['{"nodes": [], "links": []}', /JSON/],
])('bad file %# is refused at its line', async (text, message) => {
  expect(await refusal(read(text))).toMatch(message);
});

test('the examples load', async () => {
  for (const [name, links] of Object.entries({ 'net.edges': 26, 'net.graphml': 28 })) {
    const { graph } = await read(readFileSync(new URL(`../../../examples/data/${name}`, import.meta.url)));
    expect([graph.agents, graph.targets.length]).toEqual([10, links]);
  }
});

const SCRAPS = [...'\n\t ,;"\'[]{}<>#%&-.0129ae\0é', '', '1e999', '99999999999', '->', 'graph [', '&#x110000;'];
const damage = fc.array(fc.tuple(fc.nat(2000), fc.nat(6), fc.constantFrom(...SCRAPS)), { minLength: 1, maxLength: 4 });

test.each([
  ['edges', [NUMBERED.networkx, NUMBERED.semicolons, NUMBERED.arrows, NAMED.gephi, NAMED.quoted]],
  ['adjacency', [NUMBERED.matrix, NUMBERED.pandasMatrix, NAMED.rMatrix, NAMED.rowLabels, NAMED.columnLabels]],
  ['matrix-market', Object.values(FROM_ONE)],
  ['gml', [NAMED.gml]],
  ['graphml', [NAMED.graphml]],
])('damaged %s gives a sound graph or a clear error', async (format, samples) => {
  const outcomes = { read: 0, refused: 0 };
  const check = async (sample, edits, options) => {
    const text = edits.reduce((text, [place, cut, scrap]) => {
      const at = place % (text.length + 1);
      return text.slice(0, at) + scrap + text.slice(at + cut);
    }, sample);
    const built = await read(text, options).catch((error) => {
      if (!(error instanceof InputError)) throw error;
      expect(error.message).toMatch(/^g(:\d+)?: \P{Cc}+$/u);
      expect(error.message).not.toMatch(/undefined(?! entity)|\[object/);
    });
    outcomes[built ? 'read' : 'refused']++;
    if (!built) return;
    expect(new Set(built.names).size).toBe(built.graph.agents);
    expect(isConnected(built.graph.agents, pairsOf(built.graph))).toBe(true);
  };
  const options = fc.record(
    { format: fc.constant(format), header: fc.boolean(), component: fc.constant('largest') },
    { requiredKeys: [] },
  );
  await fc.assert(fc.asyncProperty(fc.constantFrom(...samples), damage, options, check), { seed: 6, numRuns: 600 });
  expect(Math.min(outcomes.read, outcomes.refused)).toBeGreaterThan(10);
});
