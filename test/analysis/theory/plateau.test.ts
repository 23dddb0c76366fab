import { describe, expect, it } from 'vitest';
import { LONG } from '../../helpers/long.js';
import { FAULTY, runHere } from '../../helpers/running.js';

const STANDARD_ERRORS = 3.5;
const WINDOW = 2000;

/** Small, well mixed and gently curved, so that the transient is over within a few thousand rounds. */
const problemOf = (kind, data = {}) => ({
  kind,
  penalty: 2,
  data: { pointsPerAgent: 4, centres: [-0.5, 0.5], ...data },
});
const BASE = {
  trials: 600,
  iterations: 16_000,
  firstIteration: 20,
  graph: { kind: 'complete', agents: 4 },
  problem: problemOf('svm'),
  algorithms: ['rasgp'],
  statistics: { window: WINDOW },
};
const UNEQUAL = { wakeProbability: [0.2, 0.4, 0.9, 1], maxWakeGap: 6 };
const sleeping = (sleep) => [{ kind: 'rasgp', sleep }];

const SETTINGS = {
  synchronous: {},
  'catch-up': { network: FAULTY },
  'every-round': { network: FAULTY, algorithms: sleeping('every-round') },
  centralized: { network: FAULTY, algorithms: ['centralized'] },
  'centralized with the noise of a single agent': { algorithms: [{ kind: 'centralized', noise: 'single-agent' }] },
  'unbounded sleep': { network: { wakeProbability: 0.6 } },
  'unequal rates and minibatches': { network: UNEQUAL, noise: { kind: 'minibatch', size: 2 } },
  // The agents' data differ and the noise is slight, so nearly all the error comes from who happens to wake.
  'skip at equal rates': {
    network: { wakeProbability: 0.5, maxWakeGap: 3 },
    algorithms: sleeping('skip'),
    step: { size: 8 },
    problem: problemOf('svm', { partition: 'by-label' }),
    noise: { width: 0.2 },
  },
  'logistic with Gaussian noise': { problem: problemOf('logistic'), noise: 'gaussian' },
  'least squares with a longer step': { problem: problemOf('least-squares'), step: { size: 10 } },
  'gradient-push with delays': { network: { maxDelay: 3 }, algorithms: ['gradient-push'] },
  'synchronous dsgd': { graph: { kind: 'star', agents: 4 }, algorithms: ['dsgd'] },
  'links at random': { network: { presenceProbability: 0.7 } },
};

const SHORT = ['synchronous', 'catch-up', 'centralized', 'skip at equal rates'];
const CASES = Object.keys(SETTINGS).map((name, index) => [name, index]);

describe('simulation meets the plateau, and E falls as 1/k', () => {
  it.each(CASES.filter(([name]) => LONG || SHORT.includes(name)))('for %s', async (name, seed) => {
    const { summary, curves } = await runHere({ ...BASE, seed, ...SETTINGS[name] }, { precision: 'f32' });
    const [{ plateau }] = summary.cases[0].algorithms;
    const [early, late] = [2, 7].map((window) => {
      const [k, mean, se] = ['k', 'mean', 'se'].map((column) => curves[0][column][window]);
      // The mean of 1/k over a window is 1 over the logarithmic mean of its ends.
      return { k: WINDOW / Math.log((k + WINDOW / 2) / (k - WINDOW / 2)), mean, se };
    });
    const slope = Math.log(late.mean / early.mean) / Math.log(late.k / early.k);
    const slopeSe = Math.hypot(early.se / early.mean, late.se / late.mean) / Math.log(late.k / early.k);
    expect(late.se / late.mean).toBeLessThan(0.04);
    expect(Math.abs(late.k * late.mean - plateau)).toBeLessThan(STANDARD_ERRORS * late.k * late.se);
    expect(Math.abs(slope + 1)).toBeLessThan(STANDARD_ERRORS * slopeSe);
  });
});
