import { type Case, nearestWindow, type Outcome } from '../analysis/cases.js';
import type { Curve } from '../analysis/result.js';
import { poolsNoise, type Size, type SpeedUp, speedUpsOf } from '../analysis/speed-up.js';
import { isCentralized } from '../model/algorithms/catalog.js';
import type { MetricKind } from '../model/metrics.js';
import { formatIteration, formatNumber } from '../support/numbers.js';
import { sub } from '../support/rich-text.js';
import {
  describeK,
  describeRange,
  distanceFromOne,
  type Evidence,
  isBelow,
  type Range,
  rangeAt,
  ratio,
  times,
  type Verdict,
  verdictOf,
} from './evidence.js';
import type { PaperFigure } from './experiments.js';

/** A claim of the paper's results section. */
export interface Claim {
  statement: string;
  criterion: string;
  /** Each entry is one test of the claim: the experiments that it takes. */
  tests: PaperFigure[][];
  /** Whether an algorithm's curves enter the verdict. */
  restsOn(outcome: Outcome): boolean;
  /** Takes the cases of each of those experiments, and gives null if they cannot bear on the claim. */
  judge(...experiments: Case[][]): Evidence | null;
}

const DISTRIBUTED = `E${sub('dist')}`;
const CENTRALIZED = `E${sub('c')}`;
const PER_AGENT = `E${sub('agent')}`;
const SPEED_UP = `${CENTRALIZED}/${DISTRIBUTED}`;
const SIMILAR_WITHIN = 2;

interface Setting {
  one: Case;
  rasgp: Outcome;
  errors: Curve;
  /** The errors of centralized SGD with the agents' pooled noise. */
  baseline: Curve | undefined;
  rounds: number;
  last: number;
  /** The window at a tenth of the last k. */
  early: number;
}

/** The claims are about the paper's own sleep policy and the paper's own rate of decay. */
function isPapersRasgp({ spec, step }: Outcome): boolean {
  return spec.kind === 'rasgp' && spec.sleep === 'catch-up' && step?.decay === 1;
}

function isRasgpOrBaseline(outcome: Outcome): boolean {
  return isPapersRasgp(outcome) || isCentralized(outcome);
}

function settingOf([one, ...others]: Case[], metric: MetricKind = 'error'): Setting | null {
  const rasgp = one.algorithms.find(isPapersRasgp);
  const errors = rasgp?.curves[metric];
  if (others.length > 0 || !rasgp || !errors) return null;
  const baseline = one.algorithms.find(poolsNoise)?.curves[metric];
  const early = nearestWindow(errors, errors.k.at(-1)! / 10);
  return { one, rasgp, errors, baseline, rounds: one.experiment.iterations, last: errors.k.length - 1, early };
}

function speedUpOf(cases: Case[]): (SpeedUp & { rounds: number }) | null {
  const [found, ...others] = speedUpsOf(cases).filter(({ outcome }) => isPapersRasgp(outcome));
  return found && others.length === 0 ? { ...found, rounds: cases[0].experiment.iterations } : null;
}

function errorRatio(errors: Curve, baseline: Curve, window: number): Range {
  return ratio(rangeAt(errors, window), rangeAt(baseline, window));
}

/** The share of linear speed-up that is reached. */
function efficiency({ centralized, distributed, linear }: Size, window: number): Range {
  return times(errorRatio(centralized, distributed, window), 1 / linear);
}

function growsCloser(cases: Case[]): Evidence | null {
  const setting = settingOf(cases);
  if (!setting?.baseline) return null;
  const { errors, baseline, early, last, rounds } = setting;
  const [before, after] = [early, last].map((window) => errorRatio(errors, baseline, window));
  // RASGP may end below the baseline, and has then caught up.
  const verdict = verdictOf(isBelow(after, before), isBelow(before, after) && after.low > 1, rounds);
  const measured = `${DISTRIBUTED}/${CENTRALIZED} is ${describeRange(before)} at ${describeK(errors, early)} and ${describeRange(after)} at ${describeK(errors, last)}`;
  return { verdict, measured };
}

const NEEDS_AGENT_ERROR: Evidence = {
  verdict: 'not tested',
  measured: 'The theorem bounds agent-error, which is not among the metrics that were measured',
};

