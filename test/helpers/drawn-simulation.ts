import { gossipOf } from '../../src/input/network/gossip.js';
import { descriptorOf, kindsWhere } from '../../src/model/algorithms/catalog.js';
import { ruleOf } from '../../src/model/algorithms/rule.js';
import { isUndirected } from '../../src/model/graph/connectivity.js';
import { reverseLinks } from '../../src/model/graph/graph.js';
import { weightsBy } from '../../src/model/graph/weights.js';
import { PERFECT } from '../../src/model/network/network.js';
import { picksOf } from '../../src/model/noise.js';
import { quadraticLosses } from '../../src/model/problem/quadratic.js';
import { openStream, Purpose } from '../../src/model/random.js';
import { compileLoss, compileRegularizer } from '../../src/rules/objective.js';

// Small simulations drawn from a seed, built by hand so that they depend on nothing but the back ends.

export const chance = (probability) => Math.round(probability * 65_536);

export function graphOf(agents, linked) {
  const outStart = new Uint32Array(agents + 1);
  const targets = [];
  for (let from = 0; from < agents; from++) {
    for (let to = 0; to < agents; to++) if (from !== to && linked(from, to)) targets.push(to);
    outStart[from + 1] = targets.length;
  }
  return { agents, outStart, targets: Uint32Array.from(targets), schedule: null };
}

/** A directed ring, which keeps it strongly connected, and further links at random. */
function drawGraph(random, agents, undirected) {
  const density = random.uniform();
  const linked = Array.from({ length: agents }, (_, from) =>
    Array.from(
      { length: agents },
      (_, to) => to !== from && (to === (from + 1) % agents || random.uniform() < density),
    ),
  );
  return graphOf(agents, (from, to) => linked[from][to] || (undirected && linked[to][from]));
}

const evenCuts = (maxDelay) => Uint32Array.from({ length: maxDelay - 1 }, (_, cut) => chance((cut + 1) / maxDelay));
const sleep = (graph, maxWakeGap) => ({ wake: new Uint32Array(graph.agents).fill(chance(0.6)), maxWakeGap });
const loss = (graph, maxLosses) => ({ loss: new Uint32Array(graph.targets.length).fill(chance(0.3)), maxLosses });
const harsh = (graph) => ({ ...sleep(graph, 3), ...loss(graph, 3), delayCuts: evenCuts(3) });

export const NETWORKS = {
  perfect: () => ({}),
  sleep: (graph) => sleep(graph, 3),
  loss: (graph) => loss(graph, 2),
  'short delays': () => ({ delayCuts: evenCuts(2) }),
  'loss and overtaking': (graph) => ({ ...loss(graph, 3), delayCuts: evenCuts(3) }),
  'sleep, loss and overtaking': harsh,
  'long delays': (graph, random) => ({ ...harsh(graph), delayCuts: evenCuts(4 + random.below(6)) }),
  'weighted delays': () => ({ delayCuts: Uint32Array.of(0, chance(0.5), chance(0.5), chance(0.6)) }),
  unbounded: (graph) => ({ ...sleep(graph, Infinity), ...loss(graph, Infinity), delayCuts: evenCuts(3) }),
  'uneven rates': (graph, random) => ({
    ...harsh(graph),
    wake: Uint32Array.from({ length: graph.agents }, () => chance([0, 0.4, 0.9, 1][random.below(4)])),
    loss: Uint32Array.from(graph.targets, () => chance([0, 0.1, 0.5, 1][random.below(4)])),
  }),
  bursts: (graph, random) => ({
    ...harsh(graph),
    loss: Uint32Array.from(graph.targets, () => chance([0, 0.1][random.below(2)])),
    burst: { start: chance(0.25), enter: chance(0.1), leave: chance(0.3), loss: chance([0.8, 1][random.below(2)]) },
  }),
  'links at random': (graph) => ({ ...harsh(graph), presence: chance(0.7) }),
  sequence(graph, random) {
    const present = Uint8Array.from({ length: 3 * graph.targets.length }, () => Number(random.uniform() < 0.7));
    const links = graph.targets.length;
    const reverse = isUndirected(graph) && reverseLinks(graph);
    graph.schedule = {
      period: 3,
      present: present.map((own, at) => (reverse ? own | present[at - (at % links) + reverse[at % links]] : own)),
    };
    return random.below(2) ? harsh(graph) : {};
  },
  symmetric: (graph, random) => ({ ...NETWORKS.bursts(graph, random), presence: chance(0.7), symmetric: true }),
  'one agent': (graph, random) =>
    gossiping(
      'one-agent',
      graph,
      random,
      Array.from({ length: graph.agents }, (_, id) => 1 / (id + 1)),
    ),
  'one link': (graph, random) => gossiping('one-link', graph, random),
  matching: (graph, random) => gossiping('matching', graph, random),
};
const TWO_WAY_NETWORKS = ['symmetric', 'one link', 'matching'];

