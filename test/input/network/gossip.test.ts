import { expect, test } from 'vitest';
import { planOf } from '../../helpers/running.js';
import { graphOf, linksOf, networkOf, refusal } from '../graph/support.js';

const ONE_WAY = { kind: 'directed-cycle', agents: 4 };
const SEQUENCE = { kind: 'sequence', graphs: ['star', 'path'].map((kind) => ({ kind, agents: 4 })) };

test.each([
  [{ symmetric: true }, ONE_WAY, /^network.symmetric: .*one-way links.*undirected/],
  [{ schedule: 'one-agent', maxWakeGap: 5 }, undefined, /^network.maxWakeGap: .*decides who wakes/],
  [{ schedule: 'one-agent', wakeProbability: [1, 0, 1, 1] }, undefined, /agent 1 would never wake/],
  [{ schedule: 'one-agent', wakeProbability: 0 }, undefined, /agent 0 would never wake/],
  [{ schedule: 'one-agent', wakeProbability: [1, 1] }, undefined, /2 values, but the graph has 4 agents/],
  ...['one-link', 'matching'].flatMap((schedule) => [
    [{ schedule }, ONE_WAY, /^network.schedule: .*one-way links/],
    [{ schedule, maxWakeGap: 5 }, undefined, /^network.maxWakeGap: .*decides who wakes/],
    [{ schedule, wakeProbability: [1, 1, 0.5, 1] }, undefined, /^network.wakeProbability: .*decides who wakes/],
    [{ schedule, presenceProbability: 0.5 }, undefined, /^network.presenceProbability: .*decides which links/],
    [{ schedule }, SEQUENCE, /^graph.graphs: .*decides which links/],
    [{ schedule }, { agents: 1 }, /^network.schedule: a single agent/],
  ]),
])('%j on %j is refused', async (network, graph, message) => {
  expect(await refusal(networkOf(network, graph))).toMatch(message);
});

test('one agent at a time goes with one-way and absent links, and wakes in proportion', async () => {
  const spec = { schedule: 'one-agent', wakeProbability: [0.5, 0.25, 0.25, 1], presenceProbability: 0.5 };
  const { network } = await networkOf(spec, ONE_WAY);
  expect(Array.from(network.gossip.cuts, (cut) => cut / 2 ** 32)).toEqual([0.25, 0.375, 0.5]);
});

test.each([
  [1, ''],
  [2, '0>1 1>0'],
  [6, '0>1 0>2 1>0 1>3 1>4 2>0 2>5 3>1 4>1 5>2'],
])('a tree of %i agents has the links %s', async (agents, links) => {
  expect(linksOf(await graphOf({ kind: 'tree', agents })).join(' ')).toBe(links);
});

test.each([
  ['relay-sgd', 'cycle', /relays along a tree.*tree, path or star/],
  ['admm', 'directed-cycle', /needs every link to have its reverse/],
])('%s is refused on a %s', async (algorithm, kind, message) => {
  expect(await refusal(planOf({ graph: { kind, agents: 4 }, algorithms: [algorithm] }))).toMatch(message);
});
