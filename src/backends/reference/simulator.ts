import { descriptorOf, isCentralized } from '../../model/algorithms/catalog.js';
import { loadAlgorithm } from '../../model/algorithms/module.js';
import { programOf, ruleOf } from '../../model/algorithms/rule.js';
import { describeMetric, meanOf, spreadOf } from '../../model/metrics.js';
import { gradientOf } from '../../model/problem/gradient.js';
import { emptyResults, type Simulation, type TrialResults } from '../../model/simulation.js';
import { Snapshots } from '../snapshots.js';
import { CentralizedTrial } from './centralized-trial.js';
import { NetworkedTrial } from './networked-trial.js';
import { RuleTrial } from './rule-trial.js';
import type { Trial } from './trial.js';

/** Loads what the simulation needs, and returns a function that starts any of its trials. */
export async function trialStarter(simulation: Simulation): Promise<(trial: number) => Trial> {
  const { algorithm, problem } = simulation;
  const addGradient = await gradientOf(simulation);
  if (isCentralized(algorithm)) return (trial) => new CentralizedTrial(simulation, algorithm, trial, addGradient);
  if (ruleOf(algorithm) && !descriptorOf(algorithm).define) {
    const program = programOf(simulation);
    return (trial) => new RuleTrial(simulation, program, trial, addGradient);
  }
  const userAlgorithm =
    algorithm.kind === 'module' ? await loadAlgorithm(algorithm.module.url, problem.dimension) : null;
  return (trial) => new NetworkedTrial(simulation, trial, addGradient, userAlgorithm);
}

/** Runs trials on the calling thread. */
export async function referenceSimulator(simulation: Simulation): Promise<(trials: Uint32Array) => TrialResults> {
  const { metrics, windowEnds } = simulation;
  const start = await trialStarter(simulation);
  const snapshots = await Snapshots.open(simulation, new Float64Array(simulation.problem.dimension));
  return (trials) => {
    const results = emptyResults(simulation, trials);
    trials.forEach((number, index) => {
      const trial = start(number);
      windowEnds.forEach((end, window) => {
        const rounds = end - (windowEnds[window - 1] ?? 0);
        for (let round = 0; round < rounds; round++) {
          trial.advance();
          const estimates = trial.estimates();
          metrics.forEach((metric, column) => {
            const cell = (index * metrics.length + column) * windowEnds.length + window;
            results.values[cell] += (describeMetric(metric).measure?.(estimates, trial.target) ?? 0) / rounds;
          });
        }
        snapshots?.record(results, index, window, {
          mean: meanOf(trial.estimates()),
          estimates: () => trial.estimates(),
          optimum: trial.target,
          exchanges: trial.exchanges,
          rows: trial.gradients.rows,
          messages: trial.sent,
          bits: trial.bits,
        });
      });
      results.sent[index] = trial.sent;
      results.delivered[index] = trial.delivered;
      results.spread[index] = spreadOf(trial.estimates());
    });
    snapshots?.flush();
    return results;
  };
}
