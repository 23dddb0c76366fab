// What Σ f_i and F hold besides the losses: the same function of every component of z.
import { argument, Terms } from '../../rules/calculus.js';
import { constant, type Expression } from '../../rules/program.js';
import { remembering } from '../../support/remembering.js';
import { functionsOf } from './losses.js';
import type { Profile } from './profile.js';

export interface Regularizer {
  /** Σ f_i has ridge·z²/2 for each component. It is 1 with `penalty`, and nλ with `regularization`. */
  ridge: number;
  /** Σ f_i has this too, which is n times the user's formula. */
  written?: Profile & { value: Expression };
  /** F has l1·|z| for each component, which algorithms meet only through `prox`. */
  l1?: number;
  /** Whether all three leave out the last component, the intercept. */
  freesIntercept?: boolean;
}

/** Whether its part of Σ f_i is the ridge alone, on every component. The kernels have that built in. */
export function isPlainRidge({ written, freesIntercept }: Regularizer): boolean {
  return !written && !freesIntercept;
}

/** How many components it covers. */
export function coveredBy({ freesIntercept }: Regularizer, dimension: number): number {
  return freesIntercept ? dimension - 1 : dimension;
}

/** This share of what one component adds to Σ f_i. */
export function smoothPart({ ridge, written }: Regularizer, share: number, component = argument(0)): Expression {
  const terms = new Terms();
  const { apply } = terms;
  const square = apply('multiply', constant((share * ridge) / 2), apply('power', argument(0), constant(2)));
  const whole = written ? apply('add', square, apply('multiply', constant(share), written.value)) : square;
  return terms.substituted(whole, [component]);
}

type Functions = Record<'value' | 'slope' | 'curvature', (z: number) => number>;

/** What one component adds to Σ f_i, and its derivatives. */
export const smoothFunctionsOf = remembering((regularizer: Regularizer): Functions => {
  const { ridge, written } = regularizer;
  if (written) return functionsOf(smoothPart(regularizer, 1)) as Functions;
  return { value: (z) => (ridge * z * z) / 2, slope: (z) => ridge * z, curvature: () => ridge };
});

export function addRegularizerGradient(
  regularizer: Regularizer,
  share: number,
  z: ArrayLike<number>,
  sum: Float64Array,
): void {
  const { slope } = smoothFunctionsOf(regularizer);
  for (let c = coveredBy(regularizer, z.length) - 1; c >= 0; c--) sum[c] += share * slope(z[c]);
}

/** The shortest vector among `gradient` plus the subgradients of l1·‖z‖₁ over the first `covered` components. */
export function leastSubgradient(gradient: Float64Array, z: Float64Array, l1: number, covered: number): Float64Array {
  return gradient.map((value, c) =>
    c >= covered ? value : value + (z[c] !== 0 ? l1 * Math.sign(z[c]) : -Math.min(Math.max(value, -l1), l1)),
  );
}
