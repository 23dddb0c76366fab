import { Matrix } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { BASELINES } from '../../../src/model/algorithms/baselines.js';
import { gradientOf } from '../../../src/model/problem/gradient.js';
import { openStream, Purpose, unitOf } from '../../../src/model/random.js';
import { drawSimulation, PENALTIES } from '../../helpers/drawn-simulation.js';
import { linkMatrices, statesOf } from '../../helpers/matrix-forms.js';
import { runHere } from '../../helpers/running.js';

const [η, γ, p] = [0.3, 0.3, 0.2];
const sum = (...terms) => terms.reduce((total, term) => total.add(term), Matrix.mul(terms[0], 0));
const times = (factor, x) => Matrix.mul(x, factor);
const less = (a, b) => Matrix.sub(a, b);

function topTwo(x) {
  const kept = (row) => [...row.keys()].sort((a, b) => Math.abs(row[b]) - Math.abs(row[a])).slice(0, 2);
  return new Matrix(x.to2DArray().map((row) => row.map((value, c) => (kept(row).includes(c) ? value : 0))));
}

/** Each yields the iterates of its paper's matrix form. Row i is agent i's. */
const FORMS = {
  *dgd({ x, W, g, P }) {
    for (;;) yield (x = P(sum(W.mmul(x), times(-η, g(x)))));
  },
  *'gradient-tracking'({ x, W, g }) {
    for (let s = g(x); ;) {
      const next = sum(W.mmul(x), times(-η, s));
      s = sum(W.mmul(s), less(g(next), g(x)));
      yield (x = next);
    }
  },
  // In its first form, with two iterates.
  *extra({ x, W, g, P }) {
    let half = sum(W.mmul(x), times(-η, g(x)));
    for (;;) {
      const next = P(half);
      yield next;
      [x, half] = [next, sum(half, W.mmul(next), times(-0.5, sum(x, W.mmul(x))), times(-η, less(g(next), g(x))))];
    }
  },
  *'exact-diffusion'({ x, W, g, P }) {
    for (let [ψ, w] = [x, x]; ;) {
      const next = sum(x, times(-η, g(x)));
      const φ = sum(next, less(w, ψ));
      [ψ, w] = [next, times(0.5, sum(φ, W.mmul(φ)))];
      yield (x = P(w));
    }
  },
  *'add-opt'({ x, C, g }) {
    for (let [y, z, s] = [Matrix.ones(x.rows, x.columns), x, g(x)]; ;) {
      [x, y] = [sum(C.mmul(x), times(-η, s)), C.mmul(y)];
      s = sum(C.mmul(s), less(g(Matrix.div(x, y)), g(z)));
      yield (z = Matrix.div(x, y));
    }
  },
  *'push-pull'({ x, W, C, g }) {
    for (let s = g(x); ;) {
      const next = W.mmul(sum(x, times(-η, s)));
      s = C.mmul(sum(s, less(g(next), g(x))));
      yield (x = next);
    }
  },
  *'choco-sgd'({ x, W, g }) {
    for (let h = x; ; h = sum(h, topTwo(less(x, h)))) yield (x = sum(x, times(-η, g(x)), times(γ, less(W.mmul(h), h))));
  },
  *beer({ x, W, g }) {
    for (let [h, q, s] = [times(0, x), times(0, x), g(x)]; ;) {
      const next = sum(x, times(γ, less(W.mmul(h), h)), times(-η, s));
      s = sum(s, times(γ, less(W.mmul(q), q)), less(g(next), g(x)));
      [h, q] = [sum(h, topTwo(less(next, h))), sum(q, topTwo(less(s, q)))];
      yield (x = next);
    }
  },
  *'local-sgd'({ x, W, g }) {
    for (;;) {
      for (let turn = 0; turn < 5; turn++) x = sum(x, times(-η, g(x)));
      yield (x = W.mmul(x));
    }
  },
  *'prox-skip'({ x, W, g, coins }) {
    for (let h = times(0, x); ;) {
      const u = sum(x, times(-η, less(g(x), h)));
      x = unitOf(coins.word()) < p ? times(0.5, sum(u, W.mmul(u))) : u;
      h = sum(h, times(p / η, less(x, u)));
      yield x;
    }
  },
  *sgp({ x, C, g }) {
    for (let [y, z] = [Matrix.ones(x.rows, x.columns), x]; ; yield (z = Matrix.div(x, y)))
      [x, y] = [C.mmul(sum(x, times(-η, g(z)))), C.mmul(y)];
  },
  *'push-saga'({ x, C, g }) {
    for (let [y, z, s] = [Matrix.ones(x.rows, x.columns), x, g(x)]; ;) {
      [x, y] = [C.mmul(sum(x, times(-η, s))), C.mmul(y)];
      s = C.mmul(sum(s, less(g(Matrix.div(x, y)), g(z))));
      yield (z = Matrix.div(x, y));
    }
  },
  // Without messages: each agent has every other's h from as many rounds ago as it is hops away, less one.
  *'relay-sgd'({ x, W, g }) {
    const [start, history] = [x, []];
    const hops = (i, j) => Array.from({ length: W.rows }, (_, power) => W.mpow(power).get(i, j) > 0).indexOf(true);
    for (;;) {
      history.unshift(sum(x, times(-η, g(x))));
      const modelAt = (i, j) => history[Math.max(hops(i, j) - 1, 0)]?.getRowVector(j) ?? start.getRowVector(i);
      const meanAt = (i) => times(1 / W.rows, sum(...Array.from({ length: W.rows }, (_, j) => modelAt(i, j))));
      yield (x = new Matrix(Array.from({ length: W.rows }, (_, i) => meanAt(i).getRow(0))));
    }
  },
  // With a row of u for each link, as the paper has it: A copies an agent's x to its links, and `swap` reverses them.
  *admm({ x, W, g }) {
    const pairs = W.to2DArray().flatMap((row, i) => row.flatMap((weight, j) => (i !== j && weight ? [[i, j]] : [])));
    const A = new Matrix(pairs.map(([i]) => W.getRow(0).map((_, agent) => Number(agent === i))));
    const swap = new Matrix(pairs.map(([i, j]) => pairs.map(([a, b]) => Number(a === j && b === i))));
    for (let u = Matrix.zeros(pairs.length, x.columns); ; yield x) {
      for (let turn = 0; turn < 2; turn++) x = sum(x, times(-η, sum(g(x), A.transpose().mmul(less(A.mmul(x), u)))));
      u = times(0.5, sum(u, swap.mmul(less(times(2, A.mmul(x)), u))));
    }
  },
};

