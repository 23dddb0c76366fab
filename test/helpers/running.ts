import { Tally } from '../../src/analysis/statistics/tally.js';
import { referenceSimulator } from '../../src/backends/reference/simulator.js';
import { wasmSimulator } from '../../src/backends/wasm/simulator.js';
import { diskFiles } from '../../src/input/disk.js';
import { parseExperiment } from '../../src/input/experiment/parse.js';
import { needsReference } from '../../src/model/simulation.js';
import { planExperiment } from '../../src/run/plan.js';
import { summarize } from '../../src/run/summary.js';

export const FAULTY = { wakeProbability: 0.5, maxWakeGap: 3, lossProbability: 0.3, maxLosses: 3, maxDelay: 3 };

export function planOf(input, folder = 'test/fixtures/instances') {
  return planExperiment(parseExperiment(input), diskFiles(folder));
}

/** Runs an experiment on this thread: on the kernels, but for users' modules. */
export async function runHere(input, { folder = undefined, precision = 'f64' } = {}) {
  const plan = await planOf(input, folder);
  const tallies = [];
  for (const { experiment, jobs } of plan.cases) {
    const trials = Uint32Array.from({ length: experiment.trials }, (_, trial) => trial);
    const row = jobs.map(({ simulation }) => new Tally(simulation, experiment.statistics.batches));
    for (const [index, { simulation }] of jobs.entries()) {
      const run = await (needsReference(simulation)
        ? referenceSimulator(simulation)
        : wasmSimulator(simulation, precision));
      row[index].add(run(trials));
    }
    tallies.push(row);
  }
  const backend = { name: 'wasm', precision, threads: 1 };
  return summarize(plan, tallies, { backend, command: null, seconds: { simulation: 0, total: 0 } });
}
