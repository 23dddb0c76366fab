import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { loadResult } from '../../../src/output/tables/read.js';
import { runningShards } from '../../../src/run/store/lock.js';
import { readStatus } from '../../../src/run/store/status.js';
import { writeAtomically } from '../../../src/support/atomic.js';
import { table } from '../../cli/support.js';
import { scratch } from '../../helpers/scratch.js';
import { run } from './support.js';

/** `fault(operation, path)` gives the code with which a call fails, if it does. */
const disk = vi.hoisted(() => ({ fault: null }));

vi.mock('node:fs/promises', async (original) => {
  const fs = await original();
  const failing =
    (name) =>
    async (path, ...rest) => {
      const code = disk.fault?.(name, path.fd ? 'an open file' : String(path));
      if (code) throw Object.assign(new Error(code), { code });
      return fs[name](path, ...rest);
    };
  const names = ['open', 'readFile', 'readdir', 'writeFile', 'rename', 'rm', 'mkdir'];
  return { ...fs, ...Object.fromEntries(names.map((name) => [name, failing(name)])) };
});

afterEach(() => void ((disk.fault = null), vi.restoreAllMocks()));

test.each(['EPERM', 'EBUSY', 'ESTALE'])('a run outlasts a passing %s in every operation on its files', async (code) => {
  const [folder, whole] = [scratch({ 'ring.edges': '0 1\n1 2\n2 0\n' }), scratch()];
  const grow = (out, trials) => run(out, { trials, graph: { file: 'ring.edges' } }, { inputFolder: folder });
  const failed = new Set();
  disk.fault = (...call) => {
    const isOurs = call[1].startsWith(folder) || call[1] === 'an open file';
    return isOurs && !failed.has(call.join()) && failed.add(call.join()) && code;
  };
  await grow(folder, 8);
  failed.clear();
  expect((await grow(folder, 12)).computed).toBe(8);
  expect(new Set([...failed].map((call) => call.split(',')[0])).size).toBe(7);
  failed.clear();
  expect((await readStatus(folder)).finished).toBe(true);
  expect((await loadResult(folder)).curves[0].trials).toBe(12);
  await grow(whole, 12);
  expect(table(folder)).toBe(table(whole));
});

test('a write that is tried again loses nothing of a generator, and a lasting fault is told', async () => {
  const folder = scratch();
  let faults = 1;
  disk.fault = (operation) => operation === 'writeFile' && faults-- > 0 && 'ESTALE';
  await writeAtomically(join(folder, 'curves.csv'), ['a', 'b'].values());
  expect(table(folder)).toBe('ab');
  disk.fault = (operation) => operation === 'rename' && 'EBUSY';
  await expect(writeAtomically(join(folder, 'curves.csv'), 'c')).rejects.toThrow('Close any program that has it open');
  expect(readdirSync(folder)).toEqual(['curves.csv']);
});

function lockFromElsewhere() {
  const folder = scratch();
  mkdirSync(join(folder, 'rasgp-store'));
  const beat = () => writeFileSync(join(folder, 'rasgp-store/2of3.same.elsewhere.77.5.1.lock'), 'node17');
  beat();
  return { folder, beat };
}

test("status judges another host's lock by the file server's clock", async () => {
  const { folder } = lockFromElsewhere();
  vi.spyOn(Date, 'now').mockReturnValue(Date.now() + 3_600_000);
  expect(await runningShards(folder)).toEqual([{ index: 2, count: 3 }]);
  expect(readdirSync(join(folder, 'rasgp-store'))).toHaveLength(1);
});

test('in a folder that it cannot write, status watches for a beat', async () => {
  const { folder, beat } = lockFromElsewhere();
  disk.fault = (operation) => operation === 'writeFile' && 'EACCES';
  vi.spyOn(Date, 'now').mockReturnValue(Date.now() + 3_600_000);
  const heart = setInterval(beat, 50);
  onTestFinished(() => clearInterval(heart));
  expect(await runningShards(folder)).toEqual([{ index: 2, count: 3 }]);
  clearInterval(heart);
  expect(await runningShards(folder)).toEqual([]);
});
