import type { ExperimentTrace } from '../../analysis/trace.js';
import { type ExperimentInput, parseExperiment } from '../../input/experiment/parse.js';
import { expandSweep } from '../../input/experiment/sweep.js';
import { isCentralized } from '../../model/algorithms/catalog.js';
import { InputError } from '../../support/errors.js';
import { announce } from '../../support/supervised.js';
import { counted, quote, suggestion } from '../../support/wording.js';
import type { PlanOptions } from '../prepare.js';
import { tuneAlone } from '../tuning/tune.js';
import { planWatched } from '../watched.js';
import { lastRound } from './range.js';
import { type TraceOptions, traceTrial } from './trace.js';

export interface ExperimentTraceOptions extends TraceOptions, PlanOptions {
  /** A label in `algorithms`; by default the first that is not centralized. */
  algorithm?: string;
  /** A case of the sweep, from 0, in the summary's order. */
  case?: number;
}

function checkIndex(index: number, count: number, noun: string): void {
  if (Number.isInteger(index) && index >= 0 && index < count) return;
  const reason = `there is no ${noun} ${index}, since the experiment has ${counted(count, noun)}`;
  throw new InputError(`--${noun}`, reason, count > 1 ? `Give a number from 0 to ${count - 1}.` : 'Give 0.');
}

/** Replays one trial of one algorithm, exactly as the reference back end runs it. It writes nothing. */
export async function traceExperiment(
  input: ExperimentInput,
  asked: number,
  options: ExperimentTraceOptions = {},
): Promise<ExperimentTrace> {
  const cases = expandSweep(parseExperiment(input));
  checkIndex(options.case ?? 0, cases.length, 'case');
  const { parameters, experiment: chosen } = cases[options.case ?? 0];
  const { trials, instances } = chosen;
  checkIndex(asked, trials * (instances ?? 1), 'trial');
  const [instance, trial] = [Math.floor(asked / trials), asked % trials];
  if (instances) {
    const text = `Trial ${asked} is trial ${trial} of instance ${instance}, whose seed is ${chosen.seed + instance}.`;
    options.onNote?.({ level: 'info', text });
  }
  if (cases.length > 1) {
    const text = `Tracing case ${options.case ?? 0}, ${JSON.stringify(parameters)}; the cases are 0 to ${cases.length - 1}.`;
    options.onNote?.({ level: 'info', text });
  }

  const labels = chosen.algorithms.map(({ label }) => label);
  const label = options.algorithm ?? chosen.algorithms.find((entry) => !isCentralized(entry))?.label ?? labels[0];
  const index = labels.indexOf(label);
  if (index < 0) {
    throw new InputError('--algorithm', `no algorithm has the label ${quote(label)}`, suggestion(label, labels));
  }

  const plan = await planWatched(instances ? { ...chosen, instances: instance + 1 } : chosen, options);
  const [{ names }] = plan.cases;
  const { experiment, simulation } = await tuneAlone(plan, index, { ...options, notify: options.onNote });
  announce('replaying the trial');
  const trace = await traceTrial(simulation, trial, options);
  if (trace.dimension < simulation.problem.dimension) {
    const text = `The trace holds the first ${trace.dimension} of the ${counted(simulation.problem.dimension, 'component')} of each vector. Its errors are those of the whole vectors.`;
    options.onNote?.({ level: 'info', text });
  }
  const end = trace.rounds[trace.rounds.length - 1].k;
  if (options.to === undefined && end < lastRound(simulation)) {
    const text = `The trace stops at round ${end} of ${lastRound(simulation)}, to stay small. Set --from and --to for others.`;
    options.onNote?.({ level: 'warning', text });
  }
  return {
    ...trace,
    experiment,
    parameters,
    names: isCentralized(simulation.algorithm) ? null : names,
  };
}
