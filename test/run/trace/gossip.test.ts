import { expect, test } from 'vitest';
import { referenceSimulator } from '../../../src/backends/reference/simulator.js';
import { traceSpec } from '../../../src/output/figures/trace.js';
import { traceExperiment } from '../../../src/run/trace/experiment.js';
import { FAULTY, planOf } from '../../helpers/running.js';

const AGENTS = 6;
const experimentOf = (algorithm, network) => ({
  iterations: 60,
  firstIteration: 0,
  graph: { kind: 'tree', agents: AGENTS },
  problem: { kind: 'logistic', regularization: 0.1, data: { pointsPerAgent: 4 } },
  step: { size: 0.02, decay: 0 },
  metrics: ['agent-error'],
  statistics: { window: 1 },
  algorithms: [algorithm],
  network,
});
const traceOf = (...setting) => traceExperiment(experimentOf(...setting), 1);
const awakeIn = ({ awake }) => [...awake.keys()].filter((agent) => awake[agent]);
const reversed = (messages) =>
  messages.map((one) => ({ ...one, from: one.to, to: one.from })).sort((a, b) => a.from - b.from || a.to - b.to);

test('under one-agent, one wakes and only it sends', async () => {
  for (const round of (await traceOf('rasgp', { schedule: 'one-agent' })).rounds) {
    expect(awakeIn(round)).toHaveLength(1);
    expect([...new Set(round.messages().map(({ from }) => from))]).toEqual(awakeIn(round));
  }
});

test('under one-link, two ends wake; dgd mixes at once, and rasgp reads when it next wakes', async () => {
  const [mixing, paper] = [
    await traceOf('dgd', { schedule: 'one-link' }),
    await traceOf('rasgp', { schedule: 'one-link' }),
  ];
  mixing.rounds.forEach((round, k) => {
    const [from, to] = awakeIn(round);
    const atOnce = { fate: 'processed', delay: 1, effectiveDelay: 1 };
    expect(round.messages()).toEqual([
      { from, to, ...atOnce },
      { from: to, to: from, ...atOnce },
    ]);
    const wait = paper.rounds.slice(k + 1).findIndex(({ awake }) => awake[to]) + 1;
    if (wait > 0) expect(paper.rounds[k].messages()[0].effectiveDelay).toBe(wait);
  });
  expect(JSON.stringify(traceSpec(mixing))).toContain('one random link in each round');
});

test('under matching, the messages pair agents off, and leave no link between two idle ones', async () => {
  for (const round of (await traceOf('gradient-tracking', { schedule: 'matching' })).rounds) {
    const messages = round.messages();
    const senders = new Set(messages.map(({ from }) => from));
    expect([awakeIn(round).length, senders.size, reversed(messages)]).toEqual([AGENTS, messages.length, messages]);
    for (let agent = 1; agent < AGENTS; agent++) expect(senders.has(agent) || senders.has((agent - 1) >> 1)).toBe(true);
  }
});

test.each([true, false])('a link and its reverse share their fate: %s', async (symmetric) => {
  const { rounds } = await traceOf('admm', { symmetric, presenceProbability: 0.7, lossProbability: 0.3, maxDelay: 3 });
  const all = rounds.map((round) => round.messages());
  expect(JSON.stringify(all) === JSON.stringify(all.map(reversed))).toBe(symmetric);
});

test('a message is processed just when `arrived` says so', async () => {
  const equations = `start:\n  z = 0 * z0\nwake:\n  each neighbour:\n    m = k\n    send(m)\n    fresh = arrived(m) * (newest(m, 0) + 1)\n  z = 0 * z0 + sum(fresh)`;
  const { rounds, states, dimension } = await traceOf({ equations }, FAULTY);
  const read = rounds.map(() => new Array(AGENTS).fill(0));
  for (const { k, messages } of rounds) {
    for (const { to, effectiveDelay } of messages()) {
      if (effectiveDelay && read[k + effectiveDelay - 1]) read[k + effectiveDelay - 1][to] += k + 1;
    }
  }
  for (const round of rounds) {
    for (const agent of awakeIn(round)) expect(states[round.k + 1].z[agent * dimension]).toBe(read[round.k][agent]);
  }
});

const PICKY =
  'start:\n  z = z0\nwake:\n  each neighbour:\n    m = z\n    if uniform() < 0.5:\n      send(m)\n    gap = newest(m, z) - z\n  z += 0.1 * sum(gap) - step * grad(z)';

test.each([
  ['admm', false],
  ['relay-sgd', false],
  [{ equations: PICKY }, false],
  ['sgp', true],
  ['push-saga', true],
  ['add-opt', true],
])("the trace of %j has the run's errors and messages", async (algorithm, hasWeights) => {
  const { states, rounds, dimension } = await traceOf(algorithm, FAULTY);
  const { simulation } = (await planOf(experimentOf(algorithm, FAULTY))).cases[0].jobs[0];
  const { values, sent, delivered } = (await referenceSimulator(simulation))(Uint32Array.of(1));
  values.forEach((value, k) =>
    expect(states[k + 1].errors.reduce((sum, error) => sum + error) / AGENTS / value).toBeCloseTo(1, 12),
  );
  const messages = rounds.flatMap((round) => round.messages());
  expect([messages.length, messages.filter(({ fate }) => fate !== 'lost').length]).toEqual([sent[0], delivered[0]]);
  const { x, y, z } = states.at(-1);
  expect(y !== null).toBe(hasWeights);
  x?.forEach((mass, at) => expect(mass / y[Math.floor(at / dimension)]).toBeCloseTo(z[at], 12));
});
