import { expect, test } from 'vitest';
import { loadExperiment } from '../src/input/experiment/load.js';
import { listFigures } from '../src/output/figures/figures.js';
import { runExperiment } from '../src/run/run.js';

/** Runs a study small, and gives each case's outcomes by label. */
async function study(name, ...overrides) {
  const { experiment, folder } = await loadExperiment({ file: `examples/${name}.yaml` }, overrides);
  const result = await runExperiment(experiment, { folder, threads: 1, precision: 'f64' });
  const cases = result.summary.cases.map(({ algorithms }) =>
    Object.fromEntries(algorithms.map((one) => [one.label, one])),
  );
  return { result, cases };
}

test('tuned exact methods reach a gap that DGD does not', async () => {
  const { result, cases } = await study('exact-methods', 'problem.data.pointsPerAgent=10', 'iterations=300');
  const reaches = (label) => cases[0][label].costToTarget.k.value !== null;
  expect(['dgd', 'extra', 'exact-diffusion', 'push-pull'].map(reaches)).toEqual([false, true, true, true]);
  expect(listFigures(result)).toEqual(['gap', 'bits']);
});

test('compression reaches the target with fewer bits, as counted by hand', async () => {
  const { cases } = await study(
    'compression',
    'problem.data.pointsPerAgent=20',
    'problem.data.features=30',
    'iterations=400',
  );
  const [whole, signs] = ['gradient-tracking', 'BEER sign'].map((label) => cases[0][label].costToTarget);
  // A cycle of 10 has 20 links, each of which carries two vectors of 31 numbers in a round.
  expect([whole.bits.value, signs.bits.value]).toEqual([whole.k.value * 40 * 32 * 31, signs.k.value * 40 * (32 + 31)]);
  expect(signs.bits.value).toBeLessThan(whole.bits.value / 4);
});

test('RASGP survives each fault, and EXTRA none', async () => {
  const { cases } = await study('faults', 'trials=6', 'iterations=600');
  const reached = (label) => cases.map((one) => one[label].costToTarget.k.value !== null);
  expect(reached('rasgp')).toEqual([true, true, true, true]);
  expect(reached('extra')).toEqual([true, false, false, false]);
  expect(cases[1].extra.brokenAssumptions).toEqual(['Its theory assumes no faults, and messages are lost.']);
});
