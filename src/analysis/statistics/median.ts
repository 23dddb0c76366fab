/** Each side of a 95% interval may miss this often. */
const TAIL = 0.025;

export interface Median {
  value: number;
  low: number;
  high: number;
}

/** The largest r with P(Binomial(count, ½) < r) ≤ 2.5%: the r-th values from each end bound the median. */
function boundingRank(count: number): number {
  let term = 1;
  for (let halving = 0; halving < count; halving++) term /= 2;
  let rank = 0;
  for (let below = term; below <= TAIL; below += term) {
    rank++;
    term *= (count - rank + 1) / rank;
  }
  return rank;
}

/** Whether the bounds are any but those that too few values give. */
export function hasInterval({ low, high }: Pick<Median, 'low' | 'high'>): boolean {
  return high < Infinity || (low !== 0 && low !== -Infinity);
}

/**
 * The median of up to 1,000 values, with bounds at 95% or more. With fewer than six, those are the ends of what the
 * values could be: ∞, and 0 or −∞.
 */
export function medianOf(values: number[], isSigned = false): Median {
  const sorted = Float64Array.from(values).sort();
  const count = sorted.length;
  const [lower, upper] = [sorted[(count - 1) >> 1], sorted[count >> 1]];
  const rank = boundingRank(count);
  return {
    value: lower === upper ? lower : lower / 2 + upper / 2,
    low: rank > 0 ? sorted[rank - 1] : isSigned || sorted[0] < 0 ? -Infinity : 0,
    high: rank > 0 ? sorted[count - rank] : Infinity,
  };
}
