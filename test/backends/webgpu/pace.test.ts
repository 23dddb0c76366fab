import { afterEach, describe, expect, test, vi } from 'vitest';
import { Tally } from '../../../src/analysis/statistics/tally.js';
import { budgetOf } from '../../../src/backends/webgpu/budget.js';
import { layoutOf } from '../../../src/backends/webgpu/layout.js';
import { DispatchPace, partSize } from '../../../src/backends/webgpu/pace.js';
import { PendingTrials } from '../../../src/run/shard.js';
import { simulate } from '../../../src/run/simulate.js';
import { noAdapter, openForTest, withLimits, wrap } from './adapter.js';
import { cycle, dataProblem, firstTrials, simulationOf } from './instances.js';

const LIMITS = {
  maxBufferSize: 2 ** 28,
  maxStorageBufferBindingSize: 2 ** 27,
  maxComputeWorkgroupStorageSize: 2 ** 15,
  maxComputeInvocationsPerWorkgroup: 256,
  maxComputeWorkgroupSizeX: 256,
  maxComputeWorkgroupsPerDimension: 65_535,
};

const sized = (agents, features, rows = 4) =>
  simulationOf({ graph: cycle(agents), problem: dataProblem('svm', features, Array(agents).fill(rows)) });

afterEach(() => void vi.restoreAllMocks());

test.each([4, 10])('%i agents fill most of a warp, whatever their dimension', (agents) => {
  for (const features of [2, 20, 60, 123, 784]) {
    const { lanes, trialsPerGroup } = layoutOf(sized(agents, features), LIMITS);
    expect(lanes * trialsPerGroup).toBeGreaterThanOrEqual(30);
  }
});

test('a dispatch on an Intel GPU may hold a quarter of the work', () => {
  const simulation = sized(10, 2, 10_000);
  const [other, intel] = ['nvidia-a100', 'intel-r-uhd-graphics-620'].map((name) =>
    budgetOf(simulation, layoutOf(simulation, LIMITS), LIMITS, name),
  );
  expect(intel.rounds).toBeLessThanOrEqual(other.rounds / 4);
  expect(intel.trials).toBeLessThanOrEqual(other.trials / 4);
});

test('dispatches that end while the host is busy do not make the next ones long', () => {
  const pace = new DispatchPace(1023);
  const given = [];
  // A round takes 1 ms, and the host looks only after every second dispatch.
  for (let pair = 0; pair < 10; pair++) {
    const { rounds } = pace;
    for (const seen of [2 * rounds, 0]) {
      pace.record(rounds, seen);
      given.push(pace.rounds);
    }
  }
  expect(Math.max(...given)).toBe(100);
});

test.each([
  ['all, if they end soon', (trials) => trials / 1000, 1000],
  ['five seconds of them, on a full GPU', (trials) => trials / 8, 40],
  ['all, if fewer would end no sooner', () => 60, 1000],
  ['enough to fill the GPU, if even one is slow', (trials) => Math.max(60, trials), 92],
])('the trials that run together are %s', async (_, seconds, size) => {
  expect(await partSize(1000, async (trials) => seconds(trials))).toBe(size);
});

describe.skipIf(noAdapter)('on a software adapter that is taken for hardware', () => {
  test('a slow job is reported at each dispatch, and tallied in parts', async () => {
    const simulation = { ...sized(32, 1, 1), metrics: ['error'], windowEnds: Uint32Array.of(20) };
    // By this clock a dispatch takes 20 ms for each of its workgroups, which hold two trials.
    let [clock, dispatches] = [0, 0];
    vi.spyOn(performance, 'now').mockImplementation(() => clock);
    const tamper = (device) =>
      wrap(device, 'createCommandEncoder', (create) => {
        const encoder = create();
        wrap(encoder, 'beginComputePass', (begin) => {
          const pass = begin();
          wrap(
            pass,
            'dispatchWorkgroups',
            (dispatch, groups) => ((clock += 20 * groups), dispatches++, dispatch(groups)),
          );
          return pass;
        });
        return encoder;
      });
    const backend = await openForTest(tamper, { software: false });
    const tally = new Tally(simulation, 2);
    const reports = [];
    const job = { simulation, tally, pending: new PendingTrials(100, tally.trials), seconds: 0 };
    await simulate(backend, [job], {
      onProgress: (progress) => reports.push({ ...progress, held: tally.trials.size }),
    });

    expect(new Set(reports.map(({ held }) => held)).size).toBeGreaterThan(3);
    expect(reports.filter(({ held, trialsDone }) => held !== trialsDone)).toEqual([]);
    const beforeAnyTrial = reports.filter(({ held }) => held === 0).map(({ fraction }) => fraction);
    expect(new Set(beforeAnyTrial).size).toBeGreaterThan(10);
    expect(reports.length).toBeGreaterThan(dispatches / 2);
    expect(reports.at(-1)).toMatchObject({ fraction: 1, trialsDone: 100, secondsLeft: 0 });
    const whole = new Tally(simulation, 2);
    whole.add(await backend.run(simulation, firstTrials(100)));
    expect(tally.toBytes()).toEqual(whole.toBytes());
  });

  test('trials that share a workgroup give the same bits in storage as in workgroup memory', async () => {
    const simulation = sized(4, 2);
    const small = withLimits({ maxComputeWorkgroupStorageSize: 16 });
    const [inStorage, inWorkgroup] = [await openForTest(small), await openForTest()];
    expect(await inStorage.run(simulation, firstTrials(19))).toEqual(
      await inWorkgroup.run(simulation, firstTrials(19)),
    );
  });
});
