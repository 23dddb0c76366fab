import { delayBounds } from '../../analysis/theory/theorems.js';
import { CERTAIN, maxDelayOf } from '../../model/network/network.js';
import type { Simulation } from '../../model/simulation.js';
import { InputError } from '../../support/errors.js';
import { LIMITS } from '../../support/limits.js';
import { grouped } from '../../support/numbers.js';
import { counted } from '../../support/wording.js';

/** Sizes are counted in numbers, each about 8 bytes of memory and 15 of disk at most. */
const DEFAULT_SIZE = 2e6;
const LARGEST_SIZE = 5e7;
const LARGEST_MATRIX = 2e6;
/** The picture takes some kilobytes a round while it is drawn. */
const MOST_ROUNDS = 50_000;
/** What a round's arrays and a matrix's file cost, however small they are. */
const ROUND_OVERHEAD = 150;
const FILE_OVERHEAD = 1_000;

const FIRST_COMPONENTS = 10;
/** By default a replay stops after about this many agents times components, which is some seconds of work. */
const DEFAULT_WORK = 1e8;

/** How many components of each vector are recorded. Whole vectors of wide data would leave room for hardly a round. */
export function tracedComponents({ problem: { dimension } }: Simulation): number {
  return dimension > LIMITS.dimension ? FIRST_COMPONENTS : dimension;
}

export interface Range {
  from: number;
  to: number;
}

function roundSize(simulation: Simulation, Ld: number | null): number {
  const { graph } = simulation;
  const links = graph.targets.length;
  const tables = graph.agents * (3 * tracedComponents(simulation) + 4) + 3 * links + ROUND_OVERHEAD;
  return tables + (Ld === null ? 0 : graph.agents + (Ld + 2) * links + FILE_OVERHEAD);
}

/** Refuses a trace past the limits. Ld is null without matrices. */
export function checkSize(simulation: Simulation, { from, to }: Range, Ld: number | null): void {
  const { agents, targets } = simulation.graph;
  const rows = agents + ((Ld ?? 0) + 1) * targets.length;
  if (Ld !== null && rows > LARGEST_MATRIX) {
    const reason = `with Ld = ${Ld}, M(k) would have ${grouped(rows)} rows, and the limit is ${grouped(LARGEST_MATRIX)}`;
    throw new InputError('--matrices', reason, 'Use a smaller graph, or lower maxDelay or maxWakeGap.');
  }
  const most = Math.min(Math.floor(LARGEST_SIZE / roundSize(simulation, Ld)), MOST_ROUNDS);
  if (to - from + 1 <= most) return;
  throw new InputError(
    '--to',
    `a trace of this experiment holds at most ${counted(most, 'round')}, not ${grouped(to - from + 1)}`,
    most > 0 ? 'Trace it in parts, with --from and --to.' : 'Use a smaller graph.',
  );
}

export function lastRound({ firstIteration, windowEnds }: Simulation): number {
  return firstIteration + windowEnds[windowEnds.length - 1] - 1;
}

/** The rounds to trace. With no `to`, they run to the end or for some tens of megabytes, whichever is sooner. */
export function rangeOf(simulation: Simulation, given: Partial<Range>, matrices: boolean): Range {
  if (matrices && simulation.problem.dimension > LIMITS.dimension) {
    const reason = `the linear form holds whole vectors, and is not given past d = ${grouped(LIMITS.dimension)}`;
    throw new InputError('--matrices', reason, 'M(k) does not depend on the data, so trace with fewer features.');
  }
  const last = lastRound(simulation);
  const checked = (flag: string, k: number, first: number): number => {
    if (Number.isInteger(k) && k >= first && k <= last) return k;
    throw new InputError(flag, `round ${k} cannot be traced`, `Give a round from ${first} to ${last}.`);
  };
  const from = checked('--from', given.from ?? simulation.firstIteration, simulation.firstIteration);
  const bound = delayBounds(simulation.network).Ld;
  const leastLd = matrices ? (bound < Infinity ? bound : maxDelayOf(simulation.network)) : null;
  // With unbounded sleep, the longest wait in a trace is seldom over 15 times the sleepiest agent's mean gap.
  const sleepiest = simulation.network.wake?.reduce((least, chance) => Math.min(least, chance)) ?? CERTAIN;
  const likelyLd = leastLd !== null && bound === Infinity ? leastLd + (15 * CERTAIN) / sleepiest : leastLd;
  const quick = DEFAULT_WORK / (simulation.graph.agents * simulation.problem.dimension);
  const fitting = Math.max(Math.floor(Math.min(DEFAULT_SIZE / roundSize(simulation, likelyLd), quick)), 1);
  const range = { from, to: checked('--to', given.to ?? Math.min(from + fitting - 1, last), from) };
  checkSize(simulation, range, leastLd);
  return range;
}
