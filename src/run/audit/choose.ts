import type { BackendOptions } from '../../backends/open.js';
import { isWide } from '../../backends/wasm/wide.js';
import { countsPastSingles } from '../../model/algorithms/rule.js';
import type { Precision } from '../../model/backend-info.js';
import { isDeterministic } from '../../model/randomness.js';
import { needsReference, type Simulation } from '../../model/simulation.js';
import { InputError } from '../../support/errors.js';
import type { Notify } from '../../support/notes.js';
import { jobsOf, type Plan } from '../plan-types.js';
import { guessCost } from '../progress.js';
import { auditSimulations, type MeasureOptions } from './measure.js';
import { auditNotes } from './notes.js';
import type { AuditRecord } from './record.js';

/** An audit that takes longer says what it is doing. */
const SILENT_MS = 2000;
/**
 * From so many trials on, f32 saves more than its audit takes. Trials side by side run twice as fast in f32, while in
 * the wide layout much of the time goes to drawing and fetching rows, which is the same in both.
 */
const PAYING_TRIALS = { sideBySide: 40, wide: 100 };

export interface PrecisionOptions extends Omit<BackendOptions, 'precision'> {
  /** `auto` if left out: f32 where it passes the audit, and f64 where it does not. */
  precision?: Precision | 'auto';
  /** False skips the audit, and `auto` then takes f32. */
  audit?: boolean;
}

interface ChoiceOptions extends PrecisionOptions {
  signal?: AbortSignal;
  notify: Notify;
  /** Hears what an audit found, as soon as it ends. */
  keepAudit?(record: AuditRecord): Promise<void>;
}

export interface Choice {
  precision: Precision;
  record: AuditRecord | undefined;
}

/** Whether f32 would save less time than its audit takes. */
function hasFewTrials({ cases }: Plan): boolean {
  const gains = cases.flatMap(({ experiment, jobs }) =>
    jobs.map(({ simulation }) => {
      if (needsReference(simulation)) return 0;
      const trials = isDeterministic(simulation) ? 1 : experiment.trials;
      return (
        guessCost(simulation) * (trials / (isWide(simulation) ? PAYING_TRIALS.wide : PAYING_TRIALS.sideBySide) - 1)
      );
    }),
  );
  return gains.reduce((sum, gain) => sum + gain) < 0;
}

function hasFailed(plan: Plan, record: AuditRecord | undefined): boolean {
  return jobsOf(plan).some(({ id }) => record?.jobs[id]?.fault);
}

function unaudited(plan: Plan, record: AuditRecord | undefined): Map<string, Simulation> {
  const all = jobsOf(plan).map(({ id, simulation }) => [id, simulation] as const);
  return new Map(all.filter(([id, simulation]) => !needsReference(simulation) && !record?.jobs[id]));
}

async function extendRecord(
  plan: Plan,
  earlier: AuditRecord | undefined,
  options: MeasureOptions,
): Promise<AuditRecord | undefined> {
  const pending = unaudited(plan, earlier);
  if (pending.size === 0 || earlier?.obstacle !== undefined) return earlier;
  if (options.untilFault && hasFailed(plan, earlier)) return earlier;
  const started = performance.now();
  const record: AuditRecord = { jobs: { ...earlier?.jobs }, seconds: earlier?.seconds ?? 0 };
  const text = 'Auditing the precision: a few trials of each algorithm run in both f32 and f64.';
  const timer = setTimeout(() => options.notify({ level: 'info', text }), SILENT_MS);
  try {
    const ids = [...pending.keys()];
    (await auditSimulations([...pending.values()], options)).forEach((audit, at) => (record.jobs[ids[at]] = audit));
  } catch (error) {
    // What fits in f32, or on a GPU, may be too large in f64. Any other trouble stops the run itself.
    if (!(error instanceof InputError)) throw error;
    record.obstacle = error.reason;
  } finally {
    clearTimeout(timer);
  }
  return { ...record, seconds: record.seconds + (performance.now() - started) / 1000 };
}

/**
 * Settles the one precision of a run, from its simulations and their trials: threads, shards and timing have no say.
 * @param earlier what a folder records already, and is not audited again
 */
export async function choosePrecision(plan: Plan, options: ChoiceOptions, earlier?: AuditRecord): Promise<Choice> {
  const { backend, precision: asked = 'auto', audit = true, threads, signal, notify } = options;
  if (backend === 'reference') return { precision: asked === 'auto' ? 'f64' : asked, record: undefined };
  const isFree = asked === 'auto' && backend !== 'webgpu';
  const simulations = [...unaudited(plan, undefined).values()];
  if (isFree && audit && simulations.length > 0 && simulations.every(isDeterministic)) {
    notify({
      level: 'info',
      text: 'Chose f64, because nothing is random: one trial of each algorithm stands for all.',
    });
    return { precision: 'f64', record: earlier };
  }
  if (isFree && simulations.some(countsPastSingles)) {
    notify({ level: 'info', text: 'Chose f64, because a rule reads k, and f32 cannot count so far.' });
    return { precision: 'f64', record: earlier };
  }
  if (isFree && audit && hasFewTrials(plan)) {
    const record = { jobs: {}, seconds: 0, ...earlier, wasNotWorthIt: true };
    auditNotes(plan, record, 'f64').forEach(notify);
    return { precision: 'f64', record };
  }
  const record =
    audit && asked !== 'f64'
      ? await extendRecord(plan, earlier, { threads, signal, notify, untilFault: isFree })
      : earlier;
  if (record && record !== earlier) await options.keepAudit?.(record);
  const precision = asked === 'f64' || (isFree && hasFailed(plan, record)) ? 'f64' : 'f32';
  // An obstacle is left to the summary, as it may be about to stop the run with a better message.
  auditNotes(plan, record && { ...record, obstacle: undefined }, precision).forEach(notify);
  return { precision, record };
}
