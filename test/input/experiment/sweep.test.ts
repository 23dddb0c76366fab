import { expect, test } from 'vitest';
import { withHashes } from '../../../src/input/experiment/fingerprint.js';
import { parseExperiment } from '../../../src/input/experiment/parse.js';
import { expandSweep } from '../../../src/input/experiment/sweep.js';
import { memoryFiles, refusal } from '../support.js';

const casesOf = (input) => expandSweep(parseExperiment(input));
const experimentsOf = (input) => casesOf(input).map(({ experiment }) => experiment);

test('without a sweep, the one case is the experiment', () => {
  expect(casesOf({ seed: 3 })).toEqual([{ parameters: {}, experiment: parseExperiment({ seed: 3 }) }]);
});

test('the first key varies slowest', () => {
  const cases = casesOf({ sweep: { 'graph.agents': [3, 4], seed: [7, 8] } });
  expect(cases.map(({ parameters }) => Object.values(parameters))).toEqual([
    [3, 7],
    [3, 8],
    [4, 7],
    [4, 8],
  ]);
  expect(cases[2].experiment).toEqual(parseExperiment({ graph: { agents: 4 }, seed: 7 }));
});

test.each([
  [{ graph: { kind: 'random', agents: 9 } }, { 'graph.kind': ['star'] }, { graph: { kind: 'star', agents: 9 } }],
  [{}, { 'noise.kind': ['gaussian'], 'noise.sd': [2] }, { noise: { kind: 'gaussian', sd: 2 } }],
  [{}, { 'noise.sd': [2], 'noise.kind': ['gaussian'] }, { noise: { kind: 'gaussian', sd: 2 } }],
  [{}, { 'graph.agents': [9], graph: ['star'] }, { graph: { kind: 'star', agents: 9 } }],
  [{}, { 'problem.data.file': ['a.csv'] }, { problem: { data: { file: 'a.csv' } } }],
  [{}, { 'network.delayWeights': [[1, 2]] }, { network: { delayWeights: [1, 2] } }],
  [{ network: { maxLosses: 3 } }, { network: { maxLosses: [Infinity] } }, {}],
  [
    {},
    { 'algorithms.rasgp.kind': ['dsgd'], 'algorithms.rasgp.step.size': [2] },
    { algorithms: [{ kind: 'dsgd', step: { size: 2 } }, 'centralized'] },
  ],
  [
    { algorithms: [{ kind: 'rasgp', label: 'v1.5' }] },
    { 'algorithms.v1.5.kind': ['dsgd'] },
    { algorithms: [{ kind: 'dsgd', label: 'v1.5' }] },
  ],
])('%j swept over %j is as if written out', (base, sweep, written) => {
  expect(experimentsOf({ ...base, sweep })).toEqual([parseExperiment(written)]);
});

test.each([
  [{ name: ['a'] }, /^sweep.name: .*cannot differ/],
  [{ 'metrics.0': ['error'] }, /cannot differ/],
  [{ seed: [1, 2, 1] }, /1 is listed twice/],
  [
    {
      graph: [
        { kind: 'star', agents: 3 },
        { agents: 3, kind: 'star' },
      ],
    },
    /listed twice/,
  ],
  [{ 'algorithms.0.step.size': [1], 'algorithms.rasgp.step.size': [2] }, /names the same value/],
  [{ 'graph.agnts': [3] }, /^sweep.graph.agnts: .*`agents`/],
  [{ 'graph.agents': [3, 0] }, /^sweep.graph.agents: .*not 0/],
  [{ 'graph.linkProbability': [0.5], 'graph.kind': ['random', 'cycle'] }, /only for the kind random/],
  [{ 'network.maxDelay': [5], 'network.delayWeights': [[1, 1]] }, /the weights set it/],
  [{ 'problem.kind': ['svm', 'average'] }, /in the case problem.kind = "average"/],
  [Object.fromEntries(Array.from({ length: 40 }, (_, key) => [`k${key}`, [0, 1]])), /1,099,511,627,776 cases/],
])('refuses sweep %# with its cause', async (sweep, message) => {
  expect(await refusal(() => parseExperiment({ sweep }))).toMatch(message);
});

const files = memoryFiles({ a: '1', b: '2', c: '3' });
const hashOf = (path) => files.sha256(path, '');

test('every file that an experiment names gets its hash, and a changed one is refused', async () => {
  const input = {
    graph: { kind: 'sequence', graphs: ['cycle', { file: 'a' }] },
    problem: { module: 'b', data: { file: 'c' } },
    algorithms: [{ module: 'a' }],
  };
  const hashed = await withHashes(parseExperiment(input), files);
  const { graph, problem, algorithms } = hashed;
  const found = [graph.graphs[1], problem, problem.data, algorithms[0]].map(({ sha256 }) => sha256);
  expect(found).toEqual(await Promise.all([...'abca'].map(hashOf)));
  expect(JSON.stringify(await withHashes(parseExperiment(hashed), files))).toBe(JSON.stringify(hashed));
  const changed = memoryFiles({ a: '1', b: '2', c: 'other' });
  expect(await refusal(() => withHashes(hashed, changed))).toMatch(/^problem.data.file: "c" is not the file/);
});

test("swept files are hashed case by case, and a file that no case uses isn't read", async () => {
  const sweep = { 'graph.file': ['a', 'b'] };
  for (const file of ['a', 'absent']) {
    const hashed = await withHashes(parseExperiment({ graph: { file }, sweep }), files);
    expect(experimentsOf(hashed).map(({ graph }) => graph.sha256)).toEqual([await hashOf('a'), await hashOf('b')]);
    expect(await refusal(() => withHashes(hashed, memoryFiles({ a: '1', b: 'other' })))).toMatch(/"b" is not the file/);
  }
});
