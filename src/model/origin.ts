// The point from which the kernels measure every estimate. From z*, their digits are spent on the error. From 0, a
// value that is exactly 0 stays so, and values that are equal stay equal.
import { hasBreaks } from '../rules/calculus.js';
import { descriptorOf } from './algorithms/catalog.js';
import { describeMetric } from './metrics.js';
import { fitsData, type Problem } from './problem/problem.js';
import { isPlainRidge } from './problem/regularizer.js';
import type { Simulation } from './simulation.js';

function needsTrueValues(problem: Problem): boolean {
  if (!fitsData(problem)) return false;
  const { regularizer, loss, kind } = problem;
  return !isPlainRidge(regularizer) || Boolean(regularizer.l1) || (kind === 'loss' && hasBreaks(loss!.value));
}

/** Whether the origin is z*. */
export function isCentred({ algorithm, problem, metrics }: Simulation): boolean {
  return (
    descriptorOf(algorithm).shiftInvariant === true &&
    !needsTrueValues(problem) &&
    !metrics.some((metric) => describeMetric(metric).breaks)
  );
}

export function originOf(simulation: Simulation): Float64Array {
  const { optimum, dimension } = simulation.problem;
  return isCentred(simulation) ? optimum : new Float64Array(dimension);
}

/** A point as the kernels hold it. */
export function fromOrigin(point: Float64Array, origin: Float64Array): Float64Array {
  return point.map((value, c) => value - origin[c]);
}
