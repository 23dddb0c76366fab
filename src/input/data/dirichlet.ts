import type { Sfc32 } from '../../model/random.js';

/** The logarithm of a Gamma(shape) draw, by Marsaglia and Tsang (2000). Small shapes give draws that underflow. */
function logGamma(shape: number, stream: Sfc32): number {
  if (shape < 1) return logGamma(shape + 1, stream) + Math.log(stream.uniform()) / Math.max(shape, 1e-300);
  const d = Math.min(shape, 1e12) - 1 / 3;
  for (;;) {
    const x = stream.normal();
    const root = 1 + x / Math.sqrt(9 * d);
    const v = root * root * root;
    if (v > 0 && Math.log(stream.uniform()) < (x * x) / 2 + d * (1 - v + Math.log(v))) return Math.log(d * v);
  }
}

/** Shares that sum to 1, from the symmetric Dirichlet distribution. */
export function drawShares(count: number, concentration: number, stream: Sfc32): Float64Array {
  const logs = Float64Array.from({ length: count }, () => logGamma(concentration, stream));
  const largest = logs.reduce((a, b) => Math.max(a, b));
  const weights = logs.map((log) => Math.exp(log - largest));
  const total = weights.reduce((a, b) => a + b);
  return weights.map((weight) => weight / total);
}