/** The theorem is about each agent's error, which may be far above that of their mean. */
function theoremSettingOf(cases: Case[]): Setting | null {
  const setting = settingOf(cases, 'agent-error') ?? settingOf(cases);
  return setting?.rasgp.bound ? setting : null;
}

function lacksAgentError({ errors }: Setting): boolean {
  return errors.metric !== 'agent-error';
}

function meetsBound(cases: Case[]): Evidence | null {
  const setting = theoremSettingOf(cases);
  if (!setting) return null;
  if (lacksAgentError(setting)) return NEEDS_AGENT_ERROR;
  const { errors, early, last, rounds } = setting;
  const [bound, plateau] = [setting.rasgp.bound!, setting.rasgp.plateau];
  const scaled = times(rangeAt(errors, last), errors.k[last]);
  const falling = scaled.value < errors.k[early] * errors.estimate[early];
  const limit = plateau === null ? '' : `, and the exact limit ${formatNumber(plateau)}`;
  return {
    verdict: verdictOf(scaled.high <= bound, scaled.low > bound && !falling, rounds),
    measured: `k·${PER_AGENT} is ${describeRange(scaled)} at ${describeK(errors, last)}; the bound is ${formatNumber(bound)}${limit}`,
  };
}

/** Whether two errors end within a factor of each other. Those that are still closing in refute nothing. */
function similarity(errors: Curve, other: Curve, { early, last, rounds }: Setting): Verdict {
  const distance = distanceFromOne(errorRatio(errors, other, last));
  const closing = distance.value < distanceFromOne(errorRatio(errors, other, early)).low;
  return verdictOf(distance.high <= SIMILAR_WITHIN, distance.low > SIMILAR_WITHIN && !closing, rounds);
}

function differOnlyInGraph(first: Setting, second: Setting): boolean {
  const same = (part: (one: Case) => unknown): boolean =>
    JSON.stringify(part(first.one)) === JSON.stringify(part(second.one));
  const rest = ({
    agents,
    experiment: { seed, instances, network, problem, noise, firstIteration },
  }: Case): unknown => [agents, seed, instances, network, problem, noise, firstIteration];
  return same(rest) && !same(({ experiment }) => experiment.graph) && first.errors.k.join() === second.errors.k.join();
}

function ignoresGraph(...experiments: Case[][]): Evidence | null {
  const [first, second] = experiments.map(theoremSettingOf);
  if (!first || !second || !differOnlyInGraph(first, second)) return null;
  if ([first, second].some(lacksAgentError)) return NEEDS_AGENT_ERROR;
  const { errors, last } = first;
  const scaled = [first, second].map((one) => describeRange(times(rangeAt(one.errors, last), errors.k[last])));
  return {
    verdict: similarity(errors, second.errors, first),
    measured: `k·${PER_AGENT} is ${scaled.join(' and ')} at ${describeK(errors, last)}`,
  };
}

function isSimilar(cases: Case[]): Evidence | null {
  const setting = settingOf(cases);
  if (!setting?.baseline || setting.one.Ls !== 2) return null;
  const { errors, baseline, last } = setting;
  const final = errorRatio(errors, baseline, last);
  return {
    verdict: similarity(errors, baseline, setting),
    measured: `${DISTRIBUTED}/${CENTRALIZED} is ${describeRange(final)} at ${describeK(errors, last)}`,
  };
}

