import { Matrix } from 'ml-matrix';
import { expect, test } from 'vitest';
import { NetworkDraws } from '../../../src/model/network/draws.js';
import { gradientOf } from '../../../src/model/problem/gradient.js';
import { metropolis, statesOf } from '../../helpers/matrix-forms.js';
import { FAULTY, planOf, runHere } from '../../helpers/running.js';
import { scratch } from '../../helpers/scratch.js';

const STUDY = {
  trials: 2,
  firstIteration: 0,
  start: 'zeros',
  problem: {
    kind: 'logistic',
    regularization: 0.1,
    data: { pointsPerAgent: 10, partition: 'by-label', standardize: true },
  },
  noise: 'none',
  step: { size: 0.1, decay: 0 },
  metrics: ['agent-error'],
  algorithms: ['gradient-tracking'],
};
const EDGES = ['01 02 03 34', '12 24 14 40', '31 32 04'].map((text) =>
  text.split(' ').map((pair) => [...pair].map(Number)),
);
const IRREGULAR = { links: [...EDGES[0], ...EDGES[1]], undirected: true };
const MIXING = [{ equations: 'start: z = z0\nwake: z = mix(z)' }];
const simulationOf = async (study, folder) => (await planOf(study, folder)).cases[0].jobs[0].simulation;
const notesOf = async (study) => (await planOf(study)).notes.map(({ text }) => text).join('\n');

test("on a sequence of irregular graphs, gradient tracking is its matrix form with each round's weights", async () => {
  const graph = { kind: 'sequence', graphs: EDGES.map((links) => ({ links, undirected: true })) };
  const simulation = await simulationOf({ ...STUDY, graph, start: 'normal' });
  const addGradient = await gradientOf(simulation);
  const gradientAt = (z, agent, sum = new Float64Array(3)) => (addGradient(agent, z, new Uint32Array(0), sum), sum);
  const g = (x) => new Matrix(x.to2DArray().map((z, agent) => gradientAt(z, agent)));
  const [first, ...states] = await statesOf(simulation, 30);
  let [x, s] = [first, g(first)];
  states.forEach((state, k) => {
    const hears = Matrix.zeros(5, 5);
    for (const [i, j] of EDGES[k % 3]) hears.set(i, j, 1).set(j, i, 1);
    const next = metropolis(hears).mmul(x).sub(Matrix.mul(s, 0.1));
    [x, s] = [next, metropolis(hears).mmul(s).add(g(next)).sub(g(x))];
    expect(state.sub(x).norm()).toBeLessThan(1e-12);
  });
});

test('with `weights: file`, a sequence uses the weights of each file', async () => {
  const folder = scratch({
    'a.txt': '0.75 0.25 0\n0.25 0.5 0.25\n0 0.25 0.75\n',
    'b.txt': '0.5 0.5 0\n0.5 0.25 0.25\n0 0.25 0.75\n',
  });
  const graph = { kind: 'sequence', graphs: [{ file: 'a.txt' }, { file: 'b.txt' }] };
  const simulation = await simulationOf(
    { graph, weights: 'file', problem: { kind: 'average', values: [16, 0, 0] }, algorithms: MIXING },
    folder,
  );
  expect((await statesOf(simulation, 2)).map((state) => state.to1DArray())).toEqual([
    [16, 0, 0],
    [12, 4, 0],
    [8, 7, 1],
  ]);
});

test.each([{ schedule: 'matching' }, { schedule: 'one-link' }, { presenceProbability: 0.6, symmetric: true }])(
  'gradient tracking reaches z* under %j',
  async (network) => {
    const { curves, summary } = await runHere({ ...STUDY, graph: IRREGULAR, network, iterations: 20_000 });
    expect(curves[0].mean.at(-1)).toBeLessThan(1e-24);
    expect(summary.notes.filter(({ level }) => level === 'warning')).toEqual([]);
  },
);

test('weights that are not doubly stochastic in every round get a warning, whose remedy works', async () => {
  const study = { ...STUDY, graph: IRREGULAR, network: { presenceProbability: 0.6 } };
  expect(await notesOf(study)).toMatch(
    /W\(k\).*gradient-tracking may settle away from z\*\. Set `network.symmetric: true`,/,
  );
  const uniform = {
    ...STUDY,
    graph: { agents: 5 },
    weights: 'uniform',
    network: { presenceProbability: 0.6, symmetric: true },
  };
  expect(await notesOf(uniform)).toMatch(/Set `weights: metropolis`,/);
  expect(await notesOf({ ...uniform, weights: 'metropolis' })).not.toMatch(/W\(k\)/);
  expect(await notesOf({ ...study, algorithms: ['dsgd', 'add-opt'] })).not.toMatch(/W\(k\)/);
});

