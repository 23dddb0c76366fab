import type { Tuning } from '../../analysis/result.js';
import type { Experiment } from '../../input/experiment/schema.js';
import { tunedEntry } from '../../input/experiment/tune.js';
import type { Simulation } from '../../model/simulation.js';
import type { Notify } from '../../support/notes.js';
import { counted } from '../../support/wording.js';
import type { Candidate, Plan } from '../plan-types.js';
import { jobIds } from '../store/identity.js';
import { describeChoice, tuningWarnings } from './notes.js';
import { PILOT_TRIALS, type PilotOptions, runPilots } from './pilots.js';

/** What the pilots found, by job id. A folder's manifest keeps it. */
export type TuningRecord = Record<string, Tuning>;

/** The candidates of the jobs that the record lacks, by job id. */
export function untuned({ cases }: Plan, record: TuningRecord = {}): Map<string, Candidate[]> {
  return new Map(
    cases.flatMap((planned) =>
      jobIds(planned).flatMap((id, at) => {
        const { candidates } = planned.jobs[at];
        return candidates && !record[id] ? [[id, candidates] as const] : [];
      }),
    ),
  );
}

/** The plan with each tuned job set to the record's choice. It simulates nothing. */
export function withChoices(plan: Plan, record: TuningRecord | undefined): Plan {
  if (untuned(plan, record).size > 0) throw new Error('a job has not been tuned');
  if (!record) return plan;
  const cases = plan.cases.map((planned) => ({
    ...planned,
    jobs: jobIds(planned).map((id, at) => {
      const job = planned.jobs[at];
      return job.candidates
        ? { ...job, simulation: job.candidates[record[id].chosen].simulation, tuning: record[id] }
        : job;
    }),
  }));
  return { ...plan, cases, notes: [...plan.notes, ...tuningWarnings(cases)] };
}

/**
 * Chooses the values under each entry's `tune`, from its simulations alone: threads, shards and trials have no say.
 * @param earlier what a folder records already, and is not tuned again
 */
export async function tunePlan(
  plan: Plan,
  options: PilotOptions & { notify?: Notify },
  earlier?: TuningRecord,
): Promise<{ plan: Plan; record: TuningRecord | undefined }> {
  const pending = untuned(plan, earlier);
  let record = earlier;
  if (pending.size > 0) {
    const count = counted([...pending.values()].flat().length, 'candidate');
    options.notify?.({ level: 'info', text: `Tuning: ${count}, each on ${PILOT_TRIALS} pilot trials.` });
    const tunings = await runPilots([...pending.values()], options);
    record = { ...earlier, ...Object.fromEntries([...pending.keys()].map((id, at) => [id, tunings[at]])) };
  }
  const tuned = withChoices(plan, record);
  for (const note of tuned.notes.slice(plan.notes.length)) options.notify?.(note);
  return { plan: tuned, record };
}

/** One job of a plan's only case, tuned as a run would tune it, and the experiment that has it alone. */
export async function tuneAlone(
  plan: Plan,
  index: number,
  options: Parameters<typeof tunePlan>[1],
): Promise<{ experiment: Experiment; simulation: Simulation }> {
  const [planned] = plan.cases;
  const experiment = { ...planned.experiment, algorithms: [planned.experiment.algorithms[index]] };
  const alone = { ...plan, cases: [{ ...planned, experiment, jobs: [planned.jobs[index]] }] };
  const [job] = (await tunePlan(alone, options)).plan.cases[0].jobs;
  const { simulation, tuning } = job;
  if (!tuning) return { experiment, simulation };
  options.notify?.({ level: 'info', text: `The pilots chose ${describeChoice(job)}.` });
  const algorithms = [tunedEntry(experiment, 0, tuning.tried[tuning.chosen].values)];
  return { experiment: { ...experiment, algorithms }, simulation };
}
