import { readdirSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, join, relative, resolve } from 'node:path';
import { defineConfig, type Plugin } from 'vitest/config';

const FILES = readdirSync('test', { encoding: 'utf8', recursive: true })
  .filter((name) => name.endsWith('.test.ts'))
  .map((name) => `test/${name.replaceAll('\\', '/')}`);
const MOCKING = FILES.filter((file) => /\bvi\.(mock|doMock|resetModules)\(/.test(readFileSync(file, 'utf8')));

/** Node loads dist/ by itself, and runs it faster than vitest runs its own transform of src/. */
const builtForSource: Plugin = {
  name: 'built-for-source',
  enforce: 'pre',
  resolveId(name, importer) {
    if (!importer || !/^(\.\.\/)+src\//.test(name)) return null;
    return resolve('dist', relative('src', join(dirname(importer), name))).replaceAll('\\', '/');
  },
};

// With threads, the driver variables that a test sets would not reach Dawn.
const SHARED = {
  pool: 'forks',
  // The reference back end makes much short-lived garbage.
  execArgv: ['--max-semi-space-size=64'],
  testTimeout: 120_000,
  hookTimeout: 120_000,
  unstubEnvs: true,
};

export default defineConfig({
  test: {
    globalSetup: ['test/helpers/build-setup.ts', 'test/backends/webgpu/global-setup.ts'],
    // One more than the cores, since many tests wait for a timer or a signal.
    maxWorkers: availableParallelism() + 1,
    forceRerunTriggers: ['**/src/**', '**/assembly/**', '**/kernels/**'],
    projects: [
      {
        plugins: [builtForSource],
        test: {
          ...SHARED,
          name: 'built',
          include: FILES.filter((file) => !MOCKING.includes(file)),
          isolate: false,
          restoreMocks: true,
          server: { deps: { external: [/\/dist\//] } },
        },
      },
      // A mock reaches only what vitest has transformed, and must not outlive its file.
      { test: { ...SHARED, name: 'mocking', include: MOCKING } },
    ],
  },
});
