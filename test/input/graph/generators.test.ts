import { describe, expect, test } from 'vitest';
import { drawGeometric } from '../../../src/input/graph/random-draws.js';
import { isUndirected } from '../../../src/model/graph/connectivity.js';
import { openStream, Purpose } from '../../../src/model/random.js';
import { degreesOf, graphOf, isConnected, linksOf, pairsOf, refusal } from './support.js';

const PATTERNS = ['cycle', 'directed-cycle', 'complete', 'path', 'star', 'exponential', 'grid', 'torus'];
const RANDOM = ['random', 'random-regular', 'geometric', 'small-world'];

describe.each([...PATTERNS, ...RANDOM])('%s', (kind) => {
  test('has the only possible links for one and two agents', async () => {
    expect(linksOf(await graphOf({ kind, agents: 1 }))).toEqual([]);
    expect(linksOf(await graphOf({ kind, agents: 2 }))).toEqual(['0>1', '1>0']);
  });

  test.each([5, 6, 13, 36])('is connected, sorted and without loops or repeats for %i agents', async (agents) => {
    const { graph, names } = await graphOf({ kind, agents });
    const pairs = pairsOf(graph);
    const keys = pairs.map(([from, to]) => from * agents + to);
    expect([graph.agents, names]).toEqual([agents, null]);
    expect(isConnected(agents, pairs)).toBe(true);
    expect(keys).toEqual([...new Set(keys)].sort((a, b) => a - b));
    expect(pairs.filter(([from, to]) => from === to)).toEqual([]);
    if (agents > 6) expect(isUndirected(graph)).toBe(!['directed-cycle', 'exponential', 'random'].includes(kind));
  });
});

test.each([
  [{ kind: 'cycle', agents: 4 }, '0>1 0>3 1>0 1>2 2>1 2>3 3>0 3>2'],
  [{ kind: 'directed-cycle', agents: 3 }, '0>1 1>2 2>0'],
  [{ kind: 'complete', agents: 3 }, '0>1 0>2 1>0 1>2 2>0 2>1'],
  [{ kind: 'path', agents: 3 }, '0>1 1>0 1>2 2>1'],
  [{ kind: 'star', agents: 3 }, '0>1 0>2 1>0 2>0'],
  [{ kind: 'exponential', agents: 4 }, '0>1 0>2 1>2 1>3 2>0 2>3 3>0 3>1'],
  [{ kind: 'grid', agents: 5, columns: 3 }, '0>1 0>3 1>0 1>2 1>4 2>1 3>0 3>4 4>1 4>3'],
])('%j', async (spec, links) => {
  expect(linksOf(await graphOf(spec)).join(' ')).toBe(links);
});

test('a grid and a torus are as square as their size allows', async () => {
  expect((await graphOf({ kind: 'grid', agents: 50 })).graph.targets.length).toBe(2 * (5 * 9 + 4 * 10));
  const torus = await graphOf({ kind: 'torus', agents: 50 });
  expect(linksOf(torus).slice(0, 4)).toEqual(['0>1', '0>9', '0>10', '0>40']);
  expect(new Set(degreesOf(torus.graph))).toEqual(new Set([4]));
  expect((await graphOf({ kind: 'torus', agents: 13 })).said).toContain('single row');
});

test.each(RANDOM)('a %s graph depends on the seed alone', async (kind) => {
  const [first, again, other] = await Promise.all([7, 7, 8].map((seed) => graphOf({ kind, agents: 30 }, {}, seed)));
  expect(again.graph).toEqual(first.graph);
  expect(other.graph).not.toEqual(first.graph);
});

test('each link of a random graph has its probability, within 4 standard errors', async () => {
  const [agents, draws, p] = [20, 300, 0.6];
  const counts = new Map();
  for (let seed = 0; seed < draws; seed++) {
    for (const link of linksOf(await graphOf({ kind: 'random', agents, linkProbability: p }, {}, seed))) {
      counts.set(link, (counts.get(link) ?? 0) + 1);
    }
  }
  const scores = [...counts.values()].map((count) => (count - draws * p) / Math.sqrt(draws * p * (1 - p)));
  expect(scores).toHaveLength(agents * (agents - 1));
  expect(Math.max(...scores.map(Math.abs))).toBeLessThan(4);
  expect(Math.abs(scores.reduce((a, b) => a + b)) / Math.sqrt(scores.length)).toBeLessThan(4);
  expect((await graphOf({ kind: 'random', agents, linkProbability: 1 })).graph.targets).toHaveLength(380);
});

test('a random regular graph exists for every possible degree', async () => {
  for (let agents = 3; agents <= 16; agents++) {
    for (let degree = 2; degree < agents; degree += 1 + (agents % 2)) {
      const { graph } = await graphOf({ kind: 'random-regular', agents, degree }, {}, agents);
      expect(degreesOf(graph)).toEqual(Array(agents).fill(degree));
    }
  }
});

test.each([0.02, 0.11, 0.4, 2])('a geometric graph of radius %d links exactly the near points', (radius) => {
  const stream = openStream(3, Purpose.graph);
  const points = Array.from({ length: 120 }, () => [stream.uniform(), stream.uniform()]);
  const near = points.flatMap(([x, y], i) =>
    points.flatMap(([u, v], j) => (i !== j && Math.hypot(x - u, y - v) <= radius ? [[i, j]] : [])),
  );
  expect(pairsOf(drawGeometric(120, radius, openStream(3, Purpose.graph)).toGraph(120))).toEqual(near);
});

test('a small world keeps its number of links and moves the given share, within 4 standard errors', async () => {
  const agents = 2000;
  const { graph } = await graphOf({ kind: 'small-world', agents, degree: 6, rewireProbability: 0.2 });
  const moved = pairsOf(graph).filter(([a, b]) => a < b && Math.min(b - a, agents - b + a) > 3).length;
  expect(graph.targets).toHaveLength(6 * agents);
  expect(Math.abs(moved - 0.2 * 3 * agents)).toBeLessThan(4 * Math.sqrt(3 * agents * 0.2 * 0.8));
});

test('a sparse graph that is sometimes connected is redrawn until it is', async () => {
  const { graph, said } = await graphOf({ kind: 'random', agents: 30, linkProbability: 0.08 });
  expect(isConnected(30, pairsOf(graph))).toBe(true);
  expect(said).toMatch(/took \d+ draws/);
});

test.each([
  [{ kind: 'random', linkProbability: 0 }, /^graph.linkProbability: .*never/],
  [{ kind: 'random', agents: 100_000, linkProbability: 0.00005 }, /^graph.linkProbability: .*never.*about 0.00014/],
  [{ kind: 'random', agents: 6, linkProbability: 0.033 }, /^graph.linkProbability: .*10000 draws/],
  [{ kind: 'geometric', agents: 500, radius: 0.01 }, /^graph.radius: .*never/],
  [{ kind: 'random-regular', agents: 10, degree: 1 }, /^graph.degree: .*never/],
  [{ kind: 'random-regular', agents: 9, degree: 3 }, /^graph.degree: .*odd/],
  [{ kind: 'random-regular', agents: 4 }, /^graph.degree: 4 agents cannot have 4/],
  [{ kind: 'small-world', degree: 3 }, /^graph.degree: .*even/],
  [{ kind: 'torus', agents: 10, columns: 4 }, /^graph.columns: /],
  ...['complete', 'exponential', 'random', 'geometric'].map((kind) => [
    { kind, agents: 1e6 },
    /^graph.agents: .*limit/,
  ]),
])('%j is refused', async (spec, message) => {
  expect(await refusal(graphOf(spec))).toMatch(message);
});
