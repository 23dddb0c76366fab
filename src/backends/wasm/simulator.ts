import type { Precision } from '../../model/backend-info.js';
import { METRICS } from '../../model/metrics.js';
import { emptyResults, type Simulation, type TrialResults } from '../../model/simulation.js';
import { compileKernels, Kernel } from './kernel.js';
import { setUp } from './setup.js';

/** The kernel's outputs have four doubles for each quantity, whatever the number of lanes. */
const OUTPUT_LANES = 4;
/** V8 switches to optimized code only between calls, so a long window is run in stretches. */
const LONGEST_STRETCH = 128;

/** Runs trials on the calling thread. */
export async function wasmSimulator(
  simulation: Simulation,
  precision: Precision,
  module?: WebAssembly.Module,
): Promise<(trials: Uint32Array) => TrialResults> {
  const kernel = new Kernel(module ?? (await compileKernels(precision)));
  const epochs = setUp(kernel, simulation);
  const { windowEnds, metrics } = simulation;
  const lanes = kernel.get('LANES');
  const sums = new Float64Array(kernel.buffer, kernel.get('metricSums'), kernel.get('METRIC_SUMS') * OUTPUT_LANES);
  const messages = new Float64Array(kernel.buffer, kernel.get('messageCounts'), 2 * OUTPUT_LANES);
  const sumRows = metrics.map((metric) => METRICS[metric].kernelSum * OUTPUT_LANES);

  /**
   * Runs a whole aligned group, and keeps the trials at `first` up to `end` of the results. Lanes share the choice of
   * rows to screen, which shows in the rounding, so a trial must always run beside the same others.
   */
  function runGroup(results: TrialResults, first: number, end: number): void {
    const { trials, values } = results;
    let epoch = 0;
    kernel.set({ data: epochs[epoch].data });
    kernel.call.start(trials[first] - (trials[first] % lanes));
    let round = 0;
    for (let window = 0; window < windowEnds.length; window++) {
      const rounds = windowEnds[window] - round;
      while (round < windowEnds[window]) {
        if (round === epochs[epoch].end) kernel.set({ data: epochs[++epoch].data });
        const stretch = Math.min(windowEnds[window] - round, epochs[epoch].end - round, LONGEST_STRETCH);
        kernel.call.run(stretch);
        round += stretch;
        for (let index = first; index < end; index++) {
          for (let column = 0; column < sumRows.length; column++) {
            values[(index * sumRows.length + column) * windowEnds.length + window] +=
              sums[sumRows[column] + (trials[index] % lanes)] / rounds;
          }
        }
      }
    }
    for (let index = first; index < end; index++) {
      results.sent[index] = messages[trials[index] % lanes];
      results.delivered[index] = messages[OUTPUT_LANES + (trials[index] % lanes)];
    }
  }

  return (trials) => {
    const results = emptyResults(simulation, trials);
    const groupOf = (index: number): number => Math.floor(trials[index] / lanes);
    for (let first = 0, end = 1; first < trials.length; end++) {
      if (end < trials.length && groupOf(end) === groupOf(first)) continue;
      runGroup(results, first, end);
      first = end;
    }
    return results;
  };
}
