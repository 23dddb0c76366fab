import { describe, expect, test } from 'vitest';
import { referenceSimulator } from '../../../src/backends/reference/simulator.js';
import { parseExperiment } from '../../../src/input/experiment/parse.js';
import { planExperiment } from '../../../src/run/plan.js';
import { traceTrial } from '../../../src/run/trace/trace.js';
import { degreesOf, refusal } from '../../input/graph/support.js';

const FAULTS = { wakeProbability: 0.5, maxWakeGap: 3, lossProbability: 0.3, maxLosses: 3, maxDelay: 3 };
const AVERAGE = { problem: { kind: 'average', dimension: 2 }, firstIteration: 0 };

async function simulationOf(changes = {}) {
  const experiment = parseExperiment({
    iterations: 60,
    firstIteration: 5000,
    graph: { kind: 'random', agents: 5 },
    network: FAULTS,
    algorithms: ['rasgp'],
    metrics: ['agent-error'],
    statistics: { window: 1 },
    ...changes,
  });
  return (await planExperiment(experiment, {})).cases[0].jobs[0].simulation;
}

function dense({ rows, columns, entries }) {
  const matrix = Array.from({ length: rows }, () => Array(columns).fill(0));
  for (const [row, column, value] of entries) matrix[row][column] += value;
  return matrix;
}

const SEQUENCE = { kind: 'sequence', graphs: ['directed-cycle', 'star', 'path'].map((kind) => ({ kind, agents: 4 })) };

describe.each([
  ['raps', { ...AVERAGE, algorithms: ['raps'] }],
  ['perturbed-raps', { ...AVERAGE, algorithms: ['perturbed-raps'] }],
  ['rasgp', {}],
  ['steps in every round', { algorithms: [{ kind: 'rasgp', sleep: 'every-round' }] }],
  ['no faults', { network: {} }],
  ['overtaking', { network: { delayWeights: [1, 0, 0, 0, 1] } }],
  ['unbounded sleep and loss', { network: { wakeProbability: 0.3, lossProbability: 0.4, maxDelay: 2 } }],
  ['links that come and go', { graph: SEQUENCE, network: { ...FAULTS, presenceProbability: 0.7 } }],
  ['one agent', { graph: { agents: 1 } }],
])('the linear form with %s', (_, changes) => {
  test("is column-stochastic, with the paper's size and lower bound", async () => {
    const simulation = await simulationOf(changes);
    const { graph, network } = simulation;
    const { rounds, linearForm } = await traceTrial(simulation, 3, { matrices: true });
    const size = graph.agents + (linearForm.Ld + 1) * graph.targets.length;
    if (network.maxWakeGap < Infinity) expect(linearForm.Ld).toBe(network.delayCuts.length + network.maxWakeGap);
    expect([[...linearForm.key()].length, rounds.length]).toEqual([size, 60]);
    for (const { k } of rounds) {
      const { rows, columns, entries } = linearForm.matrix(k);
      const sums = Array(size).fill(0);
      for (const [, column, value] of entries) sums[column] += value;
      expect([rows, columns, entries.filter(([row]) => !(row >= 0 && row < size))]).toEqual([size, size, []]);
      expect(Math.max(...sums.map((sum) => Math.abs(sum - 1)))).toBeLessThan(1e-15);
      expect(Math.min(...entries.map(([, , value]) => value))).toBeGreaterThanOrEqual(
        1 / (Math.max(...degreesOf(graph)) + 1),
      );
      expect(entries.filter(([row, column]) => row === column && row < graph.agents)).toHaveLength(graph.agents);
    }
  });

  test.each([0, 25])("gives the reference's states to the end, starting %i rounds in", async (skipped) => {
    const simulation = await simulationOf(changes);
    const from = simulation.firstIteration + skipped;
    const { agents, dimension, rounds, states, linearForm } = await traceTrial(simulation, 3, { matrices: true, from });
    let chi = dense(linearForm.start);
    let worst = 0;
    rounds.forEach(({ k, delta }, index) => {
      delta.forEach((value, at) => (chi[Math.floor(at / dimension)][at % dimension] += value));
      const next = chi.map((row) => row.map(() => 0));
      for (const [row, column, value] of linearForm.matrix(k).entries) {
        chi[column].forEach((mass, component) => (next[row][component] += value * mass));
      }
      chi = next;
      const { x, y } = states[index + 1];
      for (let agent = 0; agent < agents; agent++) {
        const expected = [...x.subarray(agent * dimension, (agent + 1) * dimension), y[agent]];
        worst = Math.max(worst, ...expected.map((value, component) => Math.abs(chi[agent][component] - value)));
      }
    });
    expect(rounds).toHaveLength(60 - skipped);
    expect(worst).toBeLessThan(1e-12);
    expect(chi.reduce((sum, row) => sum + row[dimension], 0)).toBeCloseTo(agents, 12);
  });
});

