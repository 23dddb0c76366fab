import { readFileSync } from 'node:fs';
import { Matrix } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { referenceSimulator, trialStarter } from '../../src/backends/reference/simulator.js';
import { compileKernels, Kernel } from '../../src/backends/wasm/kernel.js';
import { layOut } from '../../src/backends/wasm/setup.js';
import { wasmSimulator } from '../../src/backends/wasm/simulator.js';
import { RuleShader } from '../../src/backends/webgpu/rule.js';
import { builtInRule, optionsOf, programOf } from '../../src/model/algorithms/rule.js';
import { NetworkDraws } from '../../src/model/network/draws.js';
import { PERFECT } from '../../src/model/network/network.js';
import { EVERY_CONSTRUCT } from '../helpers/drawn-rule.js';
import { ALGORITHMS, drawSimulation, largestGap, NETWORKS, ruleAlgorithm } from '../helpers/drawn-simulation.js';
import { linkMatrices, statesOf } from '../helpers/matrix-forms.js';
import { runHere } from '../helpers/running.js';

const TRIALS = Uint32Array.of(0, 1, 2);
const waking = (...lines) => ['start:', '  z = z0', 'wake:', ...lines.map((line) => `  ${line}`)].join('\n');
const averaging = (seed, rule, choices = {}) =>
  drawSimulation(seed, { rule, averages: true, dimension: 2, ...choices });

describe.each([true, false])('without faults, on a graph that is undirected: %s', (undirected) => {
  test.each([
    ['z = mix(z)', ({ W }) => W],
    ['z = spread(z)', ({ W }) => W],
    ['z = push(z)', ({ C }) => C],
    ['z = mix(push(z)) - spread(z) / 2', ({ W, C }) => W.mmul(C).sub(Matrix.div(W, 2))],
    ['repeat 3: z = push(mix(z))', ({ W, C }) => C.mmul(W).mpow(3)],
  ])('%s is its matrix form', async (line, matrixOf) => {
    const simulation = averaging(3, waking(line), { network: 'perfect', agents: 6, undirected });
    const step = matrixOf(linkMatrices(simulation.graph));
    const states = await statesOf(simulation, 4);
    for (let k = 0; k < 4; k++)
      expect(
        step
          .mmul(states[k])
          .sub(states[k + 1])
          .norm(),
      ).toBeLessThan(1e-13);
  });
});

test.each(Object.keys(NETWORKS).filter((name) => name !== 'unbounded'))(
  '`push` conserves mass: %s',
  async (network) => {
    // From round 30 on the agents put what they get aside, so all that was on the links comes home.
    const rule = `
start:
  x = z0
  z = 0
wake:
  repeat 2:
    if uniform() < 0.8: x = push(x)
    if k >= 30:
      z += x
      x = 0`;
    const simulation = { ...averaging(5, rule, { network, windowEnds: [399, 400] }), metrics: ['error'] };
    // `error` is the squared distance from the agents' mean to the mean of their starting values.
    for (const run of [await referenceSimulator(simulation), await wasmSimulator(simulation, 'f64')]) {
      expect(run(Uint32Array.of(0)).values[1]).toBeLessThan(1e-27);
    }
  },
);

test.each([1, 2, 4])(
  'a message with a delay of %i is read from the same point, that many rounds on less one',
  async (delay) => {
    const rule = waking(
      'repeat 2:',
      '  before = sum(newest(now, -1))',
      '  now = k',
      '  send(now)',
      '  after = sum(newest(now, -1))',
    );
    const network = { ...PERFECT, delayCuts: new Uint32Array(delay - 1) };
    const simulation = { ...averaging(1, rule, { agents: 2, network: 'perfect' }), network };
    const trial = (await trialStarter(simulation))(0);
    for (let k = 0; k < 8; k++) {
      trial.advance();
      // In the second turn of `repeat`, both have had the first turn's message.
      const heard = Math.max(k - delay + 1, -1);
      expect(['before', 'after'].map((name) => trial.valuesOf(name)[0][0])).toEqual([heard, heard]);
    }
    const once = waking('before = sum(newest(now, -1))', 'now = k', 'send(now)', 'after = sum(newest(now, -1))');
    const single = (await trialStarter({ ...simulation, algorithm: ruleAlgorithm(once) }))(0);
    for (let k = 0; k < 8; k++) single.advance();
    expect(['before', 'after'].map((name) => single.valuesOf(name)[0][0])).toEqual([7 - delay, 8 - delay]);
  },
);

