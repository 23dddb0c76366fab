import { describe, expect, it } from 'vitest';
import { InputError } from '../../src/support/errors.js';
import { FAULTY, planOf } from '../helpers/running.js';
import { scratch } from '../helpers/scratch.js';

const simulationOf = async (input, folder = undefined) => (await planOf(input, folder)).cases[0].jobs[0].simulation;
const warningsOf = async (input, folder = undefined) =>
  (await planOf(input, folder)).notes.filter(({ level }) => level === 'warning').map(({ text }) => text);

describe('planExperiment', () => {
  it('builds once what cases have in common, and says each thing once', async () => {
    const { cases, notes, experiment } = await planOf({
      problem: { data: { file: 'svm50.csv' } },
      sweep: { 'problem.penalty': [500, 250], 'network.maxDelay': [1, 2] },
    });
    const [a, b, c] = cases.map(({ jobs }) => jobs[0].simulation);
    expect(b.problem).toBe(a.problem);
    expect(b.network).not.toEqual(a.network);
    expect(c.network).toBe(a.network);
    expect(c.problem.data).toBe(a.problem.data);
    expect(c.problem.optimum).not.toEqual(a.problem.optimum);
    expect(notes.filter(({ text }) => text.includes('svm50.csv'))).toHaveLength(1);
    expect(experiment.problem.data.sha256).toMatch(/^[0-9a-f]{64}$/);
  });

  it('draws each seed its own instance', async () => {
    const { cases } = await planOf({ graph: { kind: 'random', agents: 8 }, sweep: { seed: [1, 2] } });
    const [a, b] = cases.map(({ jobs }) => jobs[0].simulation);
    expect(a.graph).not.toEqual(b.graph);
    expect(a.problem.optimum).not.toEqual(b.problem.optimum);
  });

  it("takes a step's parts from the algorithm, the experiment, or n/μ", async () => {
    const algorithms = ['rasgp', { kind: 'dsgd', step: { size: 2 } }, { kind: 'centralized', step: { decay: 0.75 } }];
    const { cases } = await planOf({ graph: { agents: 7 }, step: { decay: 0.9 }, algorithms });
    expect(cases[0].jobs.map(({ simulation }) => simulation.algorithm.step)).toEqual([
      { size: 7, decay: 0.9 },
      { size: 2, decay: 0.9 },
      { size: 7, decay: 0.75 },
    ]);
  });

  it.each([
    [{}, 1],
    [FAULTY, 3],
    [{ wakeProbability: 0.15 }, 7],
    [{ wakeProbability: [0.1, 0.1, 0.4] }, 5],
  ])('gives centralized its period on %j', async (network, period) => {
    const { algorithm } = await simulationOf({ graph: { agents: 3 }, network, algorithms: ['centralized'] });
    expect(algorithm.period).toBe(period);
  });

  it('says why dsgd cannot run on one-way links, and in which case', async () => {
    const input = { algorithms: ['rasgp', 'dsgd'], sweep: { 'graph.kind': ['cycle', 'directed-cycle'] } };
    await expect(planOf(input)).rejects.toThrow(/^algorithms\.1: .*one-way links \(in the case .*directed-cycle/);
  });
});

describe('averaging', () => {
  const averaging = (problem, agents = 3) =>
    simulationOf({ graph: { agents }, problem: { kind: 'average', ...problem } });

  it('takes numbers or vectors', async () => {
    expect([...(await averaging({ values: [3, 1, 5] })).problem.optimum]).toEqual([3]);
    expect([
      ...(
        await averaging({
          values: [
            [3, 0],
            [1, 0],
            [5, 6],
          ],
        })
      ).problem.optimum,
    ]).toEqual([3, 2]);
  });

  it('draws values uniformly from the seed', async () => {
    const { problem } = await averaging({ dimension: 2 }, 1200);
    expect(problem.values).toHaveLength(2400);
    // Four standard errors of the mean of 1,200.
    for (const mean of problem.optimum) expect(Math.abs(mean - 0.5)).toBeLessThan(4 / 120);
  });

  it('refuses values that do not fit', async () => {
    await expect(averaging({ values: [1, 2] })).rejects.toThrow(/2 values for 3 agents/);
    await expect(averaging({ values: [[1, 2], [3], [4, 5]] })).rejects.toThrow(/^problem\.values\.1:/);
    await expect(averaging({ values: [1, 2, 3], dimension: 2 })).rejects.toThrow(/the dimension is 2/);
  });
});

describe('the warning about large steps', () => {
  const rows = Array.from({ length: 400 }, (_, row) => {
    const side = row % 2 ? 1 : -1;
    return `${900 + 150 * side + 400 * Math.sin(row)},${0.1 + 0.01 * Math.cos(3 * row)},${side}`;
  });
  const files = { 'raw.csv': ['area,smoothness,label', ...rows].join('\n') };

  it('names the remedies for features in the hundreds, and is quiet once they are standardized', async () => {
    const folder = scratch(files);
    const [raw, standardized] = [false, true].map((standardize) => ({
      problem: { data: { file: 'raw.csv', standardize } },
    }));
    expect(await warningsOf(raw, folder)).toEqual([
      expect.stringMatching(/rasgp and centralized are too large.*standardize.*firstIteration.*step\.size/),
    ]);
    expect(await warningsOf(standardized, folder)).toEqual([]);
  });

  it("is quiet in the paper's settings, however short the run", async () => {
    const sweep = { seed: [1, 2, 3], 'graph.agents': [5, 50], network: [{}, FAULTY], iterations: [200, 20_000] };
    expect(await warningsOf({ sweep })).toEqual([]);
  });

  it('fires for least squares at the default step, once for a sweep, and each remedy ends it', async () => {
    const input = { problem: 'least-squares', graph: { agents: 10 } };
    const [text] = await warningsOf(input);
    const [firstIteration, size] = [...text.matchAll(/to about ([\d.]*\d)/g)].map((match) => Number(match[1]));
    expect(await warningsOf({ ...input, firstIteration })).toEqual([]);
    expect(await warningsOf({ ...input, step: { size } })).toEqual([]);
    expect(await warningsOf({ ...input, sweep: { seed: [1, 2, 3] } })).toEqual([
      expect.stringMatching(/2 more of the 3/),
    ]);
  });

  it('tells r-fast to take a step of its own', async () => {
    expect(await warningsOf({ algorithms: ['r-fast'] })).toEqual([expect.stringMatching(/r-fast.*decay: 0/)]);
    const withStep = (size) => warningsOf({ algorithms: [{ kind: 'r-fast', step: { size, decay: 0 } }] });
    expect(await withStep(0.02)).toEqual([]);
    expect(await withStep(5)).toEqual([expect.stringMatching(/too large.*throughout/)]);
  });
});

describe("users' modules", () => {
  const objective = (fields) =>
    `export default () => ({ dimension: 1, gradient: (agent, z) => [2 * (z[0] - agent)], ${fields} });`;
  const withObjective = { graph: { agents: 5 }, problem: { module: './mine.mjs' } };

  it('have their optimum solved, and their μ sets the step', async () => {
    const { problem, algorithm } = await simulationOf(
      withObjective,
      scratch({ 'mine.mjs': objective('strongConvexity: 10') }),
    );
    expect(problem.optimum[0]).toBeCloseTo(2, 14);
    expect(algorithm.step.size).toBe(0.5);
  });

  it('have a stated optimum checked', async () => {
    expect(await warningsOf(withObjective, scratch({ 'mine.mjs': objective('optimum: [2]') }))).toEqual([]);
    expect(await warningsOf(withObjective, scratch({ 'mine.mjs': objective('optimum: [2.01]') }))).toEqual([
      expect.stringMatching(/wrong point/),
    ]);
  });

  it('are refused if they have no optimum', async () => {
    const folder = scratch({ 'mine.mjs': objective('gradient: () => [1]') });
    await expect(planOf(withObjective, folder)).rejects.toThrow(/^problem\.module: no finite point/);
  });

  it.each([
    ['a syntax error', 'export default {\n  init() {},\n  wake( {,\n};', /mine\.mjs:3: /],
    [
      'an exception',
      'export default {\n  init() {},\n  estimate() {},\n  wake: (state) => state.x,\n};',
      /mine\.mjs:4: TypeError/,
    ],
    ['a missing function', 'export default { init() {}, wake() {} };', /no `estimate`/],
    ['a short estimate', 'export default { init() {}, wake() {}, estimate: () => [1] };', /array of 3 numbers/],
  ])('show %s before anything is simulated', async (_, source, message) => {
    const planning = planOf({ algorithms: [{ module: './mine.mjs' }] }, scratch({ 'mine.mjs': source }));
    await expect(planning).rejects.toThrow(InputError);
    await expect(planning).rejects.toThrow(message);
  });
});
