// The metrics before the first round. No window holds them, so they are worked out here, in doubles.
import { finiteOrNull } from '../analysis/finite.js';
import type { AlgorithmSummary } from '../analysis/result.js';
import { medianOf } from '../analysis/statistics/median.js';
import { Snapshots } from '../backends/snapshots.js';
import { isCentralized } from '../model/algorithms/catalog.js';
import { describeMetric, hasFamily, labelOf, meanOf, measuresAgents } from '../model/metrics.js';
import { fitsData } from '../model/problem/problem.js';
import { emptyResults, type Simulation } from '../model/simulation.js';
import { startDeviation, startOf } from '../model/start.js';
import type { PlannedCase } from './plan-types.js';

type StartValues = NonNullable<AlgorithmSummary['start']>;

/** Drawn starts are measured in as many trials as this allows, in units of one normal draw: a fraction of a second. */
const MOST_WORK = 1e6;
const STREAM_WORK = 10;
const DATA_VALUE_WORK = 0.02;

function trialsToMeasure(simulation: Simulation, trials: number): number {
  const { graph, problem, metrics } = simulation;
  if (startDeviation(simulation) === 0) return 1;
  const passes = measuresAgents(metrics, 'fit') ? graph.agents : Number(hasFamily(metrics, 'fit'));
  const dataValues = fitsData(problem) ? passes * problem.data.features.length : 0;
  const work = graph.agents * (problem.dimension + STREAM_WORK) + DATA_VALUE_WORK * dataValues;
  return Math.min(trials, Math.ceil(MOST_WORK / work));
}

/** The median of the batch means, as in a curve. */
async function measure(job: Simulation, { trials, statistics }: PlannedCase['experiment']): Promise<StartValues> {
  const simulation = { ...job, windowEnds: Uint32Array.of(0) };
  const { graph, problem, metrics } = simulation;
  const count = trialsToMeasure(simulation, trials);
  const results = emptyResults(
    simulation,
    new Uint32Array(count).map((_, trial) => trial),
  );
  const snapshots = await Snapshots.open(simulation, new Float64Array(problem.dimension));
  const holders = isCentralized(simulation.algorithm) ? 1 : graph.agents;
  const areAlike = startDeviation(simulation) === 0 && problem.kind !== 'average';
  for (const trial of results.trials) {
    const points = Array.from({ length: areAlike ? 1 : holders }, (_, agent) => startOf(simulation, agent, trial));
    metrics.forEach((metric, column) => {
      results.values[trial * metrics.length + column] = describeMetric(metric).measure?.(points, problem.optimum) ?? 0;
    });
    const spent = { rows: 0, messages: 0, exchanges: 0 };
    snapshots?.record(results, trial, 0, { mean: meanOf(points), estimates: () => points, ...spent });
  }
  snapshots?.flush();
  const batches = Math.min(count, statistics.batches);
  const estimateOf = (column: number): number | null => {
    const means = new Array<number>(batches).fill(0);
    for (const trial of results.trials) {
      const size = Math.ceil((count - (trial % batches)) / batches);
      means[trial % batches] += results.values[trial * metrics.length + column] / size;
    }
    return finiteOrNull(medianOf(means).value);
  };
  return Object.fromEntries(metrics.map((metric, column) => [labelOf(metric), estimateOf(column)]));
}

/** For each job of a case. They share their values, but that `centralized` starts at the mean of drawn starts. */
export async function startValuesOf({ jobs, experiment }: PlannedCase): Promise<StartValues[]> {
  const known = new Map<boolean, StartValues>();
  const values = [];
  for (const { simulation } of jobs) {
    const isAtMean = isCentralized(simulation.algorithm) && startDeviation(simulation) > 0;
    if (!known.has(isAtMean)) known.set(isAtMean, await measure(simulation, experiment));
    values.push(known.get(isAtMean)!);
  }
  return values;
}
