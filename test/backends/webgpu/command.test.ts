import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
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

  test("lets a library user's script end by itself", () => {
    const script = `const { runExperiment } = await import('./dist/index.js');
      console.log((await runExperiment(${JSON.stringify(EXPERIMENT)}, { backend: 'webgpu' })).summary.backend.name);`;
    expect(node('--input-type=module', '-e', script)).toMatchObject({ status: 0, stdout: 'webgpu\n' });
  });
});
