import { type Case, type Entry, entriesOf, groupBy } from '../../analysis/cases.js';
import type { Estimate, Summary } from '../../analysis/result.js';
import { isSpoiled } from '../../analysis/rounding.js';
import { spikeMetricOf } from '../../analysis/spikes.js';
import { fitTransients } from '../../analysis/theory/transient.js';
import { leadMetricOf } from '../../input/experiment/figures.js';
import { descriptorOf, isCentralized } from '../../model/algorithms/catalog.js';
import { describeMetric, digitsOf, labelOf } from '../../model/metrics.js';
import { describeRange, rangeAt } from '../../paper/evidence.js';
import { flatten } from '../../paper/findings.js';
import { formatIteration, formatNumber } from '../../support/numbers.js';
import { plain, sub } from '../../support/rich-text.js';
import { counted } from '../../support/wording.js';
import { describeParameters, valueText } from '../figures/describe.js';
import { describeStep, LONGEST_LABEL } from '../figures/methods.js';
import { describeExponent } from '../figures/network-size.js';
import { describeRate } from '../figures/rates.js';
import { code, type Column, type Content, markup, rich, section, table } from './html.js';
import type { Replay } from './replay.js';

const LONGEST_VALUE = 400;
const SHOWN_COMPONENTS = 6;

function number(value: number | null | undefined, digits?: number): Content {
  return value === null || value === undefined ? null : rich(formatNumber(value, digits));
}

const index = (k: number): Content => formatIteration(k);
const caseColumn: Column<{ case: Pick<Case, 'parameters'> }> = [
  'case',
  (row) => rich(describeParameters(row.case.parameters)),
];
const WHICH: Column<Entry>[] = [caseColumn, ['algorithm', ({ outcome }) => plain(outcome.label)]];

/** One for each algorithm in each case. */
function leadEntries(cases: Case[]): Entry[] {
  const { metrics } = cases[0].experiment;
  return entriesOf(cases, leadMetricOf(metrics) ?? metrics[0]);
}

function ratioCell({ value, low, high }: Estimate, digits: number): Content {
  return value === null ? 'undefined' : rich(describeRange({ value, low: low ?? 0, high: high ?? Infinity }, digits));
}

/** Centralized SGD has no network, and draws its noise from a stream of its own. */
function pairingOf(cases: Case[]): string {
  const kinds = cases.flatMap(({ algorithms: [first, ...others] }) =>
    others.map((other) => [first, other].filter(isCentralized).length),
  );
  const paired = ' A ratio of two networked algorithms is paired, since they meet the same wakings, losses and delays.';
  const unpaired = ' A ratio between a networked algorithm and centralized SGD is not paired: they share no draws.';
  return (kinds.includes(0) ? paired : '') + (kinds.includes(1) ? unpaired : '');
}

export function resultsSection(cases: Case[]): Content {
  const { metrics } = cases[0].experiment;
  const lead = describeMetric(leadMetricOf(metrics) ?? metrics[0]);
  const finals = metrics.map((metric): Column<Entry> => [
    describeMetric(metric).name,
    ({ outcome, curve }) =>
      rich(
        describeRange(rangeAt(outcome.curves[labelOf(metric)], curve.k.length - 1), digitsOf(describeMetric(metric))),
      ),
  ]);
  const baselines = new Set(cases.map(({ algorithms }) => plain(algorithms[0].label, LONGEST_LABEL)));
  const rows = table(leadEntries(cases), [
    ...WHICH,
    ['k', ({ curve }) => index(curve.k.at(-1)!)],
    ...finals,
    [
      `ratio to ${baselines.size === 1 ? [...baselines][0] : 'the first'}`,
      ({ outcome }) => outcome.finalRatio && ratioCell(outcome.finalRatio, digitsOf(lead)),
    ],
    ['diverged', ({ outcome, curve }) => markup`${number(outcome.diverged)} of ${number(curve.trials, 12)}`],
    [
      'ran on',
      ({ outcome }) =>
        `${outcome.backend.name}, ${outcome.backend.precision}${isSpoiled(outcome) ? ', which failed the audit' : ''}`,
    ],
  ]);
  return section(
    metrics.every((metric) => describeMetric(metric).family === 'distance') ? 'Final errors' : 'Final values',
    rows,
    `Medians of the batch means in the last window, with 95% intervals. A ratio is the median of the batches’ own ratios of the ${lead.name}${lead.isSigned ? ', and is left out where a value is negative' : ''}.${pairingOf(cases)} A trial that diverged counts as +∞.`,
  );
}

export function messagesSection(cases: Case[]): Content {
  const rows = table(
    leadEntries(cases).filter(({ outcome }) => outcome.messages),
    [
      ...WHICH,
      ['sent', ({ outcome }) => number(outcome.messages!.sent)],
      ['delivered', ({ outcome }) => number(outcome.messages!.delivered)],
      [
        'share delivered',
        ({ outcome: { messages } }) =>
          messages!.sent > 0 && `${((100 * messages!.delivered) / messages!.sent).toFixed(1)}%`,
      ],
    ],
  );
  return section('Messages', rows, 'Means for one trial, over all links. A message is delivered unless it is lost.');
}

