import { InputError } from '../../support/errors.js';
import { LIMITS } from '../../support/limits.js';
import { grouped } from '../../support/numbers.js';
import { quote } from '../../support/wording.js';
import { Draft } from './assign.js';
import { checkCombinations, firstRepeat } from './combinations.js';
import { withDefaults } from './defaults.js';
import { leadLabelOf } from './figures.js';
import type { AlgorithmSpec, CaseParameters, Experiment } from './schema.js';
import { combinationsOf } from './sweep.js';
import { placeOf, startsWith, valueAt } from './values.js';

/** These say which algorithm an entry is. */
const FIXED_KEYS = ['kind', 'label', 'tune', 'rule', 'equations', 'module', 'sha256'];
/** Nothing fills these in, so a value there is the user's own. */
const WITHOUT_DEFAULTS = /^(step|options)\./;

/** The entry at `index` with one of its combinations of tuned values, and no `tune`. */
export function tunedEntry({ algorithms }: Experiment, index: number, values: CaseParameters): AlgorithmSpec {
  const draft = new Draft({ algorithms: algorithms.with(index, { ...algorithms[index], tune: undefined }) });
  for (const [key, value] of Object.entries(values)) draft.set(['algorithms', String(index), ...key.split('.')], value);
  return withDefaults(draft.input).algorithms[index];
}

/** Keys are sorted, because their order is no part of a job's identity, and the first of equals is chosen. */
export function candidatesOf({ tune = {} }: AlgorithmSpec): CaseParameters[] {
  return combinationsOf(Object.fromEntries(Object.entries(tune).sort(([a], [b]) => (a < b ? -1 : 1))));
}

export function isTuned({ tune = {} }: AlgorithmSpec): boolean {
  return Object.keys(tune).length > 0;
}

/** For an entry's `tune`, or the values that were chosen from it. */
export function setsStep(byKey: object = {}): boolean {
  return 'step' in byKey || 'step.size' in byKey;
}

/** Moves an error about a tuned value to its list. Any other is returned as it is. */
export function blameTune(error: unknown, { tune = {} }: AlgorithmSpec, index: number): unknown {
  if (!(error instanceof InputError)) return error;
  const at = error.place.split('.');
  const key = Object.keys(tune).find((one) => {
    const path = ['algorithms', String(index), ...one.split('.')];
    return startsWith(at, path) || (at.length > 2 && startsWith(path, at));
  });
  return key ? new InputError(placeOf(['algorithms', String(index), 'tune', key]), error.reason, error.remedy) : error;
}

function candidateCount(entry: AlgorithmSpec): number {
  return isTuned(entry) ? Object.values(entry.tune!).reduce((product, { length }) => product * length, 1) : 0;
}

/** It only counts, so it refuses at once what would take hours even to check. */
export function checkCandidateCount(cases: Experiment[]): void {
  const entries = cases.flatMap(({ algorithms }) =>
    algorithms.map((entry, index) => ({ index, count: candidateCount(entry) })),
  );
  const { index, count } = entries.reduce((most, entry) => (entry.count > most.count ? entry : most));
  if (count > LIMITS.sweepCases) {
    const reason = `its lists make ${grouped(count)} combinations, and the limit is ${grouped(LIMITS.sweepCases)}`;
    throw new InputError(`algorithms.${index}.tune`, reason, 'Try fewer values.');
  }
  const total = entries.reduce((sum, entry) => sum + entry.count, 0);
  if (total <= LIMITS.candidates) return;
  const reason = `each of the ${grouped(cases.length)} cases is tuned on its own, which makes ${grouped(total)} candidates in all, and the limit is ${grouped(LIMITS.candidates)}`;
  throw new InputError(`algorithms.${index}.tune`, reason, 'Try fewer values, or sweep fewer cases.');
}

function checkLists(entry: AlgorithmSpec, index: number): void {
  for (const [key, values] of Object.entries(entry.tune!)) {
    const place = placeOf(['algorithms', String(index), 'tune', key]);
    if (FIXED_KEYS.includes(key.split('.')[0])) {
      throw new InputError(place, 'this key cannot be tuned', 'Give each value its own entry of `algorithms`.');
    }
    if (WITHOUT_DEFAULTS.test(key) && valueAt(entry, key.split('.')) !== undefined) {
      throw new InputError(place, 'it is tuned, and is also set or swept', 'Keep one. A list of one value fixes it.');
    }
    const repeat = firstRepeat(values.map((value) => JSON.stringify(value)));
    if (repeat >= 0) throw new InputError(place, `${quote(values[repeat])} is listed twice`, 'Remove one.');
  }
}

/** Checks every combination that an experiment without a sweep will try. */
export function checkTuning(experiment: Experiment): void {
  for (const [index, entry] of experiment.algorithms.entries()) {
    if (!isTuned(entry)) continue;
    if (!leadLabelOf(experiment.metrics)) {
      const reason = 'values are chosen by the first metric that is not a cost, and there is none';
      throw new InputError(`algorithms.${index}.tune`, reason, 'Add error to `metrics`.');
    }
    checkLists(entry, index);
    try {
      for (const values of candidatesOf(entry)) {
        const algorithms = experiment.algorithms.with(index, tunedEntry(experiment, index, values));
        checkCombinations({ ...experiment, algorithms });
      }
    } catch (error) {
      throw blameTune(error, entry, index);
    }
  }
}
