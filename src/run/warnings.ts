import type { AlgorithmSummary, CaseSummary, Curve } from '../analysis/result.js';
import { spikeMetricOf } from '../analysis/spikes.js';
import { isTooWideForPlateau } from '../analysis/theory/plateau.js';
import { findInstability } from '../analysis/theory/stability.js';
import { unforeseenFaults } from '../analysis/theory/theorems.js';
import type { AlgorithmSpec, CaseParameters } from '../input/experiment/schema.js';
import { setsStep } from '../input/experiment/tune.js';
import { descriptorOf } from '../model/algorithms/catalog.js';
import { programOf, ruleOf } from '../model/algorithms/rule.js';
import { measuresAgents } from '../model/metrics.js';
import { maxDelayOf } from '../model/network/network.js';
import { curvatureAtOptimum } from '../model/problem/smooth.js';
import type { Simulation } from '../model/simulation.js';
import { lookAlikeWarnings } from '../rules/look-alikes.js';
import { LIMITS } from '../support/limits.js';
import type { Note } from '../support/notes.js';
import { grouped, roughly } from '../support/numbers.js';
import { listed, printable, quote } from '../support/wording.js';
import type { PlannedCase } from './plan-types.js';

/** Words that name one case of a sweep, with a space before them; nothing without a sweep. */
export function inCase(parameters: CaseParameters): string {
  const settings = Object.entries(parameters).map(([key, value]) => `${printable(key)} = ${quote(value)}`);
  return settings.length > 0 ? ` (in the case ${settings.join(', ')})` : '';
}

/** One warning for the first of the cases that have this trouble, however long the sweep. */
export function firstOf(texts: (string | null)[]): Note[] {
  const found = texts.filter((text) => text !== null);
  const others = found.length > 1 ? ` This also holds in ${found.length - 1} more of the ${texts.length} cases.` : '';
  return found.slice(0, 1).map((text) => ({ level: 'warning', text: text + others }));
}

function inheritsPapersStep(spec: AlgorithmSpec, { experiment }: PlannedCase): boolean {
  return (
    Boolean(descriptorOf(spec).tracksGradient) &&
    !setsStep(spec.tune) &&
    !('step' in spec && spec.step?.size) &&
    experiment.step.size === null
  );
}

async function trackingStepWarning(planned: PlannedCase): Promise<string | null> {
  const index = planned.experiment.algorithms.findIndex((spec) => inheritsPapersStep(spec, planned));
  if (index < 0) return null;
  const { problem, graph, seed } = planned.jobs[index].simulation;
  const curvature =
    problem.kind === 'average' ? 1 : (await curvatureAtOptimum(problem, graph.agents, seed)).largestEigenvalue();
  // A quarter of the mean's stable step, which converged on cycles and random graphs of 10 to 50 agents.
  return (
    `${planned.jobs[index].label} takes the default step size n/μ, which is made for RASGP; gradient tracking and its kin want a small ` +
    `constant step. Give it its own, starting from \`step: {size: ${roughly(Math.min(graph.agents, 50) / (2 * curvature))}, decay: 0}\`.`
  );
}

async function largeStepWarning(planned: PlannedCase): Promise<string | null> {
  const { experiment, jobs, parameters } = planned;
  const found = [];
  for (const [index, { label, simulation }] of jobs.entries()) {
    // The pilots judge a tuned step.
    const instability = setsStep(experiment.algorithms[index].tune) ? null : await findInstability(simulation);
    if (instability && !inheritsPapersStep(experiment.algorithms[index], planned))
      found.push({ label, ...instability });
  }
  if (found.length === 0) return null;
  const { excess, stableFrom, stableSize, curvature } = found.reduce((a, b) => (b.excess > a.excess ? b : a));
  const data = 'data' in experiment.problem ? experiment.problem.data : undefined;
  const { problem } = jobs[0].simulation;
  const isSparse = 'data' in problem && problem.data?.sparse;
  // The limit is for agents in agreement, so the advice leaves a factor of 2.
  const remedies = [
    data?.kind === 'file' && !data.standardize && !isSparse && 'set `problem.data.standardize: true`',
    2 * stableFrom <= LIMITS.iterations && `raise \`firstIteration\` to about ${Number(roughly(2 * stableFrom))}`,
    `lower \`step.size\` to about ${roughly(stableSize / 2)}`,
  ].filter(Boolean);
  return (
    `The first steps of ${listed(found.map(({ label }) => label))} are too large for this problem${inCase(parameters)}: ` +
    `${roughly(excess)} times what its curvature of ${roughly(curvature)} allows, and unstable ` +
    `${stableFrom < Infinity ? `until k ≈ ${roughly(stableFrom)}` : 'throughout'}. To mend it, ${remedies.join(', or ')}.`
  );
}

function faultsNote(cases: PlannedCase[]): Note[] {
  const jobs = cases
    .flatMap((planned) => planned.jobs)
    .filter(({ simulation }) => unforeseenFaults(simulation).length > 0);
  if (jobs.length === 0) return [];
  const labels = listed([...new Set(jobs.map(({ label }) => label))], 'and', LIMITS.algorithms);
  const faults = listed([...new Set(jobs.flatMap(({ simulation }) => unforeseenFaults(simulation)))]);
  return [{ level: 'info', text: `The theory of ${labels} assumes no faults, but here ${faults}.` }];
}