const L1 = PENALTIES.l1.l1;
const shrink = (x) =>
  new Matrix(x.to2DArray().map((row) => row.map((v) => Math.sign(v) * Math.max(Math.abs(v) - η * L1, 0))));

test.each([
  ...Object.keys(BASELINES).map((kind) => [kind, 'ridge']),
  ...['dgd', 'extra', 'exact-diffusion'].map((kind) => [kind, 'l1']),
])('%s equals its matrix form, with the penalty %s', async (algorithm, penalty) => {
  const choices = { algorithm, network: 'perfect', noise: 'none', objective: 'logistic', agents: 6, dimension: 5 };
  const drawn = drawSimulation(11, {
    ...choices,
    undirected: 'needsWeights' in BASELINES[algorithm] || algorithm === 'admm',
    form: { start: { sd: 1 }, penalty },
  });
  const compression = 'compression' in drawn.algorithm ? { compression: { kind: 'top-k', k: 2 } } : {};
  const simulation = { ...drawn, algorithm: { ...drawn.algorithm, step: { size: η, decay: 0 }, ...compression } };
  const addGradient = await gradientOf(simulation);
  const gradientAt = (z, agent, into = new Float64Array(5)) => (addGradient(agent, z, new Uint32Array(0), into), into);
  const [x, ...states] = await statesOf(simulation, 30);
  const g = (points) => new Matrix(points.to2DArray().map((z, agent) => gradientAt(z, agent)));
  const form = FORMS[algorithm]({
    x,
    g,
    P: penalty === 'l1' ? shrink : (point) => point,
    coins: openStream(simulation.seed, Purpose.coin),
    ...linkMatrices(simulation.graph),
  });
  for (const state of states) expect(less(state, form.next().value).norm()).toBeLessThan(1e-12);
});

const STUDY = {
  trials: 1,
  firstIteration: 0,
  graph: { kind: 'cycle', agents: 4 },
  start: 'zeros',
  problem: {
    kind: 'logistic',
    regularization: 0.1,
    data: { pointsPerAgent: 10, partition: 'by-label', standardize: true },
  },
  noise: 'none',
  step: { size: 0.2, decay: 0 },
};

