import { mkdtempSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { diskFiles } from '../../src/input/disk.js';
import { LIMITS } from '../../src/support/limits.js';
import { refusal } from './support.js';

const folder = mkdtempSync(join(tmpdir(), 'rasgp #disk '));
afterAll(() => rmSync(folder, { recursive: true }));

test('the hash is that of the bytes first read, whatever happens to the file later', async () => {
  writeFileSync(join(folder, 'points.csv'), 'abc');
  const files = diskFiles(folder);
  await files.read('points.csv', 'key');
  writeFileSync(join(folder, 'points.csv'), 'changed');
  expect(await files.sha256('./points.csv', 'key')).toBe(
    'ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad',
  );
  expect(await files.moduleUrl('points.csv', 'key')).toMatch(/^file:.*rasgp%20%23disk.*points\.csv$/);
});

test('a missing file, a folder and a file past the limit are refused at their key', async () => {
  writeFileSync(join(folder, 'large.csv'), '');
  truncateSync(join(folder, 'large.csv'), LIMITS.inputFileBytes + 1);
  const read = (path) => refusal(() => diskFiles(folder).read(path, 'graph.file'));
  expect(await read('lrage.csv')).toMatch(/^graph.file: there is no file .*Did you mean "large.csv"/);
  expect(await read('.')).toMatch(/is a folder/);
  expect(await read('large.csv')).toMatch(/limit of 2000 MiB/);
});
