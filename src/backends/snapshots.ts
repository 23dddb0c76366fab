// The metrics of a window's last state. A back end gives only its estimates and its counts, and all share this code.
import { describeMetric, hasFamily, type Metric, type MetricKind } from '../model/metrics.js';
import { fromOrigin } from '../model/origin.js';
import { fitsData } from '../model/problem/problem.js';
import type { Simulation, TrialResults } from '../model/simulation.js';
import { startOf } from '../model/start.js';
import { NUMBER_BITS } from '../rules/compression.js';
import { metricEvaluator } from '../rules/metric.js';
import type { Fit, Fitter, Point } from './fit/fitter.js';
import { type FitModules, openFitter } from './fit/open.js';

/** Its points are seen from the origin. */
export interface Snapshot {
  mean: Float64Array;
  /** Each agent's, or the one of `centralized`. It is called at once, and only if a formula reads z. */
  estimates(): ArrayLike<number>[];
  /** z*, where perturbations move it. */
  optimum?: Float64Array;
  /** So far in the trial. */
  rows: number;
  messages: number;
  exchanges: number;
  /** Left out for the paper's push-sum, whose every message is x and y. */
  bits?: number;
}

/** As many as run side by side in the WASM kernels. */
const MOST_KEPT_STARTS = 8;

export function takesSnapshots(metrics: Metric[]): boolean {
  return hasFamily(metrics, 'fit') || hasFamily(metrics, 'cost');
}

export class Snapshots {
  private readonly waiting: { values: Float64Array; first: number; point: Point }[] = [];
  private readonly optimum: Float64Array;
  /** By column, for the metrics that are formulas. */
  private readonly formulas: (ReturnType<typeof metricEvaluator> | undefined)[];
  /** Of the trials that were last recorded, which take turns. */
  private readonly starts = new Map<number, Float64Array>();

  private constructor(
    private readonly simulation: Simulation,
    private readonly origin: Float64Array,
    private readonly fitter: Fitter,
  ) {
    const { problem, graph, metrics } = simulation;
    this.optimum = fromOrigin(problem.optimum, origin);
    let least: number | undefined;
    const isOptimum = ([z, other]: Float64Array[]): boolean =>
      !other && z.every((value, c) => value === problem.optimum[c]);
    const setting = {
      agents: graph.agents,
      dimension: problem.dimension,
      F: (points: Float64Array[]) => (isOptimum(points) ? [(least ??= fitter.F(points)[0])] : fitter.F(points)),
      f: (agent: number, point: Float64Array) => fitter.f(agent, point),
    };
    this.formulas = metrics
      .map((metric) => describeMetric(metric).program)
      .map((one) => one && metricEvaluator(one, setting));
  }

  /** Null if no metric needs any. */
  static async open(simulation: Simulation, origin: Float64Array, modules?: FitModules): Promise<Snapshots | null> {
    if (!takesSnapshots(simulation.metrics)) return null;
    return new Snapshots(simulation, origin, await openFitter(simulation, modules));
  }

  /** Its values are in the results after `flush`, at the latest. `index` is the trial's place there. */
  record({ values, trials }: TrialResults, index: number, window: number, snapshot: Snapshot): void {
    const { metrics, windowEnds, problem } = this.simulation;
    const { mean, optimum = this.optimum, rows, messages, exchanges } = snapshot;
    const first = index * metrics.length * windowEnds.length + window;
    if (!mean.every(Number.isFinite))
      return metrics.forEach((_, column) => (values[first + column * windowEnds.length] = Infinity));
    const costs: Fit = {
      epochs: fitsData(problem) ? rows / problem.data.targets.length : 0,
      messages,
      bits: snapshot.bits ?? messages * NUMBER_BITS * (problem.dimension + 1),
      exchanges,
    };
    metrics.forEach((metric, column) => {
      const value =
        this.formulas[column]?.((name) =>
          name in costs ? [costs[name as MetricKind]!] : this.input(name, snapshot, trials[index], window),
        ) ?? costs[metric as MetricKind];
      if (value !== undefined) values[first + column * windowEnds.length] = Number.isFinite(value) ? value : Infinity;
    });
    const point = { z: mean.map((value, c) => value + this.origin[c]), offset: fromOrigin(mean, optimum) };
    if (this.waiting.push({ values, first, point }) === this.fitter.batch) this.flush();
  }

  flush(): void {
    const { metrics, windowEnds } = this.simulation;
    const waiting = this.waiting.splice(0);
    if (waiting.length === 0) return;
    const fits = this.fitter.fit(waiting.map(({ point }) => point));
    waiting.forEach(({ values, first }, at) => {
      metrics.forEach((metric, column) => {
        if (typeof metric !== 'string' || describeMetric(metric).family !== 'fit') return;
        const value = fits[at][metric];
        if (value === undefined) throw new Error(`Nothing works out ${metric} for this problem`);
        values[first + column * windowEnds.length] = Number.isFinite(value) ? value : Infinity;
      });
    });
  }

  /** The value of one of a formula's names. */
  private input(name: string, snapshot: Snapshot, trial: number, window: number): ArrayLike<number> {
    const { simulation, origin, starts } = this;
    const { graph, problem, firstIteration, windowEnds } = simulation;
    const byAgent = (of: (agent: number) => ArrayLike<number>): Float64Array => {
      const all = new Float64Array(graph.agents * problem.dimension);
      for (let agent = 0; agent < graph.agents; agent++) all.set(of(agent), agent * problem.dimension);
      return all;
    };
    switch (name) {
      case 'z': {
        const estimates = snapshot.estimates();
        return byAgent((agent) => estimates[agent] ?? estimates[0]).map(
          (value, at) => value + origin[at % origin.length],
        );
      }
      case 'z0':
        if (starts.size > MOST_KEPT_STARTS) starts.clear();
        if (!starts.has(trial))
          starts.set(
            trial,
            byAgent((agent) => startOf(simulation, agent, trial)),
          );
        return starts.get(trial)!;
      case 'optimum':
        return snapshot.optimum?.map((value, c) => value + origin[c]) ?? problem.optimum;
      case 'id':
        return Array.from({ length: graph.agents }, (_, agent) => agent);
      case 'rows':
        return [fitsData(problem) ? problem.data.targets.length : 0];
      default:
        return [{ k: firstIteration + windowEnds[window], n: graph.agents, d: problem.dimension }[name]!];
    }
  }
}
