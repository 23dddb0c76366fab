// Ordinary experiments that once gave wrong numbers, each with its right outcome.
import { describe, expect, test } from 'vitest';
import { runExperiment } from '../../src/index.js';
import { loadExperiment } from '../../src/input/experiment/load.js';
import { planOf, runHere } from '../helpers/running.js';

const folder = 'test/fixtures/numbers';
const load = async (name, ...changes) => (await loadExperiment({ file: `${folder}/${name}` }, changes)).experiment;
const run = async (name, ...changes) => runHere(await load(name, ...changes), { folder });
const notesOf = ({ summary }) => summary.notes.map(({ text }) => text).join('\n');
const finals = ({ curves }) => curves.map(({ estimate }) => estimate.at(-1));

test('gradient tracking reaches z* on a sequence of matchings', async () => {
  const result = await run('sequence-tracking.yaml', 'trials=1');
  expect(finals(result)[0]).toBeLessThan(1e-25);
  expect(notesOf(result)).not.toMatch(/W\(k\)|theory of gradient-tracking/);
});

test('`mix` and `spread` reach the mean of two matchings in two rounds', async () => {
  const { curves } = await run('sequence-mix.yaml', 'iterations=3');
  // The values go from 1, 5, 2, 12 to 3, 3, 7, 7.
  for (const { estimate } of curves) expect(estimate).toEqual([4, 0, 0]);
});

test.each(['f32', 'f64'])('a score of exactly 0 stays so in %s', async (precision) => {
  const { curves } = await runHere(await load('accuracy-zero.json'), { folder, precision });
  expect(curves[1].mean).toEqual(new Array(6).fill(0.925));
  expect(curves[0].mean[0]).toBeCloseTo(0.906, 3);
});

// RASGP_TEST_EVERY_CASE runs 40 seeds.
test.each(['audit-gossip.json', 'audit-raps.json'])(
  '%s never ends far from f64',
  { timeout: 600_000 },
  async (name) => {
    const seeds = process.env.RASGP_TEST_EVERY_CASE ? Array.from({ length: 40 }, (_, seed) => seed + 1) : [6, 10];
    // With 20 trials an audit would not pay, and with 40 it runs.
    for (const changes of seeds.flatMap((seed) => [20, 40].map((trials) => [`seed=${seed}`, `trials=${trials}`]))) {
      const experiment = await load(name, ...changes, 'statistics.batches=40');
      const result = await runExperiment(experiment, { threads: 1 });
      expect(Boolean(result.summary.cases[0].algorithms[0].audit), changes.join()).toBe(experiment.trials === 40);
      const [chosen] = finals(result);
      const [exact] = finals(await runHere(experiment));
      expect(Math.abs(chosen - exact), changes.join()).toBeLessThanOrEqual(0.35 * exact);
    }
  },
);

describe('advice on the step', () => {
  test("gives dgd's own limit, (1 + W's least eigenvalue)/L", async () => {
    expect(notesOf(await run('dgd-step.yaml', 'iterations=1'))).toMatch(
      /limit of 0\.19 that dgd has.* to about 0\.09\d/,
    );
  });

  test('does not call standardizing a cure, since the step may stay too large', async () => {
    expect(notesOf(await run('dgd-step.yaml', 'iterations=1'))).not.toMatch(/To mend it.*standardize/);
    expect(notesOf(await run('dgd-step.yaml', 'iterations=1', 'problem.data.standardize=true'))).toMatch(/too large/);
  });

  const NETWORKS = [{}, { wakeProbability: 0.6, maxWakeGap: 3, maxDelay: 2 }];
  const KINDS =
    'dgd dsgd rasgp gradient-push sgp centralized gradient-tracking extra exact-diffusion add-opt push-pull prox-skip r-fast push-saga';
  test.each(KINDS.split(' '))('keeps %s stable when it is followed', async (kind) => {
    for (const [graph, network] of [
      ['cycle', NETWORKS[0]],
      ['star', NETWORKS[0]],
      ['path', NETWORKS[1]],
    ]) {
      const study = {
        ...(await load('dgd-step.yaml')),
        problem: { kind: 'least-squares', regularization: 0.5, data: { pointsPerAgent: 6, partition: 'by-label' } },
        ...{ graph: { kind: graph, agents: 5 }, network, algorithms: [kind], metrics: ['agent-error'] },
      };
      const { text } = (await planOf({ ...study, step: { size: 50, decay: 0 } })).notes.find((note) =>
        /too large/.test(note.text),
      );
      const [, size] = /to about ([\d.e-]*\d)/.exec(text) ?? [];
      // No step is known to keep a method stable under faults that it was not made for.
      if (!size && network.maxDelay) continue;
      const result = await runHere({ ...study, step: { size: Number(size), decay: 0 } });
      expect(finals(result)[0], `${graph}: ${text}`).toBeLessThan(2);
      expect(notesOf(result)).not.toMatch(/too large/);
    }
  });

  test('is not given under compression', async () => {
    const result = await run('dgd-step.yaml', 'iterations=1', 'algorithms=[{kind: choco-sgd, compression: sign}]');
    expect(notesOf(result)).toMatch(/too large.*To mend it.*let `tune` try/);
    expect(notesOf(result)).not.toMatch(/to about/);
  });
});

