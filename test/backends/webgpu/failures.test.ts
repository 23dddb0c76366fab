import { afterEach, describe, expect, test, vi } from 'vitest';
import { openWebGpu } from '../../../src/backends/webgpu/backend.js';
import { PERFECT } from '../../../src/model/network/network.js';
import { InputError, RunError } from '../../../src/support/errors.js';
import { noAdapter, openForTest, withLimits, wrap } from './adapter.js';
import { averageProblem, cycle, dataProblem, firstTrials, simulationOf } from './instances.js';

const SMALL = simulationOf({ network: PERFECT, metrics: ['error'] });
const ENDLESS = { ...SMALL, windowEnds: Uint32Array.of(1e9) };

async function expectFailure(pending, kind, message) {
  await expect(pending).rejects.toThrow(kind);
  await expect(pending).rejects.toThrow(message);
}

/** A compiler that gets one thing wrong. */
const miscompiling = (right, wrong) => (device) =>
  wrap(device, 'createShaderModule', (create, { code }) => {
    expect(code).toContain(right);
    return create({ code: code.replace(right, wrong) });
  });

describe('opening WebGPU', () => {
  afterEach(() => void vi.doUnmock('webgpu'));
  const open = (precision = 'f32') => openWebGpu({ precision, notify: () => {} });

  test('refuses f64', () => expectFailure(open('f64'), InputError, /no doubles.*--precision f32/));

  test('says what to do without an adapter', () => {
    vi.doMock('webgpu', () => ({ create: () => ({ requestAdapter: async () => null }) }));
    return expectFailure(open(), InputError, /no WebGPU adapter.*driver.*--backend wasm/);
  });

  test.each([
    ['ERR_MODULE_NOT_FOUND', /is not installed.*npm install webgpu/],
    ['ERR_DLOPEN_FAILED', /does not load on this machine \(no such library\)/],
  ])('says what to do when the package gives %s', (code, message) => {
    vi.doMock('webgpu', () => ({
      get create() {
        throw Object.assign(new Error('no such library'), { code });
      },
    }));
    return expectFailure(open(), InputError, message);
  });
});

describe.skipIf(noAdapter)('a failing device', () => {
  const runOn = async (tamper) => (await openForTest(tamper)).run(SMALL, firstTrials(2));

  test.each([
    ['the gradient', 'clamp(margin - 1, -1, 0)', 'clamp(margin - 1, -0.9, 0)', /self-test.*error .* where WASM has/],
    ['a count', 'delivered += links.count', 'delivered += 1', /self-test.*messages delivered/],
    ['a loop', 'roundsRun < dispatch.roundCount', 'roundsRun < min(dispatch.roundCount, 2)', /not run every round/],
    ['the syntax', 'fn slope', 'fn slope slope', /refused the work as invalid.*WGSL/],
  ])('is caught when its compiler breaks %s', (_, right, wrong, message) =>
    expectFailure(runOn(miscompiling(right, wrong)), RunError, message),
  );

  test('reports exhausted memory, and not the invalid work that follows from it', () => {
    // No driver runs out of memory on request, so this does what one would: an invalid buffer, and an error in scope.
    const exhausted = (device) => {
      const scopes = [];
      wrap(device, 'pushErrorScope', (push, filter) => (scopes.push({ filter }), push(filter)));
      wrap(device, 'popErrorScope', (pop) => {
        const [real, { error }] = [pop(), scopes.pop()];
        return real.then((other) => error ?? other);
      });
      wrap(device, 'createBuffer', (create, descriptor) => {
        scopes.findLast(({ filter }) => filter === 'out-of-memory').error = { message: 'no room' };
        return create({ ...descriptor, size: device.limits.maxBufferSize + 4 });
      });
    };
    return expectFailure(runOn(exhausted), RunError, /ran out of memory \(no room\).*Close other programs/);
  });

  test('reports its loss in the middle of a run, and to every later call', async () => {
    let dispatches = 0;
    const backend = await openForTest((device) =>
      wrap(device, 'createCommandEncoder', (create) => (++dispatches === 20 && device.destroy(), create())),
    );
    await expectFailure(backend.run(ENDLESS, firstTrials(2)), RunError, /was lost.*again to continue/);
    await expectFailure(backend.run(SMALL, firstTrials(2)), RunError, /was lost/);
  });

  test('rejects the work in flight when it is closed', async () => {
    const backend = await openForTest();
    await backend.run(SMALL, firstTrials(2));
    const rejection = expectFailure(backend.run(ENDLESS, firstTrials(2)), RunError, /closed/);
    await new Promise((resolve) => setTimeout(resolve, 20));
    await backend.close();
    await rejection;
  });
});

describe.skipIf(noAdapter)('a simulation that the adapter cannot hold', () => {
  const check = async (changes, ...device) => (await openForTest(...device)).check(simulationOf(changes));

  test('is refused for its state', () => {
    const small = withLimits({ maxStorageBufferBindingSize: 2 ** 20 });
    const changes = { graph: cycle(100), problem: dataProblem('svm', 300, Array(100).fill(1)) };
    return expectFailure(check(changes, small), InputError, /one trial's state takes \d+ MiB.*at most 1 MiB/);
  });

  test('is refused where one round would pass the cap on loops', async () => {
    const changes = { graph: cycle(1), problem: dataProblem('svm', 1, [70_000]) };
    await check(changes, undefined, { name: 'a GPU' });
    await expectFailure(check(changes, undefined, { name: 'llvmpipe' }), InputError, /only 65535 at a time/);
  });

  test('is refused for numbers beyond f32', () =>
    expectFailure(check({ problem: averageProblem(5, 1, 1e40) }), InputError, /too large.*--precision f64/));
});
