import { existsSync, mkdirSync, readFileSync, renameSync, utimesSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { lockFolder, runningShards } from '../../../src/run/store/lock.js';
import { storedFiles } from '../../cli/support.js';
import { scratch } from '../../helpers/scratch.js';

async function lock(folder, index = 1, count = 1, work = 'same') {
  const release = await lockFolder(folder, { shard: { index, count }, work }, () => {});
  onTestFinished(release);
  return release;
}

function lockFromElsewhere(folder, secondsAgo) {
  const path = join(folder, 'rasgp-store', '1of1.same.elsewhere.77.5.1.lock');
  mkdirSync(dirname(path));
  writeFileSync(path, 'node17');
  const beat = Date.now() / 1000 - secondsAgo;
  utimesSync(path, beat, beat);
  return path;
}

test('only different shards of the same work and cut may run together', async () => {
  const folder = scratch();
  const releases = [await lock(folder, 1, 3), await lock(folder, 2, 3)];
  expect(await runningShards(folder)).toEqual([1, 2].map((index) => ({ index, count: 3 })));
  for (const rival of [
    [2, 3],
    [1, 1],
    [3, 4],
    [3, 3, 'other'],
  ]) {
    await expect(lock(folder, ...rival)).rejects.toThrow(`another process (id ${process.pid} on`);
  }
  releases.forEach((release) => release());
  await lock(folder);
});

test('of many that come at once, no two get the lock', async () => {
  const folder = scratch();
  const outcomes = await Promise.allSettled([1, 2, 3, 4].map(() => lock(folder)));
  const holders = outcomes.filter(({ status }) => status === 'fulfilled').length;
  expect(holders).toBeLessThanOrEqual(1);
  expect(storedFiles(folder, '.lock')).toHaveLength(holders);
});

test.runIf(process.platform === 'linux')("a dead holder's id that a new process has taken does not block", async () => {
  const folder = scratch();
  await lock(folder);
  const [path] = storedFiles(folder, '.lock');
  const stale = join(dirname(path), basename(path).split('.').with(4, '1').join('.'));
  renameSync(path, stale);
  await lock(folder);
  expect(existsSync(stale)).toBe(false);
});

test.each([3600, 19.5])("another host's lock, silent for %d seconds and on, does not block", async (secondsAgo) => {
  const folder = scratch();
  const path = lockFromElsewhere(folder, secondsAgo);
  await lock(folder);
  expect(existsSync(path)).toBe(false);
});

test("another host's lock blocks while it beats", async () => {
  const folder = scratch();
  const path = lockFromElsewhere(folder, 0);
  const heart = setInterval(() => writeFileSync(path, readFileSync(path), { flag: 'r+' }), 50);
  await expect(lock(folder).finally(() => clearInterval(heart))).rejects.toThrow('id 77 on node17');
});
