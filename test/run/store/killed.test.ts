// A killed process leaves its folder as it was between two changes to it. Each such state is copied, and continued.
import { cpSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { storedFiles, summaryIn, table } from '../../cli/support.js';
import { scratch } from '../../helpers/scratch.js';
import { descent, run } from './support.js';

const disk = vi.hoisted(() => ({ beforeChange: null }));

vi.mock('node:fs/promises', async (original) => {
  const [fs, { renameSync, rmSync }] = [await original(), await import('node:fs')];
  // Done at once, so that nothing changes while a state is copied.
  const watched =
    (change) =>
    async (...args) => (disk.beforeChange?.(), change(...args));
  return { ...fs, rename: watched(renameSync), rm: watched(rmSync) };
});

function studyWith(factor) {
  const tune = { 'step.size': [0.01, 0.1, 1] };
  return {
    algorithms: [
      { kind: 'dgd', tune },
      { label: 'mine', equations: descent(factor), tune },
    ],
  };
}

async function statesDuring(folder, work) {
  const states = [];
  disk.beforeChange = () => {
    states.push(scratch());
    // The lock of a dead process counts for nothing, and this one is alive.
    if (existsSync(folder))
      cpSync(folder, states.at(-1), { recursive: true, filter: (path) => !path.endsWith('.lock') });
  };
  await work().finally(() => (disk.beforeChange = null));
  return states;
}

function outcomeIn(folder) {
  const { backend, cases } = summaryIn(folder);
  return [table(folder), backend.precision, cases];
}

test('a run that is killed at any moment, before or after an edit, ends in the same bytes and repeats no finished tuning', async () => {
  const folder = join(scratch(), 'out');
  const before = await statesDuring(folder, () => run(folder, studyWith(1)));
  const [first, audited] = [outcomeIn(folder), summaryIn(folder).seconds.audit];
  const after = await statesDuring(folder, () => run(folder, studyWith(2)));
  const second = outcomeIn(folder);
  expect(second).not.toEqual(first);

  const repeated = [];
  for (const state of before) {
    const { notes } = await run(state, studyWith(1));
    repeated.push([Number(/Tuning: (\d)/.exec(notes)?.[1] ?? 0), summaryIn(state).seconds.audit !== audited]);
    expect([outcomeIn(state), storedFiles(state, '.findings')]).toEqual([first, []]);
  }
  // The first three files to be saved are the two tunings and the audit.
  expect(repeated).toEqual([[6, true], [3, true], [0, true], ...before.slice(3).map(() => [0, false])]);

  for (const state of after) {
    await run(state, studyWith(2));
    expect(outcomeIn(state)).toEqual(second);
    expect([(await run(state, studyWith(1))).computed, outcomeIn(state)]).toEqual([0, first]);
  }
  expect(Math.min(before.length, after.length)).toBeGreaterThan(10);
});
