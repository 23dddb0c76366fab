// Sums over the rows of the data at a batch of points, in doubles, by assembly/fit.ts.
import { type Metric, measures } from '../../model/metrics.js';
import { type Dataset, firstEntry } from '../../model/problem/dataset.js';
import { argumentOf, functionsOf, lossFormulaOf, lossOf } from '../../model/problem/losses.js';
import type { DataProblem } from '../../model/problem/problem.js';
import { argument, riseOf, Terms } from '../../rules/calculus.js';
import { addMap } from '../wasm/generated/maps.js';
import { GeneratedModule } from '../wasm/generated/module.js';
import type { Kernel } from '../wasm/kernel.js';

/** The data is handed over in stretches that stay in the cache, and is not held twice. */
const STRETCH = { rows: 512, entries: 16_384 };
/** With a margin past this, a logistic slope would be near underflow. */
const WIDEST_MARGIN = 500;

/** The same count of numbers for each row, of which the first is the sign by which it enters the loss's argument. */
function factsOf({ targets }: Dataset, of: (row: number) => number[]): Float64Array {
  const count = targets.length > 0 ? of(0).length : 0;
  const facts = new Float64Array(count * targets.length);
  for (let row = 0; row < targets.length; row++) facts.set(of(row), count * row);
  return facts;
}

/** What describes each row's loss about z*. */
function riseFacts(problem: DataProblem): Float64Array {
  const { data, optimum } = problem;
  const kinks = lossOf(problem).kinks?.(1);
  const written = problem.loss && functionsOf(problem.loss.value);
  return factsOf(data, (row) => {
    const [{ sign, argument }, target] = [argumentOf(problem, row, optimum), data.targets[row]];
    if (written) return [sign, argument, target, written.value(argument, target), written.slope(argument, target)];
    if (kinks) return [sign, kinks[0] - argument, kinks[1] - argument];
    const margin = Math.min(Math.abs(argument), WIDEST_MARGIN);
    return [argument < 0 ? sign : -sign, 1 / (1 + Math.exp(margin)), Math.abs(argument) - margin];
  });
}

function valueFacts(problem: DataProblem): Float64Array {
  const zeros = new Float64Array(problem.dimension);
  return factsOf(problem.data, (row) => {
    const { sign, argument } = argumentOf(problem, row, zeros);
    return [sign, argument, problem.data.targets[row]];
  });
}

export interface RowSums {
  /** One for each point. */
  sums: Float64Array;
  /** For each point, the sum of the rows times their slopes, if `gradient-norm` is measured. */
  gradients: Float64Array[];
}

/** Lays a fresh f64 kernel out, and generates what the metrics need besides its own functions. */
export function layOutRows(kernel: Kernel, problem: DataProblem, metrics: Metric[]): GeneratedModule {
  const { featureCount } = problem.data;
  const hasGradients = metrics.includes('gradient-norm');
  kernel.call.layOutFit(featureCount, STRETCH.rows, Math.max(STRETCH.entries, featureCount), hasGradients);
  const module = new GeneratedModule(kernel);
  const [terms, apart] = [new Terms(), kernel.get('factStride')];
  if (problem.loss) {
    const { change, rise } = riseOf(problem.loss.value);
    addMap(module, 'rises', apart, [change, rise]);
  }
  if (problem.caveat === 'missing' || ['objective', 'f', 'F'].some((name) => measures(metrics, name))) {
    const value = terms.substituted(lossFormulaOf(problem), [
      terms.apply('add', argument(0), argument(1)),
      argument(2),
    ]);
    addMap(module, 'values', apart, [problem.caveat === 'missing' ? terms.derivative(value) : null, value]);
  }
  return module;
}

export class RowSummer {
  /** How many points it takes at once. */
  readonly batch: number;
  private readonly hasGradients: boolean;
  private readonly maps: Record<string, number> = {};
  private readonly facts: Partial<Record<'rises' | 'values' | 'labels', Float64Array>> = {};

