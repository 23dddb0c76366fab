import { type Case, type Entry, groupBy, type Outcome } from '../../analysis/cases.js';
import type { AlgorithmSpec } from '../../input/experiment/schema.js';
import { setsStep } from '../../input/experiment/tune.js';
import { descriptorOf, isCentralized } from '../../model/algorithms/catalog.js';
import type { Step } from '../../model/algorithms/step.js';
import type { Noise } from '../../model/noise.js';
import type { Compression } from '../../rules/program.js';
import { formatNumber } from '../../support/numbers.js';
import { plain, sup } from '../../support/rich-text.js';
import { counted } from '../../support/wording.js';

export const LONGEST_LABEL = 48;

/** The literature's name for a built-in method, or null for the user's own. */
export function properName(spec: AlgorithmSpec): string | null {
  if ('rule' in spec || 'equations' in spec || 'module' in spec) return null;
  const { name } = descriptorOf(spec);
  if (!isCentralized(spec)) return name;
  return `${name} (${spec.noise === 'pooled' ? 'pooled' : 'one agent’s'} noise)`;
}

/** What a figure calls a method: its label if the user gave one, and otherwise its proper name. */
export function nameOf({ spec }: Pick<Outcome, 'spec'>): string {
  return (spec.label === spec.kind && properName(spec)) || plain(spec.label, LONGEST_LABEL);
}

export function describeStep({ size, decay }: Step): string {
  return formatNumber(size, 6) + (decay === 0 ? '' : '/k') + (decay === 0 || decay === 1 ? '' : sup(String(decay)));
}

const stepPhrase = ({ step }: Outcome): string => (step ? `α = ${describeStep(step)}` : '');

/** The step that more than half of the case's methods were given, or nothing. */
export function usualStep({ algorithms }: Case): string {
  const groups = groupBy(
    algorithms.filter(({ tuned }) => !setsStep(tuned)),
    stepPhrase,
  );
  const most = groups.find((group) => 2 * group.length > algorithms.length);
  return most ? stepPhrase(most[0]) : '';
}

/** One method's name, with its step unless that is the usual one in each of these cases. */
export function nameWithStep(entries: Entry[]): string {
  const [{ outcome }] = entries;
  if (entries.every((entry) => stepPhrase(entry.outcome) === usualStep(entry.case) || !entry.outcome.step))
    return nameOf(outcome);
  const steps = new Set(entries.map((entry) => stepPhrase(entry.outcome)));
  return `${nameOf(outcome)}, ${steps.size === 1 ? stepPhrase(outcome) : 'α by case'}`;
}

export function describeGradient(noise: Noise): string {
  switch (noise.kind) {
    case 'uniform':
      return `uniform noise, b = ${noise.width}`;
    case 'gaussian':
      return `Gaussian noise, sd = ${noise.sd}`;
    case 'minibatch':
      return `minibatches of ${noise.size}`;
    case 'saga':
      return 'SAGA gradients';
    case 'none':
      return 'exact gradients';
  }
}

function describeCompression(compression: Compression): string {
  if ('k' in compression) return `${compression.kind.replace(/k$/, String(compression.k))} compression`;
  if ('levels' in compression) return `QSGD with ${counted(compression.levels, 'level')}`;
  return `${compression.kind === 'none' ? 'no' : compression.kind} compression`;
}

/** Its compression and its options, a phrase each. */
export function settingsOf({ spec, rule }: Outcome): string[] {
  const options = Object.entries(('options' in spec && rule?.options) || {});
  return [
    ...('compression' in spec && spec.compression ? [describeCompression(spec.compression)] : []),
    ...options.map(([name, value]) => `${plain(name, LONGEST_LABEL)} = ${formatNumber(value, 6)}`),
  ];
}

/** "Shi et al., 2015", from the descriptor's BibTeX. */
export function sourceOf(spec: AlgorithmSpec): string | null {
  const { citation = '' } = descriptorOf(spec);
  const authors = /author\s*= \{(.*?)\},\n/s.exec(citation)?.[1];
  if (!authors) return null;
  const accented = authors.replace(/\{\\'(\w)\}/g, '$1\u0301').normalize();
  const surnames = accented.split(/\s+and\s+/).map((author) => author.split(',')[0]);
  const who = surnames.length > 2 ? `${surnames[0]} et al.` : surnames.join(' and ');
  return `${who}, ${/year\s*= \{(\d+)/.exec(citation)![1]}`;
}