test("M(k) is in the paper's order: agents, each delay's links, then what losses hold back", async () => {
  const network = {
    lossProbability: { links: [{ from: 1, to: 0, probability: 1 }] },
    maxLosses: 1,
    delayWeights: [0, 1],
  };
  const { linearForm } = await traceTrial(await simulationOf({ graph: { agents: 2 }, network }), 0, { matrices: true });
  expect([...linearForm.key()].map((key) => Object.values(key).join(' '))).toEqual([
    ...['agent 0', 'agent 1', 'in-flight 0 1 1', 'in-flight 1 0 1', 'in-flight 0 1 2', 'in-flight 1 0 2'],
    ...['held-back 0 1', 'held-back 1 0'],
  ]);
  expect(dense(linearForm.matrix(5000))).toEqual([
    [0.5, 0, 0, 1, 0, 0, 0, 0],
    [0, 0.5, 1, 0, 0, 0, 0, 0],
    [0, 0, 0, 0, 1, 0, 0, 0],
    [0, 0, 0, 0, 0, 1, 0, 0],
    [0.5, 0, 0, 0, 0, 0, 1, 0],
    [0, 0, 0, 0, 0, 0, 0, 0],
    [0, 0, 0, 0, 0, 0, 0, 0],
    [0, 0.5, 0, 0, 0, 0, 0, 1],
  ]);
});

test('Δ is the catch-up step times the gradient, and nothing while asleep', async () => {
  // Without data or noise, ∇f_i(z) = z/n, and α(k) = n/k.
  const simulation = await simulationOf({ problem: { penalty: 0 }, noise: 'none' });
  const { rounds, states, dimension } = await traceTrial(simulation, 1);
  const owed = Array(5).fill(0);
  rounds.forEach(({ k, awake, delta }, index) =>
    awake.forEach((wakes, agent) => {
      owed[agent] += 1 / k;
      expect(delta[agent * dimension]).toBeCloseTo(-wakes * owed[agent] * states[index].z[agent * dimension], 14);
      if (wakes) owed[agent] = 0;
    }),
  );
});

test.each(['rasgp', 'gradient-push', 'dsgd', 'r-fast', 'centralized'])(
  'a trace of %s is the trial of a run',
  async (kind) => {
    const simulation = await simulationOf({ graph: { agents: 5 }, algorithms: [kind] });
    const { values, sent, delivered } = (await referenceSimulator(simulation))(Uint32Array.of(7));
    const { states, rounds } = await traceTrial(simulation, 7);
    const messages = rounds.flatMap((round) => round.messages());
    expect(states.slice(1).map(({ errors }) => errors.reduce((a, b) => a + b) / errors.length)).toEqual([...values]);
    expect([messages.length, messages.filter(({ fate }) => fate !== 'lost').length]).toEqual([sent[0], delivered[0]]);
    rounds.forEach(({ awake }, index) => {
      const moved = states[index].errors.map((error, agent) => +(error !== states[index + 1].errors[agent]));
      expect([...moved].filter((hasMoved, agent) => hasMoved > awake[agent])).toEqual([]);
    });
  },
);

test.each(['rasgp', 'gradient-push'])("%s processes a message at its receiver's next waking", async (kind) => {
  const { rounds } = await traceTrial(await simulationOf({ algorithms: [kind] }), 2);
  const ready = rounds.flatMap((round, at) =>
    round.messages().flatMap((message) => {
      const waking = rounds.findIndex(({ awake }, later) => later >= at + message.delay && awake[message.to]);
      return message.fate === 'lost' || waking < 0 ? [] : [{ ...message, at, waking }];
    }),
  );
  for (const { from, to, at, waking, fate, effectiveDelay } of ready) {
    const isNewer = (other) => other.from === from && other.to === to && other.at > at && other.waking <= waking;
    const superseded = kind === 'rasgp' && ready.some(isNewer);
    expect([fate, effectiveDelay]).toEqual(superseded ? ['superseded', null] : ['processed', waking - at]);
  }
  expect(new Set(ready.map(({ fate }) => fate)).size).toBe(kind === 'rasgp' ? 2 : 1);
});

test('a long run is traced in part, and too large a request is refused', async () => {
  const long = await simulationOf({ iterations: 1e6, graph: { kind: 'complete', agents: 150 }, statistics: {} });
  expect((await traceTrial(long, 0, { matrices: true })).rounds.length).toBeLessThan(20);
  expect(await refusal(traceTrial(long, 0, { to: 500_000 }))).toMatch(/^--to: .*at most \d+ rounds/);
  expect(await refusal(traceTrial(long, 0, { from: 10 }))).toMatch(/^--from: .*from 5000 to 1004999/);
  const slow = await simulationOf({ graph: { kind: 'complete', agents: 100 }, network: { maxDelay: 1000 } });
  expect(await refusal(traceTrial(slow, 0, { matrices: true }))).toMatch(/^--matrices: with Ld = 1000/);
  const pushed = await simulationOf({ algorithms: ['gradient-push'] });
  expect(await refusal(traceTrial(pushed, 0, { matrices: true }))).toMatch(/not for gradient-push/);
});

test('a signal stops a replay', async () => {
  const simulation = await simulationOf({ iterations: 1e9, statistics: { window: 'log' } });
  const signal = AbortSignal.timeout(1);
  await expect(traceTrial(simulation, 0, { from: 1e9, signal })).rejects.toThrow(/timeout/);
});
