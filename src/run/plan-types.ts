import type { Tuning } from '../analysis/result.js';
import type { CaseParameters, Experiment } from '../input/experiment/schema.js';
import type { RevisedFile } from '../input/revisions.js';
import type { Simulation } from '../model/simulation.js';
import type { Note } from '../support/notes.js';

/** An experiment made ready to simulate: its files read, its graphs and data drawn and solved. */
export interface Plan {
  /** With each input file's SHA-256. */
  experiment: Experiment;
  /** A case with `instances` stands here once for each, in order. */
  cases: PlannedCase[];
  notes: Note[];
}

export interface PlannedCase {
  parameters: CaseParameters;
  /** With the parameters applied, each input file's SHA-256, and no sweep. */
  experiment: Experiment;
  /** Its number among the case's `instances`. Its experiment then has that seed, and one batch. */
  instance?: number;
  /** The agents' names, where the graph gave them. */
  names: string[] | null;
  /** The files that rasgp 0.1.0 would have read in another way. */
  revisions?: RevisedFile[];
  /** For each job, the mends since 0.2.0 that may change its values. */
  corrections?: string[][];
  /** One for each of `experiment.algorithms`. */
  jobs: Job[];
}

export interface Job {
  /** A hash of all that decides its values, under which its work is stored. */
  id: string;
  label: string;
  /** For an entry with `tune`, that of its first candidate until `tuning` is there. */
  simulation: Simulation;
  candidates?: Candidate[];
  tuning?: Tuning;
}

/** One combination of the values under an entry's `tune`. */
export interface Candidate {
  values: CaseParameters;
  simulation: Simulation;
}

/** Jobs that must give the same values have one id, and are listed once. */
export function jobsOf({ cases }: Plan): Job[] {
  return [...new Map(cases.flatMap(({ jobs }) => jobs.map((job) => [job.id, job] as const))).values()];
}

/** Brings together the items, one for each of `cases`, that belong to the instances of one case. */
export function byCase<Item>(cases: PlannedCase[], items: Item[]): Item[][] {
  const groups: Item[][] = [];
  cases.forEach(({ instance }, row) => (instance ? groups.at(-1)! : groups[groups.push([]) - 1]).push(items[row]));
  return groups;
}

/** The plan with each case's first instance alone. */
export function firstInstances(plan: Plan): Plan {
  return { ...plan, cases: plan.cases.filter(({ instance }) => !instance) };
}

/** @param ids by case, then job */
export function withIds(plan: Plan, ids: string[][]): Plan {
  const cases = plan.cases.map((planned, row) => ({
    ...planned,
    jobs: planned.jobs.map((job, column) => ({ ...job, id: ids[row][column] })),
  }));
  return { ...plan, cases };
}
