import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { findAdapter } from '../../../src/backends/webgpu/adapter.js';
import { isWindows } from '../../cli/support.js';
import { scratch } from '../../helpers/scratch.js';

const [A100, V100, SOFTWARE] = ['NVIDIA A100-PCIE-40GB', 'Tesla V100-PCIE-32GB', 'llvmpipe (LLVM 15.0.6, 256 bits)'];

/** Chooses and complains as Dawn does. */
function machineWith(...names) {
  const create = (options) => ({
    async requestAdapter() {
      if (options.includes('backend=opengles')) return null;
      const part = options.find((option) => option.startsWith('adapter='))?.slice(8) ?? '';
      const device = names.find((name) => name.includes(part));
      if (device) return { info: { device } };
      const lines = names.map((name) => ` * backend: 'vulkan', name: '${name}'`);
      throw new Error(['no suitable backends found', 'Available adapters:', ...lines].join('\n'));
    },
  });
  vi.doMock('webgpu', () => ({ create }));
}

/** `models` are what nvidia-smi lists; without any it is absent. */
function jobWith(gpus, ...models) {
  const script = ['#!/bin/sh', ...models.map((model, index) => `echo '${index}, ${model}'`)].join('\n');
  const bin = scratch({ 'nvidia-smi': script });
  if (models.length > 0) chmodSync(join(bin, 'nvidia-smi'), 0o755);
  for (const [name, value] of Object.entries({ PATH: bin, SLURM_JOB_ID: '7', SLURM_JOB_GPUS: gpus })) {
    vi.stubEnv(name, value);
  }
}

afterEach(() => void (vi.doUnmock('webgpu'), vi.unstubAllEnvs()));

test('an adapter is chosen by any part of its name, and an unknown name gets the list', async () => {
  machineWith(A100, V100, SOFTWARE);
  expect((await findAdapter()).name).toBe(A100);
  for (const part of ['v100', 'tesla-v100-pcie']) expect((await findAdapter(part)).name).toBe(V100);
  expect(await findAdapter('llvm')).toMatchObject({ name: SOFTWARE, software: true });
  expect(await findAdapter('H100')).toEqual({
    reason: expect.stringContaining('"H100"'),
    remedy: expect.stringContaining(`"${A100}", "${V100}"`),
  });
});

test('a name that Dawn would take for another is doubted', async () => {
  machineWith('NVIDIA A100', 'NVIDIA A10', SOFTWARE);
  expect(await findAdapter('NVIDIA A10')).toMatchObject({ warning: expect.stringContaining('cannot tell') });
});

describe.skipIf(isWindows)('in a Slurm job with a GPU', () => {
  test.each([
    ['of a model of its own', [A100, V100], ['1', A100, V100], V100],
    ['that alone is visible', [SOFTWARE, A100], ['3'], A100],
    ['that alone is visible, and renumbered', ['Intel(R) UHD', A100], ['3', A100], A100],
    ['and all its twins', [A100, A100], ['0,1', A100, A100], A100],
  ])('%s, that is taken', async (_, adapters, job, name) => {
    machineWith(...adapters);
    jobWith(...job);
    expect(await findAdapter()).toMatchObject({ name, warning: undefined });
  });

  test.each([
    ['among twins', [A100, A100], ['1', A100, A100]],
    ['whose model is not told', [A100, V100], ['1']],
    ['that WebGPU does not see', ['Intel(R) UHD'], ['0', A100]],
    ['other than the one named', [A100, V100], ['1', A100, V100], 'a100'],
  ])('%s, there is a warning', async (_, adapters, job, wanted) => {
    machineWith(...adapters);
    jobWith(...job);
    expect((await findAdapter(wanted)).warning).toMatch(/Slurm gave this job GPU \d.*may be another job's/);
  });

  test.each([undefined, 'llvmpipe'])('software is refused, with --adapter %s', async (wanted) => {
    machineWith(SOFTWARE);
    jobWith('0');
    expect((await findAdapter(wanted)).reason).toMatch(/holds a GPU.*llvmpipe.*software/);
  });
});

test.each([
  ["/lib64/libc.so.6: version `GLIBC_2.34' not found (required by dawn.node)", /glibc 2\.34.*container/],
  ["/lib64/libstdc++.so.6: version `GLIBCXX_3.4.30' not found", /GCC 12.*LD_LIBRARY_PATH/],
  ['Error loading shared library ld-linux-x86-64.so.2: No such file or directory', /Alpine/],
  ['dlopen(dawn.node, 0x0001): Symbol not found: _x\n (built for macOS 26.0 which is newer)', /macOS 26.*Update/],
  ['The specified module could not be found.\r\ndawn.node', /Visual C\+\+/],
])('a binary that fails with %j is not to be installed again', async (message, advice) => {
  vi.doMock('webgpu', () => ({
    get create() {
      throw Object.assign(new Error(message), { code: 'ERR_DLOPEN_FAILED' });
    },
  }));
  const { reason, remedy } = await findAdapter();
  expect(`${reason} ${remedy}`).toMatch(advice);
  expect(remedy).not.toContain('npm install');
});
