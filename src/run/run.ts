import type { Result } from '../analysis/result.js';
import { Tally } from '../analysis/statistics/tally.js';
import { checkAdapterOption } from '../backends/open.js';
import { keepingThreads } from '../backends/pool.js';
import { parseExperiment, type ExperimentInput } from '../input/experiment/parse.js';
import { InputError } from '../support/errors.js';
import { LIMITS } from '../support/limits.js';
import type { Notify } from '../support/notes.js';
import { announce } from '../support/supervised.js';
import { quote } from '../support/wording.js';
import type { ActiveJob } from './active-job.js';
import { choosePrecision, type PrecisionOptions } from './audit/choose.js';
import { openFor } from './backend.js';
import { planFromFolder, type PlanOptions } from './prepare.js';
import { secondsSince, withTotal } from './seconds.js';
import { PendingTrials } from './shard.js';
import { simulate, type Watchers } from './simulate.js';
import { summarize } from './summary.js';
import { tunePlan, tuningSeconds } from './tuning/tune.js';

export interface RunOptions extends PrecisionOptions, PlanOptions, Watchers {}

/** The command line checks its flags, and nothing checks a JavaScript caller's types. */
function checkOptions({ precision, audit, threads = 1 }: RunOptions): void {
  if (!Number.isInteger(threads) || threads < 1 || threads > LIMITS.threads) {
    throw new InputError('threads', `it is ${quote(threads)}`, `Give a whole number from 1 to ${LIMITS.threads}.`);
  }
  if (![undefined, 'auto', 'f32', 'f64'].includes(precision)) {
    throw new InputError('precision', `it is ${quote(precision)}`, 'Choose auto, f32 or f64.');
  }
  if (![undefined, true, false].includes(audit)) {
    throw new InputError('audit', `it is ${quote(audit)}`, 'Give true or false.');
  }
}

async function runPhases(input: ExperimentInput, options: RunOptions): Promise<Result> {
  const started = performance.now();
  checkOptions(options);
  checkAdapterOption(options);
  options.signal?.throwIfAborted();
  const heard = new Set<string>();
  const notify: Notify = (note) => {
    if (!heard.has(note.text)) options.onNote?.(note);
    heard.add(note.text);
  };
  const planned = await planFromFolder(parseExperiment(input), { ...options, onNote: notify });
  const { plan, record: tunings } = await tunePlan(planned, { ...options, notify });
  const cases = plan.cases.map(({ experiment, jobs }) =>
    jobs.map(({ simulation }): ActiveJob => {
      const tally = new Tally(simulation, experiment.statistics.batches);
      return { simulation, tally, pending: new PendingTrials(experiment.trials, tally.trials), seconds: 0 };
    }),
  );
  const active = cases.flat();
  const { precision, record } = await choosePrecision(plan, { ...options, notify });
  const backend = await openFor(plan, { ...options, precision, notify });
  const earlier = { tuning: tuningSeconds(plan, tunings), audit: record?.seconds };
  const preparing = secondsSince(started) - earlier.tuning - (earlier.audit ?? 0);
  try {
    await simulate(backend, active, options);
  } finally {
    await backend.close();
  }
  const simulation = active.reduce((sum, { seconds }) => sum + seconds, 0);
  const phases = { preparing, ...earlier, simulation };
  announce('working out the statistics and the theory');
  const result = await summarize(
    plan,
    cases.map((row) => row.map(({ tally }) => tally)),
    { backend: backend.info, command: null, seconds: withTotal(phases) },
    record,
  );
  result.summary.seconds = withTotal({ ...phases, writing: secondsSince(started) - result.summary.seconds.total });
  result.summary.notes.forEach(notify);
  return result;
}

export function runExperiment(input: ExperimentInput, options: RunOptions = {}): Promise<Result> {
  return keepingThreads(() => runPhases(input, options));
}
