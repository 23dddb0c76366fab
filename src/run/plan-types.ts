import type { CaseParameters, Experiment } from '../input/experiment/schema.js';
import type { RevisedFile } from '../input/revisions.js';
import type { Simulation } from '../model/simulation.js';
import type { Note } from '../support/notes.js';

/** An experiment made ready to simulate: its files read, its instances drawn and solved. */
export interface Plan {
  /** With each input file's SHA-256. */
  experiment: Experiment;
  cases: PlannedCase[];
  notes: Note[];
}

export interface PlannedCase {
  parameters: CaseParameters;
  /** With the parameters applied, each input file's SHA-256, and no sweep. */
  experiment: Experiment;
  /** The agents' names, where the graph gave them. */
  names: string[] | null;
  /** The files that rasgp 0.1.0 would have read in another way. */
  revisions?: RevisedFile[];
  /** One for each of `experiment.algorithms`. */
  jobs: Job[];
}

export interface Job {
  label: string;
  simulation: Simulation;
}
