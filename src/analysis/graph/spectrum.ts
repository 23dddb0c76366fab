// Three ways to |λ₂| of the push-sum matrix, in which agent i keeps and sends shares of 1/(out-degree + 1).
// Two of them also serve for mixing weights.
import type { Graph } from '../../model/graph/graph.js';
import { forEachLink } from '../../model/graph/link-list.js';
import { ownWeights } from '../../model/graph/weights.js';
import { openStream, Purpose } from '../../model/random.js';
import { dot } from '../../support/matrices.js';

/** Each takes about a second. */
const MOST_DENSE_AGENTS = 250;
const MOST_LANCZOS_WORK = 2e8;
/** With fewer, Lanczos's method would seldom settle on a large graph. */
const FEWEST_LANCZOS_STEPS = 256;
/** Leaves an error of about 1e-11. */
const HIGHEST_POWER = 2 ** 38;

/** A circulant matrix's eigenvalues are the Fourier transform of its first column. */
export function circulantModulus({ agents, outStart, targets }: Graph): number {
  const hops = targets.subarray(0, outStart[1]);
  let largest = 0;
  for (let frequency = 1; frequency <= agents / 2; frequency++) {
    let real = 1;
    let imaginary = 0;
    for (const hop of hops) {
      const angle = (2 * Math.PI * ((frequency * hop) % agents)) / agents;
      real += Math.cos(angle);
      imaginary += Math.sin(angle);
    }
    largest = Math.max(largest, Math.hypot(real, imaginary));
  }
  return largest / (hops.length + 1);
}

/**
 * Taking each row's mean from it turns the eigenvalue 1 into 0 and keeps the others. For the resulting B, |λ₂| is the
 * limit of ‖B^t‖^(1/t), and squaring reaches a large t several times sooner than a library finds all the eigenvalues.
 */
export function denseModulus(graph: Graph, weights?: Float64Array): number | null {
  const { agents, outStart } = graph;
  if (agents > MOST_DENSE_AGENTS) return null;
  const square = (): Float64Array[] => Array.from({ length: agents }, () => new Float64Array(agents));
  const [rows, columns] = [square(), square()];
  const own = weights && ownWeights(graph, weights);
  rows.forEach((row, i) => (row[i] = own?.[i] ?? 1 / (outStart[i + 1] - outStart[i] + 1)));
  forEachLink(graph, (from, to, link) =>
    weights ? (rows[from][to] = weights[link]) : (rows[to][from] = rows[from][from]),
  );
  const even = new Float64Array(agents).fill(1 / Math.sqrt(agents));
  for (const row of rows) removePart(row, even);
  const scratch = new Float64Array(agents);
  let logModulus = 0;
  for (let power = 1; power <= HIGHEST_POWER; power *= 2) {
    const norm = Math.sqrt(rows.reduce((sum, row) => sum + dot(row, row), 0));
    if (norm === 0) return 0;
    logModulus += Math.log(norm) / power;
    for (let i = 0; i < agents; i++) for (let j = 0; j < agents; j++) columns[j][i] = rows[i][j] / (norm * norm);
    for (const row of rows) {
      for (let j = 0; j < agents; j++) scratch[j] = dot(row, columns[j]);
      row.set(scratch);
    }
  }
  return Math.exp(logModulus);
}

/** Takes from `vector` its part along `unit`, and returns that part's length. */
function removePart(vector: Float64Array, unit: Float64Array): number {
  const length = dot(vector, unit);
  for (let i = 0; i < vector.length; i++) vector[i] -= length * unit[i];
  return length;
}

/**
 * For an undirected graph the matrix is similar to D^-½ (A + I) D^-½, with D the degrees plus one. This runs Lanczos's
 * method on that, away from its first eigenvector D^½·1, until doubling the number of steps changes nothing.
 */
export function symmetricModulus(graph: Graph, symmetricWeights?: Float64Array): number | null {
  const { agents, outStart, targets } = graph;
  const mostSteps = MOST_LANCZOS_WORK / (8 * agents + targets.length);
  if (mostSteps < FEWEST_LANCZOS_STEPS) return null;
  const scales = Float64Array.from({ length: agents }, (_, i) => 1 / Math.sqrt(outStart[i + 1] - outStart[i] + 1));
  const first = scales.map(
    (scale) => 1 / (symmetricWeights ? Math.sqrt(agents) : scale * Math.sqrt(agents + targets.length)),
  );
  const own = symmetricWeights ? ownWeights(graph, symmetricWeights) : scales.map((scale) => scale * scale);
  const entries = symmetricWeights ?? new Float64Array(targets.length);
  if (!symmetricWeights) forEachLink(graph, (from, to, link) => (entries[link] = scales[from] * scales[to]));
  const stream = openStream(0, Purpose.graph);
  let next = scales.map(() => stream.normal());
  let current = new Float64Array(agents);
  const diagonal: number[] = [];
  const couplings: number[] = [];
  let estimate = NaN;
  for (let step = 0, check = 16; step < mostSteps; step++) {
    removePart(next, first);
    const coupling = Math.sqrt(dot(next, next));
    if (coupling < 1e-10) return tridiagonalModulus(diagonal, couplings);
    if (step === check) {
      const previous = estimate;
      estimate = tridiagonalModulus(diagonal, couplings);
      if (estimate - previous <= 1e-8 * (1 - estimate) + 1e-14) return estimate;
      check *= 2;
    }
    for (let i = 0; i < agents; i++) next[i] /= coupling;
    [current, next] = [next, current];
    for (let i = 0; i < agents; i++) {
      let sum = own[i] * current[i];
      for (let link = outStart[i]; link < outStart[i + 1]; link++) sum += entries[link] * current[targets[link]];
      next[i] = sum - coupling * next[i];
    }
    couplings.push(step === 0 ? 0 : coupling);
    diagonal.push(removePart(next, current));
  }
  return null;
}

/** The largest |eigenvalue|, by bisection: it is below x if x·I − T and x·I + T both have only positive pivots. */
function tridiagonalModulus(diagonal: number[], couplings: number[]): number {
  const isDefinite = (x: number, sign: number): boolean => {
    let pivot = 1;
    return diagonal.every((entry, i) => (pivot = x + sign * entry - (couplings[i] * couplings[i]) / pivot) > 0);
  };
  let [low, high] = [0, 1];
  while (high - low > Number.EPSILON) {
    const middle = (low + high) / 2;
    if (isDefinite(middle, -1) && isDefinite(middle, 1)) high = middle;
    else low = middle;
  }
  return low;
}