/** A misspelt name on the left of `=` is a rule all the same. */
function unreadWarnings([{ jobs }]: PlannedCase[]): Note[] {
  return jobs.flatMap(({ simulation }) => {
    const { algorithm } = simulation;
    const rule = descriptorOf(algorithm).hasRule ? null : ruleOf(algorithm);
    if (!rule) return [];
    const unread = programOf(simulation).unread.map(
      ({ name, line, column }) =>
        `${printable(rule.place)}:${line}:${column}: ${name} is set and never read. If it is misspelt, mend it.`,
    );
    return [...unread, ...lookAlikeWarnings(rule)].map((text): Note => ({ level: 'warning', text }));
  });
}

function plateauNote(cases: PlannedCase[]): Note[] {
  if (!cases.some(({ jobs }) => jobs.some(({ simulation }) => isTooWideForPlateau(simulation)))) return [];
  const text = `The plateau and the transient need a d × d matrix, so they are not given past d = ${grouped(LIMITS.dimension)}.`;
  return [{ level: 'info', text }];
}

/** A longer summary could not be written, or opened with ease. */
export function listsOptima(cases: PlannedCase[]): boolean {
  return cases.reduce((sum, { jobs }) => sum + jobs[0].simulation.problem.dimension, 0) <= LIMITS.summarizedOptima;
}

function optimaNote(cases: PlannedCase[]): Note[] {
  const text = `The summary leaves \`optimum\` empty, since z* has more than ${grouped(LIMITS.summarizedOptima)} components over all cases.`;
  return listsOptima(cases) ? [] : [{ level: 'info', text }];
}

/** What can be seen to be amiss before simulating. */
export async function planWarnings(cases: PlannedCase[]): Promise<Note[]> {
  const notes = [...unreadWarnings(cases), ...faultsNote(cases), ...plateauNote(cases), ...optimaNote(cases)];
  for (const warning of [largeStepWarning, trackingStepWarning]) {
    const texts = [];
    for (const planned of cases) texts.push(await warning(planned));
    notes.push(...firstOf(texts));
  }
  return notes;
}

function divergenceCauses({ algorithm, network }: Simulation, precision: string): string[] {
  const { pushSum, mass } = descriptorOf(algorithm);
  const losesMass = mass === 'lossy' && network.maxLosses > 0;
  const causes = [
    losesMass &&
      `${algorithm.kind} never recovers a lost message, so its weights fall to zero (rasgp does recover them)`,
    pushSum &&
      !losesMass &&
      network.maxWakeGap + network.maxLosses + maxDelayOf(network) > 2 &&
      "an agent's weight y shrinks while no mail reaches it (set or lower `network.maxLosses` and `network.maxWakeGap`, or shorten the delays)",
    'step' in algorithm &&
      'the steps are too large (lower `step.size`, raise `firstIteration`, or `standardize` the data)',
    ruleOf(algorithm) &&
      !descriptorOf(algorithm).hasRule &&
      'the rule divides by zero, or takes the root or logarithm of a negative number',
    algorithm.kind === 'module' && 'the module gave a value that is not finite',
    precision === 'f32' && 'a spike passed the range of f32 (try `--backend wasm --precision f64`)',
  ].filter((cause) => typeof cause === 'string');
  return causes.length > 0 ? causes : ['the values are too large to square (scale them down)'];
}

function divergenceWarning(
  planned: PlannedCase,
  { label, diverged, spikes, backend }: AlgorithmSummary,
): string | null {
  if (diverged === 0) return null;
  const { simulation } = planned.jobs.find((job) => job.label === label)!;
  return (
    `${diverged} of ${planned.experiment.trials} trials of ${label} diverged${inCase(planned.parameters)}, and count as +∞ from then on. ` +
    `The first was trial ${spikes[0].trial}, near k = ${spikes[0].k}; \`rasgp trace\` replays it, given its \`--trial\` and \`--algorithm\`. ` +
    `Likely causes: ${divergenceCauses(simulation, backend.precision).join('; ')}.`
  );
}

const MOST_RISE = 10;

/** A curve can blow up slowly enough for no trial to diverge. In averaging, `error` starts at 0. */
function riseWarning(planned: PlannedCase, { label, diverged }: AlgorithmSummary, curves: Curve[]): string | null {
  const { experiment, parameters } = planned;
  const metric = spikeMetricOf(experiment.metrics);
  const curve = curves.find((one) => one.algorithm === label && one.metric === metric);
  if (!curve || diverged > 0 || experiment.problem.kind === 'average') return null;
  const [first, last] = [curve.estimate[0], curve.estimate.at(-1)!];
  if (!(first > 0 && last > MOST_RISE * first)) return null;
  return (
    `The \`${metric}\` of ${label} rose from ${roughly(first)} to ${roughly(last)}${inCase(parameters)}. Unless it started ` +
    'near z*, it is not converging: its steps may be too large, or it may not bear these faults or this graph.'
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
export function resultWarnings(cases: PlannedCase[], summaries: CaseSummary[], curves: Curve[][]): Note[] {
  const labels = [...new Set(cases.flatMap(({ jobs }) => jobs.map(({ label }) => label)))];
  return [divergenceWarning, riseWarning, runningSumWarning, rateWarning].flatMap((warning) =>
    labels.flatMap((label) =>
      firstOf(
        summaries.map(({ algorithms }, index) => {
          const summary = algorithms.find((algorithm) => algorithm.label === label);
          return summary ? warning(cases[index], summary, curves[index]) : null;
        }),
      ),
    ),
  );
}
