import type { Dataset } from '../../model/problem/dataset.js';

/** What was learnt from the training rows, to be applied in place to them and to the test rows. */
interface Scaling {
  /** How many features are the same in every row. */
  constants: number;
  apply(data: Dataset): void;
}

/** Gives each feature of dense rows mean 0 and variance 1. A constant one becomes 0. */
export function standardizing({ features, featureCount, targets: { length: rows } }: Dataset): Scaling {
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
  return {
    constants: sd.filter((one) => one === 0).length,
    apply({ features: values }) {
      for (let first = 0; first < values.length; first += featureCount) {
        for (let c = 0; c < featureCount; c++)
          values[first + c] = sd[c] > 0 ? (scaled(values[first + c], c) - mean[c]) / sd[c] : 0;
      }
    },
  };
}

function forEachEntry({ features, featureCount, sparse }: Dataset, visit: (at: number, column: number) => void): void {
  for (let at = 0; at < features.length; at++) visit(at, sparse ? sparse.columns[at] : at % featureCount);
}

/** Divides each feature by its standard deviation, so that zeros stay zeros. A constant one is left as it is. */
export function scaling(data: Dataset): Scaling {
  const { features, featureCount } = data;
  const rows = data.targets.length;
  const [size, sum, squares, listed] = Array.from({ length: 4 }, () => new Float64Array(featureCount));
  // Dividing by the largest value keeps the squares in range, and makes a constant feature's deviations exactly 0.
  size.fill(Number.MIN_VALUE);
  forEachEntry(data, (at, c) => (size[c] = Math.max(size[c], Math.abs(features[at]))));
  forEachEntry(data, (at, c) => (sum[c] += features[at] / size[c]));
  forEachEntry(data, (at, c) => {
    const deviation = features[at] / size[c] - sum[c] / rows;
    squares[c] += deviation * deviation;
    listed[c]++;
  });
  const sd = sum.map((total, c) => {
    const mean = total / rows;
    return size[c] * Math.sqrt((squares[c] + (rows - listed[c]) * mean * mean) / rows);
  });
  return {
    constants: sd.filter((one) => one === 0).length,
    apply: (other) => forEachEntry(other, (at, c) => (other.features[at] /= sd[c] || 1)),
  };
}