test('ADMM reaches z* on an irregular graph under loss, delay and sleep', async () => {
  const { curves } = await runHere({
    ...STUDY,
    graph: IRREGULAR,
    network: FAULTY,
    iterations: 3000,
    algorithms: [{ kind: 'admm', options: { rho: 0.2 } }],
  });
  expect(curves[0].mean.at(-1)).toBeLessThan(1e-24);
});

test('pairwise gossip on a complete graph loses 1/(n − 1) of its variance in each round', async () => {
  const values = [0, 1, 5, 2, -3, 7];
  const study = {
    graph: { kind: 'complete', agents: 6 },
    network: { schedule: 'one-link' },
    problem: { kind: 'average', values },
  };
  const { curves } = await runHere({
    ...study,
    algorithms: MIXING,
    trials: 4000,
    iterations: 8,
    statistics: { window: 1 },
    metrics: ['disagreement'],
  });
  const { mean, se } = curves[0];
  // The variance starts at 32/3. The tolerance is 4 standard errors.
  mean.forEach((value, k) => expect(Math.abs(value - (32 / 3) * 0.8 ** (k + 1))).toBeLessThan(4 * se[k]));
});

async function* roundsOf(network, rounds) {
  const simulation = await simulationOf({ ...STUDY, graph: IRREGULAR, network, algorithms: MIXING });
  const { outStart, targets } = simulation.graph;
  const links = Array.from(targets, (to, link) => [outStart.findLastIndex((first) => first <= link), to]);
  const draws = new NetworkDraws(simulation.graph, simulation.network, 1, 0);
  for (let round = 0; round < rounds; round++) yield (draws.advance(), { draws, links });
}

test('one agent wakes in a round, with chances in proportion to `wakeProbability`', async () => {
  const [wakeProbability, counts] = [
    [0.1, 0.2, 0.3, 0.4, 1],
    [0, 0, 0, 0, 0],
  ];
  for await (const { draws } of roundsOf({ schedule: 'one-agent', wakeProbability }, 4000)) {
    expect(draws.awake.filter(Boolean).length).toBe(1);
    counts[draws.awake.indexOf(1)]++;
  }
  // 4 standard errors.
  wakeProbability
    .map((rate) => rate / 2)
    .forEach((p, agent) => expect(Math.abs(counts[agent] - 4000 * p)).toBeLessThan(4 * Math.sqrt(4000 * p * (1 - p))));
});

test('a matching is maximal, and every link is in some', async () => {
  const seen = new Set();
  for await (const { draws, links } of roundsOf({ schedule: 'matching' }, 200)) {
    const matched = links.filter((_, link) => draws.exists[link]);
    const ends = matched.map(([from]) => from);
    expect([new Set(ends).size, matched.map(([, to]) => to).sort()]).toEqual([ends.length, ends]);
    expect(links.filter((pair) => !pair.some((agent) => ends.includes(agent)))).toEqual([]);
    matched.forEach((link) => seen.add(link.join()));
  }
  expect(seen.size).toBe(16);
});

test('in a symmetric network a link and its reverse have one fate', async () => {
  const network = {
    symmetric: true,
    presenceProbability: 0.8,
    lossProbability: 0.2,
    maxDelay: 3,
    burst: { enterProbability: 0.1, leaveProbability: 0.5 },
  };
  const fates = new Set();
  for await (const { draws, links } of roundsOf(network, 100)) {
    links.forEach(([from, to], link) =>
      expect(draws.fate[link]).toBe(draws.fate[links.findIndex(([a, b]) => a === to && b === from)]),
    );
    fates.add(draws.fate[0]);
  }
  expect(fates.size).toBe(5);
});

test('messages and bits count only what is sent to each neighbour', async () => {
  const equations = 'start: z = z0\nwake:\n  each neighbour:\n    if weight() > 0.4: send(z)\n    heard = newest(z, z)';
  // On the path 0, 1, 2 with uniform weights, only the ends' in-links weigh 1/2.
  const study = { graph: { kind: 'path', agents: 3 }, weights: 'uniform', problem: { kind: 'average', dimension: 2 } };
  const { curves } = await runHere({
    ...study,
    iterations: 5,
    metrics: ['messages', 'bits'],
    algorithms: [{ equations }],
  });
  expect(curves.map(({ mean }) => mean[0])).toEqual([10, 640]);
});
