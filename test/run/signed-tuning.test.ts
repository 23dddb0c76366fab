import { expect, test } from 'vitest';
import { tunePlan } from '../../src/run/tuning/tune.js';
import { planOf } from '../helpers/running.js';
import { tuningProblem } from '../helpers/tuning-problems.js';

const LOWERED = { label: 'lowered', formula: 'F(mean(z)) - 10' };

async function tuningOf(input, metric, isExhaustive = false) {
  const plan = await planOf({ ...input, metrics: [metric] });
  const exhaustive = new Set(isExhaustive ? [plan.cases[0].jobs[0].id] : []);
  return (await tunePlan(plan, { threads: 1 }, { exhaustive })).plan.cases[0].jobs[0].tuning;
}

test.each(['objective', LOWERED])('of steps that all reach the minimum, %j chooses the fastest', async (metric) => {
  const input = {
    iterations: 2000,
    graph: { kind: 'complete', agents: 3 },
    problem: { kind: 'quadratic', condition: 2, heterogeneity: 0.1 },
    noise: 'none',
    step: { decay: 0 },
    statistics: { window: 10 },
    algorithms: [{ kind: 'exact-diffusion', tune: { 'step.size': [0.001, 0.05, 0.1, 0.6, 0.2, 9] } }],
  };
  const { chosen, tried } = await tuningOf(input, metric);
  expect(chosen).toBe(3);
  expect(tried.map(({ settledAt }) => settledAt !== null)).toEqual([false, true, true, true, true, false]);
  expect(tried[3].value).toBeLessThan(0);
});

// The gap differs from both by a constant, so its eight whole pilots say which candidate is best.
test('in 12 drawn problems, a metric that levels off above or below 0 is raced to within 10% of the best gap', async () => {
  const count = { pilots: 0, most: 0 };
  const misses = [];
  for (let seed = 0; seed < 12; seed++) {
    const input = tuningProblem(seed);
    const gaps = await tuningOf(input, 'gap', true);
    const { chosen, tried } = await tuningOf(input, seed % 3 ? 'objective' : LOWERED);
    const [own, best] = [chosen, gaps.chosen].map((at) => gaps.tried[at].value);
    if (!(own <= Math.max(1.1 * best, 1e-11))) misses.push(seed);
    count.pilots += tried.reduce((sum, { trials }) => sum + trials, 0);
    count.most += gaps.tried.reduce((sum, { trials }) => sum + trials, 0);
  }
  expect(misses).toEqual([]);
  expect(count.pilots).toBeLessThan(0.75 * count.most);
});
