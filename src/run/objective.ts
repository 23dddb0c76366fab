// Whether the metrics and the algorithms of a case suit its problem.
import type { AlgorithmSpec } from '../input/experiment/schema.js';
import { describeMetric, labelOf, type Metric } from '../model/metrics.js';
import { fitsData, isConvex, type Problem } from '../model/problem/problem.js';
import type { Program } from '../rules/program.js';
import { InputError } from '../support/errors.js';
import { dot } from '../support/matrices.js';
import type { Notify } from '../support/notes.js';
import { roughly } from '../support/numbers.js';
import { printable } from '../support/wording.js';

/** Refuses a metric that needs a z* which the problem lacks, and says what z* is where that is not plain. */
export function checkOptimum(problem: Problem, metrics: Metric[], notify: Notify): void {
  if (!fitsData(problem)) return;
  const { caveat, optimum, optimumError } = problem;
  const needs = metrics.map((metric) => describeMetric(metric).needs);
  const at = needs.findIndex((need) => (caveat === 'missing' ? need : caveat === 'not-single' && need === 'optimum'));
  if (at >= 0) {
    const cause =
      problem.kind === 'quadratic' ? 'unless Σ A_i is positive definite' : 'on separable data without a penalty';
    const fault =
      caveat === 'missing'
        ? `no minimum of F was found: it keeps falling, as it does ${cause}`
        : 'this problem has no single one: F is as low at other points';
    const others = `[${caveat === 'missing' ? 'objective' : 'gap'}, gradient-norm]`;
    throw new InputError(
      `metrics.${at}`,
      `${printable(labelOf(metrics[at]))} needs z*, and ${fault}`,
      `Set \`metrics: ${others}\`${problem.regularizer.ridge === 0 ? ', or give a `problem.regularization` above 0' : ''}.`,
    );
  }
  if (problem.regularizer.l1 && metrics.includes('gradient-norm')) {
    const text =
      'With `l1`, `gradient-norm` falls only once the zeros of z* are exactly 0 at every agent, so it can stay high for a method that converges. `gap` does not.';
    notify({ level: 'info', text });
  }
  if (!needs.some(Boolean)) return;
  if (!isConvex(problem)) {
    const text =
      'F is not known to be convex, so z* is the stationary point that the solver reached. A method may end at another, which `gradient-norm` would show.';
    notify({ level: 'warning', text });
  }
  if (optimumError) {
    const error = roughly(Math.max(optimumError, 1e-12 * Math.sqrt(dot(optimum, optimum))));
    notify({
      level: 'info',
      text: `F has kinks, so z* was found by rounding them off ever less. It is within about ${error} of the true one.`,
    });
  }
}

export function checkProximal(problem: Problem, { label }: AlgorithmSpec, program: Program | null, key: string): void {
  if (!fitsData(problem) || !problem.regularizer.l1 || program?.calls.includes('prox')) return;
  const reason = `${printable(label)} never calls \`prox\`, so it would ignore \`problem.l1\``;
  const remedy =
    'Use dgd, extra or exact-diffusion, or a rule that calls `prox`. For subgradients, write abs(z) into `problem.regularizer` in place of `l1`.';
  throw new InputError(key, reason, remedy);
}
