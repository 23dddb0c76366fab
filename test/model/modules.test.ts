import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { InputError, runExperiment } from '../../src/index.js';
import { loadExperiment } from '../../src/input/experiment/load.js';
import { FAULTY, planOf } from '../helpers/running.js';
import { scratch } from '../helpers/scratch.js';

const SMALL = { trials: 6, iterations: 300, graph: { kind: 'random', agents: 6 }, network: FAULTY };

/** Algorithm 3 as the paper writes it, with one running sum for all of an agent's links. */
const RASGP = `export default {
  init: (agent) => ({ mass: [...agent.start(), 1], z: agent.start(), phi: Array(agent.dimension + 1).fill(0), rho: {}, newest: {} }),
  wake(state, agent, { inbox, receivers, send, stepSum }) {
    agent.gradient(state.z).forEach((slope, c) => (state.mass[c] -= stepSum * slope));
    state.mass = state.mass.map((value) => value / (receivers.length + 1));
    state.phi = state.phi.map((value, c) => value + state.mass[c]);
    for (const to of receivers) send(to, state.phi);
    for (const letter of inbox) if (letter.sentAt > (state.newest[letter.from]?.sentAt ?? -1)) state.newest[letter.from] = letter;
    for (const { from, message } of Object.values(state.newest)) {
      state.mass = state.mass.map((value, c) => value + (message[c] - (state.rho[from]?.[c] ?? 0)));
      state.rho[from] = message;
    }
    state.z = state.z.map((_, c) => state.mass[c] / state.mass.at(-1));
  },
  estimate: (state) => state.z,
};`;

test("RASGP as a user's module gives the reference's numbers exactly", async () => {
  const folder = scratch({ 'mine.mjs': RASGP });
  const experiment = { ...SMALL, algorithms: ['rasgp', { module: 'mine.mjs' }] };
  const { curves, summary } = await runExperiment(experiment, { folder, backend: 'reference', threads: 2 });
  expect({ ...curves[1], algorithm: 'rasgp' }).toEqual(curves[0]);
  expect(summary.cases[0].algorithms[1].messages).toEqual(summary.cases[0].algorithms[0].messages);
});

test('a module runs on the reference beside built-ins on their kernels, and the summary says so', async () => {
  const folder = scratch({ 'mine.mjs': RASGP });
  const experiment = { ...SMALL, firstIteration: 50_000, algorithms: ['rasgp', { module: 'mine.mjs' }] };
  const [builtIn, mine] = (await runExperiment(experiment, { folder, threads: 2 })).summary.cases[0].algorithms;
  expect([builtIn.backend.name, mine.backend.name]).toEqual(['wasm', 'reference']);
  expect(mine.finalRatio.value).toBeCloseTo(1, 3);
});

test("a module's own InputError comes out of a thread as it was thrown", async () => {
  const source = `import { InputError } from '${new URL('../../dist/index.js', import.meta.url)}';
    export default { init: (agent) => agent.start(), estimate: (z) => z,
      wake(z, agent, { k }) { if (k > 300) throw new InputError('here', 'it is late', 'Stop sooner.'); } };`;
  const folder = scratch({ 'late.mjs': source });
  const running = runExperiment({ ...SMALL, algorithms: [{ module: 'late.mjs' }] }, { folder, threads: 1 });
  await expect(running).rejects.toMatchObject({ place: 'here', reason: 'it is late', remedy: 'Stop sooner.' });
});

