import { finiteEstimate, finiteOrNull } from '../analysis/finite.js';
import { measureGraph } from '../analysis/graph/measures.js';
import type { AlgorithmSummary, CaseSummary, Curve, Drawn, Result, Summary } from '../analysis/result.js';
import { spikeMetricOf } from '../analysis/spikes.js';
import { curvesOf, pairedRatio } from '../analysis/statistics/curves.js';
import { medianOf } from '../analysis/statistics/median.js';
import { Tally } from '../analysis/statistics/tally.js';
import { costToTarget, targetOf } from '../analysis/target.js';
import { plateauOf } from '../analysis/theory/plateau.js';
import { fitLogRate } from '../analysis/theory/rate.js';
import { boundOf, brokenAssumptions, delayBounds, theoremLog10Gap } from '../analysis/theory/theorems.js';
import { fitTransients, transientOf } from '../analysis/theory/transient.js';
import { leadLabelOf } from '../input/experiment/figures.js';
import type { Experiment } from '../input/experiment/schema.js';
import { isCentralized } from '../model/algorithms/catalog.js';
import { programOf, ruleOf } from '../model/algorithms/rule.js';
import type { BackendInfo, Precision } from '../model/backend-info.js';
import type { Graph } from '../model/graph/graph.js';
import { type MetricKind, placeOfMetric } from '../model/metrics.js';
import { hasSingleOptimum } from '../model/problem/problem.js';
import { needsReference, type Simulation } from '../model/simulation.js';
import { linesOf } from '../rules/source.js';
import { VERSION } from '../support/version.js';
import { stepSizeOf } from './algorithms.js';
import { auditNotes } from './audit/notes.js';
import { type AuditRecord, auditsOf } from './audit/record.js';
import { byCase, firstInstances, type Job, type Plan, type PlannedCase } from './plan-types.js';
import { resultWarnings } from './result-warnings.js';
import { startValuesOf } from './start-values.js';
import { listsOptima } from './warnings.js';

function firstCurveOf(curves: Curve[], metrics: MetricKind[]): Curve | undefined {
  return metrics.flatMap((metric) => curves.filter((curve) => curve.metric === metric))[0];
}

function rateOf(
  simulation: Simulation,
  curves: Curve[],
  precision: Precision,
  covered: boolean,
): AlgorithmSummary['rate'] {
  const { problem, algorithm } = simulation;
  if (problem.kind !== 'average' || 'perturbation' in algorithm) return null;
  // `error` comes last because on a balanced graph without faults the agents' mean is right from the start.
  const curve = firstCurveOf(curves, ['agent-error', 'disagreement', 'error']);
  if (!curve) return null;
  const logRate = fitLogRate(curve, simulation, problem, precision);
  return {
    fitted: finiteOrNull(Math.exp(logRate)),
    fittedLog10Gap: finiteOrNull(Math.log10(-Math.expm1(logRate))),
    theoremLog10Gap: covered ? theoremLog10Gap(simulation) : null,
  };
}

/** Null unless every instance has one. */
function medianOver(values: (number | null)[]): number | null {
  return values.every((value) => value !== null) ? medianOf(values).value : null;
}

/** @param jobs one algorithm in each instance of a case */
async function summarizeJob(
  jobs: Job[],
  tally: Tally,
  baseline: Tally | null,
  curves: Curve[],
  asked: BackendInfo,
): Promise<AlgorithmSummary> {
  const [{ label, simulation, tuning }] = jobs;
  const { algorithm, metrics } = simulation;
  const { name, precision } = needsReference(simulation) ? ({ name: 'reference', precision: 'f64' } as const) : asked;
  const spiking = spikeMetricOf(metrics);
  const { k, diverged } = curves[spiking ? metrics.indexOf(spiking) : 0];
  const lead = Math.max(0, placeOfMetric(metrics, leadLabelOf(metrics) ?? ''));
  const rule = ruleOf(algorithm);
  const inEach = async <Value>(find: (one: Simulation) => Value | Promise<Value>): Promise<Value[]> => {
    const values: Value[] = [];
    for (const job of jobs) values.push(await find(job.simulation));
    return values;
  };
  const broken = [...new Set((await inEach(brokenAssumptions)).flat())];
  // The estimate is a median over the instances, so k·estimate tends to the median of their plateaus.
  const plateau = medianOver(await inEach(plateauOf));
  const ratio = baseline && pairedRatio(tally, baseline, k.length - 1, lead);
  const errors = firstCurveOf(curves, ['error', 'agent-error']);
  return {
    label,
    kind: algorithm.kind,
    ...(rule && { rule: { equations: linesOf(rule).join('\n'), options: programOf(simulation).options } }),
    backend: { name, precision },
    ...(tuning && { tuned: tuning.tried[tuning.chosen].values, tuning }),
    step: 'step' in algorithm ? algorithm.step : null,
    diverged: diverged.at(-1)!,
    bound: broken.length === 0 ? medianOver(await inEach(boundOf)) : null,
    plateau,
    transient: errors && plateau !== null ? transientOf(errors, plateau) : null,
    brokenAssumptions: broken,
    rate: rateOf(simulation, curves, precision, broken.length === 0),
    finalRatio: ratio && finiteEstimate(ratio),
    messages: isCentralized(algorithm) ? null : tally.messages(),
    spikes: tally.spikes
      .filter(({ value }) => spiking || value === Infinity)
      .map(({ trial, window, value }) => ({ trial, k: k[window], value: finiteOrNull(value) })),
  };
}

