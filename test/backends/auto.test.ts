import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { chooseBackend } from '../../src/backends/auto.js';
import { findAdapter } from '../../src/backends/webgpu/adapter.js';
import { openOnAdapter } from '../../src/backends/webgpu/backend.js';
import { InputError, RunError } from '../../src/support/errors.js';
import { simulationOf } from './webgpu/instances.js';

vi.mock('../../src/backends/webgpu/adapter.js');
vi.mock('../../src/backends/webgpu/backend.js');

const LONG = simulationOf({ windowEnds: Uint32Array.of(20_000) });
let clock;

/** Runs `width` trials for the price of one, and moves the clock by what that takes. */
function fake(name, width, millisecondsPerRound, precision = 'f32') {
  const run = async ({ windowEnds }, trials) => {
    clock += 1 + Math.ceil(trials.length / width) * windowEnds.at(-1) * millisecondsPerRound;
  };
  return { info: { name, precision }, concurrency: 1, smallestUnit: () => width, check() {}, run, close: vi.fn() };
}

async function choose({ wasm = fake('wasm', 4, 0.001), gpu = fake('webgpu', 1024, 0.01), trials = 1000 } = {}) {
  vi.mocked(openOnAdapter).mockResolvedValue(gpu);
  const notes = [];
  const chosen = await chooseBackend(wasm, [LONG], { trials, notify: (note) => notes.push(note) });
  expect(chosen.close).not.toHaveBeenCalled();
  expect(notes).toHaveLength(1);
  return { name: chosen.info.name, ...notes[0], wasm, gpu };
}

describe('--backend auto', () => {
  beforeEach(() => {
    clock = 0;
    vi.spyOn(performance, 'now').mockImplementation(() => clock);
    vi.mocked(findAdapter).mockResolvedValue({ name: 'a GPU', software: false });
  });
  afterEach(() => void vi.resetAllMocks());

  test('takes a faster GPU, and says by how much', async () => {
    const { name, text, wasm } = await choose();
    expect(name).toBe('webgpu');
    // 250 calls of 21 ms against one of 201 ms.
    expect(text).toContain('a GPU was 26.1 times as fast');
    expect(wasm.close).toHaveBeenCalled();
  });

  test('keeps wasm when there are too few trials to fill that GPU', async () => {
    const { name, text, gpu } = await choose({ trials: 8 });
    expect(name).toBe('wasm');
    expect(text).toContain('4.8 times as fast as a GPU');
    expect(gpu.close).toHaveBeenCalled();
  });

  test.each([
    [{ name: 'llvmpipe', software: true }, 'llvmpipe, is software'],
    [{ reason: 'no WebGPU adapter was found' }, 'no WebGPU adapter'],
  ])('keeps wasm, untimed, given %o', async (found, why) => {
    vi.mocked(findAdapter).mockResolvedValue(found);
    expect(await choose()).toMatchObject({ name: 'wasm', text: expect.stringContaining(why) });
    expect(clock).toBe(0);
  });

  test('keeps wasm for f64', async () => {
    expect(await choose({ wasm: fake('wasm', 4, 1, 'f64') })).toMatchObject({
      name: 'wasm',
      text: expect.stringContaining('f64'),
    });
  });

  test.each([
    ['check', new InputError('--backend webgpu', 'it is too large', ''), 'info'],
    ['run', new RunError('It failed its self-test.'), 'warning'],
  ])("keeps wasm, and says why, when the GPU's %s throws", async (method, error, level) => {
    const gpu = fake('webgpu', 1024, 0.01);
    gpu[method] = () => {
      throw error;
    };
    const text = expect.stringContaining(error.reason ?? error.message);
    expect(await choose({ gpu })).toMatchObject({ name: 'wasm', level, text });
    expect(gpu.close).toHaveBeenCalled();
  });
});
