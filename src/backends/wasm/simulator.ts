import type { Algorithm } from '../../model/algorithms/catalog.js';
import type { Precision } from '../../model/backend-info.js';
import { describeMetric } from '../../model/metrics.js';
import { originOf } from '../../model/origin.js';
import { emptyResults, type Simulation, type TrialResults } from '../../model/simulation.js';
import { Snapshots } from '../snapshots.js';
import { Kernel } from './kernel.js';
import { type Modules, modulesFor } from './modules.js';
import { setUp, stepSettings } from './setup.js';

/** V8 switches to optimized code only between calls, so a long window is run in stretches. */
const LONGEST_STRETCH = 128;
/** The rounds between looks at whether a candidate of tuning has diverged. */
const DIVERGENCE_CHECK = 256;

/** `relative` is the algorithm of another simulation of the same family. */
export type Simulator = (trials: Uint32Array, relative?: Algorithm) => TrialResults;

/** Runs trials on the calling thread. */
export async function wasmSimulator(simulation: Simulation, precision: Precision, widens = false): Promise<Simulator> {
  return simulatorOn(simulation, await modulesFor(simulation, precision, widens));
}

export async function simulatorOn(simulation: Simulation, modules: Modules): Promise<Simulator> {
  const kernel = new Kernel(modules.kernels);
  const { tenures, lanes, start } = setUp(kernel, simulation, modules.generated);
  const snapshots = await Snapshots.open(simulation, originOf(simulation), modules.fitter);
  const { windowEnds, metrics } = simulation;
  const laneCount = kernel.get('LANES');
  const sums = new Float64Array(kernel.buffer, kernel.get('metricSums'), kernel.get('METRIC_SUMS') * laneCount);
  const counts = new Float64Array(kernel.buffer, kernel.get('counts'), kernel.get('COUNT_KINDS') * laneCount);
  const [SENT, DELIVERED, ROWS, BITS, EXCHANGES] = ['SENT', 'DELIVERED', 'ROWS', 'BITS', 'EXCHANGES'].map(
    (name) => kernel.get(name) * laneCount,
  );
  const countsBits = kernel.get('algorithm') === kernel.codeOf('rule');
  const distances = metrics.flatMap((metric, column) => {
    const { kernelSum } = describeMetric(metric);
    return kernelSum === undefined ? [] : [{ column, first: kernelSum * laneCount }];
  });
  /** The lanes that each hold a part of one trial's sum. */
  const parts = lanes.wide ? laneCount : 1;
  const groupOf = (trial: number): number => trial - (trial % lanes.group);

  /** Runs whole groups, and keeps the trials at `first` up to `end` of the results. */
  function runGroups(groups: number[], results: TrialResults, first: number, end: number): void {
    const { trials, values } = results;
    let tenure = 0;
    kernel.set({ data: tenures[tenure].data });
    const laneOf = (index: number): number =>
      (trials[index] < groups[0] + lanes.group ? 0 : lanes.group) + (trials[index] % lanes.group);
    const idleLanes = trials
      .subarray(first, end)
      .reduce((idle, _, at) => idle & ~(1 << laneOf(first + at)), 2 ** laneCount - 1);
    kernel.set({ idleLanes });
    start(...groups);
    let round = 0;
    let hasEnded = false;
    const hasDiverged = (_: number, at: number): boolean =>
      !lanes.meanEstimate(laneOf(first + at)).every(Number.isFinite);
    for (let window = 0; window < windowEnds.length; window++) {
      const rounds = windowEnds[window] - round;
      while (round < windowEnds[window]) {
        if (round === tenures[tenure].end) kernel.set({ data: tenures[++tenure].data });
        const stretch = Math.min(windowEnds[window] - round, tenures[tenure].end - round, LONGEST_STRETCH);
        if (!hasEnded) kernel.call.run(stretch);
        round += stretch;
        if (simulation.family && !hasEnded && round % DIVERGENCE_CHECK < stretch)
          hasEnded = trials.subarray(first, end).every(hasDiverged);
        for (let index = first; index < end; index++) {
          for (const { column, first: sum } of distances) {
            const cell = (index * metrics.length + column) * windowEnds.length + window;
            for (let part = 0; part < parts; part++) values[cell] += sums[sum + laneOf(index) + part] / rounds;
            if (hasEnded) values[cell] = Infinity;
          }
        }
      }
      for (let index = first; snapshots && index < end; index++) {
        const lane = laneOf(index);
        snapshots.record(results, index, window, {
          mean: lanes.meanEstimate(lane),
          estimates: () => lanes.estimates(lane),
          optimum:
            'perturbation' in simulation.algorithm ? lanes.read(kernel.get('target'), lane, Float64Array) : undefined,
          exchanges: counts[EXCHANGES + lane],
          rows: counts[ROWS + lane],
          messages: counts[SENT + lane],
          bits: countsBits ? counts[BITS + lane] : undefined,
        });
      }
    }
    for (let index = first; index < end; index++) {
      results.sent[index] = counts[SENT + laneOf(index)];
      results.delivered[index] = counts[DELIVERED + laneOf(index)];
      results.spread[index] = lanes.spread(laneOf(index));
    }
  }

  return (trials, relative) => {
    if (relative) kernel.set(stepSettings({ ...simulation, algorithm: relative }));
    const results = emptyResults(simulation, trials);
    const groups = [...new Set(Array.from(trials, groupOf))];
    for (let first = 0, end = 0, at = 0; at < groups.length; first = end) {
      const together = groups.slice(at, (at += lanes.trials / lanes.group));
      while (end < trials.length && together.includes(groupOf(trials[end]))) end++;
      runGroups(together, results, first, end);
    }
    snapshots?.flush();
    return results;
  };
}
