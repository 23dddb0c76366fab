import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { cachedDataVersionTag } from 'node:v8';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { openBackend } from '../../../src/backends/open.js';
import { simd } from '../../../src/backends/wasm/binary.js';
import { doubled } from '../../../src/backends/wasm/doubling/module.js';
import { compileKernels, Kernel } from '../../../src/backends/wasm/kernel.js';
import { modulesFor } from '../../../src/backends/wasm/modules.js';
import { bits, FunctionBuilder, int, ModuleBuilder } from '../../../src/backends/wasm/generated/encoding.js';
import { checkWidening } from '../../../src/backends/wasm/self-check.js';
import { simulatorOn, wasmSimulator } from '../../../src/backends/wasm/simulator.js';
import { compileWidened, obstacleToWidening } from '../../../src/backends/wasm/widening.js';
import { openStream, Purpose } from '../../../src/model/random.js';
import { drawRule, EVERY_CONSTRUCT } from '../../helpers/drawn-rule.js';
import { drawSimulation } from '../../helpers/drawn-simulation.js';
import { drawn } from '../../helpers/long.js';
import { FAULTY, planOf } from '../../helpers/running.js';

const widens = obstacleToWidening() === null;
if (!widens && process.env.RASGP_TEST_WIDENING)
  throw new Error(`These tests must widen, but ${obstacleToWidening().reason}.`);

const TRIALS = Uint32Array.of(1, 2, 3, 9, 10, 70_001);

describe.each(['f32', 'f64'])('in %s, 256 bits give the bits of 128', (precision) => {
  async function expectSameBits(simulation, context) {
    const plain = (await wasmSimulator(simulation, precision))(TRIALS);
    const modules = widens
      ? await modulesFor(simulation, precision, true)
      : { kernels: await compileKernels(precision, 256) };
    expect(new Kernel(modules.kernels).get('VECTOR')).toBe(32);
    expect((await simulatorOn(simulation, modules))(TRIALS), context).toEqual(plain);
  }

  test('in drawn cases', async () => {
    for (let seed = 0; seed < drawn(90); seed++) {
      const rule = seed % 10 === 0 ? EVERY_CONSTRUCT : seed % 3 === 0 ? drawRule(seed) : undefined;
      const dimension = seed % 7 === 0 ? 19 : undefined;
      await expectSameBits(
        drawSimulation(seed, { rule, dimension, varied: seed % 2 === 0, metrics: ['gap', 'bits'] }),
        `seed ${seed}`,
      );
    }
  });

  test.each([1, 2, 3, 5])('where the halves screen apart, with %i features', async (features) => {
    const plan = await planOf({
      iterations: 1000,
      graph: { agents: 7 },
      network: FAULTY,
      problem: { penalty: 50, data: { features } },
    });
    for (const { simulation } of plan.cases[0].jobs) await expectSameBits(simulation);
  });
});

describe.skipIf(!widens)('widening', () => {
  test('keeps the meaning of every instruction that the kernels may use', () => {
    const memory = new WebAssembly.Memory({ initial: 1 });
    const random = openStream(1, Purpose.module);
    const [x, y, z] = [0, 32, 64].map((offset) => bits.load(int.constant(0), offset));
    let tried = 0;
    for (let opcode = 0x23; opcode <= 0xff; opcode++) {
      for (const rest of [[], [y], [y, z], [int.constant(5)]]) {
        const [module, built] = [new ModuleBuilder({}), new FunctionBuilder([])];
        const kept = built.local(0x7b);
        // The first operand is used twice, so the result needs a register of its own.
        built.code = [
          kept.set(x),
          bits.store(int.constant(0), 96, simd(opcode, kept.get, ...rest)),
          bits.store(int.constant(0), 128, kept.get),
        ];
        module.add(built, 'run');
        if (!WebAssembly.validate(module.encoded())) continue;
        let bytes;
        try {
          bytes = doubled(module.encoded());
        } catch {
          continue;
        }
        tried++;
        const runs = [new WebAssembly.Module(bytes), compileWidened(bytes, { kernel: { memory } })].map(
          (compiled) => new WebAssembly.Instance(compiled, { kernel: { memory } }).exports.run,
        );
        for (const Numbers of [Float32Array, Float64Array]) {
          const inputs = new Numbers(memory.buffer, 0, 96 / Numbers.BYTES_PER_ELEMENT);
          inputs.set(inputs.map(() => 9 * random.normal()));
          const [plain, widened] = runs.map((run) => (run(), Buffer.from(memory.buffer, 96, 64).toString('hex')));
          expect(widened, `instruction ${opcode}`).toBe(plain);
        }
      }
    }
    expect(tried).toBeGreaterThan(140);
  });

  test.each(['f32', 'f64'])('reaches every hot pass in %s', (precision) => {
    const flags = [
      '--experimental-wasm-revectorize',
      '--trace-wasm-revectorize',
      '--trace-wasm-compilation-times',
      '--no-liftoff',
      '--no-wasm-lazy-compilation',
      '--wasm-num-compilation-tasks=0',
    ];
    const script = `new WebAssembly.Module(fs.readFileSync('dist/wasm/${precision}-256.wasm'))`;
    const trace = execFileSync(process.execPath, [...flags, '-e', script], { encoding: 'utf8', maxBuffer: 2 ** 28 });
    // V8 weighs the operations that it saves against the halves that it must move, and then names the function.
    const parts = trace.split(/^Compiled function .* name (.*)$/m);
    const gains = parts.flatMap((part, at) => {
      const [, save = 0, cost = 0] = /Save: (\d+), cost: (\d+)/.exec(part) ?? [];
      return at % 2 === 0 ? [{ name: parts[at + 1] ?? '', gain: save - cost }] : [];
    });
    const least = {
      'push-sum/mixQuad': 40,
      'network/drawCommonRound': 10,
      'noise/drawNoise': 100,
      'screening/screen': 80,
      'small/addGradients': 45,
      'general/addBlocks': 40,
      'mass/findDestinations': 25,
      'shares/sendShares': 20,
      'every-row/addPanels': 100,
      'slope/takeSlopes': 25,
      'row-lanes/scoreRows': 25,
      'mix/mixAtOnce': 50,
    };
    for (const [pass, gain] of Object.entries(least)) {
      const own = gains.filter(({ name }) => name.includes(pass));
      expect(own.length, pass).toBeGreaterThan(0);
      expect(Math.min(...own.map((one) => one.gain)), pass).toBeGreaterThanOrEqual(gain);
    }
  });

  test("leaves V8's options as they were", () => {
    const before = cachedDataVersionTag();
    compileWidened(readFileSync('dist/wasm/f32-256.wasm'));
    expect(cachedDataVersionTag()).toBe(before);
  });

  test('is checked before it is used, and the check can fail', async () => {
    const simulation = drawSimulation(1, { algorithm: 'extra' });
    const wrong = (probe, _, isWidened) => modulesFor(probe, isWidened ? 'f64' : 'f32');
    await checkWidening(simulation, 'f32');
    await expect(checkWidening(simulation, 'f32', wrong)).rejects.toThrow('compiles them wrongly');
  });
});

test.each([
  ['', widens ? 256 : 128],
  ['128', 128],
])('with RASGP_VECTOR_BITS=%s the back end has %i bits', async (asked, expected) => {
  vi.stubEnv('RASGP_VECTOR_BITS', asked);
  onTestFinished(() => vi.unstubAllEnvs());
  const backend = await openBackend({ notify: () => {} }, [drawSimulation(1, { algorithm: 'rasgp' })]);
  await backend.close();
  expect(backend.info.vectorBits).toBe(expected);
});
