import type { Dataset } from '../../model/problem/dataset.js';

/** Gives each feature mean 0 and variance 1 over all the rows, in place. Returns how many were constant, and are now 0. */
export function standardize({ features, featureCount, targets: { length: rows } }: Omit<Dataset, 'rowStart'>): number {
  const sumOf = (term: (value: number, c: number) => number): Float64Array => {
    const sums = new Float64Array(featureCount);
    for (let row = 0; row < rows; row++) {
      for (let c = 0; c < featureCount; c++) sums[c] += term(features[row * featureCount + c], c);
    }
    return sums;
  };
  // Measuring from the first row makes a constant feature exactly 0, and dividing by a size keeps the squares in range.
  const origin = features.slice(0, featureCount);
  const size = sumOf((value, c) => Math.abs(value / 2 - origin[c] / 2) / rows);
  const scaled = (value: number, c: number): number => (size[c] > 0 ? (value / 2 - origin[c] / 2) / size[c] : 0);
  const mean = sumOf(scaled).map((sum) => sum / rows);
  const sd = sumOf((value, c) => (scaled(value, c) - mean[c]) * (scaled(value, c) - mean[c])).map((sum) =>
    Math.sqrt(sum / rows),
  );
  for (let at = 0; at < features.length; at++) {
    const c = at % featureCount;
    features[at] = sd[c] > 0 ? (scaled(features[at], c) - mean[c]) / sd[c] : 0;
  }
  return sd.filter((one) => one === 0).length;
}
