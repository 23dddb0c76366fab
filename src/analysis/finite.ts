import type { Estimate } from './result.js';

/** JSON has no infinity and no NaN. */
export function finiteOrNull(value: number): number | null {
  return Number.isFinite(value) ? value : null;
}

export function finiteEstimate({ value, low, high }: Record<keyof Estimate, number>): Estimate {
  return { value: finiteOrNull(value), low: finiteOrNull(low), high: finiteOrNull(high) };
}