function agreed(values: (number | undefined)[]): number | undefined {
  return values.every((value) => value === values[0]) ? values[0] : undefined;
}

/** Fills in the defaults that come from the instance, where every case has the same. */
function withInstanceDefaults({ experiment, cases }: Plan): Experiment {
  const size = agreed(cases.map((planned) => stepSizeOf(planned.experiment, planned.jobs[0].simulation)));
  const algorithms = experiment.algorithms.map((spec, index) => {
    if (!isCentralized(spec) || spec.period !== undefined || spec.tune?.period) return spec;
    const resolved = cases.map(({ jobs }) => jobs.at(index)?.simulation.algorithm);
    const period = agreed(
      resolved.map((algorithm) => (algorithm && isCentralized(algorithm) ? algorithm.period : undefined)),
    );
    return period === undefined ? spec : { ...spec, period };
  });
  return { ...experiment, step: { ...experiment.step, size: experiment.step.size ?? size ?? null }, algorithms };
}

function joinDrawn(instances: Drawn[]): Drawn {
  const [{ optimum }] = instances;
  const isShared = instances.every((one) => one.optimum.every((value, c) => value === optimum[c]));
  return {
    links: medianOver(instances.map(({ links }) => links))!,
    diameter: medianOver(instances.map(({ diameter }) => diameter)),
    spectralGap: medianOver(instances.map(({ spectralGap }) => spectralGap)),
    optimum: isShared ? optimum : [],
  };
}

/** Turns each job's tally, in the order of the plan's cases and then by job, into curves, and puts the theory beside them. */
export async function summarize(
  plan: Plan,
  planTallies: Tally[][],
  { backend, command, seconds }: Pick<Summary, 'backend' | 'command' | 'seconds'>,
  record?: AuditRecord,
): Promise<Result> {
  const firsts = firstInstances(plan).cases;
  const audits = byCase(plan.cases, auditsOf(plan, record));
  const tallies = byCase(plan.cases, planTallies).map((rows, index) =>
    firsts[index].instance === undefined
      ? rows[0]
      : firsts[index].jobs.map(({ simulation }, position) =>
          Tally.ofInstances(
            rows.map((row) => row[position]),
            simulation,
          ),
        ),
  );
  const curvesByCase: Curve[][] = firsts.map(() => []);
  const cases: CaseSummary[] = [];
  const measures = new Map<Graph | Float64Array, Pick<CaseSummary, 'diameter' | 'spectralGap'>>();
  const hasOptima = listsOptima(plan.cases);
  const drawnIn = ({ jobs }: PlannedCase): Drawn => {
    const { graph, weights, problem } = jobs[0].simulation;
    if (!measures.has(weights ?? graph)) measures.set(weights ?? graph, measureGraph(graph, weights));
    const optimum = hasOptima && hasSingleOptimum(problem) ? Array.from(problem.optimum) : [];
    return { links: graph.targets.length, ...measures.get(weights ?? graph)!, optimum };
  };
  for (const [index, instances] of byCase(plan.cases, plan.cases).entries()) {
    const [{ parameters, jobs, instance }] = instances;
    const algorithms: AlgorithmSummary[] = [];
    const starts: Awaited<ReturnType<typeof startValuesOf>>[] = [];
    for (const one of instances) starts.push(await startValuesOf(one));
    for (const [position, job] of jobs.entries()) {
      const tally = tallies[index][position];
      const own = curvesOf(tally, job.simulation).map((curve) => ({ parameters, algorithm: job.label, ...curve }));
      curvesByCase[index].push(...own);
      const summary = await summarizeJob(
        instances.map((one) => one.jobs[position]),
        tally,
        position > 0 ? tallies[index][0] : null,
        own,
        backend,
      );
      const audit = audits[index].find((row) => row[position]?.fault)?.[position] ?? audits[index][0][position];
      const start = Object.fromEntries(
        own.map(({ metric }) => [metric, medianOver(starts.map((one) => one[position][metric]))]),
      );
      algorithms.push({ ...summary, start, ...(audit && { audit }) });
    }
    const { graph, network } = jobs[0].simulation;
    const drawn = instances.map((one) => ({ seed: one.experiment.seed, ...drawnIn(one) }));
    const caveat = instances.map((one) => one.jobs[0].simulation.problem.caveat).find(Boolean);
    const { Ld, Ls } = delayBounds(network);
    cases.push({
      parameters,
      agents: graph.agents,
      ...joinDrawn(drawn),
      ...(instance !== undefined && { instances: drawn }),
      ...(caveat && { caveat }),
      Ld: finiteOrNull(Ld),
      Ls: finiteOrNull(Ls),
      algorithms,
    });
  }
  const curves = curvesByCase.flat();
  const target = targetOf(plan.experiment, curves);
  for (const [index, { jobs }] of firsts.entries()) {
    for (const [position, { simulation }] of jobs.entries()) {
      if (target)
        cases[index].algorithms[position].costToTarget = costToTarget(tallies[index][position], simulation, target);
    }
  }
  const summary: Summary = {
    format: 1,
    version: VERSION,
    experiment: withInstanceDefaults(plan),
    backend,
    cases,
    transientFits: fitTransients(cases),
    ...(target && { target }),
    notes: [
      ...plan.notes,
      ...auditNotes(plan, record, backend.precision),
      ...resultWarnings(firsts, cases, curvesByCase, tallies),
    ],
    command,
    seconds,
  };
  return { summary, curves };
}
