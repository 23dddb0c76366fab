import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { loadExperiment } from '../../../src/input/experiment/load.js';
import { loadResult } from '../../../src/output/tables/read.js';
import { readStatus } from '../../../src/run/store/status.js';
import { table } from '../../cli/support.js';
import { scratch } from '../../helpers/scratch.js';
import { run } from './support.js';

const STORED = fileURLToPath(new URL('../../fixtures/stored', import.meta.url));

async function continueCopy(name) {
  const folder = scratch();
  cpSync(join(STORED, name), folder, { recursive: true });
  const { experiment } = await loadExperiment({ file: join(STORED, 'experiment.yaml') }, []);
  return { folder, ...(await run(folder, {}, { experiment, inputFolder: STORED, precision: 'f64' })) };
}

test('the stored finished result opens, and its saved work gives its table again', async () => {
  expect((await readStatus(join(STORED, 'finished'))).finished).toBe(true);
  const { folder, computed } = await continueCopy('finished');
  expect([computed, table(folder)]).toEqual([0, table(STORED, 'finished')]);
});

test('the stored half-done result continues to the finished one, to rounding', async () => {
  expect((await readStatus(join(STORED, 'half-done'))).unfinished).toEqual([2]);
  const { folder, computed } = await continueCopy('half-done');
  expect(computed).toBe((4 * 24) / 2);
  const [continued, finished] = await Promise.all([folder, join(STORED, 'finished')].map(loadResult));
  const [ours, theirs] = [continued, finished].map(({ curves }) => curves.flatMap(({ mean }) => mean));
  expect(ours).toHaveLength(8 * 3);
  ours.forEach((value, index) => expect(Math.abs(value - theirs[index])).toBeLessThanOrEqual(1e-9 * value));
});
