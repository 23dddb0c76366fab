import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parseExperiment } from '../../src/input/experiment/parse.js';
import { figuresOf } from '../../src/output/figures/figures.js';
import { loadResult } from '../../src/output/tables/read.js';
import { judgeRun } from '../../src/paper/findings.js';
import { runExperiment } from '../../src/run/run.js';
import { readStatus } from '../../src/run/store/status.js';
import { traceExperiment } from '../../src/run/trace/experiment.js';
import { SMALL, summaryIn, table } from '../cli/support.js';
import { planOf } from '../helpers/running.js';
import { scratch } from '../helpers/scratch.js';
import { merge, run, shard } from './store/support.js';

const DRAWN = {
  ...SMALL,
  seed: 7,
  trials: 5,
  graph: { kind: 'random', agents: 5 },
  algorithms: ['rasgp', 'centralized'],
};
const TUNED = [{ kind: 'rasgp', tune: { 'step.size': [0.05, 0.1, 0.2, 0.3, 0.5, 1, 2, 4, 8, 12, 16, 24, 32] } }];
const simulate = (input) => runExperiment(input, { precision: 'f64', threads: 1 });
const sorted = (values) => values.toSorted((a, b) => a - b);

describe('seven instances', async () => {
  const joined = await simulate({ ...DRAWN, instances: 7 });
  const apart = [];
  for (let seed = 7; seed < 14; seed++) apart.push(await simulate({ ...DRAWN, seed }));

  test('have exactly the means of seven runs as their batch means', () => {
    joined.curves.forEach((curve, index) => {
      expect(curve.trials).toBe(35);
      curve.k.forEach((_, window) => {
        const means = sorted(apart.map(({ curves }) => curves[index].mean[window]));
        expect([curve.ciLow[window], curve.estimate[window], curve.ciHigh[window]]).toEqual([
          means[0],
          means[3],
          means[6],
        ]);
        const mean = means.reduce((sum, one) => sum + one) / 7;
        const sd = Math.sqrt(means.reduce((sum, one) => sum + (one - mean) ** 2, 0) / 6);
        expect(curve.mean[window] / mean).toBeCloseTo(1, 14);
        expect(curve.batchSd[window] / sd).toBeCloseTo(1, 12);
        expect((curve.se[window] * Math.sqrt(7)) / sd).toBeCloseTo(1, 12);
      });
    });
    const ratios = apart.map(({ curves }) => curves[1].mean.at(-1) / curves[0].mean.at(-1));
    expect(joined.summary.cases[0].algorithms[1].finalRatio.value).toBe(sorted(ratios)[3]);
  });

  test('are listed in the summary, beside their medians', () => {
    const [whole, ...each] = [joined, ...apart].map(({ summary }) => summary.cases[0]);
    expect(whole.instances).toEqual(
      each.map(({ links, diameter, spectralGap, optimum }, j) => ({
        seed: 7 + j,
        links,
        diameter,
        spectralGap,
        optimum,
      })),
    );
    expect(whole.optimum).toEqual([]);
    for (const pick of [(one) => one.links, (one) => one.spectralGap, (one) => one.algorithms[0].plateau]) {
      expect(new Set(each.map(pick)).size).toBeGreaterThan(1);
      expect(pick(whole)).toBe(sorted(each.map(pick))[3]);
    }
  });

  test('number their trials in turn, and a trace replays any of them', async () => {
    const spikes = apart.flatMap(({ summary }, j) =>
      summary.cases[0].algorithms[0].spikes.map((spike) => ({ ...spike, trial: 5 * j + spike.trial })),
    );
    expect(joined.summary.cases[0].algorithms[0].spikes).toEqual(spikes.sort((a, b) => b.value - a.value).slice(0, 5));
    const [within, alone] = [
      await traceExperiment({ ...DRAWN, instances: 7 }, 17),
      await traceExperiment({ ...DRAWN, seed: 10 }, 2),
    ];
    expect(within.states).toEqual(alone.states);
    await expect(traceExperiment({ ...DRAWN, instances: 7 }, 35)).rejects.toThrow(/from 0 to 34/);
  });

  test.each([
    [joined, '7 draws of the graph and the data'],
    [apart[0], 'one draw of the graph and the data'],
  ])('or one run say in captions and verdicts what they cover %#', (result, draws) => {
    expect(figuresOf(result).map(({ caption }) => caption.includes(draws))).toEqual([true]);
    const findings = judgeRun(result)
      .flatMap((judged) => judged.findings)
      .filter(({ verdict }) => verdict !== 'not tested');
    expect(new Set(findings.map((finding) => finding.draws))).toEqual(new Set([draws]));
  });
});

