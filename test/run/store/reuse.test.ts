import { readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, test, vi } from 'vitest';
import { readRows } from '../../../src/input/data/read.js';
import { renderChart } from '../../../src/output/figures/render.js';
import { storedFiles, summaryIn, table } from '../../cli/support.js';
import { scratch } from '../../helpers/scratch.js';
import { descent, run } from './support.js';

vi.mock('../../../src/input/data/read.js', { spy: true });
vi.mock('../../../src/output/figures/render.js', { spy: true });

beforeEach(() => void vi.clearAllMocks());

/** Sparse rows that take over a megabyte once they are read. */
function rows(shift) {
  const row = (at) =>
    Array.from({ length: 20 }, (_, entry) => `${5 * entry + 1 + ((at * entry + shift) % 5)}:1`).join(' ');
  return Array.from({ length: 6000 }, (_, at) => `${at % 3 ? 1 : -1} ${row(at)}\n`).join('');
}

test('data is parsed once for a folder, and again if it, its keys or its copy change', async () => {
  const [inputFolder, folder, fresh] = [scratch({ 'rows.svm': rows(0) }), scratch(), scratch()];
  const study = (trials, test = 0.1) => ({
    trials,
    problem: { kind: 'logistic', regularization: 1, data: { file: 'rows.svm', test } },
    noise: { kind: 'minibatch', size: 1 },
    algorithms: ['dgd'],
    metrics: ['gap', 'accuracy'],
  });
  const parses = async (...args) => (vi.clearAllMocks(), await run(...args), readRows.mock.calls.length);
  expect([await parses(folder, study(1), { inputFolder }), await parses(folder, study(3), { inputFolder })]).toEqual([
    1, 0,
  ]);
  await run(fresh, study(3), { inputFolder });
  expect([table(folder), summaryIn(folder).notes]).toEqual([table(fresh), summaryIn(fresh).notes]);

  truncateSync(storedFiles(folder, '.parsed')[0], 5000);
  expect([await parses(folder, study(3), { inputFolder }), await parses(folder, study(3), { inputFolder })]).toEqual([
    1, 0,
  ]);
  vi.clearAllMocks();
  await expect(run(folder, study(3, 0.2), { inputFolder })).rejects.toThrow('test is 0.1 there');
  writeFileSync(join(inputFolder, 'rows.svm'), rows(1));
  await expect(run(folder, study(3), { inputFolder })).rejects.toThrow('the content of rows.svm has changed');
  expect(readRows).toHaveBeenCalledTimes(2);
});

test('a figure is drawn again only if its chart or its files have changed', async () => {
  const folder = scratch();
  const draws = async (equations) => {
    vi.clearAllMocks();
    await run(folder, { algorithms: [{ label: '我', equations }] }, { figures: true });
    expect(readFileSync(join(folder, 'report.html'), 'utf8')).toContain('empty boxes');
    return {
      count: renderChart.mock.calls.length,
      files: ['svg', 'png', 'pdf'].map((format) => readFileSync(join(folder, `error.${format}`), 'latin1')),
    };
  };
  const { count, files } = await draws(descent(1));
  expect(count).toBe(1);
  expect(await draws(descent(1))).toEqual({ count: 0, files });
  expect(await draws(`# A comment.\n${descent(1)}`)).toEqual({ count: 0, files });
  expect(readFileSync(join(folder, 'report.html'), 'utf8')).toContain('A comment.');
  writeFileSync(join(folder, 'error.png'), 'spoiled');
  expect(await draws(descent(1))).toEqual({ count: 1, files });
  const edited = await draws(descent(2));
  expect([edited.count, edited.files[0] === files[0]]).toEqual([1, false]);
});
