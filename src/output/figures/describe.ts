import type { Case, Outcome } from '../../analysis/cases.js';
import type { CaseParameters, Experiment } from '../../input/experiment/schema.js';
import { LOSSES } from '../../model/problem/losses.js';
import { formatNumber } from '../../support/numbers.js';
import { plain, sub } from '../../support/rich-text.js';
import { counted } from '../../support/wording.js';

const LONGEST_LABEL = 48;

/** The paper's symbols. */
const SYMBOLS = new Map([
  ['graph.agents', 'n'],
  ['network.wakeProbability', `P${sub('w')}`],
  ['network.maxWakeGap', `L${sub('u')}`],
  ['network.lossProbability', `P${sub('f')}`],
  ['network.maxLosses', `L${sub('f')}`],
  ['network.maxDelay', `L${sub('del')}`],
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
  return typeof value === 'number' ? formatNumber(value, 6) : plain(valueText(value), LONGEST_LABEL);
}

export function describeKey(key: string): string {
  return SYMBOLS.has(key) ? `${key}, ${SYMBOLS.get(key)}` : plain(key, LONGEST_LABEL);
}

export function describeParameters(parameters: CaseParameters): string {
  return Object.entries(parameters)
    .map(([key, value]) => `${SYMBOLS.get(key) ?? describeKey(key)} = ${describeValue(key, value)}`)
    .join(', ');
}

export function labelOf({ label }: Pick<Outcome, 'label'>): string {
  return plain(label, LONGEST_LABEL);
}

/** The algorithm, and after it the parameters if there are any. */
export function describeWith(name: string, parameters: CaseParameters): string {
  return [name, describeParameters(parameters)].filter(Boolean).join(', ');
}

export function titleOf({ experiment }: Case, subject: string): string {
  return `${plain(experiment.name, LONGEST_LABEL)}: ${subject}`;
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

function networkPhrases({ experiment: { network }, Ls }: Case): string[] {
  const { wakeProbability, maxWakeGap, lossProbability, maxLosses, maxDelay, delayWeights, burst } = network;
  const phrase = (key: string, value: number | string | null): string =>
    describeParameters({ [`network.${key}`]: value });
  const lossy = lossProbability !== 0 || burst !== null;
  return [
    phrase('wakeProbability', typeof wakeProbability === 'number' ? wakeProbability : 'per agent'),
    phrase('maxWakeGap', wakeProbability === 1 ? 1 : maxWakeGap),
    phrase('lossProbability', typeof lossProbability === 'number' ? lossProbability : 'per link'),
    burst ? 'bursty loss' : '',
    phrase('maxLosses', lossy ? maxLosses : 0),
    phrase('maxDelay', delayWeights?.length ?? Math.max(maxDelay, 1)),
    delayWeights ? 'weighted delays' : '',
    network.presenceProbability < 1 ? `links present with p = ${network.presenceProbability}` : '',
    `L${sub('s')} = ${Ls === null ? '∞' : formatNumber(Ls)}`,
  ];
}

function problemPhrases({ problem, noise }: Experiment): string[] {
  if (problem.kind === 'average') return ['averaging'];
  const objective = problem.kind === 'module' ? fileName(problem.module) : LOSSES[problem.kind].name;
  const source = problem.data?.kind === 'file' ? ` on ${fileName(problem.data.file)}` : '';
  if (noise.kind === 'uniform') return [objective + source, `uniform noise, b = ${noise.width}`];
  if (noise.kind === 'gaussian') return [objective + source, `Gaussian noise, sd = ${noise.sd}`];
  if (noise.kind === 'saga') return [objective + source, 'SAGA gradients'];
  return [objective + source, noise.kind === 'none' ? 'exact gradients' : `minibatches of ${noise.size}`];
}

function batchesOf({ trials, statistics }: Experiment): string {
  const batches = Math.min(trials, statistics.batches);
  return batches === 1 ? '1 batch' : `${batches} batches`;
}

/** The parameters that all the cases share. */
export function subtitleOf(cases: Case[]): string[] {
  const [first, ...others] = cases.map((one) => [
    graphPhrase(one.experiment),
    `n = ${formatNumber(one.agents)}`,
    ...networkPhrases(one),
    ...problemPhrases(one.experiment),
    `${counted(one.experiment.trials, 'trial')} in ${batchesOf(one.experiment)}`,
  ]);
  return first.filter((phrase) => phrase && others.every((phrases) => phrases.includes(phrase)));
}
