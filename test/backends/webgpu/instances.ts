import type { Graph } from '../../../src/model/graph/graph.js';
import type { Network } from '../../../src/model/network/network.js';
import type { LossKind } from '../../../src/model/problem/losses.js';
import type { Problem } from '../../../src/model/problem/problem.js';
import { openStream, Purpose } from '../../../src/model/random.js';
import type { Simulation } from '../../../src/model/simulation.js';
import { chance, drawAverage, graphOf } from '../../helpers/drawn-simulation.js';

export const firstTrials = (count: number) => Uint32Array.from({ length: count }, (_, trial) => trial);

export const cycle = (agents: number) => graphOf(agents, (a, b) => [1, agents - 1].includes(Math.abs(a - b)));
export const star = (agents: number) => graphOf(agents, (a, b) => a === 0 || b === 0);

/** Sleep and loss at a rate of its own for each agent and link, bursts, absent links, and delays of 1 to 4. */
function everyFault({ agents, targets }: Graph): Network {
  return {
    wake: Uint32Array.from({ length: agents }, (_, agent) => chance(0.4 + 0.2 * (agent % 3))),
    maxWakeGap: 3,
    presence: chance(0.9),
    burst: { start: chance(0.25), enter: chance(0.1), leave: chance(0.3), loss: chance(0.8) },
    loss: Uint32Array.from(targets, (_, link) => chance(0.1 * (link % 4))),
    maxLosses: 2,
    delayCuts: Uint32Array.of(chance(0.4), chance(0.6), chance(0.8)),
  };
}

/** The back ends measure from `optimum` whether or not it is one, so any point serves to compare them. */
export function dataProblem(kind: LossKind, featureCount: number, rowCounts: number[]): Problem {
  const stream = openStream(7, Purpose.data);
  const normals = (length: number, sd: number) => Float64Array.from({ length }, () => sd * stream.normal());
  const rowStart = new Uint32Array(rowCounts.length + 1);
  rowCounts.forEach((count, agent) => (rowStart[agent + 1] = rowStart[agent] + count));
  const rows = rowStart[rowCounts.length];
  const features = normals(rows * featureCount, 1 / Math.sqrt(featureCount));
  const targets = normals(rows, 1).map((target) => (kind === 'least-squares' ? target : Math.sign(target)));
  const dimension = featureCount + 1;
  const data = { featureCount, features, targets, rowStart };
  return {
    kind,
    dimension,
    optimum: normals(dimension, 0.3),
    regularizer: { ridge: 1 },
    divisor: 1,
    weight: rowCounts.length / rows,
    data,
  };
}

export function averageProblem(agents: number, dimension: number, scale = 1): Problem {
  const stream = openStream(7, Purpose.data);
  return drawAverage(agents, dimension, () => scale * stream.uniform());
}

export const STEP = { size: 10, decay: 1 };

export function simulationOf(changes: Partial<Simulation> = {}): Simulation {
  const graph = changes.graph ?? cycle(5);
  return {
    seed: 2 ** 40 + 12_345,
    firstIteration: 1000,
    windowEnds: Uint32Array.of(1, 7, 20, 40),
    metrics: ['disagreement', 'error', 'agent-error'],
    graph,
    network: everyFault(graph),
    problem: dataProblem('svm', 2, Array(graph.agents).fill(4)),
    noise: { kind: 'uniform', width: 4 },
    algorithm: { kind: 'rasgp', step: STEP, sleep: 'catch-up' },
    ...changes,
  };
}
