import type { CaseParameters, Experiment } from '../input/experiment/schema.js';

/** The agents at the start of round k. Vectors lie agent by agent. */
export interface TraceState {
  k: number;
  /** ‖z_i − z*‖² */
  errors: Float64Array;
  z: Float64Array;
  /** Null unless the algorithm is a built-in form of push-sum. */
  x: Float64Array | null;
  y: Float64Array | null;
}

export interface TraceMessage {
  from: number;
  to: number;
  /** A message is superseded if its receiver has a newer one from the same sender by the time it could be processed. */
  fate: 'processed' | 'superseded' | 'lost';
  /** The rounds until it arrives; null if lost. */
  delay: number | null;
  /** The rounds until it is processed; null if it never is. */
  effectiveDelay: number | null;
}

export interface TraceRound {
  k: number;
  /** 1 for each agent that wakes. */
  awake: Uint8Array;
  /** Δ(k), agent by agent: the gradient step or perturbation added to x. Null unless the algorithm runs on RAPS. */
  delta: Float64Array | null;
  messages(): TraceMessage[];
}

/** One trial in doubles. `centralized` appears as a single agent without links. */
export interface Trace {
  trial: number;
  agents: number;
  /** The components of each vector that are recorded: all, or the first few of wide data. */
  dimension: number;
  rounds: TraceRound[];
  /** Before each of the rounds, and after the last. */
  states: TraceState[];
  linearForm: LinearForm | null;
}

export interface ExperimentTrace extends Trace {
  /** With the case's parameters applied, and the traced algorithm alone. */
  experiment: Experiment;
  parameters: CaseParameters;
  names: string[] | null;
}

/** The entries other than 0, by column. Rows and columns count from 0. */
export interface SparseMatrix {
  rows: number;
  columns: number;
  entries: [row: number, column: number, value: number][];
}

/** What a row of χ holds: an agent's x_i, the paper's x_ij^l that j takes in l − 1 rounds on, or u_ij, held back by losses. */
type RowKey =
  | { holds: 'agent'; agent: number }
  | { holds: 'in-flight'; from: number; to: number; level: number }
  | { holds: 'held-back'; from: number; to: number };

/** χ(k + 1) = M(k)(χ(k) + Δ(k)), with χ = (x, x¹, …, x^Ld, u) and the links in order of sender, then receiver. */
export interface LinearForm {
  /** The paper's Ld; where sleep is unbounded, the longest effective delay that the traced rounds need. */
  Ld: number;
  /** χ at the first traced round, a column for each component, and then ψ, which holds the weights. */
  start: SparseMatrix;
  /** M(k), for a traced round. */
  matrix(k: number): SparseMatrix;
  key(): Iterable<RowKey>;
}
