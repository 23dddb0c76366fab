import { expect, test } from 'vitest';
import { loadExperiment } from '../../src/input/experiment/load.js';
import { parseExperiment } from '../../src/input/experiment/parse.js';
import { PAPER_FIGURES, paperExperiment, quickOverrides } from '../../src/paper/experiments.js';

const load = async (name, overrides = []) =>
  (await loadExperiment({ text: paperExperiment(name), name: 'paper' }, overrides)).experiment;

test('the file to start from holds the defaults', async () => {
  expect(await load(undefined)).toEqual(parseExperiment({}));
});

test.each([
  ['synchronous', 'cycle', 1, 0, 2],
  ['lossy', 'cycle', 1, 0.3, 7],
  ['asynchronous', 'cycle', 0.5, 0.3, 17],
  ['random-graph', 'random', 0.5, 0.3, 17],
  ['network-size', 'cycle', 1, 0, 2],
  ['network-size-lossy', 'cycle', 1, 0.3, 7],
])(
  '%s has the graph, probabilities and Ls of its caption',
  async (name, kind, wakeProbability, lossProbability, Ls) => {
    const experiment = await load(name);
    expect(experiment).toMatchObject({
      name,
      trials: 1000,
      iterations: 20_000,
      graph: { kind, agents: 50 },
      network: { wakeProbability, lossProbability },
    });
    const { network } = experiment;
    const maxWakeGap = wakeProbability < 1 ? network.maxWakeGap : 1;
    const maxLosses = lossProbability > 0 ? network.maxLosses : 0;
    expect(maxWakeGap * (maxLosses + 1) + network.maxDelay + maxWakeGap - 1).toBe(Ls);
    const sizes = experiment.sweep['graph.agents'];
    expect([experiment.algorithms[1].noise, sizes?.[0], sizes?.at(-1)]).toEqual(
      name.startsWith('network-size') ? ['single-agent', 5, 100] : ['pooled', undefined, undefined],
    );
  },
);

test.each(PAPER_FIGURES)('a quick %s differs only in its trials and batches', async (name) => {
  const [full, quick] = [await load(name), await load(name, quickOverrides(name))];
  expect(quick).toEqual({ ...full, trials: quick.trials, statistics: { ...full.statistics, batches: 6 } });
  expect(quick.trials).toBeLessThan(name === 'synchronous' ? full.trials : full.trials / 2);
});

test('an unknown figure is refused with the list', () => {
  expect(() => paperExperiment('constructor')).toThrow(/no such figure.*synchronous, lossy/);
});

test('no bound of a faultless setting cancels a fault that the user adds', async () => {
  const { network } = await load('synchronous', ['network.lossProbability=0.3', 'network.wakeProbability=0.5']);
  expect(network).toMatchObject({ maxLosses: null, maxWakeGap: null });
});
