// The largest constant step that a method bears, found by running the method itself. It runs on the case's own graph and
// network, but on a problem of one number in which each agent has the largest curvature that it has at z*.
import { wasmSimulator } from '../backends/wasm/simulator.js';
import { isCentralized } from '../model/algorithms/catalog.js';
import { firstEntry, scoreOf } from '../model/problem/dataset.js';
import { lossOf } from '../model/problem/losses.js';
import { loadObjective } from '../model/problem/module.js';
import { type DataProblem, fitsData, hasGrowingGradient, isRegular } from '../model/problem/problem.js';
import { smoothFunctionsOf } from '../model/problem/regularizer.js';
import { curvatureAtOptimum, largestEigenvalue, smoothData, smoothObjective } from '../model/problem/smooth.js';
import type { Simulation } from '../model/simulation.js';
import { dot } from '../support/matrices.js';

const WINDOW_ENDS = Uint32Array.of(500, 1000, 1500);
const TRIALS = Uint32Array.of(0, 1, 2, 3);
/** The search runs over these multiples of 1 over the largest curvature. */
const RANGE = [1e-4, 16];
const BISECTIONS = 12;
/** On a larger graph the search would take seconds. */
const MOST_LINKS = 20_000;
/** An error that has fallen this far can only wander. */
const VANISHED = 1e-24;

/** The losses of some rows. Sparse ones keep only the columns that they use, so that the width costs no agent anything. */
function lossesOfRows(problem: DataProblem, first: number, end: number): DataProblem {
  const { data, optimum } = problem;
  const [from, to] = [firstEntry(data, first), firstEntry(data, end)];
  const own = { ...data, features: data.features.subarray(from, to), targets: data.targets.subarray(first, end) };
  const losses = { ...problem, data: own, regularizer: { ridge: 0 } };
  if (!data.sparse) return losses;
  const columns = data.sparse.columns.subarray(from, to);
  const used = Uint32Array.from(new Set(columns)).sort();
  const places = new Map(Array.from(used, (column, place) => [column, place]));
  const sparse = {
    entryStart: data.sparse.entryStart.subarray(first, end + 1).map((entry) => entry - from),
    columns: columns.map((column) => places.get(column)!),
  };
  const point = Float64Array.from([
    ...Array.from(used, (column) => optimum[column]),
    ...optimum.subarray(data.featureCount),
  ]);
  return { ...losses, data: { ...own, featureCount: used.length, sparse }, dimension: point.length, optimum: point };
}

function curvatureOfRows(problem: DataProblem, agent: number, { noise }: Simulation): number {
  const { data, optimum, weight, dimension } = problem;
  const [first, end] = data.rowStart.subarray(agent, agent + 2);
  const entriesOf = (from: number, to: number): Float64Array =>
    data.features.subarray(firstEntry(data, from), firstEntry(data, to));
  const own = lossesOfRows(problem, first, end);
  const whole = own.dimension > 0 ? largestEigenvalue(smoothData(own).curvature(own.optimum), own.dimension) : 0;
  // A sampled row stands for all the agent's, and SAGA's theory asks for a third of the step that one allows.
  const share =
    noise.kind === 'saga' ? 3 : noise.kind === 'minibatch' && hasGrowingGradient(problem) ? 1 / noise.size : 0;
  let steepest = 0;
  for (let row = first; row < end && share > 0; row++) {
    const square = dot(entriesOf(row, row + 1), entriesOf(row, row + 1)) + dimension - data.featureCount;
    steepest = Math.max(steepest, square * lossOf(problem).curvature(scoreOf(data, row, optimum), data.targets[row]));
  }
  return whole + share * weight * (end - first) * steepest;
}

async function agentCurvatures(simulation: Simulation): Promise<Float64Array> {
  const { problem, graph, seed } = simulation;
  const curvatures = new Float64Array(graph.agents);
  if (fitsData(problem)) {
    const { curvature } = smoothFunctionsOf(problem.regularizer);
    const penalty = problem.optimum.reduce((most, z) => Math.max(most, curvature(z)), curvature(0));
    return curvatures.map((_, agent) => curvatureOfRows(problem, agent, simulation) + penalty / graph.agents);
  }
  if (problem.kind === 'average') return curvatures.fill(1 / graph.agents);
  const objective = await loadObjective(problem, graph.agents, seed);
  return curvatures.map((_, agent) => {
    const own = smoothObjective({ ...objective, gradient: (_, z) => objective.gradient(agent, z) }, 1);
    return largestEigenvalue(own.curvature(problem.optimum), problem.dimension);
  });
}

/** Null where it is not known, as under compression, which one number cannot show. */
export async function stepLimitOf(simulation: Simulation): Promise<number | null> {
  const { algorithm, graph, problem, seed } = simulation;
  if (!('step' in algorithm) || problem.kind === 'average' || !isRegular(problem)) return null;
  if (isCentralized(algorithm)) {
    const curvature = (await curvatureAtOptimum(problem, graph.agents, seed)).largestEigenvalue();
    return (2 * graph.agents) / (curvature * algorithm.period);
  }
  const compresses = 'compression' in algorithm && algorithm.compression && algorithm.compression.kind !== 'none';
  if (compresses || graph.targets.length > MOST_LINKS) return null;
  const curvatures = await agentCurvatures(simulation);
  const rowStart = new Uint32Array(graph.agents + 1).map((_, agent) => agent);
  const data = {
    featureCount: 1,
    features: curvatures.map(Math.sqrt),
    targets: new Float64Array(graph.agents),
    rowStart,
  };
  const origin = { dimension: 1, optimum: new Float64Array(1) };
  const standIn: Simulation = {
    ...simulation,
    problem: { kind: 'least-squares', data, regularizer: { ridge: 0 }, weight: 1, divisor: 1, ...origin },
    start: { sd: 1 },
    noise: { kind: 'none' },
    metrics: ['agent-error'],
    windowEnds: WINDOW_ENDS,
    skipsPilot: true,
  };
  const isStable = async (size: number): Promise<boolean> => {
    const { values } = (
      await wasmSimulator({ ...standIn, algorithm: { ...algorithm, step: { size, decay: 0 } } }, 'f64')
    )(TRIALS);
    return TRIALS.every((trial) => values[3 * trial + 2] < Math.max(values[3 * trial + 1], VANISHED));
  };
  const largest = curvatures.reduce((a, b) => Math.max(a, b));
  let [low, high] = RANGE.map((multiple) => multiple / largest);
  let limit: number | null = null;
  for (let turn = 0; turn < BISECTIONS && high < Infinity; turn++) {
    const middle = Math.sqrt(low * high);
    if (await isStable(middle)) limit = low = middle;
    else high = middle;
  }
  return limit;
}
