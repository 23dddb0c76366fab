/** Sizes past which input is refused before anything is allocated for it. */
export const LIMITS = {
  experimentFileBytes: 16 * 2 ** 20,
  /** Node reads and hashes less than 2 GiB at a time. */
  inputFileBytes: 2_000 * 2 ** 20,
  /** A string holds less than 512 MiB. */
  textBytes: 500 * 2 ** 20,
  yamlAliases: 100,
  /** Lists and mappings inside each other, in an experiment. */
  nesting: 32,
  trials: 100_000_000,
  /** Bounds `iterations` and `firstIteration` each, so that a round's index fits 31 bits. */
  iterations: 1_000_000_000,
  agents: 1_000_000,
  links: 10_000_000,
  /** Of an average or a module's objective, and of the theory that needs a d × d matrix. */
  dimension: 2_000,
  /** Memory usually sets a lower limit. */
  features: 30_000_000,
  /** Agents times dimension, in an average. */
  dataValues: 100_000_000,
  /** In a table of text, before `columns` chooses among them. */
  dataColumns: 100_000,
  delay: 1_000,
  /** Bounds `maxWakeGap` and `maxLosses`; the kernels count losses in 16 bits. */
  streak: 30_000,
  minibatch: 100_000,
  windows: 100_000,
  batches: 1_000,
  /** Windows × batches × metrics, summed over algorithms and cases. Each takes about 50 bytes for the whole run. */
  tallyCells: 40_000_000,
  /** The components of z* in a summary, summed over cases. */
  summarizedOptima: 2_000_000,
  algorithms: 50,
  sweepCases: 1_000,
  /** Summed over cases. Those of one case are its batches. */
  instances: 10_000,
  /** The combinations under `tune`, summed over algorithms and cases. */
  candidates: 100_000,
  threads: 1_024,
  shards: 10_000,
} as const;
