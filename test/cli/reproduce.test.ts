import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadResult } from '../../src/output/tables/read.js';
import { judgeRun } from '../../src/paper/findings.js';
import { LONG } from '../helpers/long.js';
import { scratch } from '../helpers/scratch.js';
import { rasgpHere as rasgp } from './here.js';
import { summaryIn, table } from './support.js';

const STORED = 'test/fixtures/stored-reproduction';
const COMMAND =
  'reproduce asynchronous --set trials=16 --set iterations=200 --set graph.agents=4 --set statistics.batches=2 --no-figures --out paper';
const EXPECTED = table(STORED, 'finished/asynchronous');

/** These early rounds are unstable, and 0.1.0's own f32 estimates lie up to 2e-4 from those in f64. */
const ROUNDING = 5e-4;

function estimatesIn(text) {
  const [, ...rows] = text.trim().split('\n');
  return rows
    .map((row) => row.split(','))
    .map(([algorithm, metric, k, estimate]) => [`${algorithm} ${metric} ${k}`, Number(estimate)]);
}

function expectToRounding(text) {
  const near = ([row, estimate]) => [row, expect.toSatisfy((value) => Math.abs(value / estimate - 1) < ROUNDING)];
  expect(estimatesIn(text)).toEqual(estimatesIn(EXPECTED).map(near));
}

function copyOf(name) {
  const folder = scratch();
  cpSync(join(STORED, name), join(folder, 'paper'), { recursive: true });
  return folder;
}

test.each([
  ['finished', 'All 32 trials are saved already', true],
  ['begun', 'Resuming: 16 of 32 trials', true],
  ['begun', 'Resuming: 16 of 32 trials', false],
])('a reproduction that 0.1.0 has %s keeps its work: %s (manifest: %s)', async (name, resumed, hasManifest) => {
  const folder = copyOf(name);
  if (!hasManifest) rmSync(join(folder, 'paper/asynchronous/rasgp-store/manifest'));
  const { status, stderr } = await rasgp(folder, COMMAND);
  expect(status).toBe(0);
  expect(stderr).toContain(resumed);
  expect(stderr).toContain('did not measure `agent-error`');
  if (name === 'finished') expect(table(folder, 'paper/asynchronous')).toBe(EXPECTED);
  else expectToRounding(table(folder, 'paper/asynchronous'));
});

test('begun again, it gains agent-error, and its rows of error stay as they were, to rounding', async () => {
  const folder = copyOf('finished');
  expect((await rasgp(folder, `${COMMAND} --overwrite`)).status).toBe(0);
  expect(summaryIn(folder, 'paper/asynchronous').experiment.metrics).toEqual(['error', 'agent-error']);
  expectToRounding(table(folder, 'paper/asynchronous').replace(/.*agent-error.*\n/g, ''));
});

test.each([true, false])('a quick folder keeps more trials than a new one gets (manifest: %s)', async (hasManifest) => {
  const folder = scratch();
  const quick = 'reproduce lossy --quick --set iterations=100 --set graph.agents=3 --no-audit --no-figures --out paper';
  await rasgp(folder, `${quick} --set trials=900`);
  if (!hasManifest) rmSync(join(folder, 'paper/lossy/rasgp-store/manifest'));
  expect((await rasgp(folder, quick)).stderr).toContain('All 1,800 trials are saved already');
  await rasgp(folder, `${quick} --overwrite`);
  expect(summaryIn(folder, 'paper/lossy').experiment.trials).toBeLessThan(900);
});

test.runIf(LONG)('a quick run decides whether RASGP matches centralized SGD without faults', async () => {
  const folder = scratch();
  await rasgp(folder, 'reproduce synchronous --quick --no-figures --out paper');
  const judged = judgeRun(await loadResult(join(folder, 'paper/synchronous')));
  const { findings } = judged.find(({ claim }) => claim.statement.includes('very like centralized SGD'));
  expect(findings[0].verdict).toBe('held');
});
