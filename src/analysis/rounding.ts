import { labelOf } from '../model/metrics.js';
import type { Simulation } from '../model/simulation.js';
import { indicesOf } from '../model/windows.js';
import { finiteOrNull } from './finite.js';
import type { AlgorithmSummary, Audit } from './result.js';

/** A curve that rounding moves by less than this share is the same curve. */
const TOLERANCE = 0.01;
/** Trials that part ways by chance do not move their mean by this factor. */
const GROSS = 5;
/** How many standard errors make a shift one-sided. Few trials give a poor standard error, and need far more. */
function significanceWith(trials: number): number {
  return trials < 4 ? Infinity : trials < 16 ? 30 : 6;
}

/** One trial's window means in each precision, by metric and then window. It may stop short of the last window. */
export interface TrialPair {
  windows: number;
  f32: Float64Array;
  f64: Float64Array;
}

export interface Judgement {
  /** The outcome, if no more trials are run. */
  audit: Audit;
  /** Further trials need run only this many windows. It is 0 once they are not needed. */
  windowsInDoubt: number;
}

/** What rounding does to one metric in one window. */
interface Shift {
  /** The means of the trials, but for those that diverged in both precisions. */
  f32: number;
  f64: number;
  /** The means' difference over the smaller of them. */
  size: number;
  /** Whether the trials move together, and by more than the tolerance. */
  oneSided: boolean;
}

function mean(values: number[]): number {
  return values.reduce((sum, value) => sum + value / values.length, 0);
}

function isOneSided(pairs: number[][]): boolean {
  // These are bounded, so that one spike cannot hide the others' shift in its own variance.
  const shifts = pairs.map(([a, b]) => (a === b ? 0 : (a - b) / Math.max(Math.abs(a), Math.abs(b))));
  const shift = mean(shifts);
  const se = Math.sqrt(mean(shifts.map((one) => (one - shift) * (one - shift))) / (shifts.length - 1));
  return Math.abs(shift) > TOLERANCE / 2 && Math.abs(shift) / se > significanceWith(shifts.length);
}

function shiftAt(trials: TrialPair[], metric: number, window: number): Shift {
  const pairs = trials
    .filter(({ windows }) => window < windows)
    .map(({ windows, f32, f64 }) => [f32[metric * windows + window], f64[metric * windows + window]])
    .filter((pair) => pair.some(Number.isFinite));
  const [f32, f64] = [0, 1].map((side) => mean(pairs.map((pair) => pair[side])));
  if (!Number.isFinite(f32) || !Number.isFinite(f64)) return { f32, f64, size: Infinity, oneSided: true };
  const size = f32 === f64 ? 0 : Math.abs(f32 - f64) / Math.min(Math.abs(f32), Math.abs(f64));
  return { f32, f64, size, oneSided: size > TOLERANCE && isOneSided(pairs) };
}

/** Where one trial leaves the range of both precisions, others may leave only that of f32. */
function windowsToDivergence({ windows, f64 }: TrialPair): number {
  const cell = f64.findIndex((value) => !Number.isFinite(value));
  return cell < 0 ? 0 : (cell % windows) + 1;
}

/**
 * Judges whether f32 would change a curve, from trials that met the same draws in both precisions. Unstable rounds
 * blow any rounding up, to either side, and a run that then settles forgets it. So a shift in the first half of the
 * run is let pass unless it is one-sided or gross, and one in the second half never is.
 */
export function judgeRounding(
  simulation: Pick<Simulation, 'firstIteration' | 'windowEnds' | 'metrics'>,
  trials: TrialPair[],
): Judgement {
  const { metrics, windowEnds } = simulation;
  let fault: (Shift & { metric: number; window: number }) | null = null;
  let windowsInDoubt = Math.max(...trials.map(windowsToDivergence));
  let certain = false;
  for (let window = 0; window < windowEnds.length; window++) {
    const late = 2 * windowEnds[window] > windowEnds.at(-1)!;
    for (let metric = 0; metric < metrics.length; metric++) {
      const shift = shiftAt(trials, metric, window);
      if (shift.size <= TOLERANCE) continue;
      windowsInDoubt = Math.max(windowsInDoubt, window + 1);
      const gross = shift.size > GROSS - 1;
      certain ||= shift.oneSided || (late && gross);
      if ((late || gross || shift.oneSided) && shift.size > (fault?.size ?? 0)) fault = { ...shift, metric, window };
    }
  }
  const found = fault && {
    metric: labelOf(metrics[fault.metric]),
    k: indicesOf(simulation, metrics[fault.metric])[fault.window],
    f32: finiteOrNull(fault.f32),
    f64: finiteOrNull(fault.f64),
  };
  return { audit: { trials: trials.length, fault: found }, windowsInDoubt: certain ? 0 : windowsInDoubt };
}

/** Whether it ran in f32 although the audit found that f32 changes its curves. */
export function isSpoiled({ backend, audit }: Pick<AlgorithmSummary, 'backend' | 'audit'>): boolean {
  return backend.precision === 'f32' && Boolean(audit?.fault);
}
