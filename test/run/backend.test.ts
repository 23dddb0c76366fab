import { availableParallelism } from 'node:os';
import { expect, test } from 'vitest';
import { openFor } from '../../src/run/backend.js';
import { planOf } from '../helpers/running.js';

test.skipIf(availableParallelism() < 2)('a sweep of trials gets threads by its largest case', async () => {
  const threadsFor = async (trials) => {
    const plan = await planOf({ trials: 4, iterations: 100, graph: { agents: 3 }, sweep: { trials } });
    const backend = await openFor(plan, { notify: () => {} });
    await backend.close();
    return backend.info.threads;
  };
  expect(await threadsFor([4, 8])).toBe(1);
  expect(await threadsFor([4, 1_000_000])).toBeGreaterThan(1);
});
