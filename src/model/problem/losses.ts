import { addRow, type Dataset, scoreOf } from './dataset.js';

/** All the facts about one loss. It and its derivatives are functions of the score aᵀz and the label or target b. */
interface Loss {
  name: string;
  /** A classifier's loss is a function of the margin b·aᵀz with b = ±1, and a regression's of the residual aᵀz − b. */
  targets: 'labels' | 'values';
  /** Whether the slope stays within ±1, so that a gradient does not grow with the error. */
  boundedSlope: boolean;
  /** Where the slope is clamp(score, low, high) − target, those two kinks. */
  kinks: ((target: number) => [low: number, high: number]) | null;
  value(score: number, target: number): number;
  slope(score: number, target: number): number;
  curvature(score: number, target: number): number;
}

const DESCRIPTORS = {
  svm: {
    name: 'SVM',
    targets: 'labels',
    boundedSlope: true,
    kinks: (label) => (label > 0 ? [0, 1] : [-1, 0]),
    value(score, label) {
      const slack = Math.max(1 - label * score, 0);
      return slack > 1 ? slack - 0.5 : 0.5 * slack * slack;
    },
    slope: (score, label) => -label * Math.min(Math.max(1 - label * score, 0), 1),
    curvature: (score, label) => (label * score >= 0 && label * score < 1 ? 1 : 0),
  },
  logistic: {
    name: 'logistic',
    targets: 'labels',
    boundedSlope: true,
    kinks: null,
    value: (score, label) => Math.max(-label * score, 0) + Math.log1p(Math.exp(-Math.abs(score))),
    slope: (score, label) => -label / (1 + Math.exp(label * score)),
    curvature: (score) => 1 / ((1 + Math.exp(score)) * (1 + Math.exp(-score))),
  },
  'least-squares': {
    name: 'least-squares',
    targets: 'values',
    boundedSlope: false,
    kinks: () => [-Infinity, Infinity],
    value: (score, target) => 0.5 * (score - target) * (score - target),
    slope: (score, target) => score - target,
    curvature: () => 1,
  },
} satisfies Record<string, Loss>;

export type LossKind = keyof typeof DESCRIPTORS;
export const LOSSES: Record<LossKind, Loss> = DESCRIPTORS;
export const LOSS_KINDS = Object.keys(LOSSES) as LossKind[];

/** Adds `weight` times the gradient of one row's loss at z to `sum`. */
export function addRowGradient(
  { kind, data }: { kind: LossKind; data: Dataset },
  row: number,
  z: ArrayLike<number>,
  weight: number,
  sum: Float64Array,
): void {
  addRow(data, row, weight * LOSSES[kind].slope(scoreOf(data, row, z), data.targets[row]), sum);
}

/**
 * Kernels know a loss as a function of one argument: the margin b·aᵀz, or the residual aᵀz − b. This gives that
 * argument at z, and the sign by which the row enters it.
 */
export function argumentOf(
  { kind, data }: { kind: LossKind; data: Dataset },
  row: number,
  z: ArrayLike<number>,
): { sign: number; argument: number } {
  const [score, target] = [scoreOf(data, row, z), data.targets[row]];
  return LOSSES[kind].targets === 'labels'
    ? { sign: target, argument: target * score }
    : { sign: 1, argument: score - target };
}
