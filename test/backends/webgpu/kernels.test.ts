import { afterEach, describe, expect, test, vi } from 'vitest';
import { referenceSimulator } from '../../../src/backends/reference/simulator.js';
import { wasmSimulator } from '../../../src/backends/wasm/simulator.js';
import { PERFECT } from '../../../src/model/network/network.js';
import { LONG } from '../../helpers/long.js';
import { noAdapter, openForTest, withLimits, wrap } from './adapter.js';
import { averageProblem, cycle, dataProblem, firstTrials, simulationOf, star, STEP } from './instances.js';

const ONE_AGENT = { graph: cycle(1), network: PERFECT, metrics: ['error'] };

async function expectToFollow(simulation, tolerance, simulator = referenceSimulator) {
  const trials = firstTrials(2);
  const actual = await (await openForTest()).run(simulation, trials);
  const expected = (await simulator(simulation))(trials);
  expect(actual.sent).toEqual(expected.sent);
  expect(actual.delivered).toEqual(expected.delivered);
  const gaps = expected.values.map((value, at) => Math.abs(actual.values[at] / value - 1));
  expect(Math.max(...gaps)).toBeLessThan(tolerance);
}

describe.skipIf(noAdapter)('the WebGPU kernels', () => {
  afterEach(() => void vi.restoreAllMocks());

  test('run a star with more agents than a workgroup has lanes, and more state than it has memory', () =>
    expectToFollow(simulationOf({ graph: star(601), windowEnds: Uint32Array.of(1, 4, 8) }), 1e-4));

  test.each([
    ['every row', { kind: 'gaussian', sd: 1 }],
    ['a minibatch', { kind: 'minibatch', size: 70 }],
  ])('share out %s among the workers of centralized', (_, noise) => {
    const problem = dataProblem('logistic', 4, [300, 0, 7, 41, 190]);
    const algorithm = { kind: 'centralized', step: STEP, period: 2, noise: 'pooled' };
    return expectToFollow(simulationOf({ problem, noise, algorithm, metrics: ['agent-error', 'error'] }), 1e-5);
  });

  test('draw Gaussian noise to the precision of f32', () => {
    // With no loss and α = 1, each round's z is minus its noise.
    const problem = { ...dataProblem('svm', 2, [1]), weight: 0, optimum: new Float64Array(3) };
    const algorithm = { kind: 'rasgp', step: { size: 1, decay: 0 }, sleep: 'skip' };
    const windowEnds = firstTrials(500).map((window) => window + 1);
    const noise = { kind: 'gaussian', sd: 1 };
    return expectToFollow(simulationOf({ ...ONE_AGENT, problem, algorithm, windowEnds, noise }), 1e-5);
  });

  test.each([1e25, 1e-25])('measure distances of %d, whose squares f32 cannot hold', (scale) => {
    const changes = { problem: averageProblem(5, 3, scale), algorithm: { kind: 'raps' }, noise: { kind: 'none' } };
    return expectToFollow(
      simulationOf({ ...changes, windowEnds: Uint32Array.of(3, 12), metrics: ['agent-error'] }),
      1e-5,
    );
  });

  test.runIf(LONG)('lose nothing of the sum over a long window', () => {
    // It never updates. A sum in f32 would round away the last bits of its constant error, always the same way.
    const algorithm = { kind: 'centralized', step: STEP, period: 1e9, noise: 'pooled' };
    const changes = { problem: dataProblem('svm', 1, [1]), windowEnds: Uint32Array.of(50_000) };
    return expectToFollow(simulationOf({ ...ONE_AGENT, ...changes, algorithm }), 3e-7);
  });

  test.runIf(LONG)('conserve the weights when splitting them in three', () => {
    // z shrinks at a rate of α/Σy, so any drift in Σy builds up in the error. Delays keep the weights moving.
    const simulation = simulationOf({
      graph: cycle(3),
      network: { ...PERFECT, delayCuts: Uint32Array.of(50_000) },
      problem: { ...dataProblem('svm', 1, [1, 1, 1]), weight: 0, optimum: new Float64Array(2) },
      noise: { kind: 'none' },
      algorithm: { kind: 'rasgp', step: { size: 1.5e-3, decay: 0 }, sleep: 'skip' },
      metrics: ['error'],
      windowEnds: Uint32Array.of(29_900, 30_000),
    });
    // Unbiased rounding leaves a gap of about 4e-4, and keeping a third as f32 rounds it, 8e-3.
    return expectToFollow(simulation, 2e-3, (same) => wasmSimulator(same, 'f64'));
  });

  test('count a trial as infinite from the window in which it leaves the range of f32', async () => {
    const simulation = simulationOf({
      ...ONE_AGENT,
      problem: dataProblem('least-squares', 2, [5]),
      algorithm: { kind: 'rasgp', step: { size: 20, decay: 0 }, sleep: 'skip' },
      windowEnds: firstTrials(70).map((window) => window + 1),
    });
    const { values } = await (await openForTest()).run(simulation, firstTrials(1));
    const expected = (await referenceSimulator(simulation))(firstTrials(1)).values;
    const first = expected.findIndex((value) => value > 2 ** 200);
    expect(first).toBeGreaterThan(10);
    expect(values[first - 1] / expected[first - 1]).toBeCloseTo(1, 4);
    expect(values.slice(first + 1)).toEqual(new Float64Array(69 - first).fill(Infinity));
  });

  test('keep the ratio of a RAPS agent whose weight underflows for want of mail', () => {
    const graph = cycle(3);
    const network = { ...PERFECT, loss: new Uint32Array(6).fill(65_536), maxLosses: 120 };
    const changes = { problem: averageProblem(3, 1), algorithm: { kind: 'raps' }, noise: { kind: 'none' } };
    const windowEnds = Uint32Array.of(120, 200);
    return expectToFollow(simulationOf({ ...changes, graph, network, windowEnds, metrics: ['agent-error'] }), 1e-4);
  });

  test('give the same bits however the trials and the rounds are cut into dispatches', async () => {
    const simulation = simulationOf({ windowEnds: Uint32Array.of(1, 7, 20, 21, 60) });
    const trials = firstTrials(40);
    const run = async (tamper) => {
      let dispatches = 0;
      const backend = await openForTest((device) => {
        tamper(device);
        wrap(device, 'createCommandEncoder', (create) => (dispatches++, create()));
      });
      return { results: await backend.run(simulation, trials), dispatches };
    };
    let clock = 0;
    vi.spyOn(performance, 'now').mockImplementation(() => clock);
    const whole = await run(() => {});
    vi.spyOn(performance, 'now').mockImplementation(() => (clock += 1000));
    const cut = await run(withLimits({ maxComputeWorkgroupsPerDimension: 2 }));
    expect(whole.dispatches).toBeLessThan(30);
    expect(cut.dispatches).toBeGreaterThan(2 * 60);
    expect(cut.results).toEqual(whole.results);
  });
});