function gossiping(schedule, graph, random, wakeProbability = 1) {
  const faults = random.below(2) ? { ...loss(graph, 3), delayCuts: evenCuts(2) } : {};
  return { ...faults, ...gossipOf({ schedule, wakeProbability }, graph) };
}

const step = { size: 20, decay: 1 };
/** Every built-in rule joins by being in the catalog. Those with keys of their own are spelt out below. */
const PLAIN_RULES = kindsWhere(({ hasRule }) => hasRule).map((kind) => {
  const all = { step, options: {}, compression: undefined };
  return [kind, { kind, ...Object.fromEntries(descriptorOf({ kind }).keys.map((key) => [key, all[key]])) }];
});
export const ALGORITHMS = {
  ...Object.fromEntries(PLAIN_RULES),
  rasgp: { kind: 'rasgp', step, sleep: 'catch-up' },
  'rasgp, skip': { kind: 'rasgp', step: { size: 0.4, decay: 0.6 }, sleep: 'skip' },
  'rasgp, every-round': { kind: 'rasgp', step, sleep: 'every-round' },
  'gradient-push': { kind: 'gradient-push', step, sleep: 'catch-up' },
  'gradient-push, every-round': { kind: 'gradient-push', step, sleep: 'every-round' },
  admm: { kind: 'admm', step, options: { steps: 2 } },
  'r-fast': { kind: 'r-fast', step: { size: 0.002, decay: 0 } },
  centralized: { kind: 'centralized', step, period: 3, noise: 'pooled' },
  'centralized, single-agent': { kind: 'centralized', step, period: 1, noise: 'single-agent' },
  raps: { kind: 'raps' },
  'perturbed-raps': { kind: 'perturbed-raps', perturbation: { size: 0.5, decay: 0.5 } },
};

export function ruleAlgorithm(text, options = {}) {
  return { kind: 'equations', equations: { place: 'test.rule', text }, step, options };
}

export const OBJECTIVES = ['svm', 'logistic', 'least-squares'];

const SHAPE = { isConvex: false, slopeJumps: false, boundedSlope: false };
/** Losses by formula, with their targets. */
export const WRITTEN = {
  'written logistic': ['log(1 + exp(-label * score))', 'labels'],
  huber: ['where(abs(score - target) < 0.5, (score - target) ** 2 / 2, 0.5 * (abs(score - target) - 0.25))', 'values'],
  cauchy: ['log(1 + (tanh(score) - target) ** 2) + sqrt(1 + score ** 2)', 'values'],
};

/** What may stand beside the ridge. */
export const PENALTIES = {
  ridge: {},
  l1: { l1: 0.05 },
  'free intercept': { l1: 0.02, freesIntercept: true },
  written: { written: { ...SHAPE, ...compileRegularizer({ place: 'test', text: 'z ** 2 / (1 + z ** 2)' }, {}) } },
};

export const NOISES = {
  none: { kind: 'none' },
  uniform: { kind: 'uniform', width: 4 },
  gaussian: { kind: 'gaussian', sd: 1.5 },
  minibatch: { kind: 'minibatch', size: 3 },
  saga: { kind: 'saga' },
};

export function drawAverage(agents, dimension, drawValue) {
  const values = Float64Array.from({ length: agents * dimension }, drawValue);
  const optimum = new Float64Array(dimension);
  values.forEach((value, at) => (optimum[at % dimension] += value / agents));
  return { kind: 'average', dimension, optimum, values };
}

/** Shares of the rows are uneven, and may be empty. The kernels' shift by z* is exact for any point, so z* is drawn too. */
function drawDataProblem(random, kind, agents, dimension, form) {
  const { intercept = true, sparse = false, ridge = 1 } = form;
  const regularizer = { ridge, ...PENALTIES[form.penalty ?? 'ridge'] };
  const [text, targets] = WRITTEN[kind] ?? [];
  if (kind === 'quadratic') {
    const normals = (length) => Float64Array.from({ length }, () => random.normal() / dimension);
    const [matrices, vectors] = [sparse ? dimension : dimension ** 2, dimension].map((size) => normals(agents * size));
    return { ...quadraticLosses({ agents, dimension, matrices, vectors }), regularizer, optimum: normals(dimension) };
  }
  const mostRows = form.mostRows ?? [3, 12, 8 * dimension][random.below(3)];
  const rowStart = new Uint32Array(agents + 1);
  for (let agent = 0; agent < agents; agent++) {
    rowStart[agent + 1] = rowStart[agent] + random.below(mostRows) + Number(agent === 0);
  }
  const rows = rowStart[agents];
  const featureCount = dimension - Number(intercept);
  const data = {
    featureCount,
    rowStart,
    features: Float64Array.from({ length: rows * featureCount }, () => random.normal() / Math.sqrt(dimension)),
    targets: Float64Array.from({ length: rows }, () =>
      kind === 'least-squares' || targets === 'values' ? random.normal() : 2 * random.below(2) - 1,
    ),
  };
  const optimum = Float64Array.from({ length: dimension }, () => 0.95 + 0.05 * random.normal());
  if (sparse) data.features = data.features.map((value) => (random.uniform() < 0.4 ? value : 0));
  if (form.binary) data.features = data.features.map((value) => Number(value !== 0));
  const loss = text
    ? { kind: 'loss', loss: { ...SHAPE, targets, ...compileLoss({ place: 'test', text }, {}) } }
    : { kind };
  return {
    ...loss,
    dimension,
    optimum,
    regularizer,
    divisor: ridge,
    weight: 3 / rows,
    data: sparse ? sparseForm(data) : data,
  };
}

