import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { Tally } from '../../src/analysis/statistics/tally.js';
import { TrialSet } from '../../src/analysis/statistics/trial-set.js';
import { emptyResults } from '../../src/model/simulation.js';
import { formatRanges, PendingTrials } from '../../src/run/shard.js';
import { simulate } from '../../src/run/simulate.js';

afterEach(() => void vi.useRealTimers());

function task(trials, msPerTrial, { kind = 'rasgp', windows = 2 } = {}) {
  const simulation = {
    msPerTrial,
    algorithm: { kind, period: 1 },
    graph: { agents: 10, targets: new Uint32Array(20) },
    problem: { dimension: 3 },
    metrics: ['error'],
    windowEnds: Uint32Array.from({ length: windows }, (_, index) => index + 1),
  };
  const tally = new Tally(simulation, 3);
  return { simulation, tally, pending: new PendingTrials(trials, tally.trials), seconds: 0 };
}

/** Lanes that take a set time for each trial, on a simulated clock. */
function fakeBackend(concurrency, smallestUnit = 4) {
  vi.useFakeTimers({ toFake: ['setTimeout', 'performance'] });
  const units = [];
  const run = (simulation, trials) => {
    const ms = trials.length * simulation.msPerTrial;
    units.push({ trials, ms, end: performance.now() + ms });
    return new Promise((resolve) => setTimeout(() => resolve(emptyResults(simulation, trials)), ms));
  };
  return { concurrency, smallestUnit: () => smallestUnit, units, run };
}

async function finish(running) {
  await Promise.all([running, vi.runAllTimersAsync()]);
}

test('shards share out the pending trials, and keep their shares when trials are added', () => {
  const shareOf = (trials, done, shard, rotation) => {
    const pending = new PendingTrials(trials, done, shard, rotation);
    const promised = pending.count;
    const taken = [];
    while (pending.count > 0) taken.push(...pending.take(5));
    expect(taken).toHaveLength(promised);
    return taken;
  };
  const sizes = [fc.integer({ min: 1, max: 200 }), fc.integer({ min: 1, max: 9 }), fc.nat(1000), fc.array(fc.nat(200))];
  fc.assert(
    fc.property(...sizes, (trials, count, rotation, saved) => {
      const done = new TrialSet();
      saved.forEach((trial) => done.add(trial));
      const shards = Array.from({ length: count }, (_, index) => ({ index: index + 1, count }));
      const shares = shards.map((shard) => shareOf(trials, done, shard, rotation));
      const wanted = Array.from({ length: trials }, (_, trial) => trial).filter((trial) => !saved.includes(trial));
      expect(shares.flat().sort((a, b) => a - b)).toEqual(wanted);
      const grown = shards.map((shard) => shareOf(trials + 37, done, shard, rotation));
      expect(grown.map((share) => share.filter((trial) => trial < trials))).toEqual(shares);
    }),
    { seed: 1 },
  );
});

test('ranges are written as Slurm reads them', () => {
  expect(formatRanges([1, 2, 3, 5, 7, 8])).toBe('1-3,5,7-8');
});

test('units are aligned, grow to a quarter of a second, and keep every lane busy across jobs to the end', async () => {
  const backend = fakeBackend(4);
  const tasks = [task(5001, 2), task(3, 1), task(998, 10)];
  await finish(simulate(backend, tasks, {}));
  expect(tasks.map(({ tally }) => tally.trials.size)).toEqual([5001, 3, 998]);
  expect(backend.units.every(({ trials }) => trials[0] % 4 === 0)).toBe(true);
  expect(Math.max(...backend.units.map(({ ms }) => ms))).toBeGreaterThan(200);
  expect(Math.max(...backend.units.map(({ ms }) => ms))).toBeLessThan(300);
  const perfect = (5001 * 2 + 3 + 998 * 10) / 4;
  const end = Math.max(...backend.units.map(({ end }) => end));
  expect(end).toBeLessThan(perfect + 4 * 10);
  expect(tasks.reduce((sum, { seconds }) => sum + seconds, 0)).toBeCloseTo(end / 1000);
});

test("units are no smaller than the back end's least, unless their results would be too large", async () => {
  const backend = fakeBackend(2, 256);
  await finish(simulate(backend, [task(600, 100), task(200, 1, { windows: 10_000 })], {}));
  expect(backend.units.map(({ trials }) => trials.length)).toEqual([256, 256, 88, 104, 96]);
});

test('the time left weighs jobs by their cost, not by their trials', async () => {
  const backend = fakeBackend(2);
  const reports = [];
  const onProgress = (progress) => reports.push({ ...progress, at: performance.now() / 1000 });
  await finish(simulate(backend, [task(4000, 10), task(4000, 0.5, { kind: 'centralized' })], { onProgress }));
  const end = reports.at(-1);
  expect(end).toMatchObject({ trialsDone: 8000, trials: 8000, fraction: 1, secondsLeft: 0 });
  const midway = reports.find(({ trialsDone }) => trialsDone >= 2000);
  expect(midway.secondsLeft / (end.at - midway.at)).toBeCloseTo(1, 0.7);
  expect(reports.map(({ fraction }) => fraction)).toEqual(
    reports.map(({ fraction }) => fraction).sort((a, b) => a - b),
  );
});

test('an abort rejects without waiting for units, whose results are then ignored', async () => {
  const backend = fakeBackend(2);
  const only = task(100, 1000);
  const stop = new AbortController();
  const running = simulate(backend, [only], { signal: stop.signal });
  stop.abort(new Error('enough'));
  await expect(running).rejects.toThrow('enough');
  await vi.runAllTimersAsync();
  expect([backend.units.length, only.tally.trials.size]).toEqual([2, 0]);
});

test("one unit's failure stops the other lanes", async () => {
  const backend = fakeBackend(2);
  const { run } = backend;
  backend.run = (simulation, trials) => (trials[0] === 4 ? Promise.reject(new Error('lost')) : run(simulation, trials));
  await expect(simulate(backend, [task(100, 1)], {})).rejects.toThrow('lost');
  await vi.runAllTimersAsync();
  expect(backend.units).toHaveLength(1);
});
