import { type Algorithm, isCentralized } from '../../model/algorithms/catalog.js';
import { describeMetric, labelOf, type Metric, squaredDistance } from '../../model/metrics.js';
import { firstEntry } from '../../model/problem/dataset.js';
import { type DataProblem, fitsData } from '../../model/problem/problem.js';
import type { Simulation, TrialResults } from '../../model/simulation.js';
import { startOf } from '../../model/start.js';
import { wasmSimulator } from '../wasm/simulator.js';

const TRIALS = Uint32Array.of(0, 1, 2, 3);
const WINDOW_ENDS = Uint32Array.of(1, 2, 4, 8, 16);
/** Of the distance from z*. Rounding over so few rounds stays far below it. */
const TOLERANCE = 1e-3;
/** A trial that has strayed this many times further than it started is in a spike, which magnifies rounding. */
const SPIKE = 10;

/** From above, the largest curvature of any agent's objective. */
function curvatureBound({ data, weight, regularizer }: DataProblem, agents: number): number {
  const { features, rowStart } = data;
  let largest = 0;
  for (let agent = 0; agent < agents; agent++) {
    let trace = rowStart[agent + 1] - rowStart[agent];
    for (let at = firstEntry(data, rowStart[agent]); at < firstEntry(data, rowStart[agent + 1]); at++) {
      trace += features[at] * features[at];
    }
    largest = Math.max(largest, trace);
  }
  return regularizer.ridge / agents + weight * largest;
}

/** The same algorithm with steps that are stable, yet large enough for a wrong gradient to show. */
function tamed({ algorithm, problem, graph }: Simulation): Algorithm {
  if (!('step' in algorithm && fitsData(problem))) return algorithm;
  const step = { size: 0.1 / curvatureBound(problem, graph.agents), decay: 0 };
  return isCentralized(algorithm) ? { ...algorithm, step, period: 2 } : { ...algorithm, step };
}

function startingDistance(simulation: Simulation): number {
  const { graph, problem } = simulation;
  let sum = 0;
  for (let agent = 0; agent < graph.agents; agent++)
    sum += squaredDistance(startOf(simulation, agent, 0), problem.optimum);
  return Math.sqrt(sum / graph.agents);
}

function firstDifference(probe: Simulation, actual: TrialResults, expected: TrialResults): string | null {
  const start = startingDistance(probe);
  for (const count of ['sent', 'delivered'] as const) {
    const trial = expected[count].findIndex((value, index) => value !== actual[count][index]);
    if (trial >= 0) return `${actual[count][trial]} messages ${count} where WASM has ${expected[count][trial]}`;
  }
  for (let first = 0; first < expected.values.length; first += WINDOW_ENDS.length) {
    const metric = probe.metrics[(first / WINDOW_ENDS.length) % probe.metrics.length];
    if (describeMetric(metric).family === 'fit') continue;
    const scale = Math.max(start, Math.sqrt(expected.values[first]));
    for (let at = first; at < first + WINDOW_ENDS.length; at++) {
      const distance = Math.sqrt(expected.values[at]);
      if (!(distance <= SPIKE * scale)) break;
      if (Math.abs(Math.sqrt(actual.values[at]) - distance) <= TOLERANCE * (distance + scale / 10)) continue;
      return `${labelOf(metric)} ${actual.values[at].toPrecision(6)} where WASM has ${expected.values[at].toPrecision(6)}`;
    }
  }
  return null;
}

/**
 * Runs a few rounds of a simulation on the device and on the WASM back end, and says how they differ, if they do.
 * Steps and windows are not compiled in, so this tests the very shader that the run will use.
 */
export async function selfTest(
  simulation: Simulation,
  run: (probe: Simulation, trials: Uint32Array) => Promise<TrialResults>,
): Promise<string | null> {
  // The kernels always sum `error`, and a fit follows from the same mean.
  const metrics = [...new Set<Metric>(['error', ...simulation.metrics])];
  const probe = { ...simulation, metrics, windowEnds: WINDOW_ENDS, algorithm: tamed(simulation) };
  const expected = (await wasmSimulator(probe, 'f64'))(TRIALS);
  const difference = firstDifference(probe, await run(probe, TRIALS), expected);
  // Where a rule's comparison is a near tie, any rounding may flip it, and the device is not to blame.
  const isDelicate = difference && firstDifference(probe, (await wasmSimulator(probe, 'f32'))(TRIALS), expected);
  return isDelicate ? null : difference;
}
