import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { findOptimum } from '../../../src/model/problem/optimum.js';
import { scratch } from '../../helpers/scratch.js';
import { merge, run, shard } from './support.js';

vi.mock('../../../src/model/problem/optimum.js', { spy: true });

async function solvesIn(work) {
  findOptimum.mockClear();
  await work();
  return findOptimum.mock.calls.length;
}

const optimaOf = (folder) => JSON.parse(readFileSync(join(folder, 'summary.json'))).cases.map(({ optimum }) => optimum);

test('z* is solved once for shards, merging and resuming, and again for another problem', async () => {
  const [whole, shards, merged] = [scratch(), scratch(), scratch()];
  const sweep = (...penalties) => ({ sweep: { 'problem.penalty': penalties } });
  expect(await solvesIn(() => run(shards, sweep(5, 50), shard(1, 2)))).toBe(2);
  expect(await solvesIn(() => run(shards, sweep(5, 50), shard(2, 2)))).toBe(0);
  expect(await solvesIn(() => merge([shards], merged))).toBe(0);
  expect(await solvesIn(() => run(merged, sweep(5, 50, 500)))).toBe(1);
  await run(whole, sweep(5, 50, 500));
  expect(optimaOf(merged)).toEqual(optimaOf(whole));
});

test.each([rmSync, (path) => writeFileSync(path, 'x')])('z* is solved again if its file is lost: %#', async (lose) => {
  const folder = scratch();
  await run(folder, { sweep: {} });
  lose(join(folder, 'rasgp-store', 'optima'));
  expect(await solvesIn(() => run(folder, { sweep: {} }))).toBe(1);
  expect(await solvesIn(() => run(folder, { sweep: {} }))).toBe(0);
});
