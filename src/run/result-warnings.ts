import type { AlgorithmSummary, CaseSummary, Curve } from '../analysis/result.js';
import { spikeMetricOf } from '../analysis/spikes.js';
import type { Tally } from '../analysis/statistics/tally.js';
import { descriptorOf } from '../model/algorithms/catalog.js';
import { programOf, ruleOf } from '../model/algorithms/rule.js';
import { describeMetric, labelOf, measuresAgents } from '../model/metrics.js';
import { maxDelayOf } from '../model/network/network.js';
import type { Simulation } from '../model/simulation.js';
import { startOf } from '../model/start.js';
import { letsMailPileUp } from '../rules/program.js';
import type { Note } from '../support/notes.js';
import { roughly } from '../support/numbers.js';
import { listed, printable, quote } from '../support/wording.js';
import type { PlannedCase } from './plan-types.js';
import { firstOf, inCase } from './warnings.js';

function piledMail(simulation: Simulation): string | false {
  const { algorithm } = simulation;
  return (
    !descriptorOf(algorithm).hasRule &&
    ruleOf(algorithm) !== null &&
    letsMailPileUp(programOf(simulation)) &&
    'mail piles up in the rounds in which an `if` skips `received` or `recovered`, and the next reading gives its whole sum (read it in every round)'
  );
}

function divergenceCauses(simulation: Simulation, precision?: string): string[] {
  const { algorithm, network } = simulation;
  const { pushSum, mass } = descriptorOf(algorithm);
  const losesMass = mass === 'lossy' && network.maxLosses > 0;
  const causes = [
    piledMail(simulation),
    losesMass &&
      `${algorithm.kind} never recovers a lost message, so its weights fall to zero (rasgp does recover them)`,
    pushSum &&
      !losesMass &&
      !network.gossip &&
      network.maxWakeGap + network.maxLosses + maxDelayOf(network) > 2 &&
      "an agent's weight y shrinks while no mail reaches it (set or lower `network.maxLosses` and `network.maxWakeGap`, or shorten the delays)",
    'step' in algorithm &&
      `the steps are too large (lower \`step.size\`${algorithm.step.decay > 0 ? ', or raise `firstIteration`' : ''})`,
    ruleOf(algorithm) &&
      !descriptorOf(algorithm).hasRule &&
      'the rule divides by zero, or takes the root or logarithm of a negative number',
    algorithm.kind === 'module' && 'the module gave a value that is not finite',
    precision === 'f32' && 'a spike passed the range of f32 (try `--backend wasm --precision f64`)',
  ].filter((cause) => typeof cause === 'string');
  return causes.length > 0 ? causes : ['the values are too large to square (scale them down)'];
}

/** A metric that is not finite ends a trial, although its estimates may be. */
function formulaCauses({ metrics }: Simulation): string[] {
  const labels = metrics.flatMap((metric) => (typeof metric === 'string' ? [] : quote(metric.label)));
  const cause = `the formula of ${listed(labels, 'or')} is not finite there, as with 0/0 or log(0)`;
  return labels.length > 0 ? [cause] : [];
}

/** A step can leave the domain of a logarithm or a root. */
function objectiveCauses({ experiment: { problem } }: PlannedCase): string[] {
  const keys = ['loss', 'regularizer'].filter((key) => key in problem).map((key) => `\`problem.${key}\``);
  return keys.length > 0 ? [`${listed(keys, 'or')} is not finite where a step led`] : [];
}

function divergenceWarning(
  planned: PlannedCase,
  { label, diverged, spikes, backend }: AlgorithmSummary,
  [{ trials }]: Curve[],
): string | null {
  if (diverged === 0) return null;
  const { simulation } = planned.jobs.find((job) => job.label === label)!;
  const causes = [
    ...divergenceCauses(simulation, backend.precision),
    ...objectiveCauses(planned),
    ...formulaCauses(simulation),
  ];
  return (
    `${diverged} of ${trials} trials of ${label} diverged${inCase(planned.parameters)}, and count as +∞ from then on. ` +
    `The first was trial ${spikes[0].trial}, near k = ${spikes[0].k}; \`rasgp trace\` replays it, given its \`--trial\` and \`--algorithm\`. ` +
    `Likely causes: ${causes.join('; ')}.`
  );
}

const MOST_RISE = 10;

