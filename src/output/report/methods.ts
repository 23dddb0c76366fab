import { type Case, groupBy, type Outcome } from '../../analysis/cases.js';
import type { Estimate, Summary, Target, Tuning } from '../../analysis/result.js';
import { gradientOfEntry } from '../../input/experiment/combinations.js';
import { describeLabel, describeMetric, digitsOf, labelOf, type Metric } from '../../model/metrics.js';
import { formatNumber } from '../../support/numbers.js';
import { plain } from '../../support/rich-text.js';
import { describeParameters, describeValue, describeWith } from '../figures/describe.js';
import { describeGradient, describeStep, properName, settingsOf, sourceOf } from '../figures/methods.js';
import { type Column, type Content, markup, rich, section, table } from './html.js';

interface Run {
  case: Case;
  outcome: Outcome;
}

function runsOf(cases: Case[]): Run[] {
  return cases.flatMap((one) => one.algorithms.map((outcome) => ({ case: one, outcome })));
}

/** A row for each label. What differs between the cases is listed in their order. */
export function methodsSection(cases: Case[]): Content {
  const each =
    (describe: (run: Run) => string | null) =>
    (runs: Run[]): Content =>
      rich([...new Set(runs.map(describe))].filter(Boolean).join(' or '));
  const rows = table(
    groupBy(runsOf(cases), ({ outcome }) => outcome.label),
    [
      ['algorithm', each(({ outcome }) => plain(outcome.label))],
      ['method', each(({ outcome }) => properName(outcome.spec))],
      ['source', each(({ outcome }) => sourceOf(outcome.spec))],
      ['step α', each(({ outcome: { step } }) => step && describeStep(step))],
      [
        'gradient',
        each(({ case: { experiment }, outcome: { spec } }) =>
          experiment.problem.kind === 'average' ? null : describeGradient(gradientOfEntry(experiment, spec)),
        ),
      ],
      ['settings', each(({ outcome }) => settingsOf(outcome).join(', '))],
    ],
  );
  return section('Methods', rows, 'The sources are under References, as BibTeX.');
}

export function describeTarget({ metric, value }: Target, metrics: Metric[]): string {
  const { name, isShare } = describeLabel(metrics, metric);
  return `the ${name} is at ${isShare ? 'least' : 'most'} ${formatNumber(value, 12)}`;
}

export function describeCost({ value, low, high }: Estimate): string {
  if (low === null && value === null) return 'not reached';
  const [middle, least, most] = [value, low, high].map((end) => (end === null ? 'not reached' : formatNumber(end)));
  if (low === high) return middle;
  // Too few batches give an interval from 0 to ∞.
  if (!low && high === null) return value === null ? middle : `${middle} (no interval)`;
  return `${middle} (${least} to ${most})`;
}

export function targetSection({ target, experiment }: Summary, cases: Case[]): Content {
  if (!target) return null;
  const costs = experiment.metrics.filter((metric) => describeMetric(metric).family === 'cost').map(labelOf);
  const columns = (['k', ...costs] as const).map((cost): Column<Run> => [
    plain(cost),
    ({ outcome: { costToTarget } }) => costToTarget?.[cost] && rich(describeCost(costToTarget[cost])),
  ]);
  const rows = table(runsOf(cases), [
    ['case', (run) => rich(describeParameters(run.case.parameters))],
    ['algorithm', ({ outcome }) => plain(outcome.label)],
    ...columns,
  ]);
  const origin =
    experiment.figures?.target !== undefined
      ? ''
      : ' This round value was chosen from the final results, and figures.target sets another.';
  return section(
    'Cost to reach the target',
    rows,
    `The target is that ${describeTarget(target, experiment.metrics)}.${origin} A batch of trials reaches it at the end of the first window from which its mean stays there. The table gives the median over the batches, with its 95% interval. “Not reached” means not within this run.`,
  );
}

function triedTable({ metric, tried, chosen, trials }: Tuning, metrics: Metric[]): Content {
  type Row = Tuning['tried'][number];
  const keys = Object.keys(tried[0].values);
  return table(tried, [
    ...keys.map((key): Column<Row> => [plain(key), ({ values }) => rich(describeValue(key, values[key]))]),
    [
      `final ${describeLabel(metrics, metric).name}`,
      ({ value }) =>
        value === null ? 'diverged' : rich(formatNumber(value, 1 + digitsOf(describeLabel(metrics, metric)))),
    ],
    ['near rounding from k', ({ settledAt }) => settledAt !== null && rich(formatNumber(settledAt, 12))],
    ['pilots', (row) => String(row.trials ?? trials)],
    ['pilots that diverged', (row) => row.diverged > 0 && `${row.diverged} of ${row.trials ?? trials}`],
    ['choice', (row) => row === tried[chosen] && markup`<strong>chosen</strong>`],
  ]);
}

export function tuningSection(cases: Case[]): Content {
  const parts = runsOf(cases).flatMap(({ case: { parameters }, outcome: { label, tuning, tuned } }) => {
    if (!tuning || !tuned) return [];
    const heading = `${describeWith(plain(label), parameters)}: ${describeParameters(tuned)}`;
    return markup`<details${cases.length === 1 && ' open'}><summary>${rich(heading)}</summary>${triedTable(tuning, cases[0].experiment.metrics)}</details>\n`;
  });
  return section(
    'Tuning',
    parts,
    'Each combination ran on pilot trials that the result does not use, and the table gives their median. A pilot runs to the last round unless it diverges, and a combination got no more of them once it was clearly behind on the same draws. It loses if more of its pilots diverged. Among those that get near the level of rounding, the first to get there wins. Otherwise the best final value wins.',
  );
}
