import { unstableCurvatureOf } from '../analysis/theory/stability.js';
import type { AlgorithmSpec } from '../input/experiment/schema.js';
import { setsStep } from '../input/experiment/tune.js';
import { descriptorOf } from '../model/algorithms/catalog.js';
import { stepAt } from '../model/algorithms/step.js';
import { LIMITS } from '../support/limits.js';
import { roughly } from '../support/numbers.js';
import { listed } from '../support/wording.js';
import type { PlannedCase } from './plan-types.js';
import { stepLimitOf } from './step-limit.js';

/** A limit is found for curvatures at z* and without noise, so advice leaves this factor of room. */
const ROOM = 2;
const TUNING = 'let `tune` try several values of `step.size`';

function inheritsPapersStep(spec: AlgorithmSpec, { experiment }: PlannedCase): boolean {
  return (
    Boolean(descriptorOf(spec).tracksGradient) &&
    !setsStep(spec.tune) &&
    !('step' in spec && spec.step?.size) &&
    experiment.step.size === null
  );
}

export async function trackingStepWarning(planned: PlannedCase): Promise<string | null> {
  const jobs = planned.jobs.filter((_, index) => inheritsPapersStep(planned.experiment.algorithms[index], planned));
  if (jobs.length === 0) return null;
  const advice = [];
  for (const { label, simulation } of jobs) {
    const limit = await stepLimitOf(simulation);
    const own = limit
      ? `start from \`step: {size: ${roughly(limit / ROOM)}, decay: 0}\``
      : `set \`step.decay: 0\` and ${TUNING}`;
    advice.push(`For ${label}, ${own}.`);
  }
  return (
    `${listed(jobs.map(({ label }) => label))} ${jobs.length > 1 ? 'take' : 'takes'} the default step size n/μ, which is made for RASGP; ` +
    `gradient tracking and its kin want a small constant step. ${advice.join(' ')}`
  );
}

export async function largeStepWarning(planned: PlannedCase, inCase: string): Promise<string | null> {
  const { experiment, jobs } = planned;
  const found = [];
  for (const [index, { label, simulation }] of jobs.entries()) {
    const [spec, { algorithm, firstIteration }] = [experiment.algorithms[index], simulation];
    // The pilots judge a tuned step.
    const curvature =
      setsStep(spec.tune) || inheritsPapersStep(spec, planned) ? null : await unstableCurvatureOf(simulation);
    if (curvature === null || !('step' in algorithm)) continue;
    const { step } = algorithm;
    const limit = (await stepLimitOf(simulation)) ?? NaN;
    const excess = stepAt(step, Math.max(firstIteration, 1)) / limit;
    const stableFrom = Math.exp(Math.log(step.size / limit) / step.decay);
    found.push({
      curvature,
      label,
      limit,
      excess,
      stableFrom,
      size: step.size / excess,
      isOwn: 'step' in spec && spec.step?.size,
    });
  }
  if (found.length === 0) return null;
  const opening = `The first steps of ${listed(found.map(({ label }) => label))} are too large for this problem${inCase}`;
  const { problem } = jobs[0].simulation;
  const data = 'data' in experiment.problem ? experiment.problem.data : undefined;
  const isSparse = 'data' in problem && problem.data?.sparse;
  // Standardizing gives no known limit, so it is not offered as a cure.
  const canStandardize = data?.kind === 'file' && !data.standardize && !isSparse;
  const aid = canStandardize ? 'Setting `problem.data.standardize: true` may lower that curvature. ' : '';
  const mending = (...remedies: (string | false)[]): string =>
    `${aid}To mend it, ${remedies.filter(Boolean).join(', or ')}.`;
  if (found.some(({ limit }) => Number.isNaN(limit)))
    return `${opening}, whose curvature is ${roughly(found[0].curvature)}. ${mending(TUNING)}`;
  const { label, limit, excess, curvature } = found.reduce((a, b) => (b.excess > a.excess ? b : a));
  const stableFrom = Math.max(...found.map((one) => one.stableFrom));
  const shared = found.filter(({ isOwn }) => !isOwn).map(({ size }) => size);
  const sizes = [
    ...(shared.length > 0 ? [`\`step.size\` to about ${roughly(Math.min(...shared) / ROOM)}`] : []),
    ...found
      .filter(({ isOwn }) => isOwn)
      .map((one) => `the \`step.size\` of ${one.label} to about ${roughly(one.size / ROOM)}`),
  ];
  return (
    `${opening}: ${roughly(excess)} times the limit of ${roughly(limit)} that ${label} has at a curvature of ${roughly(curvature)}, and unstable ` +
    `${stableFrom < Infinity ? `until k ≈ ${roughly(stableFrom)}` : 'throughout'}. ` +
    mending(
      ROOM * stableFrom <= LIMITS.iterations &&
        `raise \`firstIteration\` to about ${Number(roughly(ROOM * stableFrom))}`,
      `lower ${listed(sizes)}`,
    )
  );
}