/** In a long run both settings end on their plateaus, so they are compared when the easier has just reached its own. */
function compareSettings(relativeToPlateau: boolean): Claim['judge'] {
  return (...experiments) => {
    const [easy, hard] = experiments.map((cases) => settingOf(cases));
    if (!easy || !hard) return null;
    const end = Math.min(easy.rasgp.transient ?? Infinity, easy.errors.k[easy.last], hard.errors.k[hard.last]);
    const window = nearestWindow(easy.errors, end);
    if (hard.errors.k[window] !== easy.errors.k[window]) return null;
    if (relativeToPlateau && !(easy.rasgp.plateau && hard.rasgp.plateau)) return null;
    const [first, second] = [easy, hard].map(({ errors, rasgp }) =>
      times(rangeAt(errors, window), errors.k[window] / (relativeToPlateau ? rasgp.plateau! : 1)),
    );
    const transients = [easy, hard].map(({ rasgp: { transient } }) =>
      transient === null ? 'after the run' : `at k = ${formatIteration(transient)}`,
    );
    const quantity = `k·${DISTRIBUTED}${relativeToPlateau ? ' over its plateau' : ''}`;
    return {
      verdict: verdictOf(isBelow(first, second), isBelow(second, first), Math.min(easy.rounds, hard.rounds)),
      measured: `${quantity} is ${describeRange(first)} and ${describeRange(second)} at ${describeK(easy.errors, window)}; the transients end ${transients.join(' and ')}`,
    };
  };
}

/** Held if the first of a pair is nearer to linear speed-up at some size, and farther at none. */
function nearerAtSomeSize(pairs: { agents: number; ranges: Range[] }[], rounds: number, between: string): Evidence {
  const sizesWhere = (near: number, far: number): number[] =>
    pairs
      .filter(({ ranges }) => isBelow(distanceFromOne(ranges[near]), distanceFromOne(ranges[far])))
      .map(({ agents }) => agents);
  const [nearer, farther] = [sizesWhere(0, 1), sizesWhere(1, 0)];
  const list = (sizes: number[]): string => (sizes.length > 0 ? `n = ${sizes.join(', ')}` : 'no n');
  const { agents, ranges } = pairs.find((pair) => pair.agents === (farther.at(-1) ?? nearer.at(-1))) ?? pairs.at(-1)!;
  return {
    verdict: verdictOf(nearer.length > 0, farther.length > 0, rounds),
    measured: `${between}: nearer to linear at ${list(nearer)}, farther at ${list(farther)}. At n = ${agents} the share of linear speed-up is ${ranges.map((range) => describeRange(range)).join(' against ')}`,
  };
}

function nearsLinear(cases: Case[]): Evidence | null {
  const speedUp = speedUpOf(cases);
  if (!speedUp) return null;
  const { sizes, windows, rounds } = speedUp;
  const ends = [windows.at(-1)!, windows[0]];
  const pairs = sizes.map((size) => ({ agents: size.agents, ranges: ends.map((window) => efficiency(size, window)) }));
  return nearerAtSomeSize(
    pairs,
    rounds,
    ends.map((window) => describeK(sizes[0].distributed, window)).join(' against '),
  );
}

/** The point moves out as k grows, so every k that the figure draws is tried. */
function levelsOff(cases: Case[]): Evidence | null {
  const speedUp = speedUpOf(cases);
  if (!speedUp) return null;
  const { sizes, windows, rounds } = speedUp;
  const largest = sizes.at(-1)!;
  const gain = (size: Size, window: number): Range => times(efficiency(size, window), size.agents);
  const steps = sizes
    .filter(({ agents }) => 2 * agents <= largest.agents)
    .flatMap((size) =>
      windows.map((window) => {
        const growth = ratio(gain(largest, window), gain(size, window));
        return { size, window, ...times(growth, Math.sqrt(size.agents / largest.agents)) };
      }),
    );
  if (steps.length === 0) return null;
  const flattest = steps.reduce((a, b) => (b.high < a.high ? b : a));
  const [few, many] = [flattest.size, largest].map(
    (size) => `${describeRange(gain(size, flattest.window))} with ${size.agents} agents`,
  );
  return {
    verdict: verdictOf(
      flattest.high < 1,
      steps.every(({ low }) => low > 1),
      rounds,
    ),
    measured: `At ${describeK(largest.distributed, flattest.window)} the speed-up is ${few} and ${many}`,
  };
}

function lossDelaysIndependence(...experiments: Case[][]): Evidence | null {
  const [clean, lossy] = experiments.map(speedUpOf);
  if (!clean || !lossy) return null;
  const last = clean.windows.at(-1)!;
  const pairs = clean.sizes.flatMap((size) => {
    const twin = lossy.sizes.find(
      ({ agents, distributed }) => agents === size.agents && distributed.k[last] === size.distributed.k[last],
    );
    return twin ? [{ agents: size.agents, ranges: [efficiency(size, last), efficiency(twin, last)] }] : [];
  });
  const between = `Without faults against with them, at ${describeK(clean.sizes[0].distributed, last)}`;
  return pairs.length > 0 ? nearerAtSomeSize(pairs, clean.rounds, between) : null;
}