test('shards of a tuned sweep merge into the whole, and more instances compute only the new ones', async () => {
  const changes = { ...DRAWN, algorithms: TUNED, sweep: { 'graph.agents': [4, 5] } };
  const [whole, merged, ...parts] = [scratch(), scratch(), scratch(), scratch()];
  await run(whole, { ...changes, instances: 5 });
  for (const [index, part] of parts.entries()) await run(part, { ...changes, instances: 2 }, shard(index + 1, 2));
  expect((await readStatus(parts[0])).unfinished).toEqual([2]);
  await expect(merge([parts[0]], merged)).rejects.toThrow(/of rasgp at graph.agents=4 in instance 0/);
  await merge(parts, merged);
  const choices = () => summaryIn(merged).cases.map(({ algorithms }) => algorithms[0].tuning);
  const before = choices();
  const { computed, notes } = await run(merged, { ...changes, instances: 5, statistics: { window: 20 } });
  expect(computed).toBe(2 * 3 * 5);
  expect(notes).not.toMatch(/Tuning/);
  expect(choices()).toEqual(before);
  expect(table(merged)).toBe(table(whole));
  expect((await loadResult(merged)).summary.cases[1].instances).toHaveLength(5);
});

test('an edited entry is set aside, and fewer instances or another seed are refused', async () => {
  const folder = scratch();
  const changes = { ...DRAWN, instances: 3 };
  await run(folder, changes);
  const edited = { ...changes, algorithms: [{ kind: 'rasgp', sleep: 'skip' }, 'centralized'] };
  expect((await run(folder, edited)).computed).toBe(15);
  expect((await run(folder, { ...changes, trials: 6 })).computed).toBe(6);
  await expect(run(folder, { ...changes, instances: 2 })).rejects.toThrow(/instances is 3 there and 2 here/);
  await expect(run(folder, { ...changes, instances: 4, seed: 6 })).rejects.toThrow(/: seed is 7 there and 6 here\./);
  await expect(run(folder, DRAWN)).rejects.toThrow(/instances is 3 there and not set here/);
});

test('every instance runs with what the first would choose alone', async () => {
  const experiment = { ...DRAWN, algorithms: TUNED };
  const choiceOf = ({ summary }) => summary.cases[0].algorithms[0].tuned['step.size'];
  const alone = [];
  for (let seed = 7; seed < 11; seed++) alone.push(choiceOf(await simulate({ ...experiment, seed })));
  const other = alone.findIndex((size) => size !== alone[0]);
  expect(other).toBeGreaterThan(0);
  const fixed = { ...DRAWN, instances: 4, algorithms: [{ kind: 'rasgp', step: { size: alone[0] } }] };
  expect((await simulate({ ...experiment, instances: 4 })).curves).toEqual((await simulate(fixed)).curves);
  const traces = [
    await traceExperiment({ ...experiment, instances: 4 }, 5 * other),
    await traceExperiment(fixed, 5 * other),
  ];
  expect(traces[0].states).toEqual(traces[1].states);
});

const FILE = { graph: { agents: 4 }, problem: { data: { file: 'svm50.csv', header: true } }, instances: 3 };
const withData = (data) => ({ ...FILE, problem: { data: { ...FILE.problem.data, ...data } } });

test.each([
  ['graph', { ...FILE, graph: { kind: 'random', agents: 6 } }, [3, 1]],
  ['dealing', withData({ partition: 'shuffled' }), [1, 3]],
  ['test set', withData({ test: 0.2 }), [1, 3]],
  ['quadratics', { ...FILE, problem: 'quadratic' }, [1, 3]],
  ['values', { ...FILE, problem: 'average' }, [1, 3]],
])('where the %s is drawn, the rest is built once', async (_, input, counts) => {
  const { cases } = await planOf(input, join('test', 'fixtures', 'instances'));
  expect(['graph', 'problem'].map((part) => new Set(cases.map(({ jobs }) => jobs[0].simulation[part])).size)).toEqual(
    counts,
  );
});

test.each([
  [FILE, /^instances: neither the graph nor the data is drawn/],
  [{ instances: 2, problem: { kind: 'average', values: [1, 2] } }, /^instances: neither/],
  [{ instances: 1001 }, /^instances: .*1,?000/],
  [{ instances: 200, trials: 1e6 }, /^instances: .*200,000,000/],
  [{ instances: 3, seed: Number.MAX_SAFE_INTEGER - 1 }, /^instances: their seeds/],
  [{ instances: 1000, sweep: { seed: [...Array(11).keys()] } }, /^instances: the cases have 11,000/],
  [{ instances: 1000, statistics: { window: 1 } }, /^statistics: .*fewer instances/],
])('%j is refused', (input, message) => {
  expect(() => parseExperiment(input)).toThrow(message);
});

test('a sweep may hold a case in which nothing is drawn', () => {
  expect(parseExperiment({ ...FILE, sweep: { 'graph.kind': ['cycle', 'random'] } }).instances).toBe(3);
});
