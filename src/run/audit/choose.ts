import type { BackendOptions } from '../../backends/open.js';
import { countsPastSingles } from '../../model/algorithms/rule.js';
import type { Precision } from '../../model/backend-info.js';
import { isDeterministic } from '../../model/randomness.js';
import { needsReference, type Simulation } from '../../model/simulation.js';
import { InputError } from '../../support/errors.js';
import type { Notify } from '../../support/notes.js';
import type { Plan } from '../plan-types.js';
import { jobIds } from '../store/identity.js';
import { auditSimulations, type MeasureOptions } from './measure.js';
import { auditNotes } from './notes.js';
import type { AuditRecord } from './record.js';

/** An audit that takes longer says what it is doing. */
const SILENT_MS = 2000;

export interface PrecisionOptions extends Omit<BackendOptions, 'precision'> {
  /** `auto` if left out: f32 where it passes the audit, and f64 where it does not. */
  precision?: Precision | 'auto';
  /** False skips the audit, and `auto` then takes f32. */
  audit?: boolean;
}

interface ChoiceOptions extends PrecisionOptions {
  signal?: AbortSignal;
  notify: Notify;
}

export interface Choice {
  precision: Precision;
  record: AuditRecord | undefined;
}

function unaudited({ cases }: Plan, record: AuditRecord | undefined): Map<string, Simulation> {
  const all = cases.flatMap((planned) => jobIds(planned).map((id, at) => [id, planned.jobs[at].simulation] as const));
  return new Map(all.filter(([id, simulation]) => !needsReference(simulation) && !record?.jobs[id]));
}

async function extendRecord(
  plan: Plan,
  earlier: AuditRecord | undefined,
  options: MeasureOptions,
): Promise<AuditRecord | undefined> {
  const pending = unaudited(plan, earlier);
  if (pending.size === 0 || earlier?.obstacle !== undefined) return earlier;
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
 * Settles the one precision of a run, from its simulations alone: threads, shards and trials have no say.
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
  const record =
    audit && asked !== 'f64'
      ? await extendRecord(plan, earlier, { threads, signal, notify, untilFault: isFree })
      : earlier;
  const failed = Object.values(record?.jobs ?? {}).some(({ fault }) => fault);
  const precision = asked === 'f64' || (isFree && failed) ? 'f64' : 'f32';
  // An obstacle is left to the summary, as it may be about to stop the run with a better message.
  auditNotes(plan, record && { ...record, obstacle: undefined }, precision).forEach(notify);
  return { precision, record };
}
