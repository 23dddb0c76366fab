import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { runExperiment } from '../../src/index.js';
import { LONG } from '../helpers/long.js';
import { FAULTY } from '../helpers/running.js';
import { noAdapter } from './webgpu/adapter.js';

// The other half of the conformance suite: curves against those of bench/rasgp.c, which has a generator of its own.

const STANDARD_ERRORS = 5;
const EXPECTED_TRIALS = 1000;
const LOSSY = { ...FAULTY, wakeProbability: 1, maxWakeGap: 1 };

// Spikes rule the early means of the asynchronous settings, so those are compared only from `firstWindow` on.
const SETTINGS = [
  { name: 'synchronous' },
  { name: 'lossy', network: LOSSY },
  { name: 'centralized-period1', algorithm: 'centralized' },
  { name: 'centralized-period3', algorithm: { kind: 'centralized', period: 3 } },
  { name: 'asynchronous', network: FAULTY, firstWindow: 150 },
  { name: 'random-graph', network: FAULTY, graph: 'random50.edges', firstWindow: 10 },
  { name: 'wide-hub', network: FAULTY, graph: 'hub11.edges', data: 'wide11.csv', firstWindow: 50 },
];

/** The whole curves take minutes on the reference and on a software adapter. */
const WHOLE = Boolean(process.env.RASGP_TEST_EVERY_CASE);
const SLOW_SIZE = WHOLE
  ? { trials: 32, iterations: 20_000 }
  : { trials: 16, iterations: LONG ? 300 : 100, isSampled: !LONG };
const BACKENDS = [
  { backend: 'wasm', trials: 128, iterations: LONG ? 20_000 : 6000 },
  { backend: 'reference', ...SLOW_SIZE },
  { backend: 'webgpu', ...SLOW_SIZE, missing: noAdapter },
];

describe.each(BACKENDS)('$backend', ({ backend, trials, iterations, missing, isSampled }) => {
  const reached = SETTINGS.filter(({ firstWindow = 0 }) => 100 * firstWindow < iterations);
  test.for(reached.filter((_, at) => !isSampled || at % 2 === 1))(
    `agrees with the C program within ${STANDARD_ERRORS} standard errors: $name`,
    { timeout: WHOLE ? 3_600_000 : 120_000 },
    async (
      { name, network = {}, algorithm = 'rasgp', graph = 'cycle50.edges', data = 'svm50.csv', firstWindow = 0 },
      { skip },
    ) => {
      skip(Boolean(missing), 'there is no WebGPU adapter');
      const experiment = {
        trials,
        iterations,
        graph: { file: graph },
        problem: { data: { file: data } },
        network,
        algorithms: [algorithm],
      };
      const [ours] = (await runExperiment(experiment, { backend, audit: LONG, folder: 'test/fixtures/instances' }))
        .curves;
      const rows = readFileSync(`test/fixtures/expected/${name}.csv`, 'utf8').trim().split('\n').slice(1);
      for (let window = firstWindow; window < ours.k.length; window++) {
        const [k, mean, se] = rows[window].split(',').map(Number);
        // The many expected trials give the steadier deviation, but only our own knows of a spike among ours.
        const ourError = Math.max(se * Math.sqrt(EXPECTED_TRIALS / trials), firstWindow > 0 ? ours.se[window] : 0);
        expect(ours.k[window]).toBe(k);
        expect(Math.abs(ours.mean[window] - mean) / Math.hypot(se, ourError), `k = ${k}`).toBeLessThan(STANDARD_ERRORS);
      }
    },
  );
});