  constructor(
    private readonly kernel: Kernel,
    private readonly problem: DataProblem,
    metrics: Metric[],
    compiled?: WebAssembly.Module,
  ) {
    this.batch = 4 * kernel.get('LANES');
    this.hasGradients = metrics.includes('gradient-norm');
    const module = layOutRows(kernel, problem, metrics);
    kernel.growTo(kernel.get('reserved'));
    if (!problem.loss) kernel.set({ objective: kernel.codeOf(problem.kind) });
    const functions = module.isEmpty ? {} : module.install(compiled);
    for (const name of ['rises', 'values']) if (name in functions) this.maps[name] = kernel.enlist(functions[name]);
  }

  /**
   * At z* + each offset, how far the losses lie above their tangents at z*, and how their slopes have changed. Nothing
   * of the size of a loss is subtracted, so a tiny gap keeps its digits.
   */
  rises(offsets: Float64Array[]): RowSums {
    const { kernel, problem, hasGradients } = this;
    return this.sumOver(problem.data, (this.facts.rises ??= riseFacts(problem)), offsets, hasGradients, (rows) =>
      problem.loss
        ? kernel.call.fitByMap(rows, hasGradients, this.maps.rises)
        : kernel.call.fitLosses(rows, hasGradients),
    );
  }

  /** The losses of one agent's rows, or of all. Their slopes are given only where there is no z* to rise from. */
  values(points: Float64Array[], agent?: number): RowSums {
    const { data, caveat } = this.problem;
    const hasGradients = this.hasGradients && caveat === 'missing';
    const visit = (rows: number): void => this.kernel.call.fitByMap(rows, hasGradients, this.maps.values);
    const range = agent === undefined ? undefined : data.rowStart.subarray(agent);
    return this.sumOver(data, (this.facts.values ??= valueFacts(this.problem)), points, hasGradients, visit, range);
  }

  /** The share of the held-out rows, or else of all, whose label has the sign of the score. */
  accuracies(points: Float64Array[]): Float64Array {
    const { data, test = data } = this.problem;
    const facts = (this.facts.labels ??= test.targets);
    const { sums } = this.sumOver(test, facts, points, false, (rows) => this.kernel.call.fitLabels(rows));
    return sums.map((right) => right / test.targets.length);
  }

  private doubles(name: string, length: number): Float64Array {
    return new Float64Array(this.kernel.buffer, this.kernel.get(name), length);
  }

  private sumOver(
    data: Dataset,
    facts: Float64Array,
    points: Float64Array[],
    hasGradients: boolean,
    visit: (rows: number) => void,
    range: ArrayLike<number> = [0, data.targets.length],
  ): RowSums {
    const { kernel, batch } = this;
    const { features, featureCount, sparse, targets } = data;
    const [count, entries] = [facts.length / targets.length, Math.max(STRETCH.entries, featureCount)];
    const interleaved = this.doubles('fitPoints', (featureCount + 1) * batch);
    points.forEach((point, at) => point.forEach((value, c) => (interleaved[c * batch + at] = value)));
    const sums = this.doubles('fitSums', batch).fill(0);
    const gradients = this.doubles('fitGradients', hasGradients ? (featureCount + 1) * batch : 0).fill(0);
    kernel.set({ sparse: sparse !== undefined, factBytes: 8 * count });
    for (let first = range[0], end = first; first < range[1]; first = end) {
      const from = firstEntry(data, first);
      const last = Math.min(first + STRETCH.rows, range[1]);
      while (end < last && firstEntry(data, end + 1) - from <= entries) end++;
      kernel.upload('fitFeatures', features.subarray(from, firstEntry(data, end)));
      kernel.upload('fitFacts', facts.subarray(count * first, count * end));
      if (sparse) {
        kernel.upload('fitColumns', sparse.columns.subarray(from, firstEntry(data, end)));
        kernel.upload('fitEntryStart', sparse.entryStart.subarray(first, end + 1));
      }
      visit(end - first);
    }
    return {
      sums: sums.slice(0, points.length),
      gradients: hasGradients ? points.map((point, at) => point.map((_, c) => gradients[c * batch + at])) : [],
    };
  }
}
