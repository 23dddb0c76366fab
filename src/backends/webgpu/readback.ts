import { type Metric, METRICS } from '../../model/metrics.js';
import type { Simulation, TrialResults } from '../../model/simulation.js';
import { powerOfTwo } from '../../support/power-of-two.js';
import type { Dispatch } from './dispatch.js';
import type { Shape } from './shape.js';

/** What a dispatch sends back lies in rows of one word a trial: these, then three rows for each sum of each window that it closed. */
const ROW = { PROOF: 0, ROUNDS_DIVERGED: 1, SENT: 2, DELIVERED: 3, FIRST_WINDOW: 4 };
const rowOf = (metric: Metric): number => 3 * METRICS[metric].kernelSum;
const PROOF_TURNS = 2;
const WIDE_BIAS = 280;

function windowRows({ measuresAgents }: Shape): number {
  return measuresAgents ? 9 : 3;
}

export function readbackRows(shape: Shape, windows: number): number {
  return ROW.FIRST_WINDOW + windows * windowRows(shape);
}

export function readbackConstants(shape: Shape): Record<string, number> {
  return {
    ...ROW,
    ERROR_ROW: rowOf('error'),
    AGENT_ERROR_ROW: rowOf('agent-error'),
    DISAGREEMENT_ROW: rowOf('disagreement'),
    WINDOW_ROWS: windowRows(shape),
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
    const { metrics, windowEnds } = simulation;
    for (let trial = 0; trial < results.trials.length; trial++) {
      const at = (row: number): number => readback[row * this.columns + trial];
      const sumOf = (metric: Metric, firstRow: number): number => {
        if (shape.central && metric === 'disagreement') return 0;
        const row = firstRow + (shape.central ? 0 : rowOf(metric));
        const sum = (at(row) + at(row + 1) / 0x1_0000_0000) * powerOfTwo(at(row + 2) - WIDE_BIAS);
        return METRICS[metric].perAgent && !shape.central ? sum / shape.agents : sum;
      };
      results.sent[trial] += at(ROW.SENT);
      results.delivered[trial] += at(ROW.DELIVERED);
      if (at(ROW.ROUNDS_DIVERGED) > 0) divergedIn[trial] = Math.min(divergedIn[trial], end - at(ROW.ROUNDS_DIVERGED));
      for (let window = firstWindow; window < endWindow; window++) {
        const rounds = windowEnds[window] - (windowEnds[window - 1] ?? 0);
        metrics.forEach((metric, column) => {
          results.values[(trial * metrics.length + column) * windowEnds.length + window] =
            divergedIn[trial] < windowEnds[window]
              ? Infinity
              : sumOf(metric, readbackRows(shape, window - firstWindow)) / rounds;
        });
      }
    }
  }
}
