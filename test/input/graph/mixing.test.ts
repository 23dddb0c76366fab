import { expect, test } from 'vitest';
import { parseExperiment } from '../../../src/input/experiment/parse.js';
import { isUndirected } from '../../../src/model/graph/connectivity.js';
import { planFromFolder } from '../../../src/run/prepare.js';
import { runHere } from '../../helpers/running.js';
import { scratch } from '../../helpers/scratch.js';

const MIXING = {
  trials: 1,
  iterations: 1,
  metrics: ['gap'],
  algorithms: [{ equations: 'start: z = z0\nwake: z = mix(z)' }],
};
const ROW_STOCHASTIC = '0.5 0.5 0\n0 0.75 0.25\n0.125 0 0.875\n';

test("`weights: file` mixes with the file's own matrix", async () => {
  const graph = { file: 'W.txt', transpose: true };
  const { curves } = await runHere(
    { ...MIXING, graph, weights: 'file', problem: { kind: 'average', values: [0, 8, 16] } },
    { folder: scratch({ 'W.txt': ROW_STOCHASTIC }) },
  );
  // Wx is (4, 10, 14), whose mean is 4/3 from 8.
  expect(curves[0].mean[0]).toBeCloseTo(8 / 9, 13);
});

test.each([
  [ROW_STOCHASTIC, false, 'push-pull', /switch `graph.transpose`/],
  [ROW_STOCHASTIC, true, 'dgd', /doubly stochastic/],
  ['0.33 0.33 0.33\n0.14 0.29 0.57\n0.54 0.37 0.09\n', true, 'dgd', /doubly stochastic.*save all their digits/],
])('the sums of %j are checked', async (matrix, transpose, algorithm, message) => {
  const experiment = { graph: { file: 'W.txt', transpose }, weights: 'file', algorithms: [algorithm] };
  await expect(runHere(experiment, { folder: scratch({ 'W.txt': matrix }) })).rejects.toThrow(message);
});

test.each([
  ['lazy-metropolis', 'cycle', (1 - Math.cos(Math.PI / 3)) / 3],
  ['uniform', 'directed-cycle', 1 - Math.cos(Math.PI / 6)],
])('the spectral gap is that of %s weights', async (weights, kind, gap) => {
  const { summary } = await runHere({ ...MIXING, graph: { kind, agents: 6 }, weights });
  expect(summary.cases[0].spectralGap).toBeCloseTo(gap, 9);
});

test('an undirected random graph links each pair with the given chance', async () => {
  const experiment = parseExperiment({
    graph: { kind: 'random', agents: 100, linkProbability: 0.3, undirected: true },
  });
  const { graph } = (await planFromFolder(experiment, {})).cases[0].jobs[0].simulation;
  expect(isUndirected(graph)).toBe(true);
  // Within 4 standard errors.
  expect(Math.abs(graph.targets.length / 2 - 0.3 * 4950)).toBeLessThan(4 * Math.sqrt(4950 * 0.3 * 0.7));
});
