import { describeMetric, type Metric } from '../../model/metrics.js';
import { fromOrigin, originOf } from '../../model/origin.js';
import type { Simulation, TrialResults } from '../../model/simulation.js';
import { powerOfTwo } from '../../support/power-of-two.js';
import type { Snapshots } from '../snapshots.js';
import type { Dispatch } from './dispatch.js';
import type { Shape } from './shape.js';

/** What a dispatch sends back lies in rows of one word a trial: these, then the rows of each window that it closed. */
const ROW = { PROOF: 0, ROUNDS_DIVERGED: 1, SENT: 2, DELIVERED: 3, SPREAD: 4, FIRST_WINDOW: 5 };
const rowOf = (metric: Metric): number => 3 * describeMetric(metric).kernelSum!;
const PROOF_TURNS = 2;
const WIDE_BIAS = 280;

/** A snapshot has two rows for each of these, then the agents' mean, z*'s drift, and each agent's estimate. */
export const COSTS = ['ROWS_USED', 'MESSAGES_SENT', 'BITS_SENT', 'EXCHANGES'];

/** Each of a window's sums has three rows, and its snapshot follows them. */
function sumRows({ measuresAgents }: Shape): number {
  return measuresAgents ? 9 : 3;
}

function windowRows(shape: Shape): number {
  const quads = shape.summedQuads + (shape.showsAgents ? shape.agents * shape.quads : 0);
  return sumRows(shape) + (shape.snapshots ? 2 * COSTS.length + 4 * quads : 0);
}

export function readbackRows(shape: Shape, windows: number): number {
  return ROW.FIRST_WINDOW + windows * windowRows(shape);
}

export function readbackConstants(shape: Shape): Record<string, number | boolean> {
  return {
    ...ROW,
    ERROR_ROW: rowOf('error'),
    AGENT_ERROR_ROW: rowOf('agent-error'),
    DISAGREEMENT_ROW: rowOf('disagreement'),
    WINDOW_ROWS: windowRows(shape),
    ...Object.fromEntries(COSTS.map((name, cost) => [name, cost])),
    COST_KINDS: COSTS.length,
    SNAPSHOTS: shape.snapshots,
    SHOWS_AGENTS: shape.showsAgents,
    COUNTS_EXCHANGES: shape.countsExchanges,
    SNAPSHOT_ROW: sumRows(shape),
    PROOF_TURNS,
    WIDE_BIAS,
  };
}

/** Gathers the readbacks of one set of trials, in the order of their dispatches. */
export class ReadbackReader {
  private readonly divergedIn: Float64Array;

  /** @param columns the trials on the device, with those that only fill the last workgroup */
  constructor(
    private readonly simulation: Simulation,
    private readonly shape: Shape,
    private readonly columns: number,
    private readonly results: TrialResults,
    private readonly snapshots: Snapshots | null,
  ) {
    this.divergedIn = new Float64Array(results.trials.length).fill(Infinity);
  }

  /** Whether every lane of every trial ran every round, with no loop cut short. */
  isComplete(readback: Uint32Array, { first, end }: Dispatch): boolean {
    const proofs = readback.subarray(ROW.PROOF * this.columns, (ROW.PROOF + 1) * this.columns);
    return proofs.every((proof) => proof === PROOF_TURNS * this.shape.lanes * (end - first + 1));
  }

  read(readback: Uint32Array, { end, firstWindow, endWindow }: Dispatch): void {
    const { simulation, shape, results, divergedIn } = this;
    const { metrics, windowEnds, problem } = simulation;
    const optimum = fromOrigin(problem.optimum, originOf(simulation));
    const floats = new Float32Array(readback.buffer, readback.byteOffset, readback.length);
    for (let trial = 0; trial < results.trials.length; trial++) {
      const at = (row: number): number => readback[row * this.columns + trial];
      const sumOf = (metric: Metric, firstRow: number): number => {
        if (shape.central && metric === 'disagreement') return 0;
        const row = firstRow + (shape.central ? 0 : rowOf(metric));
        const sum = (at(row) + at(row + 1) / 0x1_0000_0000) * powerOfTwo(at(row + 2) - WIDE_BIAS);
        return describeMetric(metric).perAgent && !shape.central ? sum / shape.agents : sum;
      };
      results.sent[trial] += at(ROW.SENT);
      results.delivered[trial] += at(ROW.DELIVERED);
      results.spread[trial] = floats[ROW.SPREAD * this.columns + trial];
      if (at(ROW.ROUNDS_DIVERGED) > 0) divergedIn[trial] = Math.min(divergedIn[trial], end - at(ROW.ROUNDS_DIVERGED));
      for (let window = firstWindow; window < endWindow; window++) {
        const rounds = windowEnds[window] - (windowEnds[window - 1] ?? 0);
        const [row, hasDiverged] = [readbackRows(shape, window - firstWindow), divergedIn[trial] < windowEnds[window]];
        metrics.forEach((metric, column) => {
          if (describeMetric(metric).family !== 'distance') return;
          results.values[(trial * metrics.length + column) * windowEnds.length + window] = hasDiverged
            ? Infinity
            : sumOf(metric, row) / rounds;
        });
        if (!this.snapshots) continue;
        const [costs, mean] = [row + sumRows(shape), row + sumRows(shape) + 2 * COSTS.length];
        const [rows, messages, bits, exchanges] = COSTS.map(
          (_, cost) => at(costs + 2 * cost) + at(costs + 2 * cost + 1) * 0x1_0000_0000,
        );
        const vectorAt = (quad: number): Float64Array =>
          optimum.map((_, c) => (hasDiverged ? NaN : floats[(mean + 4 * quad + c) * this.columns + trial]));
        const { agents, quads, summedQuads, showsAgents } = shape;
        this.snapshots.record(results, trial, window, {
          mean: vectorAt(0),
          estimates: () =>
            showsAgents
              ? Array.from({ length: agents }, (_, agent) => vectorAt(summedQuads + agent * quads))
              : [vectorAt(0)],
          optimum: summedQuads > quads ? vectorAt(quads).map((drift, c) => drift + optimum[c]) : undefined,
          exchanges,
          rows,
          messages,
          bits: shape.program ? bits : undefined,
        });
      }
    }
    this.snapshots?.flush();
  }
}
