import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest';
import { openBackend } from '../../../src/backends/open.js';
import { referenceSimulator } from '../../../src/backends/reference/simulator.js';
import { describeMetric, labelOf } from '../../../src/model/metrics.js';
import { drawRule, EVERY_CONSTRUCT } from '../../helpers/drawn-rule.js';
import {
  ALGORITHMS,
  drawSimulation,
  graphOf,
  largestGap,
  NETWORKS,
  NOISES,
  OBJECTIVES,
  PENALTIES,
  WRITTEN,
} from '../../helpers/drawn-simulation.js';
import { drawn, LONG } from '../../helpers/long.js';

const SHORT = [1, 2, 3, 5, 8, 14];
const LAST_STATE = ['gap', 'gradient-norm', 'epochs', 'messages', 'bits', 'exchanges', 'objective'];
const FORMULAS = [
  { label: 'worst', formula: 'highest(F(z)) + mean(f(z0) + norm(z - optimum))' },
  { label: 'time', formula: 'k + 250 * exchanges' },
];
const COMPRESSED_REPLIES = `
start:
  z = z0
  each neighbour:
    copy = 0 * z0
    last = z0
wake:
  each neighbour:
    if uniform() < 0.7: last = 0.5 * compress(z * weight() - copy)
    if (id + k) % 3: send(last)
    copy += arrived(last) * newest(last, 0)
  z += 0.1 * sum(copy) - step * grad(z)`;
const COMPRESSIONS = [
  { kind: 'top-k', k: 2 },
  { kind: 'random-k', k: 3 },
  { kind: 'qsgd', levels: 4 },
  { kind: 'sign' },
];
/** With gaps, and no multiple of any lane count. */
const TRIALS = Uint32Array.of(1, 2, 3, 4, 70_001);
/** The reference takes longer than the kernels, and both precisions meet the same cases. */
const references = new Map();

/**
 * Every kernel meets the same cases. `rounding` bounds the gap to the reference in a distance from z*, as a share
 * of the largest such distance so far in the trial; `drawnCases` is how many cases are left wholly to chance.
 */
