import { type Case, type Entry, groupBy, type Outcome } from '../../analysis/cases.js';
import { gradientOfEntry } from '../../input/experiment/combinations.js';
import type { FitSpec, ObjectiveSpec } from '../../input/experiment/objective.js';
import {
  type CaseParameters,
  DRAWN_QUADRATIC,
  type Experiment,
  type ProblemSpec,
} from '../../input/experiment/schema.js';
import { isMapping } from '../../input/experiment/values.js';
import { descriptorOf } from '../../model/algorithms/catalog.js';
import { describeMetric, type Metric } from '../../model/metrics.js';
import { LOSSES } from '../../model/problem/losses.js';
import { formatNumber } from '../../support/numbers.js';
import { plain, sub } from '../../support/rich-text.js';
import { counted } from '../../support/wording.js';
import { describeGradient, LONGEST_LABEL, nameOf, settingsOf, usualStep } from './methods.js';

/** The paper's symbols, and what they stand for. */
const SYMBOLS = new Map([
  ['graph.agents', { symbol: 'n', meaning: 'number of agents' }],
  ['network.wakeProbability', { symbol: `P${sub('w')}`, meaning: 'probability of waking' }],
  ['network.maxWakeGap', { symbol: `L${sub('u')}`, meaning: 'longest gap between wakings' }],
  ['network.lossProbability', { symbol: `P${sub('f')}`, meaning: 'probability of loss' }],
  ['network.maxLosses', { symbol: `L${sub('f')}`, meaning: 'most losses in a row' }],
  ['network.maxDelay', { symbol: `L${sub('del')}`, meaning: 'longest delay' }],
]);

