// The ways that the kernels choose by their cost, each on a shape that takes it.
import { expect, test } from 'vitest';
import { referenceSimulator } from '../../../src/backends/reference/simulator.js';
import { compileKernels, Kernel } from '../../../src/backends/wasm/kernel.js';
import { layOut } from '../../../src/backends/wasm/setup.js';
import { wasmSimulator } from '../../../src/backends/wasm/simulator.js';
import { drawSimulation, graphOf, largestGap } from '../../helpers/drawn-simulation.js';

const TRIALS = Uint32Array.of(0, 2, 5);
const waking = (...lines) => ['start:', '  z = z0', 'wake:', ...lines.map((line) => `  ${line}`)].join('\n');
const COMPLETE = graphOf(12, () => true);
const DENSE = graphOf(14, (a, b) => (a * b + a + b) % 5 !== 0);

async function expectPath(choices, settings, faults = {}) {
  const drawn = drawSimulation(9, { network: 'perfect', windowEnds: [1, 2, 5], ...choices });
  const simulation = { ...drawn, network: { ...drawn.network, ...faults } };
  const expected = (await referenceSimulator(simulation))(TRIALS);
  for (const [precision, rounding] of Object.entries({ f64: 1e-10, f32: 1e-4 })) {
    const kernel = new Kernel(await compileKernels(precision, 256));
    layOut(kernel, simulation);
    for (const [name, isOn] of Object.entries(settings)) expect(kernel.get(name) !== 0, name).toBe(isOn);
    const actual = (await wasmSimulator(simulation, precision))(TRIALS);
    expect([actual.sent, actual.delivered]).toEqual([expected.sent, expected.delivered]);
    expect(largestGap(simulation, actual, expected)).toBeLessThan(rounding);
  }
}

test.each(
  [3, 21].flatMap((dimension) => [
    [dimension, COMPLETE, true],
    [dimension, DENSE, false],
  ]),
)('mixing at once follows the reference in %i dimensions', (dimension, graph, commonWeight) => {
  const rule = waking('repeat 2: z = mix(z) - step * grad(z)', 'z += 0.1 * mix(id) + 0.1 * spread(z)');
  const choices = { rule, graph, agents: graph.agents, dimension, noise: 'minibatch', form: { start: { sd: 1 } } };
  return expectPath(choices, { mixesAtOnce: true, commonWeight });
});

const PULL = 'sum(weight() * (newest(v, 0.5 * z0) - v))';

test.each([
  ['before its send', true, [`z = v + ${PULL}`, 'v = z - step * grad(z)', 'send(v)']],
  ['after its send', true, ['v = z - step * grad(z)', 'send(v)', `if k % 2: z = v + 0.5 * ${PULL}`]],
  ['after v has changed', false, ['v = z - step * grad(z)', 'send(v)', 'v *= 0.9', `z = v + ${PULL}`]],
  ['after v has changed since the last round', false, [`z = v + ${PULL}`, 'v = z', 'send(v)', 'v -= step * grad(z)']],
  ['beside another reader', false, ['v = z', 'send(v)', `z = v + ${PULL}`, 'z += 0.01 * sum(newest(v, 0))']],
  ['beside another sum', false, ['v = z', 'send(v)', `z = v + ${PULL} + 0.01 * sum(newest(v, 0))`]],
  ['of a send that some skip', false, ['v = 0.9 * z', 'if k % 3: send(v)', `z = v + ${PULL}`]],
  ['before its send in a loop', false, ['repeat 2:', `  z = v + ${PULL}`, '  v = 0.9 * z', '  send(v)']],
])('a spelt-out mix %s follows the reference', (_, mixesAtOnce, lines) => {
  const rule = waking(...lines).replace('wake:', '  v = z0\nwake:');
  return expectPath({ rule, graph: DENSE, agents: 14, noise: 'uniform', form: { start: { sd: 1 } } }, { mixesAtOnce });
});

test.each([
  ['always set', ['v = z - step * grad(z)', 'send(v)']],
  ['seldom set', ['if (id + k) % 3 == 0: v = z - step * grad(z)', 'send(v)']],
  ['set from itself', ['v = 0.5 * (v + z)', 'send(v)', 'z -= step * grad(z)']],
  ['set again', ['v = z', 'send(v)', 'v *= 0.9']],
])('a sent vector that is %s is there in the next round', async (_, lines) => {
  const rule = waking(`z = v + ${PULL}`, ...lines).replace('wake:', '  v = 2 * z0 + id\nwake:');
  for (const dimension of [3, 21]) await expectPath({ rule, dimension, agents: 5, noise: 'minibatch' }, {});
});

test.each(['rasgp', 'dsgd', 'push-pull', 'choco-sgd', 'admm'])(
  '%s follows the reference on a complete graph',
  async (algorithm) => {
    for (const dimension of [3, 21]) {
      const form = { start: { sd: 1 } };
      await expectPath({ algorithm, graph: COMPLETE, agents: 12, dimension, noise: 'minibatch', form }, {});
    }
  },
);

