import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { runExperiment } from '../../../src/run/run.js';
import { LONG } from '../../helpers/long.js';
import { FAULTY } from '../../helpers/running.js';
import { scratch } from '../../helpers/scratch.js';

const RUNS = 60;
const powerOfTen = (least, most) =>
  fc.integer({ min: 4 * least, max: 4 * most }).map((quarters) => 10 ** (quarters / 4));

const SETTING = fc.record({
  seed: fc.integer({ min: 1, max: 1000 }),
  features: powerOfTen(-2, 3),
  targets: powerOfTen(-2, 7),
  noise: fc.oneof(fc.constant(0), powerOfTen(-6, 1), powerOfTen(-1, 1)),
  /** The first step, as a share of about the largest stable one. */
  step: fc.oneof(powerOfTen(-8, 0), powerOfTen(-2, 1)),
  decay: fc.constantFrom(0, 0.5, 1),
  loss: fc.constantFrom('least-squares', 'logistic', 'svm'),
  algorithm: fc.constantFrom('rasgp', 'dsgd', 'r-fast', 'gradient-push', 'centralized'),
  network: fc.constantFrom({}, { maxDelay: 3 }, FAULTY, { lossProbability: 0.4 }),
});

function experimentOf({ seed, features, targets, noise, step, decay, loss, algorithm, network }, folder) {
  const rows = Array.from({ length: 20 }, (_, row) => {
    const [a, b, error] = [1.1, 2.3, 5.9].map((pace) => Math.sin(pace * (row + seed)));
    const y = 2 * a - b + error;
    return [features * a, features * b, loss === 'least-squares' ? targets * (y + 3) : Math.sign(y)].join();
  });
  writeFileSync(join(folder, 'data.csv'), ['a,b,y', ...rows].join('\n'));
  const curvature = 1 + 10 * Math.max(1, features * features);
  return {
    seed,
    trials: 48,
    iterations: 3000,
    graph: { agents: 4 },
    network,
    problem: { kind: loss, penalty: 10, data: { file: 'data.csv' } },
    noise: noise > 0 ? { kind: 'gaussian', sd: noise } : { kind: 'none' },
    step: { size: ((step * 8) / curvature) * 100 ** decay, decay },
    algorithms: [algorithm],
    metrics: ['error', 'agent-error'],
    statistics: { batches: 6 },
  };
}

/** The windows in which the estimates are over 3% apart, and also over 3 standard errors of the mean in f64. */
function materialDifferences(result, exact) {
  return exact.curves.flatMap(({ metric, k, estimate, se }, curve) =>
    estimate.flatMap((right, window) => {
      const value = result.curves[curve].estimate[window];
      const allowed = Math.max(0.03 * right, Number.isFinite(se[window]) ? 3 * se[window] : 0);
      const agrees = value === right || (right < Infinity && Math.abs(value - right) <= allowed);
      return agrees ? [] : [{ metric, k: k[window], value, right }];
    }),
  );
}

test.runIf(LONG)(
  'no default run differs materially from f64, though many would in f32',
  async () => {
    const folder = scratch();
    const counts = { keptInF32: 0, saved: 0 };
    for (const setting of fc.sample(SETTING, { seed: 13, numRuns: RUNS, unbiased: true })) {
      const experiment = experimentOf(setting, folder);
      const run = (options) => runExperiment(experiment, { folder, threads: 1, ...options });
      const [chosen, exact] = [await run({}), await run({ precision: 'f64' })];
      expect(materialDifferences(chosen, exact), JSON.stringify(setting)).toEqual([]);
      if (chosen.summary.backend.precision === 'f32') counts.keptInF32++;
      else if (materialDifferences(await run({ audit: false }), exact).length > 0) counts.saved++;
    }
    // Neither always f64 nor always f32 may pass.
    expect(counts.keptInF32).toBeGreaterThan(RUNS / 3);
    expect(counts.saved).toBeGreaterThan(RUNS / 10);
  },
  120_000,
);
