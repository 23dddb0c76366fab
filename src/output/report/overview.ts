// What a report says before its figures.
import { type Case, type Entry, entriesOf } from '../../analysis/cases.js';
import type { Summary } from '../../analysis/result.js';
import { leadMetricOf } from '../../input/experiment/figures.js';
import { describeLabel, describeMetric, digitsOf, type Metric } from '../../model/metrics.js';
import { describeRange, isBelow, type Range, rangeAt } from '../../paper/evidence.js';
import type { JudgedClaim } from '../../paper/findings.js';
import { formatNumber } from '../../support/numbers.js';
import { plain, sub } from '../../support/rich-text.js';
import { counted, listed } from '../../support/wording.js';
import { describeParameters } from '../figures/describe.js';
import { nameOf } from '../figures/methods.js';
import { type Content, markup, rich, section } from './html.js';
import { describeCost, describeTarget } from './methods.js';

/** More cases than this do not fit a screen. */
const MOST_CASES = 6;

const finalOf = ({ curve }: Entry): Range => rangeAt(curve, curve.k.length - 1);
const namesOf = (entries: Entry[]): string => listed(entries.map(({ outcome }) => nameOf(outcome)));

function bestSentence(entries: Entry[], metric: Metric): string {
  const { name, isShare } = describeMetric(metric);
  const finite = entries.filter((entry) => finalOf(entry).value < Infinity);
  if (finite.length === 0) return '';
  const [best, ...others] = finite.toSorted((a, b) => (isShare ? -1 : 1) * (finalOf(a).value - finalOf(b).value));
  const [who, final] = [nameOf(best.outcome), finalOf(best)];
  const value = describeRange(final, digitsOf(describeMetric(metric)));
  if (entries.length === 1) return `The final ${name} of ${who} is ${value}.`;
  const close = others.filter((other) => !isBelow(final, finalOf(other)) && !isBelow(finalOf(other), final));
  const doubt = close.length > 0 ? ` The intervals do not separate it from ${namesOf(close)}.` : '';
  return `The ${isShare ? 'highest' : 'lowest'} final ${name} is that of ${who}, ${value}.${doubt}`;
}

function targetSentence(entries: Entry[]): string {
  const { metrics, figures: { x = 'k' } = {} } = entries[0].case.experiment;
  if (!entries[0].outcome.costToTarget) return '';
  const costOf = ({ outcome }: Entry): number => outcome.costToTarget?.[x]?.value ?? Infinity;
  const missed = entries.filter((entry) => costOf(entry) === Infinity);
  if (missed.length === entries.length) return 'None reaches the target.';
  // A method that sends nothing is no rival in messages or bits.
  const rivals = entries.filter((entry) => costOf(entry) > 0 && costOf(entry) < Infinity);
  const least = Math.min(...rivals.map(costOf));
  const first = rivals.filter((entry) => costOf(entry) === least);
  const cost = first.length > 0 && describeCost(first[0].outcome.costToTarget![x]!);
  return [
    cost &&
      `By the medians, the target is first reached by ${namesOf(first)}, ${x === 'k' || describeLabel(metrics, x).program ? `at ${plain(x)} = ${cost}` : `after ${cost} ${x}`}.`,
    missed.length > 0 && `It is not reached by ${namesOf(missed)}.`,
  ]
    .filter(Boolean)
    .join(' ');
}

function findingsOf(one: Case, metric: Metric): string {
  const entries = entriesOf([one], metric);
  const lost = entries.filter(({ outcome }) => outcome.diverged > 0);
  const where = describeParameters(one.parameters);
  return [
    where && `${where}:`,
    bestSentence(entries, metric),
    targetSentence(entries),
    lost.length > 0 && `Trials of ${namesOf(lost)} diverged.`,
  ]
    .filter(Boolean)
    .join(' ');
}

/** "held: 3; not tested: 1" */
export function tallyOf(judged: JudgedClaim[]): string {
  const verdicts = judged.flatMap(({ findings }) => findings.map(({ verdict }) => verdict));
  return [...new Set(verdicts)].map((one) => `${one}: ${verdicts.filter((other) => other === one).length}`).join('; ');
}

