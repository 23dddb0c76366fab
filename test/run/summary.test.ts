import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { fitTransients, transientOf } from '../../src/analysis/theory/transient.js';
import { FAULTY, runHere } from '../helpers/running.js';
import { scratch } from '../helpers/scratch.js';

const BRIEF = { trials: 1, iterations: 1 };
const SVM50 = { ...BRIEF, problem: { data: { file: 'svm50.csv' } } };
const SMALL = { ...BRIEF, graph: { agents: 4 } };
const caseOf = async (input, folder = undefined) => (await runHere(input, { folder })).summary.cases[0];
const algorithmOf = async (input, folder = undefined) => (await caseOf(input, folder)).algorithms[0];

describe('the theory in a summary', () => {
  it('has the known bound and plateau for svm50', async () => {
    const { Ld, Ls, algorithms } = await caseOf(SVM50);
    expect({ Ld, Ls }).toEqual({ Ld: 1, Ls: 2 });
    expect(algorithms[0]).toMatchObject({ bound: 200, brokenAssumptions: [] });
    expect(algorithms.map(({ plateau }) => plateau.toFixed(5))).toEqual(['6.98205', '6.98205']);
  });

  it('scales the plateau by q, and the bound by Lu', async () => {
    const algorithms = [
      'rasgp',
      { kind: 'rasgp', label: 'every-round', sleep: 'every-round' },
      'centralized',
      { kind: 'centralized', label: 'alone', noise: 'single-agent', period: 2 },
    ];
    const summary = await caseOf({ ...SVM50, network: FAULTY, algorithms });
    expect(summary).toMatchObject({ Ld: 5, Ls: 17 });
    expect(summary.algorithms.map(({ bound }) => bound)).toEqual([600, null, null, null]);
    [15 / 7, 1, 3, 100].forEach((q, index) => expect(summary.algorithms[index].plateau / q).toBeCloseTo(6.98205, 5));
  });

  it('has q = (2 − Pw)/Pw, and no bound, when sleep is unbounded', async () => {
    const { Ld, Ls, algorithms } = await caseOf({ ...SVM50, network: { wakeProbability: 0.25 } });
    expect([Ld, Ls, algorithms[0].bound]).toEqual([null, null, null]);
    expect(algorithms[0].plateau / 7).toBeCloseTo(6.98205, 5);
  });

  it("uses a module's μ and curvature", async () => {
    const source = (mu) =>
      `export default () => ({ dimension: 1, strongConvexity: ${mu}, gradient: (i, z) => [3 * z[0] - i] });`;
    const input = { ...SMALL, problem: { module: './mine.mjs' } };
    // σ² = 4·16/12 and F'' = 12; with θ = 1/F'' the plateau meets the bound.
    const exact = await algorithmOf(input, scratch({ 'mine.mjs': source(12) }));
    expect(exact.backend.name).toBe('reference');
    expect(exact.bound).toBeCloseTo(1 / 27, 12);
    expect(exact.plateau).toBeCloseTo(1 / 27, 9);
    const overstated = await algorithmOf(input, scratch({ 'mine.mjs': source(13) }));
    expect(overstated).toMatchObject({ bound: null, brokenAssumptions: [expect.stringMatching(/strongConvexity/)] });
  });

  it.each([
    [{ network: { lossProbability: 0.1 } }, /maxLosses/],
    [{ network: { wakeProbability: 0.5 } }, /maxWakeGap/],
    [{ network: { presenceProbability: 0.5 } }, /at random/],
    [{ noise: 'gaussian' }, /Gaussian/],
    [{ step: { size: 3 } }, /4\/k/],
    [{ network: FAULTY, algorithms: [{ kind: 'rasgp', sleep: 'skip' }] }, /skip/],
    [
      {
        network: { lossProbability: 0.1, maxLosses: 1 },
        graph: { kind: 'sequence', graphs: [{ agents: 4 }, { kind: 'star', agents: 4 }] },
      },
      /varies in time/,
    ],
  ])('names the assumption that %j breaks', async (change, sentence) => {
    expect(await algorithmOf({ ...SMALL, ...change })).toMatchObject({
      bound: null,
      brokenAssumptions: [expect.stringMatching(sentence)],
    });
  });

  it.each([
    { step: { decay: 0.8 } },
    { step: { size: 0.01 } },
    { noise: 'none' },
    { algorithms: ['r-fast'] },
    { algorithms: ['dsgd'], network: { maxDelay: 2 } },
    { algorithms: ['gradient-push'], network: FAULTY },
    { algorithms: [{ kind: 'rasgp', sleep: 'skip' }], network: { wakeProbability: [1, 1, 1, 0.5] } },
    { network: { lossProbability: { links: [{ from: 0, to: 1, probability: 1 }] } } },
  ])('has no plateau for %j', async (change) => {
    expect(await algorithmOf({ ...SMALL, ...change })).toMatchObject({ plateau: null, transient: null });
  });
});