const CONVERGENCE: PaperFigure[][] = [['synchronous'], ['lossy'], ['asynchronous'], ['random-graph']];
const NETWORK_SIZE: PaperFigure[][] = [['network-size'], ['network-size-lossy']];
const SLOWER = `Compared where the first setting’s transient ends, or else at the last k. Held if k·${DISTRIBUTED} over its plateau is higher in the second; did not hold if it is lower.`;

export const CLAIMS: Claim[] = [
  {
    statement: 'RASGP and centralized SGD grow closer over time.',
    criterion: `Held if ${DISTRIBUTED}/${CENTRALIZED} is lower at the last k than at a tenth of it; did not hold if it is higher, and above 1.`,
    tests: CONVERGENCE,
    restsOn: isRasgpOrBaseline,
    judge: growsCloser,
  },
  {
    statement: 'RASGP reaches the theorem’s rate.',
    criterion: `The theorem bounds ${PER_AGENT}, the mean of the agents’ own squared errors. Held if k·${PER_AGENT} ends at or under the bound L${sub('u')}σ²/μ²; did not hold if it ends above, and is no lower than at a tenth of the last k.`,
    tests: CONVERGENCE,
    restsOn: isPapersRasgp,
    judge: meetsBound,
  },
  {
    statement: 'That rate does not depend on the graph.',
    criterion: `Held if the final ${PER_AGENT} on a random graph and on a cycle are within a factor of ${SIMILAR_WITHIN}, all else being equal; did not hold if they are not, and have come no closer since a tenth of the last k.`,
    tests: [['random-graph', 'asynchronous']],
    restsOn: isPapersRasgp,
    judge: ignoresGraph,
  },
  {
    statement: 'Without sleep, loss or delay, RASGP performs very like centralized SGD.',
    criterion: `Held if the final errors are within a factor of ${SIMILAR_WITHIN}; did not hold if they are not, and have come no closer since a tenth of the last k.`,
    tests: [['synchronous']],
    restsOn: isRasgpOrBaseline,
    judge: isSimilar,
  },
  {
    statement: 'With loss and delay, and with sleep as well, RASGP takes longer to reach its asymptotic rate.',
    criterion: SLOWER,
    tests: [
      ['synchronous', 'lossy'],
      ['synchronous', 'asynchronous'],
    ],
    restsOn: isPapersRasgp,
    judge: compareSettings(true),
  },
  {
    statement: 'RASGP does better on a random graph than on a cycle.',
    criterion: `Compared where the random graph’s transient ends, or else at the last k. Held if ${DISTRIBUTED} is lower there than on the cycle; did not hold if it is higher.`,
    tests: [['random-graph', 'asynchronous']],
    restsOn: isPapersRasgp,
    judge: compareSettings(false),
  },
  {
    statement: 'At a fixed network size, more iterations bring the speed-up closer to linear.',
    criterion: `Held if, for some n, ${SPEED_UP} is nearer to linear at the last k than at a tenth of it; did not hold if for any n it is farther.`,
    tests: NETWORK_SIZE,
    restsOn: isRasgpOrBaseline,
    judge: nearsLinear,
  },
  {
    statement: 'At a fixed number of iterations, more agents stop helping after a point.',
    criterion:
      'Held if, at one of the figure’s values of k, the speed-up grows more slowly than √n from some size to the largest, which is at least twice that size; did not hold, within the sizes that were run, if it always grows faster.',
    tests: NETWORK_SIZE,
    restsOn: isRasgpOrBaseline,
    judge: levelsOff,
  },
  {
    statement: 'With loss and delay, network independence takes more iterations.',
    criterion: `Held if, for some n, the final ${SPEED_UP} is nearer to linear without faults than with them; did not hold if for any n it is farther.`,
    tests: [['network-size', 'network-size-lossy']],
    restsOn: isRasgpOrBaseline,
    judge: lossDelaysIndependence,
  },
];