describe('a fault in a module is reported in its own terms', () => {
  const failureOf = async (source, experiment = { algorithms: [{ module: 'my module.mjs' }] }) => {
    const folder = scratch({ 'my module.mjs': source });
    const error = await runExperiment({ ...SMALL, ...experiment }, { folder, threads: 1 }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    return error.message.replace(join(folder, 'my module.mjs'), 'FILE');
  };

  test.each([
    [
      'an exception',
      RASGP.replace('state.phi = state', 'if (state.phi[3] > 9) null.x; state.phi = state'),
      /^FILE:6: TypeError/,
    ],
    [
      'a link that does not exist',
      RASGP.replace('send(to,', 'send(agent.id,'),
      /^FILE:7: RangeError: agent \d has no link/,
    ],
    ['a missing function', RASGP.replace('estimate:', 'answer:'), /^FILE: .*no `estimate` function/],
    [
      'an estimate of the wrong length',
      RASGP.replace('=> state.z,', '=> [1],'),
      /^FILE: an estimate must be an array of 3/,
    ],
  ])('%s', async (_, source, message) => expect(await failureOf(source)).toMatch(message));

  test('an exception in an objective', async () => {
    const source = 'export default () => ({\n  dimension: 1,\n  gradient() { throw new Error("no slope"); },\n});';
    expect(await failureOf(source, { problem: { module: 'my module.mjs' } })).toMatch(/^FILE:3: Error: no slope/);
  });
});

test("a dead thread's trials are run again", async () => {
  const dying = `import { existsSync, writeFileSync } from 'node:fs';
    import { isMainThread } from 'node:worker_threads';
    const mark = new URL('died', import.meta.url);
    if (!isMainThread && !existsSync(mark)) { writeFileSync(mark, 'once'); process.reallyExit(1); }
    ${RASGP}`;
  const folder = scratch({ 'mine.mjs': dying });
  const notes = [];
  const experiment = { ...SMALL, algorithms: ['rasgp', { module: 'mine.mjs' }] };
  const { curves } = await runExperiment(experiment, {
    folder,
    backend: 'reference',
    threads: 1,
    onNote: ({ text }) => notes.push(text),
  });
  expect(readFileSync(join(folder, 'died'), 'utf8')).toBe('once');
  expect(notes.join()).toMatch(/A thread died/);
  expect(curves[1].mean).toEqual(curves[0].mean);
});

describe('a module that is edited', () => {
  const bowl = (centre) => `export default () => ({ dimension: 1, gradient: (_, [z]) => [(z - ${centre}) / 6] });`;
  const experiment = { ...SMALL, iterations: 10, problem: { module: 'bowl.mjs' } };

  test('between two runs of one process is loaded again', async () => {
    const folder = scratch();
    for (const centre of [2, 5]) {
      writeFileSync(join(folder, 'bowl.mjs'), bowl(centre));
      const { summary } = await runExperiment(experiment, { folder, threads: 1 });
      expect(summary.cases[0].optimum[0]).toBeCloseTo(centre, 9);
    }
  });

  test('before a thread has loaded it stops the run', async () => {
    const folder = scratch({ 'bowl.mjs': bowl(2) });
    const onProgress = () => writeFileSync(join(folder, 'bowl.mjs'), bowl(5));
    await expect(runExperiment(experiment, { folder, threads: 1, onProgress })).rejects.toThrow(
      'changed during the run',
    );
  });
});

describe('the examples', () => {
  async function finalErrors(name) {
    const { experiment, folder } = await loadExperiment({ file: `examples/${name}.yaml` }, [
      'trials=8',
      'iterations=2000',
    ]);
    const { curves } = await runExperiment(experiment, { folder });
    return Object.fromEntries(curves.map(({ algorithm, estimate }) => [algorithm, estimate.at(-1)]));
  }

  const HUBER = `export default ({ agents, rowsOf }) => ({
    dimension: 3,
    gradient(agent, z) {
      const sum = z.map((value) => 0.1 * value);
      for (const { features, target } of rowsOf(agent)) {
        const a = [...features, 1];
        const slope = Math.min(Math.max(a[0] * z[0] + a[1] * z[1] + z[2] - target, -0.5), 0.5);
        for (const c of a.keys()) sum[c] += (agents / 300) * slope * a[c];
      }
      return sum;
    },
  });`;

  // All start at a squared distance of 1 or more.
  test.each(['own-algorithm', 'own-objective'])('%s converges', async (name) => {
    expect(Math.max(...Object.values(await finalErrors(name)))).toBeLessThan(0.1);
  });

  test('huber.yaml has the optimum of the same loss as a module, and converges', async () => {
    const { experiment, folder } = await loadExperiment({ file: 'examples/huber.yaml' }, []);
    const module = join(scratch({ 'huber.mjs': HUBER }), 'huber.mjs');
    const asModule = { problem: { module, data: experiment.problem.data }, noise: 'none', metrics: ['error'] };
    const plans = await Promise.all([{}, asModule].map((change) => planOf({ ...experiment, ...change }, folder)));
    const [written, coded] = plans.map(({ cases }) => [...cases[0].jobs[0].simulation.problem.optimum]);
    expect(written).toEqual(coded.map((value) => expect.closeTo(value, 9)));
    expect(Math.max(...Object.values(await finalErrors('huber')))).toBeLessThan(1e-3);
  });

  test('in the comparison, all but gradient-push converge', async () => {
    const { 'gradient-push': lossy, ...robust } = await finalErrors('comparison');
    expect(Object.keys(robust)).toEqual(['rasgp', 'dsgd', 'r-fast', 'centralized']);
    expect(Math.max(...Object.values(robust))).toBeLessThan(0.1);
    expect(lossy).toBeGreaterThan(10);
  });
});
