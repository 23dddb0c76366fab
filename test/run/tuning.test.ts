import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { wasmSimulator } from '../../src/backends/wasm/simulator.js';
import { loadExperiment } from '../../src/input/experiment/load.js';
import { parseExperiment } from '../../src/input/experiment/parse.js';
import { runPage } from '../../src/output/report/pages.js';
import { loadResult } from '../../src/output/tables/read.js';
import { runExperiment } from '../../src/run/run.js';
import { readManifest, writeManifest } from '../../src/run/store/manifest.js';
import { traceExperiment } from '../../src/run/trace/experiment.js';
import { planOf } from '../helpers/running.js';
import { scratch } from '../helpers/scratch.js';
import { merge, run, shard } from './store/support.js';

const STEPS = [0.01, 0.1, 0.5, 1e3];
const BASE = {
  trials: 8,
  iterations: 150,
  firstIteration: 0,
  graph: { agents: 4 },
  network: {},
  problem: { kind: 'least-squares', regularization: 0.1, data: { pointsPerAgent: 6, standardize: true } },
  noise: { kind: 'gaussian', sd: 0.3 },
  step: { decay: 0 },
  metrics: ['bits', 'gap'],
  statistics: { window: 50 },
};
const TUNED = { ...BASE, algorithms: [{ kind: 'dgd', tune: { 'step.size': STEPS } }] };
const fixed = (size) => ({ ...BASE, algorithms: [{ kind: 'dgd', step: { size } }] });
const outcomeOf = ({ summary }, index = 0) => summary.cases[index].algorithms[0];
const curvesIn = (folder) => readFileSync(join(folder, 'curves.csv'), 'utf8');

test('the choice is the best on trials from 2^30, and the result is that of the chosen value', async () => {
  const finals = [];
  for (const size of STEPS.slice(0, 3)) {
    const { simulation } = (await planOf(fixed(size))).cases[0].jobs[0];
    const { values } = (await wasmSimulator(simulation, 'f64'))(Uint32Array.from({ length: 8 }, (_, t) => 2 ** 30 + t));
    finals.push(values.filter((_, cell) => cell % 6 === 5));
  }
  const median = (all, count) => {
    const sorted = all.slice(0, count).sort();
    return sorted[count / 2 - 1] / 2 + sorted[count / 2] / 2;
  };
  const medians = finals.map((all) => median(all, 8));
  const best = STEPS[medians.indexOf(Math.min(...medians))];
  expect(best).toBe(0.1);

  const result = await runExperiment(TUNED, { threads: 1 });
  const { tuned, tuning, step, audit } = outcomeOf(result);
  expect([tuned, step.size, tuning.metric]).toEqual([{ 'step.size': best }, best, 'gap']);
  expect(tuning.tried.map(({ value, diverged }) => [value, diverged])).toEqual([
    ...finals.map((all, at) => [median(all, tuning.tried[at].trials), 0]),
    [null, 2],
  ]);
  expect(runPage(result, [])).toMatch(/pilots that diverged[^]*2 of 2/);
  expect(result.summary.seconds.tuning).toBeGreaterThan(0);
  expect(result.summary.notes.filter(({ level }) => level === 'warning')).toEqual([]);
  const plain = await runExperiment(fixed(best), { threads: 1 });
  expect([result.curves, audit]).toEqual([plain.curves, outcomeOf(plain).audit]);
  const other = await runExperiment({ ...TUNED, trials: 3 }, { threads: 2, precision: 'f32' });
  expect(outcomeOf(other).tuning).toEqual(tuning);
});

test.each([
  [[0.001, 0.01], /step.size = 0.01 is the greatest value tried/],
  [[0.1, 0.5], /step.size = 0.1 is the least value tried/],
  [[1e3, 1e4], /Every value tried for dgd diverged/],
])('a grid of %j gets a warning', async (sizes, warning) => {
  const input = { ...BASE, algorithms: [{ kind: 'dgd', tune: { step: { size: sizes } } }] };
  const { summary } = await runExperiment(input, { threads: 1, precision: 'f64' });
  expect(summary.notes.map(({ text }) => text).join('\n')).toMatch(warning);
});

test('each case of a sweep has its own choice, and a trace replays it', async () => {
  const input = {
    ...TUNED,
    sweep: { 'noise.sd': [0.3, 0] },
    problem: { ...BASE.problem, data: { variance: 0, standardize: true } },
  };
  const result = await runExperiment(input, { threads: 1, precision: 'f64' });
  const sizes = [0, 1].map((index) => outcomeOf(result, index).tuned['step.size']);
  // Where the agents' data are alike and there is no noise, nothing is gained by a short step.
  expect(sizes[0]).toBeLessThan(sizes[1]);
  const [traced, plain] = [
    await traceExperiment(input, 2, { case: 1, to: 5 }),
    await traceExperiment({ ...input, algorithms: fixed(sizes[1]).algorithms }, 2, { case: 1, to: 5 }),
  ];
  expect([traced.states, traced.experiment.algorithms]).toEqual([plain.states, plain.experiment.algorithms]);
});

