import { describe, expect, test } from 'vitest';
import { forEachLink } from '../../../src/model/graph/link-list.js';
import { ownWeights } from '../../../src/model/graph/weights.js';
import { attempt, CASES, ran } from '../attempt.js';
import { npy } from '../support.js';

const SETS = ['graph.file=f', 'weights=file'];

/** Row i holds what agent i gives to each sender. */
async function matrixOf(f, ...sets) {
  const { graph, weights } = (await ran('graph', [...SETS, ...sets], { f })).simulation;
  const W = Array.from(ownWeights(graph, weights), (own, i) =>
    Array.from({ length: graph.agents }, (_, j) => (i === j ? own : 0)),
  );
  forEachLink(graph, (from, to, link) => (W[to][from] = weights[link]));
  return W;
}

describe('GraphML and GML', () => {
  const GRAPHML = String(CASES['weights.graphml']);
  const W = [[0.5, 0.25, 0.25], [0.25, 0.5, 0.25], [0.25, 0.25, 0.5]]; // prettier-ignore
  const gml = (matrix, key, directed) => {
    const edges = matrix.flatMap((row, i) =>
      row.map((w, j) =>
        w && (directed || j >= i) ? `edge [ source ${j} target ${i} ${key} ${w} graphics [ weight 9 ] ]` : '',
      ),
    );
    return `graph [ directed ${directed} node [ id 0 weight 7 ] node [ id 1 ] node [ id 2 ]\n${edges.join('\n')} ]`;
  };
  const keyed = (key) => GRAPHML.replace('<graph ', `${key}<graph `);

  test.each([
    ['as NetworkX writes it', GRAPHML],
    ['a default', GRAPHML.replace('double" />', 'double"><default>0.25</default></key>').replaceAll('<data key="d0">0.25</data>', '')],
    ['two keys', keyed('<key id="d1" for="edge" attr.name="weight"/>').replace('"d0">0.25', '"d1">\n<![CDATA[0.25]]> ')],
    ['other data', keyed('<key id="n" for="node" attr.name="weight"><default>3</default></key>').replace('</edge>', '<data key="e">4</data></edge>')],
    ['GML', gml(W, 'weight', 0)],
    ["GML's value", gml(W, 'value', 0)],
  ])('give their weights: %s', async (_, f) => expect(await matrixOf(f)).toEqual(W)); // prettier-ignore

  test('the weight of a directed edge is what its target gives to its source', async () => {
    const directed = [[0.5, 0.5, 0], [0, 0.75, 0.25], [0.125, 0, 0.875]]; // prettier-ignore
    expect(await matrixOf(gml(directed, 'weight', 1))).toEqual(directed);
  });

  test('an edge without a weight is named, where weights are wanted', async () => {
    const f = GRAPHML.replace('<data key="d0">0.25</data>', '');
    expect((await attempt('graph', SETS, { f })).refusal).toMatch(/from "0" to "1" has no number for a weight/);
    expect((await ran('graph', [SETS[0]], { f })).simulation.graph.targets).toHaveLength(6);
  });
});

describe('a rounded matrix', () => {
  const filled = (entry, size) => `${`${entry} `.repeat(size)}\n`.repeat(size);
  const entries = (entry) => [1, 2, 3].flatMap((i) => [1, 2, 3].map((j) => `${i} ${j} ${entry}\n`)).join('');
  const market = (entry) => `%%MatrixMarket matrix coordinate real general\n3 3 9\n${entries(entry)}`;

  test.each([
    ['%g', CASES['thirds.txt'], 0.333333, 0.333334],
    ['%.2f', filled('0.33', 3), 0.33, 0.34],
    ['%.3e', filled('1.667e-01', 6), 0.1667, 0.1665],
    ['a tie', filled('0.12', 8), 0.12, 0.16],
    ['decimal commas', '0,33;0,33;0,33\n'.repeat(3), 0.33, 0.34],
    ['round, then savetxt', filled('3.330000000000000182e-01', 3), 0.333, 0.334],
    ['round, then save', npy(Array(3).fill([0.333, 0.333, 0.333])), 0.333, 0.334],
    ['an edge list', entries('0.333'), 0.333, 0.334],
    ['Matrix Market', market('0.333'), 0.333, 0.334],
  ])('keeps its links, and its diagonal takes up the rest: %s', async (_, f, link, own) => {
    const [row] = await matrixOf(f, 'problem={kind: logistic}', 'algorithms=[dgd]');
    expect(row).toEqual([expect.closeTo(own, 14), ...Array(row.length - 1).fill(link)]);
  });

  test('%g gives a small weight more places than a large one', async () => {
    const [row] = await matrixOf('0.917 0.0833\n0.0833 0.917\n');
    expect(row).toEqual([expect.closeTo(0.9167, 14), 0.0833]);
  });

  test.each([
    filled('0.32', 3),
    filled('0.330', 3),
    entries('0.330'),
    market('3.30e-1'),
    '0.5 0.4\n0.4 0.5\n',
    '0.918 0.0833\n0.0833 0.918\n',
    filled('2', 5),
  ])('is refused where its digits cannot explain its sums: %j', async (f) =>
    expect((await attempt('graph', SETS, { f })).refusal).toMatch(/more than the rounding of its digits/),
  );

  test('without its diagonal is told to add it, and not to scale its rows', async () => {
    const matrix = (own) => `${own} 0.25 0.25\n0.25 ${own} 0.25\n0.25 0.25 ${own}\n`;
    expect((await attempt('graph', SETS, { f: matrix(0) })).refusal).toMatch(/Give each the rest, on the diagonal/);
    expect((await attempt('graph', SETS, { f: matrix(0.5) })).refusal).toBeFalsy();
  });

  test.each(['NaN', 'n/a', 'about 0.333', ''])('with %j for an entry is not taken for links', async (entry) => {
    const f = `${entry},0.333,0.333\n0.333,0.5,0.167\n0.333,0.167,0.5\n`;
    const { refusal } = await attempt('graph', [SETS[0], 'graph.undirected=true'], { f });
    expect(refusal).toMatch(/^f:1: .*a matrix with an entry that is missing or no number/);
  });

  test.each([
    '0.1 0.2\n0.2 0.3\n0.3 0.1\n',
    '0.25,0.75\n0.75,0.5\n0.5,0.25\n',
    '0.1,0.2,red\n0.2,0.3,blue\n0.3,0.1,red\n',
    '0.1 0.2 0.7\n0.2 0.3 1\n0.3 0.1 1\n0.1 0.3 1\n',
  ])('is told from links between nodes that fractions name: %j', async (f) => {
    const { names, warnings } = await ran('graph', [SETS[0]], { f });
    expect([names.length, warnings]).toEqual([3, [expect.stringContaining("is read as a node's name")]]);
  });

  test('says how far the diagonal moved, and warns if that is far', async () => {
    const fine = await ran('graph', SETS, { f: filled('0.333', 3) });
    expect([fine.said, fine.warnings]).toEqual([expect.stringContaining('moved by up to 0.0010'), []]);
    expect((await ran('graph', SETS, { f: filled('0.3', 3) })).warnings[0]).toContain('moved by up to 0.10');
  });
});