test('a coin is the same for all agents, and a skipped exchange sends no message', async () => {
  const simulation = averaging(2, waking('heads = coin(0.25)', 'if heads: z = mix(z)'), { network: 'perfect' });
  const trial = (await trialStarter(simulation))(0);
  let heads = 0;
  for (let k = 0; k < 2000; k++) {
    trial.advance();
    const seen = trial.valuesOf('heads').map(([value]) => value);
    expect(new Set(seen).size).toBe(1);
    heads += seen[0];
  }
  // 4 standard errors.
  expect(Math.abs(heads - 500)).toBeLessThan(4 * Math.sqrt(2000 * 0.25 * 0.75));
  expect(trial.sent).toBe(heads * simulation.graph.targets.length);
});

test("a round's first gradient meets the common noise, a second meets other noise, and `regrad` repeats the latest", async () => {
  const choices = { network: 'sleep', noise: 'gaussian', dimension: 2, agents: 3 };
  const lone = await trialStarter(drawSimulation(4, { ...choices, rule: waking('first = grad(z)') }));
  const rule = waking('u = uniform()', 'first = grad(z)', 'second = grad(z)', 'again = regrad(z)');
  const simulation = drawSimulation(4, { ...choices, rule });
  const [plain, busy] = [lone(0), (await trialStarter(simulation))(0)];
  const draws = new NetworkDraws(simulation.graph, simulation.network, simulation.seed, 0);
  for (let k = 0; k < 10; k++) {
    for (const one of [plain, busy, draws]) one.advance();
    expect(busy.valuesOf('first')).toEqual(plain.valuesOf('first'));
    expect(busy.valuesOf('again')).toEqual(busy.valuesOf('second'));
    if (draws.awake[0]) expect(busy.valuesOf('second')[0]).not.toEqual(busy.valuesOf('first')[0]);
  }
});

test.each(['rasgp', 'rasgp, skip', 'rasgp, every-round', 'raps'])(
  "%s as a user's rule follows the paper's pseudocode on every network",
  async (algorithm) => {
    for (const [seed, network] of Object.keys(NETWORKS).entries()) {
      const literal = drawSimulation(seed, { algorithm, network });
      const own = ruleAlgorithm(builtInRule(literal.algorithm.kind).text, optionsOf(ALGORITHMS[algorithm]));
      const ruled = { ...literal, algorithm: { ...own, step: literal.algorithm.step ?? own.step } };
      const expected = (await referenceSimulator(literal))(TRIALS);
      for (const run of [await referenceSimulator(ruled), await wasmSimulator(ruled, 'f64')]) {
        expect(largestGap(literal, run(TRIALS), expected), network).toBeLessThan(1e-10);
        expect(run(TRIALS).delivered).toEqual(expected.delivered);
      }
    }
  },
);

test.each(JSON.parse(readFileSync('test/fixtures/released/curves.json', 'utf8')))(
  'the f64 results of version 0.1.0 stand to 1e-9: experiment %#',
  async ({ experiment, means, messages }) => {
    const { curves, summary } = await runHere(experiment);
    // Under loss gradient-push overflows, which JSON holds as null.
    const gapOf = (value, stored) => (stored === null ? Number(Number.isFinite(value)) : Math.abs(value / stored - 1));
    const gaps = curves.flatMap(({ mean }, curve) => mean.map((value, window) => gapOf(value, means[curve][window])));
    expect(Math.max(...gaps)).toBeLessThan(1e-9);
    expect(summary.cases[0].algorithms.map((algorithm) => algorithm.messages)).toEqual(messages);
  },
);

test("nothing of a rule's text reaches generated code", async () => {
  const generated = async (rule) => {
    const simulation = drawSimulation(1, { rule, dimension: 3 });
    const shape = { agents: 3, quads: 1, linkSlots: 6, maxDelay: 2, loses: true, firstIteration: 0 };
    return [
      layOut(new Kernel(await compileKernels('f32')), simulation).generated.bytes,
      new RuleShader(programOf(simulation), shape).code,
    ];
  };
  const renamed = EVERY_CONSTRUCT.replaceAll('around', 'λ_fn')
    .replaceAll('radius', 'main')
    .replaceAll('\n', ' # }; */\n');
  expect(await generated(renamed)).toEqual(await generated(EVERY_CONSTRUCT));
});
