import fc from 'fast-check';
import { expect, test } from 'vitest';
import { isUndirected, largestComponent, unreachablePair } from '../../../src/model/graph/connectivity.js';
import { LinkList } from '../../../src/model/graph/link-list.js';
import { allDistances, graphOf, isConnected, linksOf, pairsOf, refusal } from '../../input/graph/support.js';

const linksAmong = (agents, lengths) => fc.array(fc.tuple(fc.nat(agents - 1), fc.nat(agents - 1)), lengths);

test('unreachable pairs and the largest component agree with all-pairs distances', () => {
  const check = (pairs) => {
    const list = new LinkList();
    for (const [from, to] of pairs) list.add(from, to);
    const graph = list.toGraph(7);
    const d = allDistances(7, pairs);
    const pair = unreachablePair(graph);
    expect(pair ? d[pair[0]][pair[1]] === Infinity : isConnected(7, pairs)).toBe(true);
    const components = d.map((row, i) => [...row.keys()].filter((j) => d[i][j] + d[j][i] < Infinity));
    expect([...largestComponent(graph)]).toEqual(components.sort((a, b) => b.length - a.length)[0]);
  };
  fc.assert(fc.property(linksAmong(7, { maxLength: 25, size: 'max' }), check), { seed: 1, numRuns: 300 });
});

const TAILED = ['ab', 'bc', 'ca', 'cd'].map((link) => [...link]);

test('a graph that is not strongly connected is refused with a pair and both remedies', async () => {
  const message = await refusal(graphOf({ links: TAILED }));
  expect(message).toMatch(
    /^graph.links: .*no path leads from "d" to "a".*undirected: true.*component: largest.* 3 agents/,
  );
  expect(linksOf(await graphOf({ links: TAILED, component: 'largest' }))).toEqual(['a>b', 'b>c', 'c>a']);
  expect((await graphOf({ links: TAILED, undirected: true })).graph.targets).toHaveLength(8);
  expect(await refusal(graphOf({ links: [[0, 1]], component: 'largest' }))).toContain('single agent');
});

test('a ring of 100,000 agents with a tail needs no deep stack', async () => {
  const ring = Array.from({ length: 100_000 }, (_, i) => `${i} ${(i + 1) % 100_000}\n`).join('');
  const { graph } = await graphOf({ file: 'ring', component: 'largest' }, { ring: `${ring}0 -1\n` });
  expect([graph.agents, graph.targets.length]).toEqual([100_000, 100_000]);
});

test('a sequence has the links of each round, and the least B of its sliding windows', async () => {
  const check = async (rounds) => {
    // A loop names an agent without linking it.
    const graphs = rounds.map((links) => ({ links: [...links, [0, 0], [1, 1], [2, 2]] }));
    const windowAt = (start, length) => Array.from({ length }, (_, t) => rounds[(start + t) % rounds.length]).flat();
    const least = 1 + rounds.findIndex((_, b) => rounds.every((_, start) => isConnected(3, windowAt(start, b + 1))));
    const build = (connectedWithin) => graphOf({ kind: 'sequence', graphs, connectedWithin });
    if (least === 0) return void expect(await refusal(build())).toContain('even as a whole');
    const { graph, said } = await build(least);
    expect(said).toContain(`B = ${least}.`);
    if (least > 1)
      expect(await refusal(build(least - 1))).toMatch(new RegExp(`^graph.connectedWithin.* to ${least}.$`));
    const pairs = pairsOf(graph);
    rounds.forEach((links, round) => {
      const present = pairs.filter((_, link) => graph.schedule?.present[round * pairs.length + link] ?? true);
      expect(new Set(present.map(String))).toEqual(new Set(links.filter(([a, b]) => a !== b).map(String)));
    });
  };
  const sequences = fc.array(linksAmong(3, { maxLength: 5 }), { minLength: 1, maxLength: 5 });
  await fc.assert(fc.asyncProperty(sequences, check), { seed: 2, numRuns: 150 });
});

test('the files of a sequence are matched by name', async () => {
  const graphs = [{ file: 'one' }, { file: 'two' }];
  const built = await graphOf({ kind: 'sequence', graphs }, { one: 'x y\ny z\n', two: 'z y\ny x\n' });
  expect(linksOf(built)).toEqual(['x>y', 'y>x', 'y>z', 'z>y']);
  expect([...built.graph.schedule.present]).toEqual([1, 0, 1, 0, 0, 1, 0, 1]);
  expect(isUndirected(built.graph)).toBe(false);
});

test('random graphs in a sequence are redrawn until they connect it', async () => {
  const graphs = Array(4).fill({ kind: 'random', agents: 10, linkProbability: 0.08 });
  const { graph, names } = await graphOf({ kind: 'sequence', graphs, connectedWithin: 3 });
  expect([graph.schedule.period, names, isConnected(10, pairsOf(graph))]).toEqual([4, null, true]);
});

test('generated graphs of different sizes make no sequence', async () => {
  const graphs = [{ agents: 4 }, { kind: 'star', agents: 5 }];
  expect(await refusal(graphOf({ kind: 'sequence', graphs }))).toMatch(/^graph.graphs.0: .*agents 0 to 3.*"4"/);
});
