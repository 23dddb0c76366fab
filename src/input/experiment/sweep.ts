import { InputError } from '../../support/errors.js';
import { LIMITS } from '../../support/limits.js';
import { grouped } from '../../support/numbers.js';
import { quote } from '../../support/wording.js';
import { Draft, pathOf } from './assign.js';
import { checkCombinations, firstRepeat } from './combinations.js';
import { withDefaults } from './defaults.js';
import { namedFiles } from './named-files.js';
import type { CaseParameters, Experiment } from './schema.js';
import { childOf, isMapping, keyOfPlace, type Path, placeOf, startsWith } from './values.js';

interface Case {
  parameters: CaseParameters;
  /** With the parameters applied, and no sweep. */
  experiment: Experiment;
}

const FIXED_KEYS = new Map([
  ['name', 'Run the experiment once under each name.'],
  ['metrics', 'List them all under `metrics`: one run measures them together.'],
  ['figures', 'It only changes how the result is drawn: set it, and run the same command again.'],
  ['sweep', 'List every swept key directly under `sweep`.'],
  ['sweptFiles', 'Remove it.'],
  ['$schema', 'Remove it.'],
]);

/** JSON in which the order of keys, and the way that "no bound" is written, make no difference. */
function canonical(value: unknown): string {
  return JSON.stringify(value, (_key, inner: unknown) => {
    if (inner === 'unbounded') return null;
    return isMapping(inner) ? Object.fromEntries(Object.entries(inner).sort(([a], [b]) => (a < b ? -1 : 1))) : inner;
  });
}

function checkSweep({ sweep, algorithms }: Experiment): void {
  const keys = Object.keys(sweep);
  const cases = keys.reduce((product, key) => product * sweep[key].length, 1);
  if (cases > LIMITS.sweepCases) {
    const reason = `its combinations make ${grouped(cases)} cases, and the limit is ${grouped(LIMITS.sweepCases)}`;
    throw new InputError('sweep', reason, 'Sweep fewer values, or split the study into several experiments.');
  }
  for (const key of keys) {
    const place = placeOf(['sweep', key]);
    const remedy = FIXED_KEYS.get(pathOf(key, algorithms)[0]);
    if (remedy) throw new InputError(place, 'this key cannot differ between cases', remedy);
    const repeat = firstRepeat(sweep[key].map(canonical));
    if (repeat >= 0) throw new InputError(place, `${quote(sweep[key][repeat])} is listed twice`, 'Remove one.');
  }
  const twin = firstRepeat(keys.map((key) => pathOf(key, algorithms).join('.')));
  if (twin >= 0)
    throw new InputError(placeOf(['sweep', keys[twin]]), 'another swept key names the same value', 'Keep one.');
}

/** Blames the swept key that an error is about, or else says which case has it. */
function inCase(error: InputError, parameters: CaseParameters, paths: Map<string, Path>): InputError {
  const at = keyOfPlace(error.place).split('.');
  const blamed = [...paths].findLast(([, path]) => startsWith(at, path) || startsWith(path, at));
  if (blamed) {
    const [key, path] = blamed;
    const reason = path.length === at.length ? error.reason : `at ${error.place}, ${error.reason}`;
    return new InputError(placeOf(['sweep', key]), reason, error.remedy);
  }
  const values = Object.entries(parameters).map(([name, value]) => `${placeOf([name])} = ${quote(value)}`);
  return new InputError(error.place, `${error.reason} (in the case ${values.join(', ')})`, error.remedy);
}

function applyCase(base: Experiment, parameters: CaseParameters): Experiment {
  const draft = new Draft({ ...base, sweep: {}, sweptFiles: undefined });
  // A section is set before the keys inside it, so that `graph` and `graph.agents` can be swept together.
  const keys = Object.keys(parameters).sort((a, b) => draft.pathOf(a).length - draft.pathOf(b).length);
  const paths = new Map<string, Path>();
  try {
    for (const key of keys) {
      const path = pathOf(key, childOf(parameters, 'algorithms') ?? base.algorithms);
      paths.set(key, path);
      draft.set(path, parameters[key]);
    }
    const experiment = withDefaults(draft.input);
    checkCombinations(experiment);
    for (const { path, holder } of namedFiles(experiment)) {
      const known = childOf(base.sweptFiles, path);
      if (typeof known === 'string') holder.sha256 ??= known;
    }
    return experiment;
  } catch (error) {
    throw error instanceof InputError && keys.length > 0 ? inCase(error, parameters, paths) : error;
  }
}

/** Every way to take one value from each list, with the first key varying slowest. */
export function combinationsOf(lists: Experiment['sweep']): CaseParameters[] {
  let combinations: CaseParameters[] = [{}];
  for (const [key, values] of Object.entries(lists)) {
    combinations = combinations.flatMap((earlier) => values.map((value) => ({ ...earlier, [key]: value })));
  }
  return combinations;
}

/** Every combination of the swept values, checked, with the first key varying slowest. Without a sweep there is one. */
export function expandSweep(experiment: Experiment): Case[] {
  checkSweep(experiment);
  return combinationsOf(experiment.sweep).map((parameters) => ({
    parameters,
    experiment: applyCase(experiment, parameters),
  }));
}
