import * as z from 'zod';
import { InputError } from '../../support/errors.js';
import { quote } from '../../support/wording.js';
import { refuseCutFormulas } from './cut-formulas.js';
import { explain } from './explain.js';
import {
  DEFAULT_ALGORITHMS,
  DEFAULT_PENALTY,
  type Experiment,
  experimentSchema,
  OWN_OBJECTIVE_KEYS,
  type ProblemSpec,
} from './schema.js';
import { formsOf, keysFor, type Shape } from './shape.js';
import { childOf, isMapping, type Mapping, plainCopy, valueAt } from './values.js';

function isAveraging({ problem }: Mapping): boolean {
  return (childOf(problem, 'kind') ?? problem) === 'average';
}

export function defaultAlgorithms(input: Mapping): string[] {
  return isAveraging(input) ? ['raps'] : [...DEFAULT_ALGORITHMS];
}

/** The label of an entry of `algorithms` that gives none: its kind, or the stem of its rule's or module's file. */
export function defaultLabel(entry: unknown): unknown {
  const path = childOf(entry, 'module') ?? childOf(entry, 'rule');
  if (typeof path === 'string') return path.replace(/^.*[/\\](?=.)/, '').replace(/(?<=.)\.[^.]*$/, '');
  return childOf(entry, 'kind') ?? (childOf(entry, 'equations') === undefined ? entry : 'equations');
}

/** YAML reads a section as null once all its keys are commented out. */
function dropEmptySections(shape: Shape, value: unknown): void {
  if (!isMapping(value)) return;
  const keys = keysFor(shape, value);
  const isSection = (form: Shape): boolean => form instanceof z.ZodObject || form instanceof z.ZodRecord;
  for (const key of Object.keys(value).filter((one) => Object.hasOwn(keys, one))) {
    if (value[key] === null && formsOf(keys[key]).every(isSection)) delete value[key];
    else dropEmptySections(keys[key], value[key]);
  }
}

/** TOML reads `graph.agents = […]` as a table inside a table. */
export function flattenSweep(sweep: Mapping, prefix = '', flat: Mapping = {}, place = 'sweep'): Mapping {
  for (const [step, values] of Object.entries(sweep)) {
    const key = prefix + step;
    if (isMapping(values)) flattenSweep(values, `${key}.`, flat, place);
    else if (Object.hasOwn(flat, key))
      throw new InputError(`${place}.${key}`, `it is ${place === 'sweep' ? 'swept' : 'tuned'} twice`, 'Keep one list.');
    else flat[key] = values;
  }
  return flat;
}

function reconcileDelay({ network }: Pick<Experiment, 'network'>, given: unknown): void {
  const weighted = network.delayWeights?.length;
  network.maxDelay = Math.max(network.maxDelay, 1);
  if (weighted !== undefined && given !== undefined && network.maxDelay !== weighted) {
    throw new InputError(
      'network.maxDelay',
      `it is ${network.maxDelay}, but \`delayWeights\` gives delays up to ${weighted}`,
      'Leave `maxDelay` out: the weights set it.',
    );
  }
  network.maxDelay = weighted ?? network.maxDelay;
}

function withPenalty(problem: ProblemSpec): ProblemSpec {
  if (problem.kind === 'average' || problem.kind === 'module' || problem.kind === 'quadratic') return problem;
  const other = OWN_OBJECTIVE_KEYS.find((key) => childOf(problem, key) !== undefined);
  if (problem.penalty === undefined) {
    if (problem.regularization !== undefined) return problem;
    return other ? { regularization: 0, ...problem } : { penalty: DEFAULT_PENALTY, ...problem };
  }
  if (other) {
    const reason = `it weighs a built-in loss against the ridge alone, and this problem has \`${other}\``;
    throw new InputError('problem.penalty', reason, 'Remove it. For a ridge, give `regularization`.');
  }
  if (problem.regularization === undefined) return problem;
  throw new InputError('problem.regularization', 'it takes the place of `penalty`, and both are given', 'Keep one.');
}

/** Checks each value on its own and fills in every default. */
export function withDefaults(given: unknown): Experiment {
  const input = plainCopy(given);
  if (!isMapping(input)) {
    throw new InputError(
      'experiment',
      `it must be keys with their values, not ${quote(input)}`,
      'Start from what `rasgp init` prints.',
    );
  }
  dropEmptySections(experimentSchema, input);
  if (isMapping(input.sweep)) input.sweep = flattenSweep(input.sweep);
  for (const [index, entry] of (Array.isArray(input.algorithms) ? (input.algorithms as unknown[]) : []).entries()) {
    if (isMapping(entry) && isMapping(entry.tune))
      entry.tune = flattenSweep(entry.tune, '', {}, `algorithms.${index}.tune`);
  }
  refuseCutFormulas(input);
  const dependent = isAveraging(input) ? { firstIteration: 0, noise: 'none' } : {};
  const filled = { ...dependent, algorithms: defaultAlgorithms(input), ...input };
  // Generating a parser takes longer than it saves in a small run.
  const { data, error } = experimentSchema.safeParse(filled, { jitless: true });
  if (error) throw explain(filled, error.issues);
  delete data.$schema;
  reconcileDelay(data, valueAt(input, ['network', 'maxDelay']));
  // Parsing again puts what is added here in the schema's order of keys, so that equal experiments are equal as JSON.
  data.problem = experimentSchema.shape.problem.parse(withPenalty(data.problem));
  const labelled = data.algorithms.map((entry) => ({ ...entry, label: entry.label ?? defaultLabel(entry) }));
  return { ...data, algorithms: experimentSchema.shape.algorithms.parse(labelled) as Experiment['algorithms'] };
}
