import { spawnSync } from 'node:child_process';
import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { launch, MAIN } from './cli/support.js';

const NEEDED = ['pytest', 'numpy', 'pandas', 'scipy', 'networkx'];
const PROBE = `import importlib.util as u, sys; sys.exit(not all(map(u.find_spec, ${JSON.stringify(NEEDED)})))`;

test('the Python client passes its quick tests', async ({ skip }) => {
  const python = ['python3', '/usr/bin/python3', 'python'].find((name) => spawnSync(name, ['-c', PROBE]).status === 0);
  if (!python) {
    console.warn(`Skipping the Python tests: they need Python with ${NEEDED.join(', ')}.`);
    skip();
  }
  const env = { PYTHONPATH: resolve('python'), RASGP_ENGINE: MAIN };
  const { status, stdout, stderr } = await launch(python, ['-m', 'pytest', 'python/tests', '-m', 'not slow'], { env });
  expect(status, stdout + stderr).toBe(0);
});
