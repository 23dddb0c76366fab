import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { isWindows, rasgp as start, stopped, until } from '../../cli/support.js';
import { LONG } from '../../helpers/long.js';
import { scratch } from '../../helpers/scratch.js';
import { noAdapter } from './adapter.js';

const node = (...args) => spawnSync(process.execPath, args, { encoding: 'utf8', timeout: 100_000 });
const rasgp = (...args) => node('bin/rasgp.cjs', ...args);
const EXPERIMENT = { trials: 20, iterations: 200, graph: { agents: 4 }, problem: 'average', algorithms: ['raps'] };

describe.skipIf(noAdapter)('WebGPU in a process of its own', () => {
  test('gives the same table twice, and names the adapter that `rasgp backends` lists', () => {
    const folder = scratch({ 'small.json': JSON.stringify({ ...EXPERIMENT, network: { lossProbability: 0.2 } }) });
    const [first, second] = ['first', 'second'].map((name) => {
      const out = join(folder, name);
      const run = rasgp('run', join(folder, 'small.json'), '--backend', 'webgpu', '--no-figures', '--out', out);
      expect(run.status, run.stderr).toBe(0);
      return readFileSync(join(out, 'curves.csv'), 'utf8');
    });
    expect(second).toBe(first);
    const { backend } = JSON.parse(readFileSync(join(folder, 'first', 'summary.json'), 'utf8'));
    expect(backend).toMatchObject({ name: 'webgpu', precision: 'f32' });
    expect(rasgp('backends').stdout).toContain(backend.adapter);
  });

  test('takes the adapter that is named, and no other', async () => {
    const folder = scratch({ 'small.json': EXPERIMENT });
    const [, listed] = /For --adapter:\n {2}(.*)/.exec(rasgp('backends').stdout);
    const run = (...more) => start(folder, ['run', 'small.json', '--no-figures', '--adapter', ...more]);
    expect((await run(listed.toUpperCase(), '--backend', 'webgpu')).status).toBe(0);
    expect(await run('none such', '--backend', 'webgpu')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(listed),
    });
    expect(await run(listed)).toMatchObject({ status: 2, stderr: expect.stringContaining('uses no GPU') });
  });

  test.skipIf(isWindows || !LONG).each([0, 0.2])(
    'shows progress within a unit, and stops there without crashing Dawn, with loss %d',
    async (lossProbability) => {
      const folder = scratch({
        'long.json': { ...EXPERIMENT, network: { lossProbability }, iterations: 1e8, statistics: { window: 'log' } },
      });
      const running = start(folder, 'run long.json --backend webgpu --no-audit');
      await until(() => / 0\/20 trials .* left/.test(running.output.stderr));
      expect((await stopped(running, 'SIGTERM')).status).toBe(1);
    },
  );

  test("lets a library user's script go on after an abort", () => {
    const script = `const { runExperiment } = await import('./dist/index.js');
      const stop = new AbortController();
      const onProgress = ({ fraction }) => fraction > 0 && stop.abort('enough');
      const long = { ...${JSON.stringify(EXPERIMENT)}, iterations: 1e8, statistics: { window: 'log' } };
      await runExperiment(long, { backend: 'webgpu', audit: false, onProgress, signal: stop.signal }).catch(console.log);`;
    expect(node('--input-type=module', '-e', script)).toMatchObject({ status: 0, stdout: 'enough\n' });
  });

  test("lets a library user's script end by itself", () => {
    const script = `const { runExperiment } = await import('./dist/index.js');
      console.log((await runExperiment(${JSON.stringify(EXPERIMENT)}, { backend: 'webgpu' })).summary.backend.name);`;
    expect(node('--input-type=module', '-e', script)).toMatchObject({ status: 0, stdout: 'webgpu\n' });
  });
});