export function sparseForm(data) {
  const { features, featureCount, targets } = data;
  const places = [...features.keys()].filter((at) => features[at] !== 0);
  const entryStart = new Uint32Array(targets.length + 1);
  for (const at of places) entryStart[Math.floor(at / featureCount) + 1]++;
  for (let row = 0; row < targets.length; row++) entryStart[row + 1] += entryStart[row];
  const columns = Uint32Array.from(places, (at) => at % featureCount);
  return { ...data, features: Float64Array.from(places, (at) => features[at]), sparse: { entryStart, columns } };
}

/** The problem as other papers state it. It is drawn apart, so that `choices.varied` leaves the rest as it was. */
function drawVariations(seed, graph, dimension) {
  const random = openStream(seed, Purpose.partition);
  const pick = (list) => list[random.below(list.length)];
  return {
    intercept: pick([true, false]),
    sparse: pick([true, false]),
    ridge: pick([1, 0.3]),
    start: pick([undefined, { sd: 0.7 }, Float64Array.from({ length: dimension }, () => random.normal())]),
    weights: pick([undefined, weightsBy(graph).map((weight) => weight * random.uniform())]),
  };
}

/** What `choices` leaves open is drawn. The start is late, so that rounding is not amplified. */
export function drawSimulation(seed, choices = {}) {
  const random = openStream(seed, Purpose.module);
  const pick = (list) => list[random.below(list.length)];
  const algorithm = choices.rule
    ? ruleAlgorithm(choices.rule, choices.options)
    : ALGORITHMS[choices.algorithm ?? pick(Object.keys(ALGORITHMS))];
  const agents = choices.agents ?? 2 + random.below(6);
  const network = choices.network ?? pick(Object.keys(NETWORKS));
  const { needsUndirected, needsTree } = descriptorOf(algorithm);
  const isTwoWay =
    needsUndirected || TWO_WAY_NETWORKS.includes(network) || /each neighbour/.test(ruleOf(algorithm)?.text);
  const tree = needsTree && graphOf(agents, (a, b) => Math.min(a, b) === (Math.max(a, b) - 1) >> 1);
  const graph = choices.graph ?? (tree || drawGraph(random, agents, choices.undirected ?? isTwoWay));
  const faults = NETWORKS[network](graph, random);
  const averages = choices.averages ?? descriptorOf(algorithm).solves === 'average';
  const dimension = choices.dimension ?? pick([averages ? 1 : 3, 2, 3, 4, 5, 8, 11]);
  const noises = Object.keys(NOISES).filter(
    (name) => picksOf(NOISES[name]) === 0 || algorithm.noise !== 'single-agent',
  );
  const { start, weights, ...form } = {
    ...(choices.varied && drawVariations(seed, graph, dimension)),
    ...choices.form,
  };
  return {
    seed: pick([seed, 2 ** 40 + seed]),
    firstIteration: choices.firstIteration ?? (averages ? 0 : 5000),
    windowEnds: Uint32Array.from(choices.windowEnds ?? [1, 2, 3, 4, 5, 6, 10, 20, 33, 40]),
    metrics: ['error', 'agent-error', 'disagreement', ...(choices.metrics ?? [])],
    graph,
    weights,
    start: averages ? undefined : start,
    network: { ...PERFECT, ...faults },
    problem: averages
      ? drawAverage(agents, dimension, () => 3 + random.normal())
      : drawDataProblem(random, choices.objective ?? pick(OBJECTIVES), agents, dimension, form),
    noise: averages ? NOISES.none : NOISES[choices.noise ?? pick(noises)],
    algorithm: choices.compression ? { ...algorithm, compression: choices.compression } : algorithm,
  };
}

/**
 * The largest gap between two results in a distance from z*, as a share of the largest such distance so far in the
 * trial. The first metrics must be those of `drawSimulation`.
 */
export function largestGap(simulation, actual, expected) {
  const windows = simulation.windowEnds.length;
  let worst = 0;
  for (let first = 0; first < expected.values.length; first += simulation.metrics.length * windows) {
    // Perturbations move z* itself, so rounding is relative to them even where the error is zero.
    let scale = simulation.algorithm.perturbation?.size ?? Number.MIN_VALUE;
    for (let window = 0; window < windows; window++) {
      scale = Math.max(scale, Math.sqrt(expected.values[first + windows + window]));
      for (let at = first + window; at < first + 3 * windows; at += windows) {
        worst = Math.max(worst, Math.abs(Math.sqrt(actual.values[at]) - Math.sqrt(expected.values[at])) / scale);
      }
    }
  }
  return worst;
}