/** A curve can blow up slowly enough for no trial to diverge. In averaging, `error` starts at 0. */
function riseWarning(planned: PlannedCase, { label, diverged }: AlgorithmSummary, curves: Curve[]): string | null {
  const { experiment, parameters } = planned;
  // Nothing says that a user's own metric should fall.
  const metric = spikeMetricOf(experiment.metrics.filter((one) => typeof one === 'string'));
  const curve = metric && curves.find((one) => one.algorithm === label && one.metric === labelOf(metric));
  if (!curve || diverged > 0 || experiment.problem.kind === 'average') return null;
  const mail = piledMail(planned.jobs.find((job) => job.label === label)!.simulation);
  const [first, last] = [curve.estimate[0], curve.estimate.at(-1)!];
  if (!((first > 0 || describeMetric(metric).isSigned) && last > MOST_RISE * Math.abs(first))) return null;
  return (
    `The \`${printable(curve.metric)}\` of ${label} rose from ${roughly(first)} to ${roughly(last)}${inCase(parameters)}. Unless it started ` +
    'near z*, it is not converging: its steps may be too large, or it may not bear these faults or this graph.' +
    (mail ? ` It may also be that ${mail}.` : '')
  );
}

/** Agents that end this many times further apart than any of them began from 0 or z* have flown apart. */
const MOST_SPREAD = 1000;

/** Their mean, which most metrics measure, can stay put all the while. */
function apartWarning(
  planned: PlannedCase,
  { label, diverged }: AlgorithmSummary,
  _: Curve[],
  tallies: Tally[],
): string | null {
  const at = planned.jobs.findIndex((job) => job.label === label);
  const [{ simulation }, { leastSpread }] = [planned.jobs[at], tallies[at]];
  if (diverged > 0 || !(leastSpread > MOST_SPREAD && leastSpread < Infinity)) return null;
  const starts = Array.from({ length: simulation.graph.agents }, (_, agent) => startOf(simulation, agent, 0));
  const isNear = (point: Float64Array): boolean => point.some((value) => MOST_SPREAD * Math.abs(value) >= leastSpread);
  if ([simulation.problem.optimum, ...starts].some(isNear)) return null;
  return (
    `The agents of ${label} flew apart${inCase(planned.parameters)}: every trial ends with one at least ${roughly(leastSpread)} from ` +
    `their mean, which \`disagreement\` would show. Likely causes: ${divergenceCauses(simulation).join('; ')}.`
  );
}

/** A weight this many bits below a running sum has about four digits left in it. */
const MOST_WEIGHT_BITS = 40;

/** An agent that gets no mail divides its weight by its out-degree plus one at each waking. */
function runningSumWarning(planned: PlannedCase, { label, kind, backend }: AlgorithmSummary): string | null {
  if (backend.name !== 'reference' || !descriptorOf({ kind }).theorem) return null;
  const { graph, network } = planned.jobs[0].simulation;
  const bits = (maxDelayOf(network) + network.maxLosses) * Math.log2(1 + graph.targets.length / graph.agents);
  if (!(bits > MOST_WEIGHT_BITS)) return null;
  return (
    `With such long delays or runs of losses${inCase(planned.parameters)}, a weight of ${label} can fall below the ` +
    'rounding of the running sums that the reference back end keeps, and the error then stalls or spikes. ' +
    'The kernels keep no such sums: compare with a built-in problem on `--backend wasm --precision f64`.'
  );
}

function rateWarning(
  { parameters, experiment, jobs }: PlannedCase,
  { label, rate, diverged }: AlgorithmSummary,
): string | null {
  if (rate?.fitted !== null || diverged > 0) return null;
  const otherMetric = measuresAgents(experiment.metrics)
    ? ''
    : " Add `agent-error` to `metrics` too: `error` is of the agents' mean, which may be right from the start.";
  const shorter = jobs[0].simulation.windowEnds[0] > 1 ? ' Use a shorter `statistics.window`.' : '';
  return `No rate was fitted for ${label}${inCase(parameters)}: fewer than two windows lie above the level of rounding.${shorter}${otherMetric}`;
}

/** What the curves show to be amiss, once for each label. */
export function resultWarnings(
  cases: PlannedCase[],
  summaries: CaseSummary[],
  curves: Curve[][],
  tallies: Tally[][],
): Note[] {
  const labels = [...new Set(cases.flatMap(({ jobs }) => jobs.map(({ label }) => label)))];
  return [divergenceWarning, riseWarning, apartWarning, runningSumWarning, rateWarning].flatMap((warning) =>
    labels.flatMap((label) =>
      firstOf(
        summaries.map(({ algorithms }, index) => {
          const summary = algorithms.find((algorithm) => algorithm.label === label);
          return summary ? warning(cases[index], summary, curves[index], tallies[index]) : null;
        }),
      ),
    ),
  );
}
