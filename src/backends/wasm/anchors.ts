import { isCentralized } from '../../model/algorithms/catalog.js';
import { fromOrigin, originOf } from '../../model/origin.js';
import type { Simulation } from '../../model/simulation.js';
import type { Kernel } from './kernel.js';
import type { Anchor } from './kinks.js';
import type { Lanes } from './lanes.js';
import type { ScreenedTable } from './screened-table.js';

// Screening rules out the rows whose kinks are far from an anchor. Agents hover away from z* for a long time, each in
// its own direction and much alike in every trial, so one pilot run finds better anchors. Their tenure is the rounds
// for which they serve. An anchor decides only which rows are summed one by one and which through an affine piece:
// the gradient is the same for any.

/** An agent's offset from z* shrinks like 1/k, so a tenure lasts until k has grown by this factor. */
const TENURE_GROWTH = 2;
const SHORTEST_TENURE = 400;
/** This bounds the pilot's cost. Later rounds are anchored at z*. */
const LONGEST_PILOT = 40_000;
/** Tables of more numbers take longer to build and to fetch than they save. Their bytes would depend on the vectors' width. */
const MOST_TABLE_NUMBERS = 4e6;
const SAMPLES_PER_TENURE = 16;
/** Above the number of any real trial. */
const PILOT_TRIAL = 2 ** 31;

/** The number of rounds run by the end of each tenure that has anchors of its own. */
export function tenureEndsOf(
  { firstIteration, windowEnds, algorithm, skipsPilot }: Simulation,
  tables: ScreenedTable,
): number[] {
  if (!tables.hasKinks || isCentralized(algorithm) || skipsPilot) return [];
  const horizon = Math.min(windowEnds.at(-1)!, LONGEST_PILOT);
  const ends: number[] = [];
  for (let end = 0; end + SHORTEST_TENURE <= horizon; ends.push(end)) {
    end = Math.min(end + Math.max(SHORTEST_TENURE, Math.floor((firstIteration + end) * (TENURE_GROWTH - 1))), horizon);
  }
  return ends.length * tables.numbers <= MOST_TABLE_NUMBERS ? ends : [];
}

/** The centre is the median, which spikes do not move. */
function anchorOf(points: Float64Array, optimum: Float64Array): Anchor {
  const dimension = optimum.length;
  const values = new Float64Array(points.length / dimension);
  const centre = optimum.map((best, c) => {
    for (let at = 0; at < values.length; at++) values[at] = points[at * dimension + c];
    const median = values.sort()[values.length / 2];
    // Far from z* the offset would cost the bound its digits, and the pilot may have diverged.
    return Math.abs(median - best) < 100 ? median : best;
  });
  for (let at = 0; at < points.length; at++) points[at] -= centre[at % dimension];
  return { centre, strays: points };
}

/** Runs the pilot, and gives each tenure's anchors in turn. */
export function* findAnchors(
  kernel: Kernel,
  simulation: Simulation,
  { group }: Lanes,
  tenureEnds: number[],
  start: (...firstTrials: number[]) => void,
): Generator<Anchor[]> {
  if (tenureEnds.length === 0) return;
  const { graph, problem } = simulation;
  const { dimension } = problem;
  const optimum = fromOrigin(problem.optimum, originOf(simulation));
  const lanes = kernel.get('LANES');
  const stride = kernel.get('stride') / kernel.Reals.BYTES_PER_ELEMENT;
  const estimates = new kernel.Reals(
    kernel.buffer,
    kernel.get('estimates') + kernel.get('FIRST'),
    graph.agents * stride,
  );
  let round = 0;
  start(PILOT_TRIAL);
  for (const end of tenureEnds) {
    const samples = Array.from({ length: SAMPLES_PER_TENURE }, (_, sample) => {
      const rounds = Math.floor((end - round) / (SAMPLES_PER_TENURE - sample));
      kernel.call.run(rounds);
      round += rounds;
      return estimates.slice();
    });
    yield Array.from({ length: graph.agents }, (_, agent) => {
      const points = new Float64Array(SAMPLES_PER_TENURE * group * dimension);
      let at = 0;
      for (const sample of samples) {
        for (let lane = 0; lane < group; lane++)
          for (let c = 0; c < dimension; c++) points[at++] = sample[agent * stride + c * lanes + lane];
      }
      return anchorOf(points, optimum);
    });
  }
}
