import type { Metric } from '../../model/metrics.js';
import { isRidgeProblem } from '../../model/problem/optimum.js';
import type { DataProblem } from '../../model/problem/problem.js';
import {
  addRegularizerGradient,
  coveredBy,
  leastSubgradient,
  smoothFunctionsOf,
  smoothPart,
} from '../../model/problem/regularizer.js';
import { smoothData } from '../../model/problem/smooth.js';
import { evaluatorOf, riseOf } from '../../rules/calculus.js';
import { dot } from '../../support/matrices.js';
import type { Fit, Fitter, Point } from './fitter.js';
import type { RowSummer } from './rows.js';

/** A component below this share of the largest is rounding. */
const ROUNDING = 1e-14;

/** The least subgradient jumps at 0, and EXTRA can rest a rounding error away from it for ever. */
function withExactZeros(z: Float64Array): Float64Array {
  const least = ROUNDING * z.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  return z.map((value) => (Math.abs(value) < least ? 0 : value));
}

/** ∇ Σ f_i at z*. Where it must be 0, or must balance the L1 term, its rounding is taken out. */
function gradientAtOptimum(problem: DataProblem): Float64Array {
  const { optimum, loss, regularizer, divisor, dimension } = problem;
  if (isRidgeProblem(problem)) return new Float64Array(dimension);
  const gradient = smoothData(problem).gradient(optimum);
  if (loss?.slopeJumps || regularizer.written?.slopeJumps) return gradient;
  const [l1, covered] = [divisor * (regularizer.l1 ?? 0), coveredBy(regularizer, dimension)];
  return gradient.map((value, c) =>
    c >= covered ? 0 : optimum[c] === 0 ? Math.min(Math.max(value, -l1), l1) : -l1 * Math.sign(optimum[c]),
  );
}

/** For one component, how far the regularizer lies above its tangent at z*, and how its slope has changed. */
function regularizerRise({ regularizer, optimum }: DataProblem): (c: number, offset: number) => [number, number] {
  const { ridge, written } = regularizer;
  if (!written) return (_, offset) => [(ridge * offset * offset) / 2, ridge * offset];
  const { rise, change } = riseOf(smoothPart(regularizer, 1));
  const [riseAt, changeAt] = [rise, change].map(evaluatorOf);
  const { value, slope } = smoothFunctionsOf(regularizer);
  const [values, slopes] = [optimum.map((z) => value(z)), optimum.map((z) => slope(z))];
  return (c, offset) => {
    const args = [offset, optimum[c], 0, values[c], slopes[c]];
    return [riseAt(args), changeAt(args)];
  };
}

/** It works with Σ f_i, which is `divisor` times F's smooth part. */
export class DataFitter implements Fitter {
  readonly batch: number;
  private readonly l1: number;
  private readonly covered: number;
  private about?: { gradient: Float64Array; rise: ReturnType<typeof regularizerRise> };

  constructor(
    private readonly rows: RowSummer,
    private readonly problem: DataProblem,
    private readonly metrics: Metric[],
  ) {
    this.batch = rows.batch;
    this.l1 = problem.divisor * (problem.regularizer.l1 ?? 0);
    this.covered = coveredBy(problem.regularizer, problem.dimension);
  }

  fit(points: Point[]): Fit[] {
    const { metrics, problem } = this;
    const zs = points.map(({ z }) => z);
    const needsSlopes = metrics.includes('gap') || metrics.includes('gradient-norm');
    const fits = !needsSlopes ? [] : problem.caveat === 'missing' ? this.withoutOptimum(zs) : this.fromOptimum(points);
    const objectives = metrics.includes('objective') ? this.F(zs) : [];
    const accuracies = metrics.includes('accuracy') ? this.rows.accuracies(zs) : [];
    return points.map((_, at) => ({ ...fits[at], objective: objectives[at], accuracy: accuracies[at] }));
  }

  F(points: Float64Array[]): number[] {
    const { batch, l1, covered } = this;
    const { weight, divisor } = this.problem;
    const values: number[] = [];
    for (let first = 0; first < points.length; first += batch) {
      for (const losses of this.rows.values(points.slice(first, first + batch)).sums) {
        const z = points[values.length];
        const size = l1 && z.subarray(0, covered).reduce((sum, value) => sum + Math.abs(value), 0);
        values.push((weight * losses + this.penaltyAt(z) + l1 * size) / divisor);
      }
    }
    return values;
  }

  f(agent: number, point: Float64Array): number {
    const { weight, data } = this.problem;
    return weight * this.rows.values([point], agent).sums[0] + this.penaltyAt(point) / (data.rowStart.length - 1);
  }

  private penaltyAt(z: Float64Array): number {
    const { value } = smoothFunctionsOf(this.problem.regularizer);
    return z.subarray(0, this.covered).reduce((sum, component) => sum + value(component), 0);
  }

  private lengthOf(gradient: Float64Array, z: Float64Array): number {
    const least = this.l1 ? leastSubgradient(gradient, withExactZeros(z), this.l1, this.covered) : gradient;
    return Math.sqrt(dot(least, least)) / this.problem.divisor;
  }

  private withoutOptimum(points: Float64Array[]): Fit[] {
    const { weight, regularizer } = this.problem;
    return this.rows.values(points).gradients.map((losses, at) => {
      const gradient = losses.map((value) => weight * value);
      addRegularizerGradient(regularizer, 1, points[at], gradient);
      return { 'gradient-norm': this.lengthOf(gradient, points[at]) };
    });
  }

  /** F and its gradient, as what they are at z* and what their linear parts there leave out. */
  private fromOptimum(points: Point[]): Fit[] {
    const { problem, covered } = this;
    const { weight, divisor, optimum } = problem;
    const about = (this.about ??= { gradient: gradientAtOptimum(problem), rise: regularizerRise(problem) });
    const { sums, gradients } = this.rows.rises(points.map(({ offset }) => offset));
    return points.map(({ z, offset }, at) => {
      const gradient: Float64Array | undefined = gradients[at];
      let gap = weight * sums[at];
      for (let c = 0; c < z.length; c++) {
        const [rise, change] = c < covered ? about.rise(c, offset[c]) : [0, 0];
        const [l1, side] = [c < covered ? this.l1 : 0, Math.sign(optimum[c])];
        // l1·|z| lies above its own tangent only on the far side of 0.
        gap += rise + (about.gradient[c] + l1 * side) * offset[c] + l1 * (Math.abs(z[c]) - side * z[c]);
        if (gradient) gradient[c] = about.gradient[c] + (change + weight * gradient[c]);
      }
      return { gap: gap / divisor, 'gradient-norm': gradient && this.lengthOf(gradient, z) };
    });
  }
}
