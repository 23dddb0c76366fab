// The formulas under `problem`, and the keys there that must go together.
import { type Loss, LOSSES } from '../../model/problem/losses.js';
import { compileLoss, compileRegularizer, OBJECTIVE_NAMES, type ObjectiveFormula } from '../../rules/objective.js';
import { InputError } from '../../support/errors.js';
import type { ProblemSpec } from './schema.js';

export type ObjectiveSpec = Exclude<ProblemSpec, { kind: 'average' | 'module' }>;
export type FitSpec = Exclude<ObjectiveSpec, { kind: 'quadratic' }>;

export function formulasOf(spec: ObjectiveSpec): { loss?: ObjectiveFormula; regularizer?: ObjectiveFormula } {
  const options = Object.fromEntries(
    Object.entries(spec.options ?? {}).map(([name, value]) => [name.normalize(), value]),
  );
  const taken = OBJECTIVE_NAMES.find((name) => Object.hasOwn(options, name));
  if (taken)
    throw new InputError(`problem.options.${taken}`, `${taken} has a meaning in formulas`, 'Choose another name.');
  if (spec.kind === 'loss' && Object.hasOwn(LOSSES, spec.loss))
    throw new InputError(
      'problem.loss',
      `it takes a formula, and ${spec.loss} is a kind`,
      `Write \`kind: ${spec.loss}\` in its place.`,
    );
  const { regularizer } = spec;
  return {
    ...(spec.kind === 'loss' && { loss: compileLoss({ place: 'problem.loss', text: spec.loss }, options) }),
    ...(regularizer && {
      regularizer: compileRegularizer({ place: 'problem.regularizer', text: regularizer }, options),
    }),
  };
}

/** How the data's last column is read, or null if the problem fits no data. */
export function targetsOf(spec: ProblemSpec): Loss['targets'] | null {
  if (spec.kind === 'average' || spec.kind === 'module' || spec.kind === 'quadratic') return null;
  if (spec.kind !== 'loss') return LOSSES[spec.kind].targets;
  return formulasOf(spec).loss!.names.includes('label') ? 'labels' : 'values';
}

export function checkObjective(spec: ProblemSpec): void {
  if (spec.kind === 'average' || spec.kind === 'module') return;
  formulasOf(spec);
  if (spec.kind === 'quadratic') {
    const drawn = (['dimension', 'condition', 'heterogeneity'] as const).find((key) => spec[key] !== undefined);
    if (spec.file && drawn)
      throw new InputError(
        `problem.${drawn}`,
        'it is for a quadratic that is drawn, and this one has a `file`',
        'Remove it.',
      );
  } else if (spec.intercept === false && spec.penalizeIntercept === false) {
    throw new InputError(
      'problem.penalizeIntercept',
      'there is no intercept, since `intercept` is false',
      'Remove it.',
    );
  }
}
