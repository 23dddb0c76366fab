// Widening must neither end a run nor touch the program that called the library. .ci/widths runs this on Node 24 and 26.
import { execFileSync, fork } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { totalmem } from 'node:os';
import { resolve } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { openWasm } from '../../../src/backends/cpu.js';
import { openBackend } from '../../../src/backends/open.js';
import { wasmSimulator } from '../../../src/backends/wasm/simulator.js';
import { obstacleToWidening } from '../../../src/backends/wasm/widening.js';
import { isWindows, launch, MAIN, summaryIn } from '../../cli/support.js';
import { EVERY_CONSTRUCT } from '../../helpers/drawn-rule.js';
import { drawSimulation } from '../../helpers/drawn-simulation.js';
import { scratch } from '../../helpers/scratch.js';

const { spied } = vi.hoisted(() => ({
  spied: (module, ...names) => ({ ...module, ...Object.fromEntries(names.map((name) => [name, vi.fn(module[name])])) }),
}));
vi.mock('node:child_process', async (original) => spied(await original(), 'execFileSync', 'fork'));
vi.mock('node:fs', async (original) => spied(await original(), 'readFileSync'));
vi.mock('node:os', async (original) => spied(await original(), 'totalmem'));
vi.mock('node:v8', async (original) => spied(await original(), 'setFlagsFromString'));
afterEach(() => vi.resetAllMocks());

const widens = obstacleToWidening() === null;
if (!widens && process.env.RASGP_TEST_WIDENING) throw new Error('These tests must widen.');

const TRIALS = Uint32Array.of(1, 2, 9, 70_001);
const LARGE = {
  trials: 16,
  iterations: 10_000,
  graph: { agents: 30 },
  network: { maxDelay: 3 },
  algorithms: ['rasgp'],
};

const fail = (message) => () => {
  throw new Error(message);
};

async function open(simulations, opener = openBackend) {
  const notes = [];
  const backend = await opener({ threads: 2, notify: ({ text }) => notes.push(text) }, simulations);
  onTestFinished(() => backend.close());
  const expectRightBits = async (simulation) =>
    expect(await backend.run(simulation, TRIALS)).toEqual((await wasmSimulator(simulation, 'f32'))(TRIALS));
  return { info: backend.info, notes, expectRightBits };
}

/** Without the helper process, or the answers, that an earlier test left. */
async function afresh(file) {
  vi.resetModules();
  return import(resolve(`src/backends/${file}.ts`));
}

describe.skipIf(!widens)('as a guest', () => {
  const simulation = drawSimulation(1, { algorithm: 'rasgp' });

  test("the library widens, and sets none of its host's options", async () => {
    const simulations = Array.from({ length: 12 }, (_, seed) =>
      drawSimulation(seed, {
        rule: seed === 0 ? EVERY_CONSTRUCT : undefined,
        dimension: seed % 5 ? undefined : 19,
        varied: true,
        metrics: ['gap', 'bits'],
      }),
    );
    const { info, notes, expectRightBits } = await open(simulations);
    for (const each of simulations) await expectRightBits(each);
    expect([info.vectorBits, notes]).toEqual([256, []]);
    expect(setFlagsFromString).not.toHaveBeenCalled();
  });

  test('a host that compiles WASM of its own finishes', async () => {
    const outcome = await launch(process.execPath, ['test/fixtures/host.mjs']);
    expect(outcome).toMatchObject({ status: 0, stdout: expect.stringMatching(/^done \d+ 256\n$/) });
  });

  test('if no process can be started, 128 bits do the work', async () => {
    fork.mockImplementation(fail('spawn EAGAIN'));
    const { info, notes, expectRightBits } = await open([simulation], (await afresh('open')).openBackend);
    await expectRightBits(simulation);
    expect([info.vectorBits, notes]).toEqual([128, [expect.stringContaining('256 bits failed (spawn EAGAIN)')]]);
  });

  test.skipIf(isWindows)('and so they do if the process dies at work', async () => {
    const { info, notes, expectRightBits } = await open([simulation], (await afresh('open')).openBackend);
    await expectRightBits(simulation);
    expect(info.vectorBits).toBe(256);
    fork.mock.results[0].value.kill('SIGKILL');
    await Promise.all([expectRightBits(simulation), expectRightBits(simulation)]);
    expect([info.vectorBits, notes]).toEqual([128, [expect.stringContaining('ended with SIGKILL')]]);
  });

  test('it is given up where the memory holds only 128 bits, or no second process', async () => {
    const { shared, each } = (await openWasm({ threads: 2 }, 'f32', false, { simulations: [simulation] })).needs[0];
    for (const [bytes, reason] of [
      [shared + 3 * each, 'more memory than there is'],
      [shared + 5 * each, 'a second process'],
    ]) {
      totalmem.mockReturnValue(bytes);
      const { info, notes } = await open([simulation]);
      expect([info.vectorBits, notes]).toEqual([128, [expect.stringContaining(reason)]]);
    }
  });

  test.each([
    ['bun', 'Bun'],
    ['deno', 'Deno'],
  ])('%s keeps to 128 bits, and says so', async (key, name) => {
    process.versions[key] = '1.0.0';
    onTestFinished(() => void delete process.versions[key]);
    const { info, notes } = await open([simulation]);
    expect([info.vectorBits, notes]).toEqual([128, [expect.stringContaining(`this is ${name}`)]]);
  });

  test.each([
    ['has AVX2', undefined, null],
    ['lacks it', () => 'AVX=1 AVX2=0\n  --experimental-wasm-revectorize (x)', 'need a processor with AVX2'],
    ['cannot be asked', fail('EPERM'), 'could not be asked'],
  ])('without /proc/cpuinfo V8 decides, where it %s', async (_, answer, reason) => {
    const { obstacleToWidening } = await afresh('wasm/widening');
    readFileSync.mockImplementationOnce(fail('ENOENT'));
    if (answer) execFileSync.mockImplementation(answer);
    expect(obstacleToWidening()?.reason ?? null).toEqual(reason && expect.stringContaining(reason));
    expect(execFileSync).toHaveBeenCalledOnce();
  });

  describe('under --permission', () => {
    const flags = ['--permission', '--allow-fs-read=*', '--allow-fs-write=*', '--allow-worker'];

    test('the command runs at 128 bits', async () => {
      const cwd = scratch({ 'large.json': LARGE });
      const args = [...flags, MAIN, ...'run large.json --out out --no-figures --no-audit'.split(' ')];
      expect(await launch(process.execPath, args, { cwd })).toMatchObject({
        status: 0,
        stderr: expect.stringContaining('--allow-child-process'),
      });
      expect(summaryIn(cwd, 'out').backend.vectorBits).toBe(128);
    });

    test("the library's own thread starts no process either", async () => {
      const outcome = await launch(process.execPath, [...flags, 'test/fixtures/host.mjs']);
      expect(outcome).toMatchObject({ status: 0, stdout: expect.stringMatching(/^done \d+ 128\n$/) });
    });
  });
});
