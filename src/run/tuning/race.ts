// Tunes one job. It sees only the pilots' values, so threads and timing have no say.
import type { Tuning } from '../../analysis/result.js';
import {
  type Contest,
  endsSettled,
  floorOf,
  isNearRounding,
  leaderOf,
  levelOf,
  MOST_PILOTS,
  type Pilot,
  pilotsWanted,
  scoreOf,
} from '../../analysis/tuning.js';
import { isWide } from '../../backends/wasm/wide.js';
import { leadLabelOf, leadMetricOf } from '../../input/experiment/figures.js';
import { describeLabel } from '../../model/metrics.js';
import { isDeterministic } from '../../model/randomness.js';
import { needsReference, type Simulation } from '../../model/simulation.js';
import { sha256 } from '../../support/sha256.js';
import type { Candidate } from '../plan-types.js';

/** Far above the trials of any result, which therefore never reuses a pilot. */
const FIRST_PILOT = 2 ** 30;
/** With the first round these make eight points, which the metrics of fit work out in one pass over the data. */
const LATE_WINDOWS = 7;

export interface Track {
  /** The metric by trial, then window. */
  run(simulation: Simulation, trials: Uint32Array): Promise<Float64Array>;
  /** How many calls to keep in flight. */
  concurrency: number;
  /** Hears that so many pilots of the job are done, of so many that are known to be needed. */
  onPilots?(done: number, known: number): void;
}

export interface Entry {
  id: string;
  candidates: Candidate[];
  /** Gives every candidate all its pilots, as rasgp 0.2.0 did. */
  isExhaustive?: boolean;
}

/** Trials that lie side by side in the lanes run in pairs anyway. */
export function firstPilots({ candidates, isExhaustive }: Entry): number {
  const all = (has: (simulation: Simulation) => boolean): boolean =>
    candidates.every(({ simulation }) => has(simulation));
  if (all(isDeterministic)) return 1;
  return isExhaustive ? MOST_PILOTS : all((one) => isWide(one) || needsReference(one)) ? 1 : 2;
}

/** Ends of windows, spread over the last quarter of the run, or as far back as it takes to find a few. */
function lateEnds(windowEnds: Uint32Array): number[] {
  const last = windowEnds.length - 1;
  const inQuarter = last - windowEnds.findIndex((end) => 4 * end >= 3 * windowEnds[last]);
  const span = Math.max(inQuarter, Math.min(3, last));
  const count = Math.min(LATE_WINDOWS, span + 1);
  return Array.from(
    { length: count },
    (_, at) => windowEnds[last - Math.round((at * span) / (count - 1 || 1))],
  ).reverse();
}

export async function eachAtOnce<Item>(
  items: Item[],
  most: number,
  work: (item: Item) => Promise<void>,
): Promise<void> {
  const queue = items.values();
  const workOn = async (): Promise<void> => {
    for (const item of queue) await work(item);
  };
  await Promise.all(Array.from({ length: Math.min(most, items.length) }, workOn));
}

class Race {
  /** By candidate, and then in the order of their draws. */
  readonly pilots: Pilot[][];
  readonly contest: Contest;
  readonly metric;
  private readonly late: number[];
  /** A first window of one round shows the scale from which the error falls. */
  private readonly everyEnd: Uint32Array;
  private readonly fewEnds: Uint32Array;
  private readonly count = { done: 0, known: 0 };

  constructor(
    private readonly entry: Entry,
    private readonly track: Track,
  ) {
    const { metrics, windowEnds, firstIteration, problem } = entry.candidates[0].simulation;
    this.metric = leadLabelOf(metrics)!;
    const { isShare = false, isSigned, family } = describeLabel(metrics, this.metric);
    this.pilots = entry.candidates.map(() => []);
    this.contest = { isShare, firstIteration, rounds: windowEnds.at(-1)!, floor: 0 };
    // A method can end lower than a stationary point.
    if (isSigned || (this.metric === 'gap' && problem.caveat === 'stationary')) this.contest.level = 0;
    this.late = lateEnds(windowEnds);
    this.everyEnd = Uint32Array.from(new Set([1, ...windowEnds]));
    // A distance is a window's mean, and the kernels add it up in every round anyway.
    this.fewEnds = family === 'distance' ? this.everyEnd : Uint32Array.from(new Set([1, ...this.late]));
  }

