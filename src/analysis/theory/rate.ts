import type { Precision } from '../../model/backend-info.js';
import type { AverageProblem } from '../../model/problem/problem.js';
import type { Simulation } from '../../model/simulation.js';
import type { Curve } from '../result.js';
import { fitLine } from '../statistics/regression.js';

const ROUNDING: Record<Precision, number> = { f32: 6e-8, f64: 1.1e-16 };
/** Rounding errors pile up over the rounds, so an error counts as real only at this many times one of them. */
const FLOOR_MARGIN = 1000;

/**
 * ln λ in ‖z − z*‖ ∝ λ^k, or NaN with fewer than two windows to fit. Of the windows before the error meets the
 * rounding floor it takes the later half, where the slowest mode is all that is left.
 */
export function fitLogRate(
  { k, estimate }: Pick<Curve, 'k' | 'estimate'>,
  { windowEnds }: Pick<Simulation, 'windowEnds'>,
  { values, dimension }: AverageProblem,
  precision: Precision,
): number {
  const largest = values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  const floor = FLOOR_MARGIN * ROUNDING[precision] * largest;
  const lengthOf = (window: number): number => windowEnds[window] - (windowEnds[window - 1] ?? 0);
  // A short last window averages less of the fall than the others, and would lie off their line.
  const unfit = estimate.findIndex(
    (error, window) =>
      !(error > dimension * floor * floor && error < Infinity) || lengthOf(window) < lengthOf(window - 1),
  );
  const end = unfit < 0 ? k.length : unfit;
  if (end < 2) return NaN;
  const start = Math.min(
    k.findIndex((index) => index >= (k[0] + k[end - 1]) / 2),
    end - 2,
  );
  return fitLine(k.slice(start, end), estimate.slice(start, end).map(Math.log)).slope / 2;
}
