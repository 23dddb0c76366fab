import type { Curve } from '../analysis/result.js';
import { hasInterval } from '../analysis/statistics/median.js';
import { formatIteration, formatNumber } from '../support/numbers.js';

export type Verdict = 'held' | 'did not hold' | 'too few trials or rounds to tell' | 'not tested' | 'withheld';
export const UNDECIDED: Verdict = 'too few trials or rounds to tell';

/** What one experiment, or a pair of them, says about a claim. */
export interface Evidence {
  verdict: Verdict;
  measured: string;
}

/** A positive quantity with its interval. With too few batches that is 0 to ∞, and decides nothing. */
export interface Range {
  value: number;
  low: number;
  high: number;
}

/** The claims are about the long run, so a run shorter than this refutes none. */
export const ROUNDS_TO_REFUTE = 10_000;

export function verdictOf(supported: boolean, contradicted: boolean, rounds: number): Verdict {
  if (contradicted) return rounds >= ROUNDS_TO_REFUTE ? 'did not hold' : UNDECIDED;
  return supported ? 'held' : UNDECIDED;
}

export function rangeAt({ estimate, ciLow, ciHigh }: Curve, window: number): Range {
  return { value: estimate[window], low: ciLow[window], high: ciHigh[window] };
}

export function times({ value, low, high }: Range, factor: number): Range {
  return { value: value * factor, low: low * factor, high: high * factor };
}

/** The interval joins the worst ends of the two, so it errs on the wide side. */
export function ratio(above: Range, below: Range): Range {
  return { value: above.value / below.value, low: above.low / below.high, high: above.high / below.low };
}

export function isBelow(a: Range, b: Range): boolean {
  return a.high < b.low;
}

/** How far a ratio is from 1, as a factor in either direction. */
export function distanceFromOne({ value, low, high }: Range): Range {
  return { value: Math.max(value, 1 / value), low: Math.max(1, low, 1 / high), high: Math.max(high, 1 / low) };
}

export function describeRange(range: Range, digits?: number): string {
  const [value, low, high] = [range.value, range.low, range.high].map((end) => formatNumber(end, digits));
  if (range.low === range.high) return value;
  return `${value} (${hasInterval(range) ? `${low} to ${high}` : 'no interval'})`;
}

export function describeK({ k }: Curve, window: number): string {
  return `k = ${formatIteration(k[window])}`;
}
