import { expect, it } from 'vitest';
import { loadExperiment } from '../../../src/input/experiment/load.js';
import { runHere } from '../../helpers/running.js';

it('agents that learn Σμ_i/n by averaging end level with RASGP, and those that use their own μ_i do not', async () => {
  const overrides = ['trials=16', 'iterations=1500', 'statistics.window=300'];
  const { experiment, folder } = await loadExperiment({ file: 'examples/learn-step.yaml' }, overrides);
  const { curves } = await runHere(experiment, { folder });
  const [told, learned, own] = curves.map(({ mean, se }) => ({ mean: mean.at(-1), se: se.at(-1) }));
  expect(Math.abs(learned.mean - told.mean)).toBeLessThan(3 * Math.hypot(learned.se, told.se));
  expect(own.mean).toBeGreaterThan(100 * learned.mean);
});
