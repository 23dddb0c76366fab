import { cpSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { loadExperiment } from '../../../src/input/experiment/load.js';
import { loadResult } from '../../../src/output/tables/read.js';
import { manifestPath } from '../../../src/run/store/manifest.js';
import { readStatus } from '../../../src/run/store/status.js';
import { table } from '../../cli/support.js';
import { scratch } from '../../helpers/scratch.js';
import { refusal } from '../../input/support.js';
import { merge, run, shard } from './support.js';

const SAVED = fileURLToPath(new URL('../../fixtures/reread', import.meta.url));
const WHY = /residue-W\.txt is read differently now .*\(rounding errors are not links\)/;

function copyOf(name) {
  const root = scratch();
  const folder = join(root, 'reread', name);
  cpSync(join(SAVED, name), folder, { recursive: true });
  cpSync(join(SAVED, '../files'), join(root, 'files'), { recursive: true });
  return folder;
}

async function runInto(folder, options = {}, overrides = []) {
  const { experiment } = await loadExperiment({ file: join(SAVED, 'experiment.yaml') }, overrides);
  return run(folder, {}, { experiment, inputFolder: SAVED, precision: 'f64', ...options });
}

const linksIn = async (folder) => (await loadResult(folder)).summary.cases[0].links;

test('a run of a file that is now read differently opens as it was saved', async () => {
  expect((await readStatus(join(SAVED, 'finished'))).finished).toBe(true);
  expect((await readStatus(join(SAVED, 'half-done'))).unfinished).toEqual([2]);
  expect(await linksIn(join(SAVED, 'finished'))).toBe(12);
});

test.each(['finished', 'half-done'])('%s is not merged, and a run computes it afresh beside the old', async (name) => {
  const [folder, fresh] = [copyOf(name), scratch()];
  const state = () => [readdirSync(folder, { recursive: true }).sort(), readFileSync(manifestPath(folder))];
  const before = state();
  expect(await refusal(() => merge([folder], folder))).toMatch(WHY);
  expect(state()).toEqual(before);
  const { computed, notes } = await runInto(folder);
  expect([computed, notes]).toEqual([8, expect.stringMatching(WHY)]);
  await runInto(fresh);
  expect([await linksIn(folder), table(folder)]).toEqual([8, table(fresh)]);
  expect((await readStatus(folder)).kept.map(({ saved }) => saved)).toEqual([name === 'finished' ? 8 : 4]);
  if (name === 'finished') expect(table(/tables are in (.*)\.$/m.exec(notes)[1])).toBe(table(SAVED, name));
});

test('its trials are not taken in even where the manifest is lost', async () => {
  const folder = copyOf('half-done');
  rmSync(manifestPath(folder));
  expect(await refusal(() => runInto(folder))).toContain('is foreign');
});

test('shards of two readings are not merged, and those of the new one are', async () => {
  const [old, first, second, out] = [copyOf('half-done'), scratch(), scratch(), scratch()];
  await runInto(first, shard(1, 2));
  await runInto(second, shard(2, 2));
  expect(await refusal(() => merge([old, second], out))).toMatch(WHY);
  expect(await refusal(() => merge([second, old], out))).toMatch(WHY);
  await merge([first, second], out);
  expect((await runInto(out, {}, ['trials=12'])).computed).toBe(4);
});

test('a run whose file only gains a warning continues, even beside a case that is read differently', async () => {
  const file = '../files/column-stochastic.txt';
  const { computed, notes } = await runInto(copyOf('unchanged'), {}, [`graph.file=${file}`]);
  expect([computed, notes]).toEqual([4, expect.stringContaining('`transpose: true`')]);
  const swept = await runInto(copyOf('unchanged'), {}, [`sweep.graph.file=[../files/residue-W.txt, ${file}]`]);
  expect(swept.computed).toBe(8 + 4);
});