const CAVEATS = {
  stationary: 'F is not known to be convex, and z* is the stationary point that the solver reached',
  'not-single': 'F has many minimum points, and z* stands for any of them',
  missing: 'no minimum of F was found, so there is no z*',
};

function objectiveSentence(cases: Case[]): string {
  const caveats = [...new Set(cases.map(({ caveat }) => caveat))];
  if (!caveats.some(Boolean)) return 'F is the objective, z* is its minimum point, and α is the step.';
  const facts = caveats.map((caveat) => (caveat ? CAVEATS[caveat] : 'z* is its minimum point'));
  const where = facts.length > 1 ? 'In some cases' : 'Here';
  return `F is the objective, and α is the step. ${where} ${facts.join('; in others ')}.`;
}

/** Defines the symbols of the figures and the tables. */
export function symbolsNote(cases: Case[]): Content {
  const metrics = new Set(cases.flatMap(({ experiment }) => experiment.metrics));
  const isFitted = cases.some(({ experiment }) => experiment.problem.kind !== 'average');
  const distances = [...metrics].filter((metric) => describeMetric(metric).family === 'distance');
  const sentences = [
    `There are n agents, and k counts the rounds. Agent i’s estimate is z${sub('i')}, and ẑ is the mean of those.`,
    isFitted ? objectiveSentence(cases) : 'The true average is z*.',
    ...distances.map(
      (metric) => `In the figure of the ${describeMetric(metric).name}, ${describeMetric(metric).formula}.`,
    ),
    cases.some(({ experiment }) => experiment.noise.kind === 'uniform') &&
      'Uniform noise lies between −b/2 and b/2 in each component.',
    cases.some(({ experiment }) => !experiment.network.schedule) &&
      `An agent wakes in a round with probability P${sub('w')}, and at least once in L${sub('u')} rounds.`,
    `A message is lost with probability P${sub('f')}, at most L${sub('f')} times in a row, and takes up to L${sub('del')} rounds to arrive.`,
    `Some message gets through each link at least once in L${sub('s')} rounds.`,
    'Brackets after a number hold its 95% interval, unless both ends are that number.',
  ];
  return markup`<p class="aside"><strong>Symbols.</strong> ${rich(sentences.filter(Boolean).join(' '))}</p>\n`;
}

export function overviewSection({ experiment, target }: Summary, cases: Case[], judged: JudgedClaim[]): Content {
  const names = [...new Set(cases.flatMap(({ algorithms }) => algorithms.map(nameOf)))];
  const amounts = (key: 'trials' | 'iterations' | 'instances'): string =>
    listed([...new Set(cases.map((one) => formatNumber(one.experiment[key] ?? 1, 12)))], 'or');
  const metric = leadMetricOf(experiment.metrics);
  const opening = [
    `This run simulates ${listed(names)}${cases.length > 1 ? ` in ${cases.length} cases` : ''}.`,
    `The number of trials is ${amounts('trials')}${cases[0].instances ? ` in each of ${amounts('instances')} instances` : ''}, and the number of rounds in each is ${amounts('iterations')}.`,
    target && `The target is that ${describeTarget(target, cases[0].experiment.metrics)}.`,
  ];
  const findings = [
    ...(metric ? cases.slice(0, MOST_CASES).map((one) => findingsOf(one, metric)) : []),
    cases.length > MOST_CASES && 'The tables below the figures have all the cases.',
    judged.length > 0 && `The run bears on ${counted(judged.length, 'claim')} of the RASGP paper (${tallyOf(judged)}).`,
  ].flatMap((text) => (text ? markup`<li>${rich(text)}</li>\n` : []));
  return section('Summary', [
    markup`<p>${rich(opening.filter(Boolean).join(' '))}</p>\n`,
    findings.length > 0 && markup`<ul>${findings}</ul>\n`,
    symbolsNote(cases),
  ]);
}
