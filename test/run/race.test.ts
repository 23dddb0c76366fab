import { describe, expect, test } from 'vitest';
import { wasmSimulator } from '../../src/backends/wasm/simulator.js';
import { runRace } from '../../src/run/tuning/race.js';
import { tunePlan } from '../../src/run/tuning/tune.js';
import { LONG } from '../helpers/long.js';
import { planOf } from '../helpers/running.js';
import { tuningProblem } from '../helpers/tuning-problems.js';

const PILOTS = Uint32Array.from({ length: 8 }, (_, trial) => 2 ** 30 + trial);

/** The median curve of eight whole pilots, after one round and in every window, and how many diverged. */
async function inFull(simulation) {
  const windowEnds = Uint32Array.from(new Set([1, ...simulation.windowEnds]));
  const { values } = (await wasmSimulator({ ...simulation, windowEnds, skipsPilot: true }, 'f64'))(PILOTS);
  const at = (window) =>
    Float64Array.from(PILOTS, (_, trial) => values[trial * windowEnds.length + window])
      .map((value) => (Number.isFinite(value) ? value : Infinity))
      .sort();
  const curve = Array.from(windowEnds, (_, window) => at(window)).map((sorted) => sorted[3] / 2 + sorted[4] / 2);
  const half = curve[windowEnds.findIndex((end) => 2 * end >= windowEnds.at(-1))];
  return {
    curve,
    half,
    final: curve.at(-1),
    diverged: at(curve.length - 1).filter((value) => value === Infinity).length,
  };
}

/** The rules of docs/statistics.md. */
function bestOf(candidates) {
  const floor = 1e-12 * Math.min(...candidates.map(({ curve }) => curve[0]));
  const settled = ({ curve }) => curve.findLastIndex((value) => value > floor);
  return candidates.toSorted((a, b) => a.diverged - b.diverged || settled(a) - settled(b) || a.final - b.final || 0)[0];
}

const PROBLEMS = LONG ? 200 : 20;

test(`in ${PROBLEMS} drawn problems the race ends within 10% of what eight whole pilots choose, on half the pilots`, async () => {
  const count = { good: 0, lateWinners: 0, goodLateWinners: 0, candidates: 0, pilots: 0 };
  for (let seed = 0; seed < PROBLEMS; seed++) {
    const plan = await planOf(tuningProblem(seed));
    const full = [];
    for (const { simulation } of plan.cases[0].jobs[0].candidates) full.push(await inFull(simulation));
    const { chosen, tried } = (await tunePlan(plan, { threads: 1 })).plan.cases[0].jobs[0].tuning;
    const best = bestOf(full);
    const isGood = full[chosen] === best || full[chosen].final <= 1.1 * best.final;
    const winsLate = full.some(({ half }) => 2 * half < best.half);
    count.good += isGood;
    count.lateWinners += winsLate;
    count.goodLateWinners += winsLate && isGood;
    count.candidates += tried.length;
    count.pilots += tried.reduce((sum, { trials }) => sum + trials, 0);
  }
  expect(count.good).toBeGreaterThanOrEqual(0.95 * PROBLEMS);
  expect(count.lateWinners).toBeGreaterThanOrEqual(0.15 * PROBLEMS);
  expect(count.goodLateWinners).toBeGreaterThanOrEqual(0.95 * count.lateWinners);
  expect(count.pilots).toBeLessThan(4 * count.candidates);
});

test.each(['dgd', 'centralized'])(
  'a kernel that has run one step of %s gives for another what a fresh one does',
  async (kind) => {
    const input = {
      ...tuningProblem(2),
      iterations: 1000,
      problem: { kind: 'least-squares' },
      metrics: ['error', 'gap'],
    };
    const plan = await planOf({
      ...input,
      algorithms: [
        {
          kind,
          tune: {
            step: [
              { size: 1e6, decay: 0 },
              { size: 1e-4, decay: 0.5 },
            ],
          },
        },
      ],
    });
    const [wild, tame] = plan.cases[0].jobs[0].candidates.map(({ simulation }) => ({
      ...simulation,
      skipsPilot: true,
    }));
    const shared = await wasmSimulator({ ...wild, family: 'steps' }, 'f64');
    const [cut, whole] = [shared(PILOTS), (await wasmSimulator(wild, 'f64'))(PILOTS)];
    expect(cut.values.map(Number.isFinite)).toEqual(whole.values.map(Number.isFinite));
    if (kind === 'dgd') expect(cut.sent[0]).toBeLessThan(whole.sent[0] / 2);
    expect(shared(PILOTS, tame.algorithm)).toEqual((await wasmSimulator(tame, 'f64'))(PILOTS));
  },
);

describe('on given curves', () => {
  /** Each candidate is a function from a pilot and a round to the metric. */
  async function race(metric, ...curves) {
    const algorithms = [{ kind: 'dgd', tune: { 'step.size': curves.map((_, at) => at + 1) } }];
    const input = {
      iterations: 100,
      firstIteration: 0,
      graph: { agents: 4 },
      algorithms,
      metrics: [metric],
      statistics: { window: 1 },
    };
    const [job] = (await planOf(input)).cases[0].jobs;
    const points = curves.map(() => 0);
    async function run({ algorithm, windowEnds }, trials) {
      const at = algorithm.step.size - 1;
      points[at] += trials.length * windowEnds.length;
      return Float64Array.from(
        [...trials].flatMap((trial) => [...windowEnds].map((k) => curves[at](trial - 2 ** 30, k))),
      );
    }
    const { chosen, tried } = await runRace(job, { run, concurrency: 1 });
    return { chosen, tried, trials: tried.map(({ trials }) => trials), points };
  }

  test('only those that are close get more pilots, and the gap is worked out at eight points', async () => {
    expect(
      await race(
        'gap',
        () => 1.02,
        () => 5,
        () => 1,
      ),
    ).toMatchObject({ chosen: 2, trials: [8, 2, 8], points: [64, 16, 64] });
  });

  test('one that is behind until the last round wins', async () => {
    expect(
      (
        await race(
          'gap',
          (_, k) => 1 / k,
          (_, k) => (k < 100 ? 1 : 0.001),
        )
      ).chosen,
    ).toBe(1);
  });

  test('one that was dropped comes back when the leaders diverge, and one diverged pilot loses to none', async () => {
    const fragile = (pilot, k) => (pilot === 3 && k > 50 ? NaN : 0.01);
    expect(await race('gap', fragile, fragile, () => 0.8)).toMatchObject({ chosen: 2, trials: [8, 8, 8] });
  });

  test('near rounding the first to get there wins, and only there is the whole curve needed', async () => {
    const settling = (from, level) => (_, k) => (k < from ? 1 : level);
    const { chosen, tried, points } = await race('gap', settling(90, 0), settling(20, 1e-20), settling(10, 1e-3));
    expect([chosen, tried.map(({ settledAt }) => settledAt), points[2]]).toEqual([1, [90, 20, null], 16]);
  });

  test('more accuracy is better, and the first of equals wins', async () => {
    expect(
      (
        await race(
          'accuracy',
          (_, k) => (k < 100 ? 0.9 : 0.7),
          () => 0.8,
          () => 0.8,
        )
      ).chosen,
    ).toBe(1);
  });
});
