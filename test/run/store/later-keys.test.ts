import { cpSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import * as z from 'zod';
import { loadExperiment } from '../../../src/input/experiment/load.js';
import { loadResult } from '../../../src/output/tables/read.js';
import { table } from '../../cli/support.js';
import { scratch } from '../../helpers/scratch.js';
import { merge, run, shard } from './support.js';

// The schema of an imagined later version, with a new section and a new key in an old section.
vi.mock('../../../src/input/experiment/schema.js', async (original) => {
  const schema = await original();
  const { experimentSchema } = schema;
  return {
    ...schema,
    experimentSchema: experimentSchema.extend({
      warmUp: z.strictObject({ length: z.number().default(0) }).prefault({}),
      statistics: experimentSchema.shape.statistics
        .unwrap()
        .extend({ trim: z.boolean().default(false) })
        .prefault({}),
    }),
  };
});

const STORED = 'test/fixtures/stored';

function copyOf(name) {
  const folder = scratch();
  cpSync(join(STORED, name), folder, { recursive: true });
  return folder;
}

async function resume(folder, overrides, options = {}) {
  const { experiment } = await loadExperiment({ file: join(STORED, 'experiment.yaml') }, overrides);
  expect(experiment.warmUp).toBeDefined();
  return run(folder, {}, { experiment, inputFolder: STORED, precision: 'f64', ...options });
}

test('a finished run opens, and needs no trial again', async () => {
  const folder = copyOf('finished');
  expect((await loadResult(folder)).summary.experiment.statistics.trim).toBe(false);
  expect((await resume(folder, ['warmUp.length=0'], shard(1, 2))).computed).toBe(0);
  expect(existsSync(join(folder, 'curves.csv'))).toBe(true);
  expect((await resume(folder, [])).computed).toBe(0);
  expect(table(folder)).toBe(table(STORED, 'finished'));
});

test('an old shard merges with a new one', async () => {
  const [old, fresh, joined] = [copyOf('half-done'), scratch(), scratch()];
  await resume(fresh, [], shard(2, 2));
  expect((await merge([old, fresh], joined)).result.curves[0].trials).toBe(24);
});

test.each([
  ['warmUp.length=3', 'warmUp.length is 0 there and 3 here'],
  ['statistics.trim=true', 'statistics.trim is false there and true here'],
])('with %s it is another run', (change, message) =>
  expect(resume(copyOf('finished'), [change])).rejects.toThrow(message),
);
