// The gap, the gradient's norm and the accuracy of points, by assembly/fit.ts.
import type { Metric } from '../../model/metrics.js';
import { type Dataset, firstEntry } from '../../model/problem/dataset.js';
import { argumentOf, LOSSES } from '../../model/problem/losses.js';
import type { DataProblem } from '../../model/problem/problem.js';
import { dot } from '../../support/matrices.js';
import { compileKernels, Kernel } from './kernel.js';

export type Fit = Partial<Record<Metric, number>>;

/** The data is handed over in stretches that stay in the cache, and is not held twice. */
const STRETCH = { rows: 512, entries: 16_384 };
/** With a margin past this, a logistic slope would be near underflow. */
const WIDEST_MARGIN = 500;

/** For each row, its sign and the two numbers that describe its loss about z*. */
function lossFacts(problem: DataProblem): Float64Array {
  const facts = new Float64Array(3 * problem.data.targets.length);
  const kinks = LOSSES[problem.kind].kinks?.(1);
  for (let row = 0; row < problem.data.targets.length; row++) {
    const { sign, argument } = argumentOf(problem, row, problem.optimum);
    const margin = Math.min(Math.abs(argument), WIDEST_MARGIN);
    const own = kinks
      ? [sign, kinks[0] - argument, kinks[1] - argument]
      : [argument < 0 ? sign : -sign, 1 / (1 + Math.exp(margin)), Math.abs(argument) - margin];
    facts.set(own, 3 * row);
  }
  return facts;
}

class Fitter {
  readonly batch: number;
  private readonly entries: number;
  private readonly hasGradients: boolean;
  private readonly lossFacts?: Float64Array;
  private readonly labelFacts?: Float64Array;

  constructor(
    private readonly kernel: Kernel,
    private readonly problem: DataProblem,
    metrics: Metric[],
  ) {
    const { data, test = data } = problem;
    this.batch = 4 * kernel.get('LANES');
    this.entries = Math.max(STRETCH.entries, data.featureCount);
    this.hasGradients = metrics.includes('gradient-norm');
    if (this.hasGradients || metrics.includes('gap')) this.lossFacts = lossFacts(problem);
    if (metrics.includes('accuracy'))
      this.labelFacts = Float64Array.from(
        { length: 3 * test.targets.length },
        (_, at) => test.targets[Math.floor(at / 3)],
      );
    kernel.call.layOutFit(data.featureCount, STRETCH.rows, this.entries, this.hasGradients);
    kernel.growTo(kernel.get('reserved'));
    kernel.set({ objective: kernel.codeOf(problem.kind) });
  }

  fit(offsets: Float64Array[]): Fit[] {
    const { kernel, batch, hasGradients } = this;
    const { data, test = data, optimum, ridge, weight, divisor } = this.problem;
    const fits: Fit[] = offsets.map(() => ({}));
    if (this.lossFacts) {
      const gradients = this.doubles('fitGradients', hasGradients ? (data.featureCount + 1) * batch : 0).fill(0);
      const sums = this.sumOver(data, this.lossFacts, offsets, (rows) => kernel.call.fitLosses(rows, hasGradients));
      // ∇F(z*) is zero, so F and ∇F rise from z* by what their linear parts there leave out.
      offsets.forEach((offset, at) => {
        fits[at].gap = ((ridge * dot(offset, offset)) / 2 + weight * sums[at]) / divisor;
        if (!hasGradients) return;
        const gradient = offset.map((value, c) => (ridge * value + weight * gradients[c * batch + at]) / divisor);
        fits[at]['gradient-norm'] = Math.sqrt(dot(gradient, gradient));
      });
    }
    if (this.labelFacts) {
      const points = offsets.map((offset) => offset.map((value, c) => value + optimum[c]));
      const sums = this.sumOver(test, this.labelFacts, points, (rows) => kernel.call.fitLabels(rows));
      fits.forEach((fit, at) => (fit.accuracy = sums[at] / test.targets.length));
    }
    return fits;
  }

  private doubles(name: string, length: number): Float64Array {
    return new Float64Array(this.kernel.buffer, this.kernel.get(name), length);
  }

  private sumOver(
    data: Dataset,
    facts: Float64Array,
    points: Float64Array[],
    visit: (rows: number) => void,
  ): Float64Array {
    const { kernel, batch } = this;
    const { features, featureCount, sparse, targets } = data;
    const interleaved = this.doubles('fitPoints', (featureCount + 1) * batch);
    points.forEach((point, at) => point.forEach((value, c) => (interleaved[c * batch + at] = value)));
    const sums = this.doubles('fitSums', batch).fill(0);
    kernel.set({ sparse: sparse !== undefined });
    for (let first = 0, end = 0; first < targets.length; first = end) {
      const from = firstEntry(data, first);
      const last = Math.min(first + STRETCH.rows, targets.length);
      while (end < last && firstEntry(data, end + 1) - from <= this.entries) end++;
      kernel.upload('fitFeatures', features.subarray(from, firstEntry(data, end)));
      kernel.upload('fitFacts', facts.subarray(3 * first, 3 * end));
      if (sparse) {
        kernel.upload('fitColumns', sparse.columns.subarray(from, firstEntry(data, end)));
        kernel.upload('fitEntryStart', sparse.entryStart.subarray(first, end + 1));
      }
      visit(end - first);
    }
    return sums;
  }
}

export async function openFitter(
  problem: DataProblem,
  metrics: Metric[],
  module?: WebAssembly.Module,
): Promise<Fitter> {
  return new Fitter(new Kernel(module ?? (await compileKernels('f64'))), problem, metrics);
}
