import { type Case, casesOf, describeDraws } from '../analysis/cases.js';
import type { Result } from '../analysis/result.js';
import { isSpoiled } from '../analysis/rounding.js';
import { loadExperiment } from '../input/experiment/load.js';
import type { Experiment } from '../input/experiment/schema.js';
import { isCentralized } from '../model/algorithms/catalog.js';
import { type Claim, CLAIMS } from './claims.js';
import type { Evidence } from './evidence.js';
import { paperExperiment, type PaperFigure } from './experiments.js';

export interface NamedResult {
  name: string;
  result: Result;
}

export interface Finding extends Evidence {
  /** The experiments that it rests on. */
  names: string[];
  /** Whether any of them changes the model, so that the verdict is not one on the paper's own setting. */
  altered: boolean;
  /** What the verdict rests on, as in "one draw of the data"; absent where there is none, or nothing is drawn. */
  draws?: string;
}

export interface JudgedClaim {
  claim: Claim;
  findings: Finding[];
}

export interface Departure {
  key: string;
  paper: unknown;
  here: unknown;
  /** False for a key that changes only how much is simulated or measured. */
  altersModel: boolean;
}

const EFFORT_KEYS = /^(name|seed|trials|instances|iterations|metrics|statistics|figures)\b/;

/** An experiment's values by dotted key. A list of plain values is one value. */
export function flatten(value: unknown, prefix = ''): [key: string, value: unknown][] {
  const isObject = (item: unknown): item is object => typeof item === 'object' && item !== null;
  if (!isObject(value) || (Array.isArray(value) && prefix !== 'algorithms'))
    return value === undefined ? [] : [[prefix, value]];
  return Object.entries(value).flatMap(([key, inner]) => flatten(inner, prefix ? `${prefix}.${key}` : key));
}

/** A summary fills in the step's size and the baseline's period. These are put back where they are the defaults. */
function withoutInstanceDefaults({ summary: { experiment, cases } }: Result): Experiment {
  const { step, network, algorithms } = experiment;
  return {
    ...experiment,
    step: cases.every(({ agents }) => agents === step.size) ? { ...step, size: null } : step,
    algorithms: algorithms.map((spec) =>
      isCentralized(spec) && spec.period === (network.wakeProbability === 1 ? 1 : network.maxWakeGap)
        ? { ...spec, period: undefined }
        : spec,
    ),
  };
}

/** Where a result's experiment differs from the paper's of that name. */
export async function departuresOf({ name, result }: NamedResult): Promise<Departure[]> {
  const { experiment } = await loadExperiment({ text: paperExperiment(name), name }, []);
  const [paper, here] = [experiment, withoutInstanceDefaults(result)].map((one) => new Map(flatten(one)));
  return [...new Set([...paper.keys(), ...here.keys()])]
    .filter((key) => JSON.stringify(paper.get(key)) !== JSON.stringify(here.get(key)))
    .map((key) => ({ key, paper: paper.get(key), here: here.get(key), altersModel: !EFFORT_KEYS.test(key) }));
}

/** The claim's evidence, unless it would come from curves that rounding has moved. */
function weigh(claim: Claim, experiments: Case[][]): (Evidence & Pick<Finding, 'draws'>) | null {
  const evidence = claim.judge(...experiments);
  const outcomes = experiments.flat().flatMap(({ algorithms }) => algorithms);
  const isSound = !outcomes.some((outcome) => claim.restsOn(outcome) && isSpoiled(outcome));
  if (!evidence || evidence.verdict === 'not tested') return evidence;
  if (isSound) return { ...evidence, draws: describeDraws(experiments.flat()) || undefined };
  return { verdict: 'withheld', measured: 'It rests on curves in f32 that failed the audit of precision' };
}

/** Every claim, tested on each of its experiments. One that was not run, or was changed out of shape, is "not tested". */
export async function judgeReproduction(results: NamedResult[]): Promise<JudgedClaim[]> {
  const runs = new Map<string, { cases: Case[]; altered: boolean }>();
  for (const named of results) {
    const altered = (await departuresOf(named)).some(({ altersModel }) => altersModel);
    runs.set(named.name, { cases: casesOf(named.result), altered });
  }
  const test = (claim: Claim, names: PaperFigure[]): Finding => {
    const missing = names.filter((name) => !runs.has(name));
    if (missing.length > 0)
      return { names, altered: false, verdict: 'not tested', measured: `Needs ${missing.join(' and ')}` };
    const evidence = weigh(
      claim,
      names.map((name) => runs.get(name)!.cases),
    );
    const altered = names.some((name) => runs.get(name)!.altered);
    return {
      names,
      altered,
      ...(evidence ?? { verdict: 'not tested', measured: 'The changed settings do not bear on it' }),
    };
  };
  return CLAIMS.map((claim) => ({ claim, findings: claim.tests.map((names) => test(claim, names)) }));
}

/** The claims on which one run, of any experiment, bears by itself. */
export function judgeRun(result: Result): JudgedClaim[] {
  const cases = casesOf(result);
  return CLAIMS.flatMap((claim) => {
    const evidence = claim.tests[0].length === 1 && weigh(claim, [cases]);
    return evidence
      ? [{ claim, findings: [{ ...evidence, names: [result.summary.experiment.name], altered: false }] }]
      : [];
  });
}