  /** Brings each candidate's pilots up to the wanted number. */
  async extend(wanted: number[]): Promise<void> {
    const { pilots, count, track } = this;
    const due = [...pilots.keys()].filter((index) => wanted[index] > pilots[index].length);
    const isFirst = count.known === 0;
    count.known = wanted.reduce((sum, one) => sum + one);
    await eachAtOnce(due, track.concurrency, async (index) => {
      const from = pilots[index].length;
      const ends = pilots[index].some(({ settledAfter }) => settledAfter) ? this.everyEnd : this.fewEnds;
      pilots[index].push(...(await this.measure(index, from, wanted[index], ends)));
      track.onPilots?.((count.done += wanted[index] - from), count.known);
    });
    if (this.contest.level !== undefined) this.moveLevel();
    else if (isFirst && !this.contest.isShare) this.contest.floor = floorOf(pilots);
    // Only of those that end near rounding does the choice need the whole curve.
    await eachAtOnce([...pilots.keys()], track.concurrency, async (index) => {
      const from = pilots[index].findIndex((pilot) => endsSettled(pilot.late, this.contest) && !pilot.settledAfter);
      if (from < 0) return;
      const again = await this.measure(index, from, wanted[index], this.everyEnd);
      pilots[index].splice(from, again.length, ...again);
    });
  }

  /** What had settled at another level has not settled at this one. */
  private moveLevel(): void {
    const next = levelOf(this.pilots, this.contest);
    if (isNearRounding(next.level!, this.contest)) return;
    Object.assign(this.contest, next);
    for (const pilot of this.pilots.flat()) delete pilot.settledAfter;
  }

  private async measure(index: number, from: number, to: number, windowEnds: Uint32Array): Promise<Pilot[]> {
    const { simulation } = this.entry.candidates[index];
    const { algorithm, noise } = simulation;
    const family = sha256(JSON.stringify([this.entry.id, windowEnds.length, noise, { ...algorithm, step: null }]));
    const values = await this.track.run(
      { ...simulation, windowEnds, metrics: [leadMetricOf(simulation.metrics)!], skipsPilot: true, family },
      Uint32Array.from({ length: to - from }, (_, at) => FIRST_PILOT + from + at),
    );
    return Array.from({ length: to - from }, (_, at): Pilot => {
      const curve = values.subarray(at * windowEnds.length, (at + 1) * windowEnds.length);
      const first = Number.isFinite(curve[0]) ? curve[0] : Infinity;
      const late = curve.every(Number.isFinite) ? this.late.map((end) => curve[windowEnds.indexOf(end)]) : null;
      if (windowEnds.length < this.everyEnd.length || !endsSettled(late, this.contest)) return { first, late };
      const lastAway = curve.findLastIndex((value) => !isNearRounding(value, this.contest));
      return { first, late, settledAfter: windowEnds[lastAway + 1] };
    });
  }
}

export async function runRace(entry: Entry, track: Track): Promise<Tuning> {
  const race = new Race(entry, track);
  const { pilots, contest, metric } = race;
  const isExact = entry.candidates.every(({ simulation }) => isDeterministic(simulation));
  let wanted = new Array<number>(pilots.length).fill(firstPilots(entry));
  while (wanted.some((count, index) => count > pilots[index].length)) {
    await race.extend(wanted);
    if (!isExact) wanted = pilotsWanted(pilots, contest);
  }
  const tried = entry.candidates.map(({ values }, index) => ({ values, ...scoreOf(pilots[index], contest) }));
  return { metric, trials: MOST_PILOTS, chosen: leaderOf(pilots, contest), tried };
}
