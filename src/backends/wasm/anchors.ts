import { isCentralized } from '../../model/algorithms/catalog.js';
import type { Simulation } from '../../model/simulation.js';
import type { Kernel } from './kernel.js';
import type { Lanes } from './lanes.js';
import type { ScreenedTable } from './screened-table.js';

// Screening rules out the rows whose kinks are far from an anchor. Agents hover away from z* for a long time, each in
// its own direction and much alike in every trial, so one pilot run finds better anchors for each epoch. An anchor decides
// only which rows are summed one by one and which through an affine piece: the gradient is the same for any.

/** An agent's offset from z* shrinks like 1/k, so an epoch lasts until k has grown by this factor. */
const EPOCH_GROWTH = 2;
const SHORTEST_EPOCH = 400;
/** This bounds the pilot's cost. Later rounds are anchored at z*. */
const LONGEST_PILOT = 40_000;
/** Tables of more numbers take longer to build and to fetch than they save. Their bytes would depend on the vectors' width. */
const MOST_TABLE_NUMBERS = 4e6;
const SAMPLES_PER_EPOCH = 16;
/** Above the number of any real trial. */
const PILOT_TRIAL = 2 ** 31;

/** The number of rounds run by the end of each epoch that has anchors of its own. */
export function epochEndsOf(
  { firstIteration, windowEnds, algorithm, skipsPilot }: Simulation,
  tables: ScreenedTable,
): number[] {
  if (!tables.hasKinks || isCentralized(algorithm) || skipsPilot) return [];
  const horizon = Math.min(windowEnds.at(-1)!, LONGEST_PILOT);
  const ends: number[] = [];
  for (let end = 0; end + SHORTEST_EPOCH <= horizon; ends.push(end)) {
    end = Math.min(end + Math.max(SHORTEST_EPOCH, Math.floor((firstIteration + end) * (EPOCH_GROWTH - 1))), horizon);
  }
  return ends.length * tables.numbers <= MOST_TABLE_NUMBERS ? ends : [];
}

/** For each epoch, the agents' offsets from z*: the pilot's medians, which spikes do not move. */
export function findAnchors(
  kernel: Kernel,
  { graph, problem }: Simulation,
  { group }: Lanes,
  epochEnds: number[],
  start: (...firstTrials: number[]) => void,
): Float64Array[] {
  const { dimension } = problem;
  const lanes = kernel.get('LANES');
  const stride = kernel.get('stride') / kernel.Reals.BYTES_PER_ELEMENT;
  const estimates = new kernel.Reals(
    kernel.buffer,
    kernel.get('estimates') + kernel.get('FIRST'),
    graph.agents * stride,
  );
  const values = new Float64Array(SAMPLES_PER_EPOCH * group);
  let round = 0;
  if (epochEnds.length > 0) start(PILOT_TRIAL);
  return epochEnds.map((end) => {
    const samples = Array.from({ length: SAMPLES_PER_EPOCH }, (_, sample) => {
      const rounds = Math.floor((end - round) / (SAMPLES_PER_EPOCH - sample));
      kernel.call.run(rounds);
      round += rounds;
      return estimates.slice();
    });
    return Float64Array.from({ length: graph.agents * dimension }, (_, at) => {
      const first = Math.floor(at / dimension) * stride + (at % dimension) * lanes;
      samples.forEach((sample, index) => values.set(sample.subarray(first, first + group), index * group));
      const median = values.sort()[values.length / 2];
      // Far from z* the offset would cost the bound its digits, and the pilot may have diverged.
      return Math.abs(median) < 100 ? median : 0;
    });
  });
}
