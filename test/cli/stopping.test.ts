import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { LONG } from '../helpers/long.js';
import { scratch } from '../helpers/scratch.js';
import { isWindows, rasgp, SMALL, stopped, storedFiles, until } from './support.js';

function cases(files = {}) {
  const folder = scratch(files);
  cpSync('test/fixtures/stopping', folder, { recursive: true });
  return folder;
}

const withModule = (source) => ({ 'own.json': { ...SMALL, algorithms: [{ module: 'own.mjs' }] }, 'own.mjs': source });
const waking = (body, top = '') =>
  `${top}\nexport default { init: (a) => a.start(), estimate: (z) => z, wake(z, a, { k }) { ${body} } };`;

describe('a module that would leave no result gives status 2, and is named', () => {
  test.each([
    ['async', /async\.mjs: `wake` must not return a promise/],
    ['exit-on-load', /exit-on-load\.mjs:1: .*process\.exit/],
    ['exit-in-objective', /exit-in-objective\.mjs:1: .*process\.exit/],
    ['exit-in-wake', /exit-in-wake\.mjs:2: .*process\.exit/],
    ['never-loads', /never-loads\.mjs: .*never finishes loading/],
  ])('%s', async (name, message) => {
    const folder = cases();
    const outcome = await rasgp(folder, `run ${name}.yaml --out out`);
    expect(outcome).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
    expect(outcome.stderr).not.toContain('memory');
    expect(existsSync(join(folder, 'out/curves.csv'))).toBe(false);
  });

  test.each([
    ['through an import', waking('if (k > 120) exit();', "import { exit } from 'node:process';"), /own\.mjs:2: /],
    ['in a file that it imports', waking('', "import './exit-on-load.mjs';"), /own\.mjs: /],
    ['from a timer', waking('', 'await new Promise(() => setTimeout(() => process.exit(0)));'), /own\.mjs:1: /],
  ])('if it exits %s', async (_, source, message) => {
    const outcome = await rasgp(cases(withModule(source)), 'run own.json');
    expect(outcome).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
  });

  test.skipIf(isWindows)('with its line, under a symbolic link', async () => {
    const folder = scratch();
    symlinkSync(scratch(withModule(waking('null.x;'))), join(folder, 'link'));
    expect((await rasgp(folder, 'run link/own.json')).stderr).toContain('link/own.mjs:2: TypeError');
  });
});

test('work that ends by any other way does not give status 0', async () => {
  const outcome = await rasgp(scratch(withModule(waking('', 'process.reallyExit(0);'))), 'run own.json');
  expect(outcome).toMatchObject({ status: 1, stderr: expect.stringContaining('ended before it was done') });
});

describe.skipIf(isWindows)('a busy run says what it is doing, and stops', () => {
  test.each([
    ['slow-start', 'SIGINT', 130, 'Still solving for z*'],
    ['hang', 'SIGTERM', 1, 'Still running hang.mjs'],
  ])('%s, on %s', async (name, signal, status, activity) => {
    // Larger than the case, so that it is slow on any machine.
    const slower = name === 'slow-start' ? ' --set sweep={seed:\t[1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16]}' : '';
    const running = rasgp(cases(), `run ${name}.yaml${slower}`);
    await until(() => running.output.stderr.includes(activity) || running.child.exitCode !== null);
    expect(await stopped(running, signal)).toMatchObject({ status, stderr: expect.stringContaining(activity) });
  });

  test('in a module that hangs after its rehearsal', async () => {
    const folder = scratch(withModule(waking('while (k > 120);')));
    const running = rasgp(folder, `run own.json --out out --threads ${LONG ? 2 : 1}`);
    await until(() => running.output.stderr.includes('trials  Still simulating own.mjs'));
    expect((await stopped(running, 'SIGINT')).status).toBe(130);
    expect(storedFiles(join(folder, 'out'), '.lock')).toEqual([]);
  });

  test('while it draws, and leaves no lock', async () => {
    const sweep = { seed: [1, 2, 3, 4], 'graph.agents': [3, 4, 5, 6, 7, 8] };
    const folder = scratch({ 'many.json': { ...SMALL, metrics: ['error', 'disagreement'], sweep } });
    const running = rasgp(folder, 'run many.json --out out');
    await until(() => existsSync(join(folder, 'out/summary.json')));
    expect((await stopped(running, 'SIGTERM')).status).toBe(1);
    expect(existsSync(join(folder, 'out/report.html'))).toBe(false);
    expect(storedFiles(join(folder, 'out'), '.lock')).toEqual([]);
  });

  test('even in a read that never returns, after printing all that the module said', async () => {
    const top = "import fs from 'node:fs'; console.log('one'); console.log('two'); fs.readFileSync('pipe');";
    const folder = scratch(withModule(waking('', top)));
    execFileSync('mkfifo', [join(folder, 'pipe')]);
    const running = rasgp(folder, 'run own.json');
    await until(() => running.output.stderr.includes('Still loading own.mjs'));
    expect((await stopped(running, 'SIGINT')).stdout).toBe('one\ntwo\n');
    expect(running.child.signalCode).toBe('SIGINT');
  });

  test('but with --quiet says nothing', async () => {
    const top =
      "import fs from 'node:fs'; await new Promise((go) => setTimeout(go, 2500)); fs.writeFileSync('mark', 'x');";
    const folder = scratch(withModule(waking('', top)));
    const running = rasgp(folder, 'run own.json --quiet');
    await until(() => existsSync(join(folder, 'mark')));
    expect((await stopped(running, 'SIGINT')).stderr).not.toContain('Still');
  });
});