describe('a summary', () => {
  it("is plain JSON, with the package's version and the defaults that all cases share", async () => {
    const { summary } = await runHere({ ...SMALL, network: FAULTY, sweep: { seed: [1, 2] } });
    expect(JSON.parse(JSON.stringify(summary))).toEqual(summary);
    expect(summary.version).toBe(JSON.parse(readFileSync('package.json', 'utf8')).version);
    expect(summary.experiment).toMatchObject({ step: { size: 4 }, algorithms: [{}, { period: 3 }] });
    const sweep = { 'graph.agents': [3, 4], 'network.maxWakeGap': [2, 3] };
    const { experiment } = (await runHere({ ...SMALL, network: FAULTY, sweep })).summary;
    expect([experiment.step.size, experiment.algorithms[1].period]).toEqual([null, undefined]);
  });

  it('holds an experiment that repeats the run', async () => {
    const first = await runHere({ ...SMALL, trials: 3, iterations: 20, network: FAULTY });
    expect((await runHere(first.summary.experiment)).curves).toEqual(first.curves);
  });

  it('counts messages, and compares with the first algorithm', async () => {
    const input = {
      ...SMALL,
      trials: 6,
      iterations: 10,
      algorithms: ['rasgp', { kind: 'rasgp', label: 'twin' }, 'centralized'],
    };
    const [first, twin, centralized] = (await caseOf(input)).algorithms;
    expect(first).toMatchObject({ messages: { sent: 80, delivered: 80 }, finalRatio: null });
    expect(twin.finalRatio).toEqual({ value: 1, low: 1, high: 1 });
    expect(centralized.messages).toBeNull();
  });

  it('explains diverged trials', async () => {
    const input = { ...SMALL, trials: 2, iterations: 300, problem: 'least-squares', algorithms: ['rasgp'] };
    const { summary, curves } = await runHere(input);
    expect(summary.cases[0].algorithms[0]).toMatchObject({
      diverged: 2,
      spikes: [{ trial: 0, value: null }, { trial: 1 }],
    });
    expect(summary.notes.at(-1).text).toMatch(/2 of 2 trials of rasgp diverged.*steps are too large/);
    expect(curves[0].estimate.at(-1)).toBe(Infinity);
  });
});

describe('the transient', () => {
  const k = [10, 20, 30, 40];
  const transient = (scaled) => transientOf({ k, estimate: scaled.map((value, window) => value / k[window]) }, 8);

  it('ends when k·E enters the band for the last time', () => {
    expect(transient([9, 17, 15, 5])).toBe(30);
    expect(transient([8, 8, 8, 8])).toBe(10);
    expect(transient([8, 8, 8, 3])).toBeNull();
    expect(transient([8, 8, Infinity, Infinity])).toBeNull();
  });

  it('is fitted against n for each setting of the other keys, unless it outlasted a run', () => {
    const cases = [2, 3].flatMap((exponent) =>
      [4, 8, 16, 32].map((agents) => ({
        parameters: { 'graph.agents': agents, exponent },
        agents,
        algorithms: [
          { label: 'a', plateau: 1, transient: agents === 32 && exponent === 3 ? null : 5 * agents ** exponent },
          { label: 'b', plateau: null, transient: null },
        ],
      })),
    );
    const near = (value) => expect.closeTo(value, 9);
    expect(fitTransients(cases)).toEqual([
      {
        algorithm: 'a',
        parameters: { exponent: 2 },
        points: 4,
        unfinished: 0,
        exponent: { value: near(2), low: near(2), high: near(2) },
        scale: near(5),
      },
      {
        algorithm: 'a',
        parameters: { exponent: 3 },
        points: 3,
        unfinished: 1,
        exponent: { value: null, low: null, high: null },
        scale: null,
      },
    ]);
  });
});
