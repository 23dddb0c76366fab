import { descriptorOf, isCentralized } from '../../model/algorithms/catalog.js';
import { describeMetric, labelOf, measures, type Metric, METRIC_KINDS } from '../../model/metrics.js';
import { type Noise, picksOf } from '../../model/noise.js';
import { windowEndsOf } from '../../model/windows.js';
import { InputError } from '../../support/errors.js';
import { LIMITS } from '../../support/limits.js';
import { grouped } from '../../support/numbers.js';
import { printable, quote } from '../../support/wording.js';
import { checkObjective, targetsOf } from './objective.js';
import type { AlgorithmSpec, Experiment } from './schema.js';

/** An entry's `gradient` overrules the experiment's `noise`. */
export function gradientOfEntry({ noise }: Experiment, entry: AlgorithmSpec): Noise {
  return ('gradient' in entry && entry.gradient) || descriptorOf(entry).gradient || noise;
}

function checkAlgorithm(experiment: Experiment, entry: AlgorithmSpec, place: string): void {
  const { problem } = experiment;
  const noise = gradientOfEntry(experiment, entry);
  if (noise !== experiment.noise) checkNoise({ problem, noise }, `${place}.gradient`);
  const { solves } = descriptorOf(entry);
  if (solves === 'average' && problem.kind !== 'average') {
    const reason = `${entry.kind} computes an average, and cannot solve the ${problem.kind} problem`;
    throw new InputError(place, reason, 'Set `problem: {kind: average}`, or use rasgp.');
  }
  if (solves === 'objective' && problem.kind === 'average') {
    const reason = `${entry.kind} follows gradients, and the problem is averaging`;
    throw new InputError(place, reason, 'Use raps or perturbed-raps, or choose another kind of `problem`.');
  }
  if (isCentralized(entry) && entry.noise === 'single-agent' && picksOf(noise) > 0) {
    const reason = "`single-agent` scales noise that is added to the gradient, and a minibatch's is not";
    throw new InputError(`${place}.noise`, reason, 'Use `noise: pooled` here, or uniform or gaussian noise.');
  }
}

function checkNoise({ problem, noise }: Pick<Experiment, 'problem' | 'noise'>, place: string): void {
  if (problem.kind === 'average' && noise.kind !== 'none') {
    const remedy = `Leave \`${place}\` out; perturbed-raps is averaging with disturbances.`;
    throw new InputError(place, 'it is added to gradients, and averaging has none', remedy);
  }
  if (problem.kind === 'quadratic' && picksOf(noise) > 0) {
    const reason = `${noise.kind} samples rows of data, and a quadratic has none`;
    throw new InputError(place, reason, 'Use uniform or gaussian noise, or none.');
  }
  if (problem.kind === 'module' && picksOf(noise) > 0) {
    const reason = "a minibatch samples rows, and a module's objective gives only whole gradients";
    throw new InputError(place, reason, 'Use uniform or gaussian noise, or none.');
  }
}

function checkMetric({ problem }: Experiment, metric: Metric, place: string): void {
  const { kind } = problem;
  if (typeof metric !== 'string' && ['k', ...METRIC_KINDS].includes(metric.label))
    throw new InputError(`${place}.label`, `${metric.label} is the name of a built-in metric`, 'Choose another label.');
  describeMetric(metric, place);
  const uses = (...names: string[]): string | undefined => names.find((name) => measures([metric], name));
  const targets = targetsOf(problem);
  if (metric === 'accuracy' && targets !== 'labels') {
    const remedy = kind === 'loss' ? 'write the loss with `label`' : 'fit svm or logistic';
    throw new InputError(place, `the ${kind} problem has no classes to get right`, `Remove accuracy, or ${remedy}.`);
  }
  const counting = uses('epochs', 'rows');
  if (counting && !targets) {
    const subject = counting === 'rows' ? '`rows` counts' : 'epochs count';
    throw new InputError(place, `${subject} rows of data, and the ${kind} problem's gradients use none`, 'Remove it.');
  }
  if (uses('gap', 'objective', 'f', 'F') && kind === 'module') {
    const reason = "a module's objective gives its gradients, and not its value";
    throw new InputError(place, reason, 'Use gradient-norm or error.');
  }
}

/** The position of the first item that repeats an earlier one, or −1. */
export function firstRepeat(items: readonly string[]): number {
  const seen = new Set<string>();
  return items.findIndex((item) => seen.size === seen.add(item).size);
}

/** Refuses values that are good alone but not together, in an experiment without a sweep. */
export function checkCombinations(experiment: Experiment): void {
  const { algorithms, metrics } = experiment;
  algorithms.forEach((entry, index) => checkAlgorithm(experiment, entry, `algorithms.${index}`));
  checkObjective(experiment.problem);
  checkNoise(experiment, 'noise');
  metrics.forEach((metric, index) => checkMetric(experiment, metric, `metrics.${index}`));
  if (experiment.figures?.x === 'epochs') checkMetric(experiment, 'epochs', 'figures.x');
  if (experiment.start && experiment.problem.kind === 'average') {
    throw new InputError(
      'start',
      'in averaging, each agent starts at its own value',
      'Remove it, and set `problem.values`.',
    );
  }
  const twin = firstRepeat(algorithms.map(({ label }) => label));
  if (twin >= 0) {
    const reason = `two algorithms have the label ${quote(algorithms[twin].label)}`;
    throw new InputError(`algorithms.${twin}`, reason, 'Give each its own `label`.');
  }
  const metric = firstRepeat(metrics.map(labelOf));
  if (metric >= 0)
    throw new InputError(`metrics.${metric}`, `${printable(labelOf(metrics[metric]))} is listed twice`, 'Remove one.');
}

/** Every case's sums are in memory at once. */
export function checkTallySize(cases: Experiment[]): void {
  let cells = 0;
  for (const one of cases) {
    const { statistics, trials, instances, metrics, algorithms } = one;
    // An instance keeps its squares beside its sums.
    const batches = instances ? 2 * instances : Math.min(statistics.batches, trials);
    cells += windowEndsOf(one).length * batches * metrics.length * algorithms.length;
    if (cells <= LIMITS.tallyCells) continue;
    throw new InputError(
      'statistics',
      `windows × ${instances ? 'twice the instances' : 'batches'} × metrics × algorithms × cases is past the limit of ${grouped(LIMITS.tallyCells)}`,
      `Widen \`statistics.window\` or set it to log, or use fewer ${instances ? 'instances' : 'batches'}, metrics or swept values.`,
    );
  }
}
