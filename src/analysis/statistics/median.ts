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

/** The median of up to 1,000 values in [0, ∞], with bounds at 95% or more: 0 and ∞ for fewer than six values. */
export function medianOf(values: number[]): Median {
  const sorted = Float64Array.from(values).sort();
  const count = sorted.length;
  const [lower, upper] = [sorted[(count - 1) >> 1], sorted[count >> 1]];
  const rank = boundingRank(count);
  return {
    value: lower === upper ? lower : lower / 2 + upper / 2,
    low: rank > 0 ? sorted[rank - 1] : 0,
    high: rank > 0 ? sorted[count - rank] : Infinity,
  };
}
