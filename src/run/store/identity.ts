import { extname } from 'node:path';
import { withoutLaterDefaults } from '../../input/experiment/later-keys.js';
import type { AlgorithmSpec, Experiment } from '../../input/experiment/schema.js';
import { isMapping } from '../../input/experiment/values.js';
import { sha256 } from '../../support/sha256.js';
import type { PlannedCase } from '../plan-types.js';

/** Sorts keys, and cuts a file's path to its ending: the hash beside it gives the content, and the ending the format. */
function canonical(value: unknown, isUsers = false): unknown {
  if (Array.isArray(value)) return value.map((item) => canonical(item, isUsers));
  if (!isMapping(value)) return value;
  const entries = Object.keys(value)
    .sort()
    .map((key) => {
      const item = value[key];
      const isPath = !isUsers && ['file', 'module', 'rule'].includes(key) && typeof item === 'string';
      return [key, isPath ? extname(item).toLowerCase() : canonical(item, isUsers || key === 'options')];
    });
  return Object.fromEntries(entries);
}

/** What all the jobs of a case share, and that decides their values. */
export function settingsOf(experiment: Experiment): unknown {
  return canonical({
    ...experiment,
    name: undefined,
    trials: undefined,
    algorithms: undefined,
    figures: undefined,
    sweep: undefined,
    sweptFiles: undefined,
  });
}

export function methodOf(algorithm: AlgorithmSpec): unknown {
  return canonical({ ...algorithm, label: undefined });
}

/** Names each job of a case by what decides its values. Stored work is found by these names. */
export function jobIds({
  experiment: whole,
  parameters,
  instance,
  revisions = [],
  corrections = [],
}: Pick<PlannedCase, 'experiment' | 'parameters' | 'instance' | 'revisions' | 'corrections'>): string[] {
  const experiment = withoutLaterDefaults(whole);
  // A file's hash does not say how it was read.
  const revised = revisions.map(({ rule }) => rule).sort();
  // A later instance is tuned as the first is, so its seed alone does not name it.
  const place = instance === undefined ? [] : [instance];
  // Cases that differ in their trials alone cannot share a tally.
  const settings = sha256(JSON.stringify([settingsOf(experiment), parameters.trials ?? null, ...place, ...revised]));
  return experiment.algorithms.map((algorithm, at) =>
    sha256(settings + JSON.stringify(methodOf(algorithm)) + (corrections[at] ?? []).join()).slice(0, 20),
  );
}