test("on a complete graph a huge share does not cost its own sender the others' digits", () => {
  const rule = waking(
    'v = z0 * where(id == 4, 1e30, 1)',
    'send(v)',
    'mail = received(v)',
    'z = where(id == 4, mail, z0)',
  );
  return expectPath({ rule, graph: COMPLETE, agents: 12, noise: 'uniform', dimension: 3 }, {});
});

test.each(
  ['rasgp', 'sgp', 'push-pull', 'r-fast', 'dsgd'].flatMap((algorithm) =>
    [3, 21].map((dimension) => [algorithm, dimension]),
  ),
)('%s follows the reference under delays of up to 20 in %i dimensions', (algorithm, dimension) => {
  const choices = {
    algorithm,
    dimension,
    agents: 5,
    noise: 'minibatch',
    network: 'long delays',
    windowEnds: [10, 30, 45],
  };
  const delayCuts = Uint32Array.from({ length: 19 }, (_, cut) => 30_000 + 1800 * cut);
  return expectPath(choices, { wide: dimension > 3 }, { delayCuts });
});

test.each([
  ['none', 6],
  ['uniform', 1],
  ['gaussian', 9],
])(
  'agents that seldom wake to many rows take the wide layout, with noise %s in %i dimensions',
  async (noise, dimension) => {
    const choices = { algorithm: 'rasgp', objective: 'logistic', agents: 8, noise, dimension, form: { mostRows: 900 } };
    await expectPath({ ...choices, network: 'one link', windowEnds: [3, 12] }, { wide: true });
    await expectPath({ ...choices, network: 'loss' }, { wide: false });
    await expectPath({ ...choices, algorithm: 'rasgp, every-round', network: 'one link' }, { wide: false });
  },
);

test.each([
  'z += 0.01 * sign(pull)',
  'z += 0.01 * sign(mix(z) - z)',
  'z += 0.01 * pull / (norm(pull) + 1e-30)',
  'if norm(pull): z += 0.01',
])('an agent that agrees with all its neighbours is pulled by exactly 0 in `%s`', (line) => {
  const rule = waking('send(z)', 'pull = sum(weight() * (newest(z, z) - z))', line);
  const halves = rule.replace('z = z0', 'z = z0 * (0.1 + 0.6 * min(max(id - 19, 0), 1))');
  const graph = graphOf(40, (a, b) => Math.min((a + 40 - b) % 40, (b + 40 - a) % 40) <= 5);
  return expectPath({ rule: halves, graph, agents: 40, noise: 'uniform', windowEnds: [1] }, { mixesAtOnce: false });
});

test('mixing at once keeps agreement and zeros to the last bit', async () => {
  // Agents 0 and 5 are not linked, so agent 0 must stay at 0.
  const lines = [
    'same = mix(z0 / 3)',
    'apart = mix(z0 * max(1 - abs(id - 5), 0) / 3)',
    'z = z0 + 1e20 * (abs(same - z0 / 3) + max(1 - id, 0) * abs(apart))',
  ];
  const choices = { graph: DENSE, agents: 14, network: 'perfect', noise: 'uniform', dimension: 3 };
  const [still, mixed] = [waking('z = z0'), waking(...lines)].map((rule) => drawSimulation(1, { ...choices, rule }));
  await expectPath({ ...choices, rule: waking(...lines) }, { mixesAtOnce: true });
  for (const precision of ['f32', 'f64'])
    expect((await wasmSimulator(mixed, precision))(TRIALS).values).toEqual(
      (await wasmSimulator(still, precision))(TRIALS).values,
    );
});

test.each([
  ['logistic', 1, 90],
  ['logistic', 7, 300],
  ['cauchy', 5, 40],
  ['least-squares', 20, 300],
])('rows in the lanes follow the reference for %s in %i dimensions', (objective, dimension, mostRows) => {
  const rule = waking('z = mix(z) - step * grad(z) + 0.01 * tanh(f(z))');
  return expectPath({ rule, objective, dimension, noise: 'none', form: { mostRows } }, { rowsInLanes: true });
});

test.each([
  [1500, true],
  [2500, false],
])('%i agents with a few rows each follow the reference, and are screened: %s', (agents, screened) => {
  const graph = graphOf(agents, (a, b) => b === (a + 1) % agents);
  const choices = { algorithm: 'rasgp', objective: 'svm', noise: 'uniform', dimension: 2, windowEnds: [2] };
  return expectPath({ ...choices, graph, agents, form: { mostRows: 12 } }, { screened });
});

test('short minibatch rows take the wide layout where there are enough of them', async () => {
  await expectPath({ algorithm: 'dgd', noise: 'minibatch', dimension: 9 }, { wide: true });
  await expectPath({ algorithm: 'rasgp', noise: 'minibatch', dimension: 9, network: 'loss' }, { wide: false });
});

test.each(['z0', 'floor(3 * z0)', 'z0 > 2', '0 * z0'])('top-k of a long %s sifts its keys rightly', (vector) => {
  const rule = waking(`z = z0 * compress(${vector}) + z0`);
  const form = { start: { sd: 1 }, mostRows: 2 };
  const choices = { rule, compression: { kind: 'top-k', k: 5 }, dimension: 203, noise: 'minibatch', form };
  return expectPath(choices, { wide: true });
});
