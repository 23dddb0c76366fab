import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { openStream, Purpose } from '../../src/model/random.js';
import { readStatus } from '../../src/run/store/status.js';
import { LONG } from '../helpers/long.js';
import { scratch } from '../helpers/scratch.js';
import { isWindows, launch, MAIN, rasgp, SLOW_MODULE, SMALL, stopped, storedFiles, table, until } from './support.js';

const RUN = 'run slow.json --no-figures --threads 2 --out';

function slowFolder() {
  const algorithms = ['rasgp', { module: 'slow.mjs' }, 'centralized'];
  return scratch({ 'slow.json': { ...SMALL, trials: 400, algorithms }, 'slow.mjs': SLOW_MODULE, delay: '150' });
}

async function saved(folder) {
  const status = await readStatus(join(folder, 'out')).catch(() => null);
  return [...(status?.done.values() ?? [])].reduce((sum, { size }) => sum + size, 0);
}

let uninterrupted;

async function expectToFinishAsIfUninterrupted(folder) {
  expect(existsSync(join(folder, 'out/curves.csv'))).toBe(false);
  writeFileSync(join(folder, 'delay'), '0');
  uninterrupted ??= await rasgp(folder, `${RUN} whole`).then(() => table(folder, 'whole'));
  expect(await rasgp(folder, `${RUN} out`)).toMatchObject({ status: 0, stderr: expect.stringContaining('Resuming') });
  expect(table(folder, 'out')).toBe(uninterrupted);
  expect([...storedFiles(join(folder, 'out'), '.lock'), ...storedFiles(join(folder, 'out'), 'tmp')]).toEqual([]);
}

test.skipIf(isWindows)('a run killed with SIGKILL at random moments ends with the same table', async () => {
  const folder = slowFolder();
  const random = openStream(1, Purpose.module);
  for (let kill = 0; kill < (LONG ? 6 : 2); kill++) {
    const before = await saved(folder);
    const running = rasgp(folder, `${RUN} out`);
    // Every other kill comes after a save, so that there is work to resume on a machine of any speed.
    if (kill % 2 === 1) await until(async () => (await saved(folder)) > before);
    await sleep(1000 * random.uniform());
    running.child.kill('SIGKILL');
    expect((await running).status).toBe(null);
    expect(await saved(folder)).toBeGreaterThanOrEqual(before);
  }
  await expectToFinishAsIfUninterrupted(folder);
});

test.skipIf(isWindows)('each signal saves and stops, and a second process is refused', async () => {
  const folder = slowFolder();
  for (const [signal, status] of Object.entries({ SIGINT: 130, SIGTERM: 1, SIGUSR1: 1, SIGUSR2: 1 })) {
    const running = rasgp(folder, `${RUN} out`);
    await until(() => running.output.stderr.includes('trials/s'));
    const reported = Number(/([\d,]+)\/1,200 trials/.exec(running.output.stderr)[1].replace(',', ''));
    if (signal === 'SIGTERM') {
      const second = await rasgp(folder, `${RUN} out`);
      expect(second).toMatchObject({ status: 2, stderr: expect.stringContaining(`id ${running.child.pid}`) });
    }
    expect(await stopped(running, signal)).toMatchObject({
      status,
      stderr: expect.stringContaining('run the same command'),
    });
    expect(await saved(folder)).toBeGreaterThanOrEqual(reported);
    expect(storedFiles(join(folder, 'out'), '.lock')).toEqual([]);
  }
  await expectToFinishAsIfUninterrupted(folder);
});

test.skipIf(isWindows)('under nohup a run outlives a hang-up', async () => {
  const folder = slowFolder();
  const running = launch('nohup', [process.execPath, MAIN, ...`${RUN} out`.split(' ')], { cwd: folder });
  await until(async () => (await saved(folder)) > 0);
  running.child.kill('SIGHUP');
  writeFileSync(join(folder, 'delay'), '0');
  expect((await running).status).toBe(0);
  expect(table(folder, 'out')).toContain('centralized');
});

/** util-linux's `script` gives a command a terminal, which closes when it is killed. */
const hasScript = !isWindows && spawnSync('script', ['--version']).status === 0;

test.skipIf(!hasScript)('closing the terminal saves and stops', async () => {
  const folder = slowFolder();
  // The system signals the command when the outer shell dies. The inner one stays, to note the status.
  const command = `(trap : HUP; "$NODE" "$MAIN" ${RUN} out; echo $? >status) & wait`;
  const env = { SHELL: '/bin/sh', NODE: process.execPath, MAIN };
  const terminal = launch('script', ['--quiet', '--command', command, '/dev/null'], { cwd: folder, env });
  await until(async () => (await saved(folder)) > 0);
  terminal.child.kill('SIGKILL');
  const status = join(folder, 'status');
  await until(() => existsSync(status) && readFileSync(status, 'utf8'));
  expect(readFileSync(status, 'utf8')).toBe('1\n');
  expect(storedFiles(join(folder, 'out'), '.lock')).toEqual([]);
  await expectToFinishAsIfUninterrupted(folder);
});

test("a dead worker's trials are run again", async () => {
  const dying = `
    import { existsSync, writeFileSync } from 'node:fs';
    import slow from './slow.mjs';
    const mark = new URL('died', import.meta.url);
    let calls = 0;
    export default { ...slow, init(agent) {
      if (++calls === 30 && !existsSync(mark)) { writeFileSync(mark, ''); process.reallyExit(1); }
      return slow.init(agent);
    } };`;
  const experiment = { ...SMALL, algorithms: [{ module: 'dying.mjs' }] };
  const folder = scratch({ 'slow.json': experiment, 'dying.mjs': dying, 'slow.mjs': SLOW_MODULE, delay: '0' });
  expect((await rasgp(folder, `${RUN} out`)).status).toBe(0);
  expect(existsSync(join(folder, 'died'))).toBe(true);
  await rasgp(folder, `${RUN} whole`);
  expect(table(folder, 'out')).toBe(table(folder, 'whole'));
});
