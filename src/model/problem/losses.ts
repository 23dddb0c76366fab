import { evaluatorOf, ownFormula, Terms } from '../../rules/calculus.js';
import type { Expression } from '../../rules/program.js';
import { addRow, type Dataset, scoreOf } from './dataset.js';
import type { Profile } from './profile.js';

/** All the facts about one loss. It and its derivatives are functions of the score aᵀz and the label or target b. */
export interface Loss {
  name: string;
  /** A classifier's loss is a function of the margin b·aᵀz with b = ±1, and a regression's of the residual aᵀz − b. */
  targets: 'labels' | 'values';
  /** Whether the slope stays within ±1, so that a gradient does not grow with the error. */
  boundedSlope: boolean;
  /** Where the slope is clamp(score, low, high) − target, those two kinks. */
  kinks: ((target: number) => [low: number, high: number]) | null;
  slope(score: number, target: number): number;
  curvature(score: number, target: number): number;
}

interface BuiltInLoss extends Loss {
  /** As a function of `x`, the margin or the residual. Its derivatives above are spelt out because that is quicker. */
  formula: string;
}

/** A loss that is written as a formula of the score and the label or target. */
export interface WrittenLoss extends Profile {
  value: Expression;
  targets: Loss['targets'];
}

const DESCRIPTORS = {
  svm: {
    name: 'SVM',
    targets: 'labels',
    boundedSlope: true,
    kinks: (label) => (label > 0 ? [0, 1] : [-1, 0]),
    formula: 'where(x < 0, 0.5 - x, max(1 - x, 0) ** 2 / 2)',
    slope: (score, label) => -label * Math.min(Math.max(1 - label * score, 0), 1),
    curvature: (score, label) => (label * score >= 0 && label * score < 1 ? 1 : 0),
  },
  logistic: {
    name: 'logistic',
    targets: 'labels',
    boundedSlope: true,
    kinks: null,
    formula: 'softplus(-x)',
    slope: (score, label) => -label / (1 + Math.exp(label * score)),
    curvature: (score) => 1 / ((1 + Math.exp(score)) * (1 + Math.exp(-score))),
  },
  'least-squares': {
    name: 'least-squares',
    targets: 'values',
    boundedSlope: false,
    kinks: () => [-Infinity, Infinity],
    formula: 'x ** 2 / 2',
    slope: (score, target) => score - target,
    curvature: () => 1,
  },
} satisfies Record<string, BuiltInLoss>;

export type LossKind = keyof typeof DESCRIPTORS;
export const LOSSES: Record<LossKind, BuiltInLoss> = DESCRIPTORS;
export const LOSS_KINDS = Object.keys(LOSSES) as LossKind[];

/** A problem has a `loss` exactly if its kind is not a built-in one. */
export interface LossChoice {
  kind: LossKind | 'loss' | 'quadratic';
  loss?: WrittenLoss;
}

/** A formula of two numbers, and its first two derivatives by the first. */
export function functionsOf(
  value: Expression,
): Record<'value' | 'slope' | 'curvature', (x: number, b: number) => number> {
  const [terms, args] = [new Terms(), new Float64Array(2)];
  const slope = terms.derivative(value);
  const [valueAt, slopeAt, curvatureAt] = [value, slope, terms.derivative(slope)]
    .map(evaluatorOf)
    .map((evaluate) => (x: number, b: number) => {
      args[0] = x;
      args[1] = b;
      return evaluate(args);
    });
  return { value: valueAt, slope: slopeAt, curvature: curvatureAt };
}

const derived = new WeakMap<WrittenLoss, Loss>();

export function lossOf({ kind, loss }: LossChoice): Loss {
  if (!loss) return LOSSES[kind as LossKind];
  const { targets, boundedSlope, value } = loss;
  if (!derived.has(loss)) derived.set(loss, { name: kind, targets, boundedSlope, kinks: null, ...functionsOf(value) });
  return derived.get(loss)!;
}

/** The loss as a formula of what `argumentOf` gives, and of the label or target. */
export function lossFormulaOf({ kind, loss }: LossChoice): Expression {
  return loss?.value ?? ownFormula(LOSSES[kind as LossKind].formula, ['x']);
}

/** Adds `weight` times the gradient of one row's loss at z to `sum`. */
export function addRowGradient(
  problem: LossChoice & { data: Dataset },
  row: number,
  z: ArrayLike<number>,
  weight: number,
  sum: Float64Array,
): void {
  const { data } = problem;
  addRow(data, row, weight * lossOf(problem).slope(scoreOf(data, row, z), data.targets[row]), sum);
}

/**
 * Kernels know a built-in loss as a function of the margin b·aᵀz or the residual aᵀz − b, and a written one as a
 * function of the score. This gives that argument at z, and the sign by which the row enters it.
 */
export function argumentOf(
  { kind, loss, data }: LossChoice & { data: Dataset },
  row: number,
  z: ArrayLike<number>,
): { sign: number; argument: number } {
  const [score, target] = [scoreOf(data, row, z), data.targets[row]];
  if (loss) return { sign: 1, argument: score };
  return LOSSES[kind as LossKind].targets === 'labels'
    ? { sign: target, argument: target * score }
    : { sign: 1, argument: score - target };
}
