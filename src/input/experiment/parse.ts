import { checkTallySize } from './combinations.js';
import { withDefaults } from './defaults.js';
import { checkFigures } from './figures.js';
import { checkInstances } from './instances.js';
import type { Experiment } from './schema.js';
import { expandSweep } from './sweep.js';
import { checkCandidateCount, checkTuning } from './tune.js';

/** Any key may be left out, and a kind's name may stand for a mapping that has only that kind. */
type Loose<Value> = Value extends readonly unknown[]
  ? { readonly [Index in keyof Value]: Loose<Value[Index]> }
  : Value extends object
    ? string extends keyof Value
      ? Value
      : { [Key in keyof Value]?: Loose<Value[Key]> } | (Value extends { kind: infer Kind } ? Kind : never)
    : Value;

type Bound = number | null | 'unbounded';

/** An experiment as it is written: what an experiment file holds. */
export type ExperimentInput = Loose<
  Omit<Experiment, 'network'> & {
    $schema: string;
    network: Omit<Experiment['network'], 'maxWakeGap' | 'maxLosses'> & { maxWakeGap: Bound; maxLosses: Bound };
  }
>;

/** Checks an experiment and every case of its sweep, and fills in the defaults. Parsing the result changes nothing. */
export function parseExperiment(input: unknown): Experiment {
  const experiment = withDefaults(input);
  const cases = expandSweep(experiment).map((one) => one.experiment);
  checkInstances(cases);
  checkTallySize(cases);
  checkCandidateCount(cases);
  cases.forEach(checkTuning);
  checkFigures(experiment.metrics, experiment.figures);
  return experiment;
}