test('agents that fly apart get a warning, although their mean stays put', async () => {
  expect(notesOf(await run('dgd-step.yaml', 'step.size=0.29', 'iterations=300'))).toMatch(/agents of dgd flew apart/);
  expect(notesOf(await run('dgd-step.yaml', 'step.size=0.18'))).not.toMatch(/flew apart|too large/);
});

test('NaN passes through `max` and `sign` in either order', async () => {
  const { summary } = await run('nan-hidden.json');
  expect(summary.cases[0].algorithms.map(({ diverged }) => diverged)).toEqual([1, 1]);
});

test('a message is priced by what it holds when it is sent', async () => {
  // Two links carry 100 numbers in rounds 0 to 3, and then one number and its place.
  expect((await run('bits-dense-start.json')).curves[0].mean).toEqual([6400, 12_800, 19_200, 25_600, 25_600 + 78]);
  expect(finals(await run('scaled-compress.yaml')).filter((_, at) => at % 2 === 0)).toEqual([512, 512]);
});

test('a long chain of names for a compressed vector compiles', async () => {
  expect(finals(await run('aliases.json', 'metrics=[messages, bits]'))[1]).toBeGreaterThan(0);
});

test('mail piles up under `if`, and a blow-up names that cause', async () => {
  // Agent 2 reads both of agent 1's messages, and ends at 3/2.
  expect((await run('mail-piles-up.yaml')).curves[0].mean).toEqual([0, expect.closeTo(0.25 / 3, 14)]);
  const experiment = await load('mail-piles-up.yaml', 'iterations=300');
  const equations = experiment.algorithms[0].equations.replace(
    'id == k or id == k + 1',
    'id == k % 2 or id == k % 2 + 1',
  );
  expect(notesOf(await runHere({ ...experiment, algorithms: [{ equations }] }))).toMatch(/flew apart.*mail piles up/);
});

test.each([
  ['if uniform() < 0.5:\n    send(z)\n    z += received(z)', true],
  ['send(z)\n  if k % 2:\n    z += recovered(z)', true],
  ['if k % 2:\n    send(z)\n    z += received(z)', false],
  ['if coin(0.5):\n    send(z)\n    z += received(z)', false],
  ['if id > 0:\n    z += push(z)', false],
])('mail is blamed only where it can pile up: %j', async (wake, isBlamed) => {
  const algorithms = [{ equations: `start:\n  z = z0\nwake:\n  z *= 10\n  ${wake}\n` }];
  const notes = notesOf(
    await runHere({ ...(await load('mail-piles-up.yaml', 'iterations=400', 'trials=1')), algorithms }),
  );
  expect(notes).toContain('diverged');
  expect(notes.includes('mail piles up')).toBe(isBlamed);
});

test('without faults `dsgd` is a round behind local SGD, and `sgp` is the textbook gradient-push', async () => {
  const [late, prompt] = (await run('dsgd-one-late.yaml')).curves;
  late.mean.slice(1).forEach((value, k) => expect(value).toBeCloseTo(prompt.mean[k], 13));
  const [sgp, textbook] = (await run('gradient-push-order.yaml', 'algorithms.0=sgp')).curves;
  sgp.mean.forEach((value, k) => expect(value).toBeCloseTo(textbook.mean[k], 13));
});

test('the gap of perturbed averaging is half its error, from the z* that has moved', async () => {
  const study = {
    problem: 'average',
    algorithms: ['perturbed-raps'],
    trials: 1,
    iterations: 9,
    statistics: { window: 1 },
  };
  const [error, gap] = (await runHere({ ...study, metrics: ['error', 'gap'] })).curves;
  gap.mean.forEach((value, k) => expect(2 * value).toBeCloseTo(error.mean[k], 14));
});
