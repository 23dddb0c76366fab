import { describe, expect, test } from 'vitest';
import { referenceSimulator } from '../../../src/backends/reference/simulator.js';
import { compileKernels, Kernel } from '../../../src/backends/wasm/kernel.js';
import { layOut, setUp } from '../../../src/backends/wasm/setup.js';
import { wasmSimulator } from '../../../src/backends/wasm/simulator.js';
import { InputError } from '../../../src/support/errors.js';
import { drawSimulation, NETWORKS } from '../../helpers/drawn-simulation.js';
import { LONG } from '../../helpers/long.js';
import { FAULTY, planOf, runHere } from '../../helpers/running.js';

const simulationOf = async (input) => (await planOf(input)).cases[0].jobs[0].simulation;

/** For each lane, the sums of y and of x − y·z* over the agents and the links, in three dimensions. */
function totalMass(kernel) {
  const lanes = kernel.get('LANES');
  const routed =
    ['hasLosses', 'hasPresence', 'schedulePeriod'].some((name) => kernel.get(name)) ||
    kernel.get('maxDelay') > 1 ||
    kernel.get('gossip') > kernel.codeOf('one-agent');
  const agents = kernel.get('agents');
  const totals = Array.from({ length: lanes }, () => [0, 0, 0, 0]);
  const addQuads = (name, count, byTrial) =>
    new kernel.Reals(kernel.buffer, kernel.get(name), count * 4 * lanes).forEach((value, at) => {
      if (byTrial) totals[Math.floor(at / 4) % lanes][at % 4] += value;
      else totals[at % lanes][Math.floor(at / lanes) % 4] += value;
    });
  addQuads('masses', agents, false);
  addQuads('waiting', agents, false);
  addQuads('inboxes', (agents * kernel.get('inboxStride')) / kernel.get('stride'), routed);
  if (routed) addQuads('held', 2 * kernel.get('pairs'), true);
  return totals;
}

describe('mass is conserved', () => {
  async function expectConserved(simulation, precision, stretches, tolerance) {
    const kernel = new Kernel(await compileKernels(precision));
    setUp(kernel, simulation).start(0);
    for (const rounds of stretches) {
      kernel.call.run(rounds);
      for (const [y, ...x] of totalMass(kernel)) {
        const gaps = [y - simulation.graph.agents, ...x].map((gap) => Math.abs(gap) / simulation.graph.agents);
        expect(Math.max(...gaps)).toBeLessThan(tolerance);
      }
    }
  }

  test.each(Object.keys(NETWORKS))('in every round, in f64: %s', (network) =>
    expectConserved(drawSimulation(1, { algorithm: 'raps', network, dimension: 3 }), 'f64', Array(100).fill(1), 1e-14),
  );

  // Shares of f32(1/3) that were not made to add up would gain 3% here.
  test('over a million rounds in f32', async () => {
    const simulation = await simulationOf({
      graph: { agents: 6 },
      network: FAULTY,
      problem: { kind: 'average', dimension: 3 },
    });
    await expectConserved(simulation, 'f32', Array(1000).fill(1000), 1e-3);
  });
});

test.runIf(LONG)('f32 adds no bias over a million rounds on a lossy one-way cycle', async () => {
  const experiment = {
    trials: 4,
    iterations: 1_000_000,
    graph: { kind: 'directed-cycle', agents: 10 },
    network: { lossProbability: 0.3, maxLosses: 3, maxDelay: 3 },
    algorithms: ['rasgp'],
    statistics: { window: 100_000 },
  };
  const [single, double] = await Promise.all(['f32', 'f64'].map((precision) => runHere(experiment, { precision })));
  // Both meet the same draws, so there is no sampling error between them.
  for (let window = 1; window < 10; window++) {
    expect(Math.abs(single.curves[0].mean[window] / double.curves[0].mean[window] - 1)).toBeLessThan(0.01);
  }
});

test.each([2, 3, 4, 6])(
  'screening is exact through the tenures of moving anchors, in %i dimensions',
  async (dimension) => {
    const simulation = await simulationOf({
      iterations: 1700,
      graph: { agents: 4 },
      network: FAULTY,
      problem: { penalty: 5, data: { features: dimension - 1, partition: 'by-label' } },
      statistics: { window: 70 },
    });
    expect(layOut(new Kernel(await compileKernels('f64')), simulation).tenureEnds).toEqual([400, 900, 1700]);
    const trials = Uint32Array.of(0, 1, 2);
    const expected = (await referenceSimulator(simulation))(trials).values;
    const actual = (await wasmSimulator(simulation, 'f64'))(trials).values;
    expect(Math.max(...actual.map((value, at) => Math.abs(value / expected[at] - 1)))).toBeLessThan(1e-8);
  },
);

test('a spike whose square is beyond f32 has not diverged', async () => {
  const { curves } = await runHere(
    {
      trials: 1,
      iterations: 1,
      graph: { agents: 3 },
      problem: { kind: 'average', values: [3e30, 0, 0] },
      metrics: ['agent-error'],
    },
    { precision: 'f32' },
  );
  // After one round each agent has split its mass but received none, so z is unchanged: (4 + 1 + 1)/3.
  expect(curves[0].mean[0] / 2e60).toBeCloseTo(1, 5);
});

test('a simulation that cannot fit is refused before anything is allocated', async () => {
  const simulation = await simulationOf({
    graph: { agents: 40_000 },
    network: { maxDelay: 1000 },
    problem: 'average',
  });
  const kernel = new Kernel(await compileKernels('f32'));
  expect(() => setUp(kernel, simulation)).toThrow(InputError);
  expect(kernel.buffer.byteLength).toBeLessThan(2 ** 20);
});
