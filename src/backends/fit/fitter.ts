import type { MetricKind } from '../../model/metrics.js';

export type Fit = Partial<Record<MetricKind, number>>;

/** The same point in two ways, so that neither an exact 0 nor a tiny error is lost. */
export interface Point {
  z: Float64Array;
  /** z − z* */
  offset: Float64Array;
}

/** What the metrics need of a problem. */
export interface Fitter {
  /** How many points `fit` likes to be given together. */
  batch: number;
  /** The built-in metrics of the `fit` family that the simulation has. */
  fit(points: Point[]): Fit[];
  /** F at any number of points, and f_i at one. */
  F(points: Float64Array[]): number[];
  f(agent: number, point: Float64Array): number;
}
