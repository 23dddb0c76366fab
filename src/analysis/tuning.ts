// Which candidate of an entry's `tune` is best, and which need more pilot trials before that is known.
import { finiteOrNull } from './finite.js';
import type { Tuning } from './result.js';
import { medianOf } from './statistics/median.js';

export const MOST_PILOTS = 8;
/** An error this far below its value after one round is too near rounding to rank the candidates that reach it. */
const SETTLED = 1e-12;
/** To be dropped after n pilots, the logarithm of a candidate's error must exceed the leader's by (MARGIN + SIGMAS·σ)/√n. */
const MARGIN = 0.25;
const SIGMAS = 2.5;
/** Settling a tenth later counts as much as ending this many tenths higher. */
const SETTLING_WEIGHT = 4;
/** Keeps the logarithm of a perfect accuracy's error finite. */
const LEAST_MISSES = 0.01;

/** What is kept of one pilot trial. */
export interface Pilot {
  /** The metric after one round. */
  first: number;
  /** The metric in a few late windows, ending with the last. Null if the trial diverged. */
  late: number[] | null;
  /** The rounds after which it stays near the level of rounding, if it gets there. */
  settledAfter?: number;
}

/** What all the candidates of one entry share. */
export interface Contest {
  /** Whether more of the metric is better. */
  isShare: boolean;
  firstIteration: number;
  rounds: number;
  /** The level of rounding. */
  floor: number;
  /** For a metric that need not fall to 0, the best final value so far. Rounding is then measured from it. */
  level?: number;
}

type Score = Required<Omit<Tuning['tried'][number], 'values'>>;

/** @param pilots by candidate, and then in the order of their draws */
export function floorOf(pilots: Pilot[][]): number {
  const least = pilots.reduce((low, own) => Math.min(low, medianOf(own.map(({ first }) => first)).value), Infinity);
  return least > 0 && least < Infinity ? SETTLED * least : 0;
}

/** The level and the floor for a metric that need not fall to 0. Only the candidates that could lead have a say. */
export function levelOf(pilots: Pilot[][], contest: Contest): Pick<Contest, 'floor' | 'level'> {
  const unsettled = pilots.map((own) => own.map(({ first, late }) => ({ first, late })));
  const best = pilots[leaderOf(unsettled, contest)];
  const level = scoreOf(best, contest).value;
  if (level === null) return { level: 0, floor: 0 };
  const fall = Math.abs(medianOf(best.map(({ first }) => first)).value - level);
  return { level, floor: SETTLED * Math.max(fall, Math.abs(level)) };
}

export function isNearRounding(value: number, { level, floor }: Contest): boolean {
  return floor > 0 && (level === undefined ? value : Math.abs(value - level)) <= floor;
}

/** The best pilot ends at the level whether or not it has settled, so the window before must be there too. */
export function endsSettled(late: Pilot['late'], contest: Contest): boolean {
  return (
    late !== null && late.slice(contest.level === undefined ? -1 : -2).every((one) => isNearRounding(one, contest))
  );
}

function divergedIn(pilots: Pilot[]): number {
  return pilots.filter(({ late }) => !late).length;
}

export function scoreOf(pilots: Pilot[], { isShare, firstIteration }: Contest): Score {
  const diverged = divergedIn(pilots);
  const finals = pilots.map(({ late }) => late?.at(-1) ?? (isShare ? 0 : Infinity));
  // The median of the pilots is below the floor once more than half of them are.
  const settled = Float64Array.from(pilots, ({ settledAfter = Infinity }) => settledAfter).sort()[pilots.length >> 1];
  return {
    value: 2 * diverged >= pilots.length ? null : finiteOrNull(medianOf(finals).value),
    diverged,
    settledAt: finiteOrNull(firstIteration + settled),
    trials: pilots.length,
  };
}

/** The best of the candidates that have had the most pilots. The first of equals wins. */
export function leaderOf(pilots: Pilot[][], contest: Contest): number {
  const ranks = pilots.map((own) => {
    const { trials, diverged, settledAt, value } = scoreOf(own, contest);
    return [-trials, diverged, settledAt ?? Infinity, contest.isShare ? -(value ?? 0) : (value ?? Infinity)];
  });
  const beats = (a: number[], b: number[]): boolean => {
    const first = a.findIndex((value, place) => value !== b[place]);
    return first >= 0 && a[first] < b[first];
  };
  return ranks.reduce((best, rank, index) => (beats(rank, ranks[best]) ? index : best), 0);
}

/**
 * Where the least value is unknown, the leader is taken to be as far above it as its late values are apart. Lags are
 * then the same whatever constant is added to the metric.
 */
function baseOf(own: Pilot[], leader: Pilot[], { level, floor }: Contest): number {
  if (level === undefined) return 0;
  const [behind, ahead] = [own, leader].map((pilots) => pilots.flatMap(({ late }) => late!));
  return Math.min(...behind, ...ahead) - Math.max(Math.max(...ahead) - Math.min(...ahead), floor);
}

/** A pilot's late errors, as logarithms. */
function logErrors({ late, settledAfter }: Pilot, base: number, { isShare, floor, rounds }: Contest): number[] {
  if (settledAfter) return late!.map(() => Math.log(floor) + SETTLING_WEIGHT * Math.log(settledAfter / rounds));
  return late!.map((value) => Math.log(isShare ? 1 - value + LEAST_MISSES : Math.max(value - base, floor)));
}

function mean(values: number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

/** The variance of a series about its trend, from its second differences. */
function roughness(series: number[]): number {
  const bends = series.slice(2).map((value, at) => value - 2 * series[at + 1] + series[at]);
  return mean(bends.map((bend) => (bend * bend) / 6));
}

/** Only the end counts, since a method that starts slowly may still win. The windows before it show the noise. */
function isClearlyBehind(own: Pilot[], leader: Pilot[], contest: Contest): boolean {
  const [lost, lostByLeader] = [own, leader].map(divergedIn);
  if (lost > 0 || lostByLeader > 0) return lost > lostByLeader && (lostByLeader === 0 || leader.length === MOST_PILOTS);
  // Without the least value the margin is only a guess, and the scatter between pilots must be seen.
  if (contest.level !== undefined && own.length < 2) return false;
  const base = baseOf(own, leader, contest);
  const lags = own.map((pilot, at) => {
    const ahead = logErrors(leader[at], base, contest);
    return logErrors(pilot, base, contest).map((error, window) => error - ahead[window]);
  });
  const finals = lags.map((series) => series.at(-1)!);
  const [lag, count] = [mean(finals), finals.length];
  const variances = [
    ...(count > 1 ? [(mean(finals.map((one) => (one - lag) * (one - lag))) * count) / (count - 1)] : []),
    ...(lags[0].length > 2 ? [mean(lags.map(roughness))] : []),
  ];
  return variances.length > 0 && lag > (MARGIN + SIGMAS * Math.sqrt(Math.max(...variances))) / Math.sqrt(count);
}

/**
 * How many pilots each candidate should have next: twice as many for those that are close to the leader. A candidate
 * that was dropped comes back if the leader's further pilots go badly. Once nothing grows, the leader is the choice.
 */
export function pilotsWanted(pilots: Pilot[][], contest: Contest): number[] {
  const leader = leaderOf(pilots, contest);
  const wanted = pilots.map((own, index) =>
    index === leader || isClearlyBehind(own, pilots[leader], contest)
      ? own.length
      : Math.min(2 * own.length, MOST_PILOTS),
  );
  return wanted.with(leader, Math.max(...wanted));
}