function assumptionsList(entries: Entry[]): Content {
  const breaches = entries.flatMap((entry) => entry.outcome.brokenAssumptions.map((text) => ({ ...entry, text })));
  const items = groupBy(breaches, ({ outcome, text }) => [outcome.label, text]).map((group) => {
    const [{ outcome, text }] = group;
    const everywhere = group.length === entries.filter((entry) => entry.outcome.label === outcome.label).length;
    const where = everywhere ? '' : ` (${group.map((entry) => describeParameters(entry.case.parameters)).join('; ')})`;
    return markup`<li>${plain(outcome.label)}${rich(where)}: ${text}</li>\n`;
  });
  if (items.length > 0) return markup`<h3>Assumptions of the theory that are broken</h3><ul>${items}</ul>`;
  const isChecked = entries.some(({ outcome }) => descriptorOf(outcome).theorem);
  return isChecked && markup`<p>The experiment breaks none of the theorem’s assumptions.</p>`;
}

export function theorySection(cases: Case[]): Content {
  const entries = leadEntries(cases);
  const rate = (gap: number | null | undefined): Content => typeof gap === 'number' && rich(describeRate(gap));
  const hasLevels = entries.some(
    ({ outcome: { step, rate, curves } }) => rate || (step?.decay && (curves.error ?? curves['agent-error'])),
  );
  const levels = table(hasLevels ? entries : [], [
    ...WHICH,
    ['step', ({ outcome: { step } }) => step && rich(describeStep(step))],
    [
      'final k·E',
      ({ outcome: { step, curves } }) => {
        const curve = curves.error ?? curves['agent-error'];
        return Boolean(step?.decay) && curve && number(curve.k.at(-1)! * curve.estimate.at(-1)!);
      },
    ],
    ['exact plateau', ({ outcome }) => number(outcome.plateau)],
    ['paper’s bound', ({ outcome }) => number(outcome.bound)],
    [
      'transient ends at k',
      ({ outcome: { transient, plateau, curves } }) =>
        transient === null
          ? plateau !== null && (curves.error ?? curves['agent-error']) && 'not within the run'
          : index(transient),
    ],
    ['fitted rate', ({ outcome }) => rate(outcome.rate?.fittedLog10Gap)],
    ['theorem’s rate', ({ outcome }) => rate(outcome.rate?.theoremLog10Gap)],
  ]);
  const fits = table(
    fitTransients(cases).map((fit) => ({ ...fit, case: fit })),
    [
      caseColumn,
      ['algorithm', (fit) => plain(fit.algorithm)],
      ['transients that ended', (fit) => fit.points],
      ['exponent (95% interval)', (fit) => rich(describeExponent(fit))],
    ],
  );
  return section(
    'Theory',
    [levels, assumptionsList(entries), fits && markup`<h3>The transient as a power of n</h3>${fits}`],
    !hasLevels
      ? undefined
      : cases.every(({ experiment }) => experiment.problem.kind === 'average')
        ? 'The distance to the average falls as λ to the power k. The theorem’s λ is for the worst graph and the worst faults.'
        : 'The plateau is the exact limit of k·E, and the bound is the paper’s upper bound on that limit. The transient ends where k·E comes within a factor of 2 of the plateau and stays there.',
  );
}

export function networkSection(cases: Case[]): Content {
  const bounded = (value: number | null): Content => number(value) ?? 'unbounded';
  const optimum = ({ optimum, caveat }: Case): string =>
    caveat === 'missing'
      ? 'none found'
      : caveat === 'not-single'
        ? 'not unique'
        : optimum
            .slice(0, SHOWN_COMPONENTS)
            .map((value) => formatNumber(value, 5))
            .join(', ') + (optimum.length > SHOWN_COMPONENTS ? `, … (${counted(optimum.length, 'component')})` : '');
  const rows = table(
    cases.map((one) => ({ ...one, case: one })),
    [
      caseColumn,
      ['agents', (one) => number(one.agents)],
      ['one-way links', (one) => number(one.links)],
      ['diameter', (one) => number(one.diameter)],
      ['spectral gap', (one) => number(one.spectralGap)],
      [`L${sub('d')}`, (one) => bounded(one.Ld)],
      [`L${sub('s')}`, (one) => bounded(one.Ls)],
      ['z*', (one) => rich(optimum(one) || (one.instances ? 'one for each instance' : ''))],
    ],
  );
  return section(
    'Network and optimum',
    rows,
    `L${sub('d')} bounds the rounds from sending a message to processing it, and L${sub('s')} the rounds between messages that get through on a link.${cases[0].instances ? ' The graph’s measures are medians over the instances, and summary.json lists each instance’s.' : ''}`,
  );
}

export function spikesSection(cases: Case[], { trace, traceAdvice }: Replay): Content {
  const { metrics } = cases[0].experiment;
  const metric = spikeMetricOf(metrics);
  const rows = table(
    entriesOf(cases, metric ?? metrics[0]).filter(
      ({ outcome }) => outcome.spikes.length > 0 && !isCentralized(outcome),
    ),
    [
      ...WHICH,
      [
        'worst trials',
        ({ outcome }) =>
          outcome.spikes.map(
            ({ trial, k, value }) =>
              markup`<div class="line">trial ${trial}: ${number(value) ?? 'diverged'} at k = ${index(k)}</div>`,
          ),
      ],
      ['to replay the worst', (entry) => markup`<code>${trace(entry)}</code>`],
    ],
  );
  return section(
    'Spikes',
    rows,
    `The trials ${metric ? `whose ${describeMetric(metric).name} rose highest` : 'that diverged first'}. ${traceAdvice}`,
  );
}

export function parametersSection({ experiment }: Summary): Content {
  const rows = table(flatten(experiment), [
    ['key', ([key]) => markup`<code>${key}</code>`],
    ['value', ([, value]) => plain(valueText(value), LONGEST_VALUE)],
  ]);
  const file = code(JSON.stringify(experiment, null, 2));
  return section('Parameters', [
    rows,
    markup`<details><summary>The same as a file, experiment.json</summary>${file}</details>`,
  ]);
}