/** A value much as it would be typed in YAML. */
export function valueText(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(valueText).join(', ')}]`;
  if (typeof value !== 'object' || value === null) return String(value);
  return `{${Object.entries(value)
    .map(([key, inner]) => `${key}: ${valueText(inner)}`)
    .join(', ')}}`;
}

export function describeValue(key: string, value: unknown): string {
  if (value === null && SYMBOLS.has(key)) return '∞';
  if (key === 'network' && isMapping(value)) {
    const faults = Object.entries(value).map(([name, inner]) => [`network.${name}`, inner]);
    return describeParameters(Object.fromEntries(faults) as CaseParameters) || 'no faults';
  }
  return typeof value === 'number' ? formatNumber(value, 6) : plain(valueText(value), LONGEST_LABEL);
}

export function describeKey(key: string): string {
  const known = SYMBOLS.get(key);
  if (known) return `${known.meaning} ${known.symbol}`;
  return plain(key.replace(/^algorithms\.(.+)\.options\.([^.]+)$/, '$2 of $1'), LONGEST_LABEL);
}

export function describeParameters(parameters: CaseParameters): string {
  return Object.entries(parameters)
    .map(([key, value]) =>
      key === 'network'
        ? describeValue(key, value)
        : `${SYMBOLS.get(key)?.symbol ?? describeKey(key)} = ${describeValue(key, value)}`,
    )
    .join(', ');
}

/** The algorithm, and after it the parameters if there are any. */
export function describeWith(name: string, parameters: CaseParameters): string {
  return [name, describeParameters(parameters)].filter(Boolean).join(', ');
}

export function titleOf({ experiment }: Case, subject: string): string {
  return `${plain(experiment.name, LONGEST_LABEL)}: ${subject}`;
}

/** A formula on one line, without its comments. */
function formulaText(formula: string, longest?: number): string {
  return plain(formula.replace(/#.*/g, '').replace(/\s+/g, ' ').trim(), longest);
}

/** A metric's name, and between commas its formula, unless that says no more. */
export function subjectOf(metric: Metric): string {
  const { name, formula, family, isShare } = describeMetric(metric);
  if (typeof metric !== 'string') return `${plain(metric.label)}, ${formulaText(metric.formula)},`;
  return isShare || family === 'cost' ? name : `${name}, ${formula},`;
}

/** What a caption must add of a metric that is measured from z*. */
export function optimumRemarks(entries: Entry[], metric: Metric): string[] {
  const isDoubtful = describeMetric(metric).needs && entries.some((entry) => entry.case.caveat === 'stationary');
  return isDoubtful ? ['F is not known to be convex, so z* is the stationary point that the solver reached.'] : [];
}

export function lettered(index: number, title: string): string {
  return `(${String.fromCharCode(97 + index)}) ${title}`;
}

const fileName = (path: string): string => plain(path.split(/[\\/]/).at(-1)!, LONGEST_LABEL);

function graphPhrase({ graph }: Experiment): string {
  if (graph.kind === 'file') return fileName(graph.file);
  if (graph.kind === 'random') return `random graph, p = ${graph.linkProbability}`;
  return `${{ links: 'given', sequence: 'time-varying' }[graph.kind as string] ?? graph.kind} graph`;
}

const SYMMETRIC = 'the same faults both ways';
const SCHEDULES = {
  'one-agent': 'one agent wakes in each round',
  'one-link': 'one random link in each round',
  matching: 'a random matching in each round',
};

export function couplingPhrases({ schedule, symmetric }: Experiment['network']): string[] {
  return [schedule ? SCHEDULES[schedule] : '', symmetric ? SYMMETRIC : ''];
}

function networkPhrases({ experiment: { network }, Ls, algorithms }: Case): string[] {
  // The paper's symbols are worth their room where there are faults, or a theorem that uses them.
  if (
    Ls === 2 &&
    network.presenceProbability === 1 &&
    !network.schedule &&
    !algorithms.some((one) => descriptorOf(one).theorem)
  )
    return ['no faults'];
  const { wakeProbability, maxWakeGap, lossProbability, maxLosses, maxDelay, delayWeights, burst } = network;
  const phrase = (key: string, value: number | string | null): string =>
    describeParameters({ [`network.${key}`]: value });
  const lossy = lossProbability !== 0 || burst !== null;
  const waking = network.schedule
    ? [SCHEDULES[network.schedule], typeof wakeProbability === 'number' ? '' : 'chances of waking per agent']
    : [
        phrase('wakeProbability', typeof wakeProbability === 'number' ? wakeProbability : 'per agent'),
        phrase('maxWakeGap', wakeProbability === 1 ? 1 : maxWakeGap),
      ];
  const isFaultless = !lossy && maxDelay === 1 && network.presenceProbability === 1;
  if (network.schedule && isFaultless) return [...waking, 'no loss or delay'];
  return [
    ...waking,
    phrase('lossProbability', typeof lossProbability === 'number' ? lossProbability : 'per link'),
    burst ? 'bursty loss' : '',
    phrase('maxLosses', lossy ? maxLosses : (maxLosses ?? 0)),
    phrase('maxDelay', delayWeights?.length ?? Math.max(maxDelay, 1)),
    delayWeights ? 'weighted delays' : '',
    network.presenceProbability < 1 ? `links present with p = ${network.presenceProbability}` : '',
    network.symmetric && !isFaultless ? SYMMETRIC : '',
    // Nothing bounds the wait for a link that exists by chance.
    network.presenceProbability < 1 || network.schedule ? '' : `L${sub('s')} = ${Ls === null ? '∞' : formatNumber(Ls)}`,
  ];
}

/** The report has a formula in full. */
const LONGEST_FORMULA = 100;

function lossPhrases(problem: Exclude<ProblemSpec, { kind: 'average' }>): string[] {
  if (problem.kind === 'quadratic') {
    if (problem.file) return [`quadratics from ${fileName(problem.file)}`];
    const { dimension, condition, heterogeneity } = { ...DRAWN_QUADRATIC, ...problem };
    return [
      'drawn quadratics',
      `d = ${formatNumber(dimension)}`,
      `condition ${formatNumber(condition, 6)}`,
      `heterogeneity ${formatNumber(heterogeneity, 6)}`,
    ];
  }
  const source = problem.data?.kind === 'file' ? ` on ${fileName(problem.data.file)}` : '';
  if (problem.kind === 'loss') return [`loss ${formulaText(problem.loss, LONGEST_FORMULA)}${source}`];
  return [(problem.kind === 'module' ? fileName(problem.module) : LOSSES[problem.kind].name) + source];
}

function penaltyPhrases(problem: ObjectiveSpec): string[] {
  const { regularization, regularizer, l1, options = {} } = problem;
  const { intercept, penalizeIntercept }: Partial<FitSpec> = problem.kind === 'quadratic' ? {} : problem;
  return [
    regularization ? `regularization ${formatNumber(regularization, 6)}` : regularization === 0 ? 'no ridge' : '',
    regularizer ? `regularizer ${formulaText(regularizer, LONGEST_FORMULA)}` : '',
    ...Object.entries(options).map(([name, value]) => `${plain(name, LONGEST_LABEL)} = ${formatNumber(value, 6)}`),
    l1 ? `L1 weight ${formatNumber(l1, 6)}` : '',
    intercept === false ? 'no intercept' : penalizeIntercept === false ? 'intercept not penalized' : '',
  ];
}

function problemPhrases({ problem, start }: Experiment): string[] {
  if (problem.kind === 'average') return ['averaging'];
  const from = Array.isArray(start)
    ? 'a given point'
    : start?.kind === 'normal'
      ? `normal draws, sd = ${start.sd}`
      : start?.kind;
  return [
    ...lossPhrases(problem),
    ...(problem.kind === 'module' ? [] : penaltyPhrases(problem)),
    from ? `start at ${from}` : '',
  ];
}

/** The gradient that most methods take, and then each method that has another, a compression or options. */
function methodPhrases({ experiment, algorithms }: Case): string[] {
  const gradientOf = ({ spec }: Outcome): string =>
    experiment.problem.kind === 'average' ? '' : describeGradient(gradientOfEntry(experiment, spec));
  const usual = gradientOf(groupBy(algorithms, gradientOf).reduce((a, b) => (b.length > a.length ? b : a))[0]);
  const own = algorithms.map((outcome) => {
    const phrases = [...(gradientOf(outcome) === usual ? [] : [gradientOf(outcome)]), ...settingsOf(outcome)];
    return phrases.length > 0 ? `${nameOf(outcome)}: ${phrases.join(', ')}` : '';
  });
  return [usual, ...own];
}

function trialsPhrase({ trials, instances, statistics }: Experiment, areAlike: boolean): string {
  if (instances) return `${counted(instances, 'instance')} of ${counted(trials, 'trial')}`;
  if (areAlike) return counted(trials, 'identical trial');
  const batches = Math.min(trials, statistics.batches);
  return `${counted(trials, 'trial')} in ${batches === 1 ? '1 batch' : `${batches} batches`}`;
}

/** The parameters that all the cases share. */
export function subtitleOf(cases: Case[]): string[] {
  const curves = cases.flatMap(({ algorithms }) => algorithms.flatMap((outcome) => Object.values(outcome.curves)));
  const areAlike = curves.every(({ se }) => se.every((error) => error === 0));
  const [first, ...others] = cases.map((one) => [
    graphPhrase(one.experiment),
    `n = ${formatNumber(one.agents)}`,
    one.experiment.weights
      ? `${one.experiment.weights === 'file' ? 'the file’s' : one.experiment.weights.replace('metro', 'Metro')} weights`
      : '',
    ...networkPhrases(one),
    ...problemPhrases(one.experiment),
    usualStep(one),
    ...methodPhrases(one),
    trialsPhrase(one.experiment, areAlike),
  ]);
  return first.filter((phrase) => phrase && others.every((phrases) => phrases.includes(phrase)));
}
