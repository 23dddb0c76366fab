import { basename } from 'node:path';
import type { Result, Seconds } from '../analysis/result.js';
import { hasInterval } from '../analysis/statistics/median.js';
import { leadLabelOf } from '../input/experiment/figures.js';
import { describeLabel, digitsOf } from '../model/metrics.js';
import { describeAudit } from '../output/audit.js';
import type { Written } from '../run/store/finish.js';
import type { Notify } from '../support/notes.js';
import { formatNumber, grouped, TYPED } from '../support/numbers.js';
import { counted, listed, printable, quote } from '../support/wording.js';
import { formatDuration, formatTable, print } from './terminal.js';

const MOST_ROWS = 40;
const MOST_NAMES = 8;

function numberCell(value: number | null, digits = 3): string {
  return value === null || Number.isNaN(value) ? '' : formatNumber(value, digits, TYPED);
}

/** The last window of the first metric that is not a cost. Columns with nothing to say are left out. */
function resultTable({ summary, curves }: Result): string[] {
  const swept = Object.keys(summary.experiment.sweep);
  const metric = leadLabelOf(summary.experiment.metrics) ?? curves[0].metric;
  const { family, hasPlateau } = describeLabel(summary.experiment.metrics, metric);
  const digits = digitsOf(describeLabel(summary.experiment.metrics, metric));
  const firsts = curves.filter((curve) => curve.metric === metric);
  const { x = 'k' } = summary.experiment.figures ?? {};
  const algorithms = summary.cases.flatMap((each) => each.algorithms);
  const isMixed = algorithms.some(({ backend }) => backend.name !== summary.backend.name);
  const hasRate = family === 'distance' && algorithms.some(({ step }) => step?.decay);
  const showsTarget = summary.experiment.figures?.target !== undefined;
  const rows = firsts.slice(0, MOST_ROWS).map((curve, index) => {
    const [k, estimate, low, high] = [curve.k, curve.estimate, curve.ciLow, curve.ciHigh].map((all) => all.at(-1)!);
    const { backend, plateau, diverged, step, tuned = {}, costToTarget } = algorithms[index];
    return [
      ...swept.map((key) => JSON.stringify(curve.parameters[key]).replace(/^"(.*)"$/, '$1')),
      curve.algorithm,
      isMixed ? backend.name : '',
      String(k),
      numberCell(estimate, digits),
      hasInterval({ low, high }) ? `${numberCell(low, digits)} to ${numberCell(high, digits)}` : '',
      step && hasRate ? numberCell(k * estimate) : '',
      hasPlateau ? numberCell(plateau) : '',
      diverged > 0 ? grouped(diverged) : '',
      showsTarget ? numberCell(costToTarget?.[x]?.value ?? null) || 'not reached' : '',
      Object.entries(tuned)
        .map(([key, value]) => `${printable(key)}=${quote(value)}`)
        .join(' '),
    ];
  });
  const heading = [
    ...swept,
    'algorithm',
    'ran on',
    'k',
    metric,
    '95% interval',
    `k·${metric}`,
    'plateau',
    'diverged',
    `${x} to ${summary.target?.value}`,
    'tuned',
  ];
  const isUsed = (_: string, column: number): boolean => rows.some((row) => row[column] !== '');
  const lines = formatTable(
    [heading, ...rows].map((row) => row.filter(isUsed)),
    swept.length + (isMixed ? 2 : 1),
  );
  return firsts.length > MOST_ROWS ? [...lines, `… and ${firsts.length - MOST_ROWS} more rows`] : lines;
}

/** Names each figure once for all its formats. */
export function describeFiles(folder: string, files: string[]): string {
  const endings = new Map<string, string[]>();
  for (const file of files) {
    const [stem, ...ending] = basename(file).split('.');
    endings.set(stem, [...(endings.get(stem) ?? []), ending.join('.')]);
  }
  const names = [...endings].map(([stem, all]) => (all.length > 1 ? `${stem}.{${all.join()}}` : `${stem}.${all[0]}`));
  if (names.length > MOST_NAMES) names.splice(MOST_NAMES - 2, names.length - MOST_NAMES + 1, '…');
  return `In ${folder}: ${names.join(' ')}`;
}

const PHASE_NAMES = { preparing: 'preparing', tuning: 'tuning', audit: 'the audit', writing: 'writing the results' };

/** A sentence on the phases that took longer than the trials, with a space before it. */
export function describeSlowPhases(seconds: Seconds): string {
  const slow = Object.entries(PHASE_NAMES).flatMap(([phase, name]) => {
    const took = seconds[phase as keyof Seconds] ?? 0;
    return took > seconds.simulation ? [`${name} (${formatDuration(took)})`] : [];
  });
  return slow.length > 0 ? ` More time went to ${listed(slow)}.` : '';
}

export function printOutcome({ result, files }: Written, folder: string, notify: Notify, quiet = false): void {
  const { notes, backend, seconds } = result.summary;
  notes.forEach(notify);
  if (quiet) return;
  // A result's seconds count the runs whose work it reuses.
  const earlier = seconds.total > process.uptime() ? ' These times include earlier runs.' : '';
  const hardware = backend.adapter ?? counted(backend.threads, 'thread');
  print(
    '',
    ...resultTable(result),
    '',
    `Simulated in ${formatDuration(seconds.simulation)} (${backend.name}, ${backend.precision}, ${hardware}).${describeAudit(result.summary, formatDuration)}${describeSlowPhases(seconds)}${earlier}`,
    describeFiles(folder, files),
  );
}
