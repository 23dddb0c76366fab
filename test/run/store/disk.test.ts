import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { readStatus } from '../../../src/run/store/status.js';
import { RunError } from '../../../src/support/errors.js';
import { SLOW_MODULE, storedFiles, table } from '../../cli/support.js';
import { scratch } from '../../helpers/scratch.js';
import { run } from './support.js';

/** Writes to paths that match fail with this code; a file that was opened first gets part of its content. */
const disk = vi.hoisted(() => ({ paths: null, code: '' }));

vi.mock('node:fs/promises', async (original) => {
  const fs = await original();
  const open = async (path, flags) => Object.assign(await fs.open(path, flags), { path });
  const writeFile = async (file, ...rest) => {
    if (!disk.paths?.test(file.path ?? file)) return fs.writeFile(file, ...rest);
    await file.write?.('partial');
    throw Object.assign(new Error(disk.code), { code: disk.code });
  };
  return { ...fs, open, writeFile };
});

afterEach(() => void (disk.paths = null));

test.each([
  ['ENOSPC', /manifest/, 'the disk is full', 42],
  ['ENOSPC', /\.tally/, 'the disk is full', 42],
  ['EDQUOT', /curves\.csv/, 'your disk quota is used up', 60],
  ['EROFS', /./, 'the file system is read-only', 42],
  ['EACCES', /./, 'permission is denied', 42],
])('%s at %s gives a clear error, and loses nothing', async (code, paths, cause, saved) => {
  const [folder, whole] = [scratch(), scratch()];
  await run(folder);
  Object.assign(disk, { code, paths });
  const error = await run(folder, { trials: 60 }).catch((error) => error);
  expect(error).toBeInstanceOf(RunError);
  expect(error.message).toContain(cause);
  const status = await readStatus(folder);
  expect([...status.done.values()].map(({ size }) => size)).toEqual([saved, saved]);
  expect(existsSync(join(status.previous ?? folder, 'curves.csv'))).toBe(true);
  expect([...storedFiles(folder, 'tmp'), ...storedFiles(folder, '.lock')]).toEqual([]);

  disk.paths = null;
  expect((await run(folder, { trials: 60 })).computed).toBe(2 * (60 - saved));
  await run(whole, { trials: 60 });
  expect(table(folder)).toBe(table(whole));
});

test('a disk that fills stops a long run at its next save', async () => {
  const inputFolder = scratch({ 'slow.mjs': SLOW_MODULE, delay: '10' });
  Object.assign(disk, { code: 'ENOSPC', paths: /\.tally/ });
  const halfAMinute = { trials: 3000, algorithms: [{ module: 'slow.mjs' }] };
  let fraction = 0;
  const onProgress = (progress) => (fraction = progress.fraction);
  await expect(run(scratch(), halfAMinute, { inputFolder, onProgress })).rejects.toThrow('the disk is full');
  expect(fraction).toBeLessThan(1);
});
