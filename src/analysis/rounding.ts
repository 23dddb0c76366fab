import { labelOf } from '../model/metrics.js';
import type { Simulation } from '../model/simulation.js';
import { indicesOf } from '../model/windows.js';
import { finiteOrNull } from './finite.js';
import type { AlgorithmSummary, Audit } from './result.js';
import { medianOf } from './statistics/median.js';

/** A curve that rounding moves by less than this share is the same curve. */
const TOLERANCE = 0.01;
/** Trials that part ways by chance do not move their mean by this factor. */
const GROSS = 5;
/** A trial that has fallen to this share of its first value is near f32's floor, and a quicker one may be on it. */
const DEEP = 1e-7;
/** If most trials are on the floor, one of so many will be, all but once in 256 times. */
const TRIALS_WHEN_DEEP = 8;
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
  /** The trials' means, their medians or one deep trial's values, whichever differ most. */
  f32: number;
  f64: number;
  /** Their difference over the smaller of them. */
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

function shiftAt(trials: TrialPair[], metric: number, window: number, late: boolean): Shift & { isDeep: boolean } {
  const pairs = trials
    .filter(({ windows }) => window < windows)
    .map(({ windows, f32, f64 }) => [
      f32[metric * windows + window],
      f64[metric * windows + window],
      f64[metric * windows],
    ])
    .filter(([f32, f64]) => Number.isFinite(f32) || Number.isFinite(f64));
  const sides = [0, 1].map((side) => pairs.map((pair) => pair[side]));
  const means = sides.map(mean);
  if (!means.every(Number.isFinite))
    return { f32: means[0], f64: means[1], size: Infinity, oneSided: true, isDeep: false };
  // A median is published, and the slowest trial rules a mean.
  const deep = pairs.filter(([, f64, first]) => late && Math.abs(f64) < DEEP * Math.abs(first));
  const medians = late && pairs.length > 0 ? [sides.map((side) => medianOf(side).value)] : [];
  const shift = [means, ...medians, ...deep]
    .map(([f32, f64]) => ({
      f32,
      f64,
      size: f32 === f64 ? 0 : Math.abs(f32 - f64) / Math.min(Math.abs(f32), Math.abs(f64)),
    }))
    .reduce((a, b) => (b.size > a.size ? b : a));
  return { ...shift, oneSided: shift.size > TOLERANCE && isOneSided(pairs), isDeep: deep.length > 0 };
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
      const shift = shiftAt(trials, metric, window, late);
      if (shift.isDeep && trials.length < TRIALS_WHEN_DEEP) windowsInDoubt = Math.max(windowsInDoubt, window + 1);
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