export function testConformance({ backend: name, precision, rounding, drawnCases, sampled = false, missing = false }) {
  /** If sampled, two of a list, half of it apart, or in a short run one; successive turns cover it all. */
  const some = (list, turn = 0) =>
    list.filter((_, at) => !sampled || (at + turn) % Math.ceil(list.length / (LONG ? 2 : 1)) === 0);
  /** The same, but no short run takes more than every second. */
  const half = (list, turn) => (sampled || LONG ? some(list, turn) : list.filter((_, at) => (at + turn) % 2 === 0));
  /** Every fifth of a list in a short run that is sampled, and otherwise all. */
  const thinned = (list) => list.filter((_, at) => LONG || !sampled || at % 5 === 0);
  /** A short run that is sampled leaves out the drawn cases, and the rule with the longest shader. */
  const sweep = test.skipIf(sampled && !LONG);
  let backend;
  beforeEach(({ skip }) => skip(Boolean(missing), 'there is no WebGPU adapter'));
  beforeAll(async () => {
    if (missing) return;
    backend = await openBackend({ backend: name, precision, threads: 1, notify: () => {} }, []);
  });
  afterAll(() => backend?.close());

  async function expectToFollowReference(seed, choices) {
    const simulation = drawSimulation(seed, choices);
    const context = JSON.stringify({ seed, ...choices });
    if (!references.has(context)) references.set(context, (await referenceSimulator(simulation))(TRIALS));
    const expected = references.get(context);
    const actual = await backend.run(simulation, TRIALS);
    expect(actual.sent, context).toEqual(expected.sent);
    expect(actual.delivered, context).toEqual(expected.delivered);
    expect(largestGap(simulation, actual, expected), context).toBeLessThanOrEqual(rounding);
    const windows = simulation.windowEnds.length;
    const reach = Math.sqrt(
      Math.max(...expected.values.filter((_, at) => Math.floor(at / windows) % simulation.metrics.length === 1)),
    );
    expected.spread.forEach((spread, trial) =>
      expect(Math.abs(actual.spread[trial] - spread), context).toBeLessThanOrEqual(10 * rounding * (1 + reach)),
    );
    expected.values.forEach((value, at) => {
      const metric = simulation.metrics[Math.floor(at / windows) % simulation.metrics.length];
      const { family } = describeMetric(metric);
      if (family === 'cost') expect(actual.values[at], `${labelOf(metric)} ${context}`).toBe(value);
      // A fit is a smooth function of the agents' mean, so it is held to the first value of its curve too.
      const scale = Math.abs(value) + Math.abs(expected.values[at - (at % windows)]);
      if (family === 'fit')
        expect(Math.abs(actual.values[at] - value), `${labelOf(metric)} ${context}`).toBeLessThanOrEqual(
          10 * rounding * scale,
        );
    });
  }

  test.each(thinned(Object.keys(ALGORITHMS)))('%s follows the reference on every network', async (algorithm) => {
    const networks = algorithm.startsWith('centralized') ? ['perfect', 'sleep'] : Object.keys(NETWORKS);
    for (const [seed, network] of half([...networks.entries()], Object.keys(ALGORITHMS).indexOf(algorithm))) {
      // An agent that wakes alone again and again is left with a tiny weight, and dividing by it magnifies f32's rounding.
      const isShort = algorithm === 'add-opt' && network === 'one agent' && precision === 'f32';
      await expectToFollowReference(seed, { algorithm, network, windowEnds: isShort ? SHORT : undefined });
    }
  });

  test.each(thinned(OBJECTIVES))('%s follows the reference with every noise', async (objective) => {
    for (const [seed, noise] of some([...Object.keys(NOISES).entries()], OBJECTIVES.indexOf(objective))) {
      await expectToFollowReference(100 + seed, { objective, noise, algorithm: 'rasgp' });
      await expectToFollowReference(200 + seed, { objective, noise, algorithm: 'centralized' });
    }
  });

  test.each(thinned([...Object.keys(WRITTEN), 'quadratic', 'logistic']))(
    '%s follows it with every penalty',
    async (objective) => {
      const noises = objective === 'quadratic' ? ['none', 'uniform'] : Object.keys(NOISES);
      for (const [at, penalty] of half([...Object.keys(PENALTIES).entries()], objective.length)) {
        for (
          let seed = 5000 + 10 * objective.length + at, turn = 0;
          turn < (sampled ? 1 : drawn(8));
          turn++, seed += 101
        ) {
          await expectToFollowReference(seed, {
            objective,
            algorithm: ['extra', 'rasgp', 'exact-diffusion', 'centralized', 'dgd'][seed % 5],
            noise: noises[(seed + turn) % noises.length],
            dimension: [3, 19, 6][seed % 3],
            varied: true,
            form: { penalty },
            metrics: [...LAST_STATE, ...FORMULAS],
            windowEnds: SHORT,
          });
        }
      }
    },
  );

  test('formulas follow it in averaging, where z* may move', async () => {
    for (const algorithm of some(['raps', 'perturbed-raps'], 1)) {
      await expectToFollowReference(350, {
        algorithm,
        network: 'loss',
        metrics: ['gap', 'exchanges', ...FORMULAS],
        // After one round the mean is still exactly right, which leaves no scale for the gap.
        windowEnds: [5, 8, 14],
      });
    }
  });

  test.each(some(COMPRESSIONS))('replies that are compressed by $kind follow it', async (compression) => {
    for (const dimension of sampled ? [5] : [5, 18]) {
      const choices = {
        rule: COMPRESSED_REPLIES,
        compression,
        dimension,
        noise: 'minibatch',
        form: { start: { sd: 1 } },
      };
      await expectToFollowReference(650 + dimension, { ...choices, metrics: LAST_STATE, windowEnds: [1, 2, 4] });
    }
  });

  test.each(some(Object.keys(ALGORITHMS)))('%s runs with one agent', (algorithm) =>
    expectToFollowReference(300, { algorithm, agents: 1, network: 'sleep, loss and overtaking' }),
  );

  test.each(some([2, 3, 4, 5, 7, 16, 70], 2))('dimension %i follows the reference', (dimension) =>
    expectToFollowReference(dimension, { dimension, algorithm: 'rasgp', objective: 'svm', noise: 'uniform' }),
  );

  test('a run from k = 0 takes no step in its first round', () =>
    expectToFollowReference(400, { algorithm: 'rasgp, skip', network: 'perfect', firstIteration: 0 }));

  sweep('drawn cases follow the reference', async () => {
    for (let seed = 1000; seed < 1000 + drawnCases; seed++) await expectToFollowReference(seed, {});
  });

  sweep('drawn cases follow it with other starts, weights, forms of data and metrics, in both layouts', async () => {
    const algorithms = Object.keys(ALGORITHMS).filter((name) => !name.includes('raps'));
    for (let seed = 3000; seed < 3000 + (sampled ? 8 : drawnCases / 2); seed++) {
      const algorithm = algorithms[(7 * seed) % algorithms.length];
      await expectToFollowReference(seed, {
        algorithm,
        varied: true,
        dimension: [3, 17, 6, 70][seed % 4],
        metrics: LAST_STATE,
        windowEnds: SHORT,
      });
    }
  });

  test('SAGA, drawn starts and sparse rows follow it in the centralized method', async () => {
    for (const dimension of some([5, 19])) {
      const form = { sparse: true, start: { sd: 2 } };
      await expectToFollowReference(dimension, {
        algorithm: 'centralized',
        agents: 70,
        noise: 'saga',
        dimension,
        form,
        metrics: LAST_STATE,
        windowEnds: SHORT,
      });
    }
  });

  test.skipIf(sampled).each([9, 19])('rows of ones and zeros follow it in %i dimensions', async (dimension) => {
    for (const [seed, noise] of Object.keys(NOISES).entries()) {
      for (const algorithm of ['rasgp', 'extra']) {
        const form = { sparse: true, binary: true, intercept: seed % 2 === 0 };
        await expectToFollowReference(700 + seed, { algorithm, noise, dimension, form, windowEnds: SHORT });
      }
    }
  });

  test.skipIf(sampled).each([1, 2, 4, 5])('rules follow it where every agent has %i in-links', async (degree) => {
    const graph = graphOf(6, (from, to) => (to + 6 - from) % 6 <= degree);
    for (let seed = 800; seed < 808; seed += LONG ? 1 : 5) {
      const rule = seed % 4 ? drawRule(10 * seed + degree) : EVERY_CONSTRUCT;
      const [dimension, network] = [seed < 804 ? 43 : 3, seed % 2 ? 'perfect' : 'sleep, loss and overtaking'];
      const choices = { rule, agents: 6, graph, dimension, network, noise: 'minibatch', windowEnds: SHORT };
      await expectToFollowReference(seed, choices);
    }
  });

  test.each(thinned(COMPRESSIONS))('compression by $kind follows it', async (compression) => {
    for (const [seed, dimension] of (sampled ? [9] : [4, 9, 18]).entries()) {
      const choices = { algorithm: seed ? 'beer' : 'choco-sgd', noise: 'minibatch', compression, dimension };
      await expectToFollowReference(600 + seed, {
        ...choices,
        form: { start: { sd: 1 } },
        metrics: LAST_STATE,
        windowEnds: [1, 2, 4],
      });
    }
  });

  test.skipIf(sampled)('rules and noise follow it in the wide layout', async () => {
    for (let seed = 4000; seed < 4000 + drawnCases / 10; seed++) {
      const rule = seed % 4 ? drawRule(seed, { neighbours: seed % 2 }) : EVERY_CONSTRUCT;
      await expectToFollowReference(seed, {
        rule,
        dimension: 17 + (seed % 5),
        noise: seed % 2 ? 'saga' : 'minibatch',
        varied: true,
        metrics: LAST_STATE,
        windowEnds: SHORT,
      });
    }
    for (const noise of ['uniform', 'gaussian']) {
      await expectToFollowReference(1, {
        algorithm: 'rasgp',
        agents: 2,
        dimension: 2003,
        noise,
        form: { mostRows: 3 },
        windowEnds: [1, 3],
      });
    }
  });

  sweep('a rule with every construct follows the interpreter on every network', async () => {
    for (const [seed, network] of some([...Object.keys(NETWORKS).entries()], 2)) {
      await expectToFollowReference(500 + seed, { rule: EVERY_CONSTRUCT, network, windowEnds: SHORT });
    }
  });

  sweep('drawn rules follow the interpreter', async () => {
    for (let seed = 2000; seed < 2000 + drawnCases + drawn(3); seed++) {
      await expectToFollowReference(seed, {
        rule: drawRule(seed, { neighbours: seed % 2 }),
        averages: seed % 7 === 0,
        form: { penalty: seed % 3 ? 'ridge' : 'free intercept' },
        metrics: seed % 5 < 2 ? ['messages', 'bits', 'exchanges'] : [],
        windowEnds: SHORT,
      });
    }
  });

  test("a trial's values do not depend on the others in the call", async () => {
    const simulation = drawSimulation(7, {
      algorithm: 'rasgp',
      network: 'long delays',
      objective: 'svm',
      noise: 'uniform',
    });
    const together = await backend.run(simulation, TRIALS);
    const size = together.values.length / TRIALS.length;
    for (const [index, trial] of TRIALS.entries()) {
      const alone = await backend.run(simulation, Uint32Array.of(trial));
      expect(alone.values).toEqual(together.values.slice(index * size, (index + 1) * size));
    }
  });
}
