import { expect, test, vi } from 'vitest';
import { openBackend } from '../../src/backends/open.js';
import { planOf } from '../helpers/running.js';
import { refusal } from '../input/support.js';

vi.mock('node:os', async (original) => ({ ...(await original()), totalmem: () => 2 ** 30 }));

async function open(experiment, options) {
  const { simulation } = (await planOf(experiment)).cases[0].jobs[0];
  await (await openBackend({ ...options, notify: () => {} }, [simulation])).close();
}

test.each(['wasm', 'reference'])('%s counts its threads, and names as many as fit', async (backend) => {
  const experiment = {
    graph: { kind: 'complete', agents: 100 },
    problem: { kind: 'average', dimension: 1000 },
    network: { maxDelay: 3, lossProbability: 0.1 },
  };
  const message = await refusal(() => open(experiment, { backend, threads: 1000 }));
  const [, most] = /^--threads: 1,000 threads .* the limit here is 1 GB\. Use --threads (\d+)/.exec(message);
  await open(experiment, { backend, threads: Number(most) });
  await refusal(() => open(experiment, { backend, threads: Number(most) + 1 }));
});

test('the reference refuses running sums on more links than its heap holds', async () => {
  const experiment = {
    graph: { kind: 'complete', agents: 300 },
    problem: { kind: 'average' },
    network: { maxDelay: 1000 },
  };
  expect(await refusal(() => open(experiment, { backend: 'reference', threads: 1 }))).toMatch(
    /^graph: .*GB.*--backend wasm/,
  );
});

test('data that cannot fit is refused before it is drawn', async () => {
  const experiment = { problem: { data: { features: 2000, pointsPerAgent: 800 } } };
  expect(await refusal(() => planOf(experiment))).toMatch(
    /40,000 dense rows of 2,000 features would need about 1.2 GB/,
  );
});
