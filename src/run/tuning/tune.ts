import type { Tuning } from '../../analysis/result.js';
import { MOST_PILOTS } from '../../analysis/tuning.js';
import type { Experiment } from '../../input/experiment/schema.js';
import { tunedEntry } from '../../input/experiment/tune.js';
import type { Simulation } from '../../model/simulation.js';
import type { Notify } from '../../support/notes.js';
import { counted } from '../../support/wording.js';
import { firstInstances, type Job, jobsOf, type Plan } from '../plan-types.js';
import { describeChoice, tuningWarnings } from './notes.js';
import { type PilotOptions, runPilots } from './pilots.js';
import type { Entry } from './race.js';

/** What the pilots found, by job id. A folder's manifest keeps it. 0.2.0 did not note the time. */
export type TuningRecord = Record<string, Tuning & { seconds?: number }>;

/** What a folder adds to tuning. */
export interface TuningStore {
  /** Is not tuned again. */
  earlier?: TuningRecord;
  /** The jobs that must come to the choice that rasgp 0.2.0 made. */
  exhaustive?: Set<string>;
  /** Hears of each job as it ends. */
  keep?(record: TuningRecord): Promise<void>;
}

/** The jobs with `tune` that the record lacks. Only a case's first instance is tuned, so more change no choice. */
export function untuned(plan: Plan, record: TuningRecord = {}): Entry[] {
  return jobsOf(firstInstances(plan)).flatMap(({ id, candidates }) =>
    candidates && !record[id] ? [{ id, candidates }] : [],
  );
}

export function tuningSeconds(plan: Plan, record: TuningRecord = {}): number {
  return jobsOf(plan).reduce((sum, { id }) => sum + (record[id]?.seconds ?? 0), 0);
}

/** The plan with each tuned job set to the record's choice. It simulates nothing. */
export function withChoices(plan: Plan, record: TuningRecord | undefined): Plan {
  if (untuned(plan, record).length > 0) throw new Error('a job has not been tuned');
  if (!record) return plan;
  const withChoice = (job: Job, first: Job): Job => {
    if (!job.candidates) return job;
    const { metric, trials, chosen, tried } = record[first.id];
    return { ...job, simulation: job.candidates[chosen].simulation, tuning: { metric, trials, chosen, tried } };
  };
  const cases = plan.cases.map((planned, row) => {
    const first = plan.cases[row - (planned.instance ?? 0)];
    return { ...planned, jobs: planned.jobs.map((job, column) => withChoice(job, first.jobs[column])) };
  });
  const tuned = { ...plan, cases };
  return { ...tuned, notes: [...plan.notes, ...tuningWarnings(firstInstances(tuned).cases)] };
}

/** Chooses the values under each entry's `tune`, from its simulations alone: threads, shards and trials have no say. */
export async function tunePlan(
  plan: Plan,
  options: PilotOptions & { notify?: Notify },
  { earlier, exhaustive, keep }: TuningStore = {},
): Promise<{ plan: Plan; record: TuningRecord | undefined }> {
  const pending = untuned(plan, earlier).map((entry) => ({ ...entry, isExhaustive: exhaustive?.has(entry.id) }));
  const found: TuningRecord = {};
  if (pending.length > 0) {
    const count = pending.reduce((sum, { candidates }) => sum + candidates.length, 0);
    const text = `Tuning: ${counted(count, 'candidate')}, each on up to ${MOST_PILOTS} pilot trials.`;
    options.notify?.({ level: 'info', text });
    await runPilots(pending, options, async ({ id }, tuning, seconds) => {
      found[id] = { ...tuning, seconds };
      await keep?.({ [id]: found[id] });
    });
  }
  const record = pending.length > 0 ? { ...earlier, ...found } : earlier;
  const tuned = withChoices(plan, record);
  for (const note of tuned.notes.slice(plan.notes.length)) options.notify?.(note);
  return { plan: tuned, record };
}

/** One job of the last instance of a plan's only case, tuned as a run would tune it, and the experiment that has it alone. */
export async function tuneAlone(
  plan: Plan,
  index: number,
  options: Parameters<typeof tunePlan>[1],
): Promise<{ experiment: Experiment; simulation: Simulation }> {
  const cases = plan.cases.map((planned) => ({ ...planned, jobs: [planned.jobs[index]] }));
  const last = (await tunePlan({ ...plan, cases }, options)).plan.cases.at(-1)!;
  const experiment = { ...last.experiment, algorithms: [last.experiment.algorithms[index]] };
  const [job] = last.jobs;
  const { simulation, tuning } = job;
  if (!tuning) return { experiment, simulation };
  options.notify?.({ level: 'info', text: `The pilots chose ${describeChoice(job)}.` });
  const algorithms = [tunedEntry(experiment, 0, tuning.tried[tuning.chosen].values)];
  return { experiment: { ...experiment, algorithms }, simulation };
}
