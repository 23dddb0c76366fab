// The metrics of a window's last state. A back end gives only the agents' mean and its counts, and all share this code.
import { hasFamily, type Metric, METRICS } from '../model/metrics.js';
import { gradientOf } from '../model/problem/gradient.js';
import { fitsData } from '../model/problem/problem.js';
import type { Simulation, TrialResults } from '../model/simulation.js';
import { NUMBER_BITS } from '../rules/compression.js';
import { dot } from '../support/matrices.js';
import { type Fit, openFitter } from './wasm/fitter.js';

export interface Snapshot {
  /** ẑ − z* */
  offset: Float64Array;
  /** So far in the trial. */
  rows: number;
  messages: number;
  /** Left out for the paper's push-sum, whose every message is x and y. */
  bits?: number;
}

interface Fitter {
  /** How many points it likes to be given together. */
  batch: number;
  fit(offsets: Float64Array[]): Fit[];
}

async function fitterOf(simulation: Simulation, module?: WebAssembly.Module): Promise<Fitter> {
  const { problem, graph, metrics } = simulation;
  if (!hasFamily(metrics, 'fit')) return { batch: 1, fit: () => [{}] };
  if (fitsData(problem)) return openFitter(problem, metrics, module);
  // For averaging, F(z) − F(z*) is ‖z − z*‖²/2.
  if (problem.kind === 'average') {
    return { batch: 1, fit: ([u]) => [{ gap: dot(u, u) / 2, 'gradient-norm': Math.sqrt(dot(u, u)) }] };
  }
  const addGradient = await gradientOf(simulation);
  function fit([offset]: Float64Array[]): Fit[] {
    const [z, sum] = [offset.map((value, c) => value + problem.optimum[c]), new Float64Array(offset.length)];
    for (let agent = 0; agent < graph.agents; agent++) addGradient(agent, z, new Uint32Array(0), sum);
    return [{ 'gradient-norm': Math.sqrt(dot(sum, sum)) }];
  }
  return { batch: 1, fit };
}

export function takesSnapshots(metrics: Metric[]): boolean {
  return hasFamily(metrics, 'fit') || hasFamily(metrics, 'cost');
}

export class Snapshots {
  private waiting: { values: Float64Array; first: number; snapshot: Snapshot }[] = [];

  private constructor(
    private readonly simulation: Simulation,
    private readonly fitter: Fitter,
  ) {}

  /** Null if no metric needs any. */
  static async open(simulation: Simulation, fitter?: WebAssembly.Module): Promise<Snapshots | null> {
    return takesSnapshots(simulation.metrics) ? new Snapshots(simulation, await fitterOf(simulation, fitter)) : null;
  }

  /** Its values are in the results after `flush`, at the latest. `index` is the trial's place there. */
  record({ values }: TrialResults, index: number, window: number, snapshot: Snapshot): void {
    const { metrics, windowEnds } = this.simulation;
    const first = index * metrics.length * windowEnds.length + window;
    if (!snapshot.offset.every(Number.isFinite))
      metrics.forEach((_, column) => (values[first + column * windowEnds.length] = Infinity));
    else if (this.waiting.push({ values, first, snapshot }) === this.fitter.batch) this.flush();
  }

  flush(): void {
    const { metrics, windowEnds, problem } = this.simulation;
    const waiting = this.waiting.splice(0);
    if (waiting.length === 0) return;
    const fits = this.fitter.fit(waiting.map(({ snapshot }) => snapshot.offset));
    waiting.forEach(({ values, first, snapshot: { rows, messages, bits } }, at) => {
      const epochs = fitsData(problem) ? rows / problem.data.targets.length : 0;
      const all: Partial<Record<Metric, number>> = {
        ...fits[at],
        epochs,
        messages,
        bits: bits ?? messages * NUMBER_BITS * (problem.dimension + 1),
      };
      metrics.forEach((metric, column) => {
        if (METRICS[metric].family !== 'distance') values[first + column * windowEnds.length] = all[metric]!;
      });
    });
  }
}