describe('in a folder', () => {
  test('it is tuned once, and resuming, sharding and redrawing give the same curves', async () => {
    const root = scratch();
    const [whole, first, second, merged] = ['whole', 'first', 'second', 'merged'].map((name) => join(root, name));
    expect((await run(whole, { ...TUNED, trials: 4 })).notes).toContain('Tuning: 4 candidates');
    const more = await run(whole, TUNED);
    expect([more.computed, more.notes.includes('Tuning')]).toEqual([4, false]);

    await run(first, TUNED, shard(1, 2));
    await run(second, { ...TUNED, figures: { title: false } }, shard(2, 2));
    const { result } = await merge([first, second], merged);
    expect(curvesIn(merged)).toBe(curvesIn(whole));
    expect(outcomeOf(result).tuning).toEqual(outcomeOf(await loadResult(whole)).tuning);

    const redrawn = await run(whole, { ...TUNED, figures: { x: 'bits', target: 0.5 } });
    expect([redrawn.computed, redrawn.notes.includes('Tuning'), curvesIn(whole)]).toEqual([0, false, curvesIn(merged)]);
    expect((await loadResult(whole)).summary.target).toEqual({ metric: 'gap', value: 0.5 });

    const manifest = await readManifest(second);
    Object.values(manifest.tuning)[0].chosen = 0;
    await writeManifest(second, manifest);
    await expect(merge([first, second], join(root, 'mixed'))).rejects.toThrow(
      'dgd was tuned to {"step.size":0.01} there',
    );
  });

  test('its progress rises to the end, with the time that is left', async () => {
    const heard = [];
    await run(scratch(), TUNED, { onTuning: (progress) => heard.push(progress) });
    expect([heard[0], heard.at(-1)]).toMatchObject([
      { phase: 'tuning', fraction: 0, secondsLeft: null },
      { phase: 'tuning', fraction: 1, secondsLeft: 0, trialsDone: heard.at(-1).trials },
    ]);
  });
});

test('too many candidates over all the cases are refused', () => {
  const upTo = (count) => Array.from({ length: count }, (_, at) => at + 1);
  const input = {
    ...BASE,
    algorithms: [{ kind: 'dgd', tune: { 'step.size': upTo(1000) } }],
    sweep: { seed: upTo(101) },
  };
  expect(() => parseExperiment(input)).toThrow(
    /algorithms.0.tune: .*101,000 candidates in all, and the limit is 100,000/,
  );
});

test.each([
  [{ tune: { 'step.sise': [1] } }, {}, /algorithms.0.tune.step.sise: .*size/],
  [{ tune: { 'step.size': [1, -1] } }, {}, /algorithms.0.tune.step.size: .*-1/],
  [{ tune: { 'step.size': [1, 1] } }, {}, /1 is listed twice/],
  [{ tune: { 'step.size': [] } }, {}, /algorithms.0.tune.step.size/],
  [{ tune: { kind: ['extra'] } }, {}, /cannot be tuned/],
  [{ tune: { 'step.size': [1] }, step: { size: 2 } }, {}, /also set or swept/],
  [{ tune: { 'step.size': [1] } }, { sweep: { 'algorithms.dgd.step.size': [1, 2] } }, /also set or swept/],
  [{ tune: { 'step.size': [1] } }, { metrics: ['bits'] }, /not a cost, and there is none/],
  [{}, { figures: { x: 'epochs' } }, /figures.x: .*Add epochs to `metrics`/],
  [{}, { figures: { yRange: [0, 1] } }, /figures.yRange: .*logarithmic/],
  [{}, { figures: { xRange: [5, 1] } }, /figures.xRange: .*lower end first/],
  [{}, { sweep: { 'figures.x': ['k', 'bits'] } }, /cannot differ between cases/],
])('an entry with %j and the keys %j are refused', (entry, keys, message) => {
  expect(() => parseExperiment({ ...BASE, algorithms: [{ kind: 'dgd', ...entry }], ...keys })).toThrow(message);
});

test('an option that the rule lacks is blamed on its list', async () => {
  const algorithms = [{ kind: 'beer', tune: { 'options.gama': [0.1] } }];
  await expect(planOf({ ...BASE, algorithms })).rejects.toThrow(/algorithms.0.tune.options.gama: .*gamma/);
});

test('--set replaces a list', async () => {
  const { experiment } = await loadExperiment({ text: JSON.stringify(TUNED), name: 'x' }, [
    'algorithms.dgd.tune.step.size=[3]',
  ]);
  expect(experiment.algorithms[0].tune).toEqual({ 'step.size': [3] });
});
