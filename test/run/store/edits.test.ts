import { cpSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { loadExperiment } from '../../../src/input/experiment/load.js';
import { manifestPath, readManifest, writeManifest } from '../../../src/run/store/manifest.js';
import { readPiece, writePiece } from '../../../src/run/store/pieces.js';
import { readStatus } from '../../../src/run/store/status.js';
import { rasgp, SMALL, storedFiles, summaryIn, table } from '../../cli/support.js';
import { scratch } from '../../helpers/scratch.js';
import { descent, merge, run, shard } from './support.js';

const TUNED = { kind: 'dgd', tune: { 'step.size': [0.01, 0.1, 1] } };
const STUDY = { algorithms: [TUNED, { rule: 'mine.rule' }, 'rasgp'] };

/** Runs STUDY with this text in its rule's file. */
function runRule(folder, text, options = {}, changes = {}) {
  return run(folder, { ...STUDY, ...changes }, { inputFolder: scratch({ 'mine.rule': text }), ...options });
}

async function freshTable(text, changes) {
  const folder = scratch();
  await runRule(folder, text, {}, changes);
  return table(folder);
}

const keptIn = async (folder) => (await readStatus(folder)).kept.map(({ job, saved }) => [job.label, saved]);

test('an edited rule is computed alone, undoing the edit costs nothing, and overwriting clears what is kept', async () => {
  const folder = scratch();
  await runRule(folder, descent(1));
  const first = table(folder);
  const { computed, notes } = await runRule(folder, descent(2));
  expect([computed, notes.includes('Tuning'), await keptIn(folder)]).toEqual([42, false, [['mine', 42]]]);
  expect(notes).toContain('Reusing dgd and rasgp, and computing mine.');
  expect(table(folder)).toBe(await freshTable(descent(2)));
  expect(table(folder)).not.toBe(first);
  expect([(await runRule(folder, descent(1))).computed, table(folder)]).toEqual([0, first]);
  await runRule(folder, descent(1), { overwrite: true });
  expect([await keptIn(folder), storedFiles(folder, '.tally').length]).toEqual([[], 3]);
});

test('an entry that is removed or edited keeps its trials and its tuning, and they grow when it is back', async () => {
  const folder = scratch();
  await run(folder, { algorithms: [TUNED, 'rasgp'] });
  expect((await run(folder, { algorithms: ['rasgp'] })).computed).toBe(0);
  const wider = { ...TUNED, tune: { 'step.size': [0.1, 2] } };
  expect((await run(folder, { algorithms: [wider, 'rasgp'], trials: 50 })).computed).toBe(50 + 8);
  const [back, fresh] = [{ algorithms: [TUNED, 'rasgp'], trials: 50 }, scratch()];
  expect(await run(folder, back)).toEqual({ computed: 8, notes: expect.not.stringContaining('Tuning') });
  await run(fresh, back);
  expect(table(folder)).toBe(table(fresh));
});

test('comments, blank lines and line endings are no change, in a file or in the experiment', async () => {
  const worded = `# Mine.\n\n${descent(1).replace('z0', 'z0  # the start')}`.replaceAll('\n', '\r\n');
  const [folder, inline] = [scratch(), scratch()];
  await runRule(folder, descent(1));
  await runRule(folder, descent(2));
  expect((await runRule(folder, worded)).computed).toBe(0);
  expect(summaryIn(folder).cases[0].algorithms[1].rule.equations).toContain('# Mine.');
  await merge([folder], folder);
  expect([table(folder), await keptIn(folder)]).toEqual([await freshTable(worded), [['mine', 42]]]);
  await run(inline, { algorithms: [{ equations: worded }] });
  expect((await run(inline, { algorithms: [{ equations: descent(1) }] })).computed).toBe(0);
});

test("shards follow an edit, a merge takes only the named version, and another version's shard is foreign", async () => {
  const [folder, stale] = [scratch(), scratch()];
  for (const index of [1, 2]) await runRule(folder, descent(1), shard(index, 2));
  await runRule(folder, descent(2), shard(1, 2));
  await expect(merge([folder], folder)).rejects.toThrow(/shard 2\/2 is missing.* of mine/);
  await runRule(stale, descent(1), shard(2, 2));
  await expect(merge([folder, stale], scratch())).rejects.toThrow('the content of mine.rule has changed');
  await runRule(folder, descent(2), shard(2, 2));
  await merge([folder], folder);
  expect(table(folder)).toBe(await freshTable(descent(2)));
  expect([(await runRule(folder, descent(1))).computed, table(folder)]).toEqual([0, await freshTable(descent(1))]);
});

test('kept work outlives a damaged manifest', async () => {
  const folder = scratch();
  await runRule(folder, descent(1));
  await runRule(folder, descent(2));
  truncateSync(manifestPath(folder), 10);
  for (const factor of [2, 1]) expect((await runRule(folder, descent(factor))).computed).toBe(0);
});

test('a job whose id differs though the experiment does not is computed afresh, with a warning', async () => {
  const folder = scratch();
  await run(folder);
  const before = table(folder);
  // The folder is made to look as if another version had named its first job.
  const manifest = await readManifest(folder);
  const name = { folder, job: manifest.jobs[0][0].id, shard: { index: 1, count: 1 } };
  const { trials, tally, origins } = await readPiece(name);
  await writePiece(
    { ...name, job: 'abc' },
    manifest.backend,
    { tally: { trials, toBytes: () => tally }, seconds: 0 },
    origins,
  );
  rmSync(storedFiles(folder, `${name.job}.1of1.tally`)[0]);
  manifest.jobs[0][0].id = 'abc';
  await writeManifest(folder, manifest);
  const { computed, notes } = await run(folder);
  expect([computed, await keptIn(folder)]).toEqual([42, [['rasgp', 42]]]);
  expect(table(/The trials of rasgp are computed afresh.* tables are in (.*)\.$/m.exec(notes)[1])).toBe(before);
});

test('the command names its slow phases, which add up, and status shows what is kept', async () => {
  const folder = scratch({ 'run.json': { ...SMALL, ...STUDY }, 'mine.rule': descent(1) });
  await runRule(join(folder, 'out'), descent(2));
  const { stdout } = await rasgp(folder, 'run run.json --out out --threads 1 --no-figures');
  const { seconds } = summaryIn(folder, 'out');
  const names = {
    preparing: 'preparing (',
    tuning: 'tuning (',
    audit: 'the audit (',
    writing: 'writing the results (',
  };
  for (const [phase, name] of Object.entries(names))
    expect(stdout.includes(name)).toBe(seconds[phase] > seconds.simulation);
  expect(Object.keys(names).reduce((sum, phase) => sum + seconds[phase], seconds.simulation)).toBeCloseTo(
    seconds.total,
  );
  expect((await rasgp(folder, 'status out')).stdout).toMatch(/no longer named +saved\nmine +42\n/);
});

describe('a folder of 0.2.0', () => {
  const STORED = 'test/fixtures/stored-0.2.0';

  function copyOf(name) {
    const root = scratch();
    cpSync(STORED, root, { recursive: true });
    const folder = join(root, 'unchanged', name);
    const resume = async (...overrides) => {
      const { experiment } = await loadExperiment({ file: join(root, 'unchanged.yaml') }, overrides);
      return run(folder, {}, { experiment, inputFolder: root });
    };
    return { root, folder, resume };
  }

  const tuningIn = (...folder) => summaryIn(...folder).cases[0].algorithms[1].tuning;

  test.each(['finished', 'shard-1'])(
    '%s keeps its choice, its precision, and its rule under a new comment',
    async (name) => {
      const { root, folder, resume } = copyOf(name);
      const { done, manifest } = await readStatus(folder);
      const missing = [...done.values()].reduce((sum, { size }) => sum + 6 - size, 0);
      writeFileSync(join(root, 'clipped.rule'), `# Clipped.\n${readFileSync(join(root, 'clipped.rule'))}`);
      expect(await resume()).toEqual({ computed: missing, notes: expect.not.stringContaining('Tuning') });
      await resume('algorithms=[rasgp]');
      expect((await resume()).computed).toBe(0);
      expect(summaryIn(folder).backend.precision).toBe(manifest.backend.precision);
      expect(tuningIn(folder)).toEqual(tuningIn(STORED, 'unchanged/finished'));
      if (name === 'finished') expect(table(folder)).toBe(table(STORED, 'unchanged/finished'));
    },
  );

  test('is tuned as it was then, if its manifest is lost', async () => {
    const { folder, resume } = copyOf('finished');
    rmSync(manifestPath(folder));
    expect((await resume()).computed).toBe(0);
    const { chosen, tried } = tuningIn(folder);
    expect([chosen, tried.map(({ trials }) => trials)]).toEqual([
      tuningIn(STORED, 'unchanged/finished').chosen,
      [8, 8, 8],
    ]);
  });
});