describe('with a constant step', () => {
  const errorsOf = async (algorithm) =>
    (await runHere({ ...STUDY, iterations: 3000, metrics: ['agent-error'], algorithms: [algorithm] })).curves[0].mean;

  test.each([
    ...['gradient-tracking', 'extra', 'exact-diffusion', 'add-opt', 'push-pull', 'prox-skip'].map((kind) => ({ kind })),
    { kind: 'beer', compression: { kind: 'top-k', k: 1 } },
    { kind: 'push-saga', step: { size: 0.1 } },
    ...['gradient-tracking', 'add-opt', 'centralized'].map((kind) => ({ kind, gradient: 'saga', step: { size: 0.1 } })),
  ])('%j converges linearly to z*', async (algorithm) => {
    const errors = await errorsOf(algorithm);
    expect(errors.at(-1)).toBeLessThan(1e-24);
    for (const window of [1, 2, 3]) expect(errors[window + 1] / errors[window]).toBeLessThan(0.1);
  });

  test.each([{ kind: 'dgd' }, { kind: 'gradient-tracking', gradient: { kind: 'minibatch', size: 1 } }])(
    '%j stalls',
    async (algorithm) => {
      expect((await errorsOf(algorithm)).at(-1)).toBeGreaterThan(1e-4);
    },
  );
});

// There are 40 rows, 8 links and 3 components, and 10 rounds have run.
test.each([
  [{ kind: 'dgd' }, 10, 80, 80 * 96],
  [{ kind: 'gradient-tracking' }, 11, 80, 80 * 2 * 96],
  [{ kind: 'add-opt', gradient: 'saga' }, 1 + (11 * 4) / 40, 80, 80 * (2 * 96 + 32)],
  [
    { kind: 'local-sgd', options: { steps: 3 }, gradient: { kind: 'minibatch', size: 2 } },
    (10 * 3 * 2 * 4) / 40,
    80,
    80 * 96,
  ],
  [{ kind: 'choco-sgd', compression: { kind: 'top-k', k: 2 } }, 10, 80, 80 * 2 * (32 + 2)],
  [{ kind: 'choco-sgd', compression: { kind: 'random-k', k: 2 } }, 10, 80, 80 * 2 * 32],
  [{ kind: 'beer', compression: { kind: 'qsgd', levels: 4 } }, 11, 80, 80 * 2 * (32 + 3 * (1 + 3))],
  [{ kind: 'choco-sgd', compression: 'sign' }, 10, 80, 80 * (32 + 3)],
  [{ equations: 'start: z = z0\nwake: z = mix(compress(z) + 0)', compression: 'sign' }, 0, 80, 80 * 96],
  [{ kind: 'rasgp' }, 10, 80, 80 * 4 * 32],
  [{ kind: 'centralized', period: 5 }, 2, 0, 0],
])('the costs of %j are as counted by hand', async (algorithm, ...costs) => {
  const { curves } = await runHere({
    ...STUDY,
    iterations: 10,
    metrics: ['epochs', 'messages', 'bits'],
    algorithms: [algorithm],
  });
  expect(curves.map(({ k, mean }) => [k, mean])).toEqual(costs.map((cost) => [[10], [cost]]));
});

test('a baseline runs under faults, and the summary says that its theory has none', async () => {
  const network = { lossProbability: 0.2, maxDelay: 2 };
  const { summary } = await runHere({ ...STUDY, iterations: 10, network, algorithms: ['extra', 'r-fast'] });
  expect(summary.cases[0].algorithms.map(({ brokenAssumptions }) => brokenAssumptions.length)).toEqual([2, 0]);
  expect(summary.notes.map(({ text }) => text)).toContain(
    'The theory of extra assumes no faults, but here messages are lost and messages are delayed.',
  );
});

test.each([
  [{ graph: 'directed-cycle', algorithms: ['extra'] }, /extra needs every link to have its reverse/],
  [{ graph: { kind: 'random', agents: 6 }, algorithms: ['dgd'] }, /dgd needs doubly stochastic weights/],
  [{ graph: 'star', weights: 'uniform', algorithms: ['beer'] }, /beer needs symmetric weights.*`weights: metropolis`/],
  [{ graph: 'directed-cycle', weights: 'metropolis' }, /^weights: metropolis weights need every link/],
  [{ weights: 'file' }, /^weights: .* no weights of its own/],
  [{ start: [1, 2] }, /^start: it has 2 numbers, and z has 3/],
  [{ problem: { penalty: 500, regularization: 1 } }, /both are given/],
  [{ problem: 'least-squares', metrics: ['accuracy'] }, /^metrics.0: .* no classes/],
  [{ algorithms: [{ kind: 'beer', compression: { kind: 'top-k', k: 4 } }] }, /^algorithms.0.compression.k: it keeps 4/],
  [{ algorithms: [{ equations: 'start: z = z0\nwake: z = mix(z)', compression: 'sign' }] }, /never calls `compress`/],
  [
    { algorithms: [{ kind: 'prox-skip', options: { probability: 20 } }] },
    /^algorithms.0.options.probability: it is 20/,
  ],
])('%j is refused', (changes, message) => expect(runHere({ ...STUDY, ...changes })).rejects.toThrow(message));
