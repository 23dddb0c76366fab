import { type Readings, rememberedDataset } from '../input/data/remembered.js';
import { gradientOfEntry } from '../input/experiment/combinations.js';
import { withHashes } from '../input/experiment/fingerprint.js';
import { drawsData, drawsGraph, type Instance, instancesOf } from '../input/experiment/instances.js';
import type { AlgorithmSpec, Experiment } from '../input/experiment/schema.js';
import { expandSweep } from '../input/experiment/sweep.js';
import { blameTune, candidatesOf, isTuned, tunedEntry } from '../input/experiment/tune.js';
import { isMapping } from '../input/experiment/values.js';
import type { InputFiles } from '../input/files.js';
import { buildGraph } from '../input/graph/build.js';
import { buildWeights, checkWeights } from '../input/graph/mixing.js';
import { buildNetwork } from '../input/network/build.js';
import { buildProblem } from '../input/problem/build.js';
import { buildStart } from '../input/problem/start.js';
import { RevisionLog } from '../input/revisions.js';
import { programOf, ruleOf } from '../model/algorithms/rule.js';
import type { Simulation } from '../model/simulation.js';
import { windowEndsOf } from '../model/windows.js';
import { InputError } from '../support/errors.js';
import { checkMemory } from '../support/memory.js';
import type { Note, Notify } from '../support/notes.js';
import { announce } from '../support/supervised.js';
import { counted } from '../support/wording.js';
import { rehearse, resolveAlgorithm } from './algorithms.js';
import { checkOptimum, checkProximal } from './objective.js';
import type { Candidate, Job, Plan, PlannedCase } from './plan-types.js';
import { correctionsOf } from './store/corrections.js';
import { jobIds } from './store/identity.js';
import { inCase, planWarnings } from './warnings.js';

type PlanFiles = InputFiles & { parsed?: Readings };

/** Builds a part once for all the cases that give it the same inputs, which are JSON. */
type Share = <Part>(inputs: unknown[], build: () => Part) => Part;

function sharing(): Share {
  const parts = new Map<string, unknown>();
  return <Part>(inputs: unknown[], build: () => Part): Part => {
    const key = JSON.stringify(inputs);
    if (!parts.has(key)) parts.set(key, build());
    return parts.get(key) as Part;
  };
}

async function planCase(
  { experiment, instance: number = 0 }: Instance,
  files: PlanFiles,
  notify: Notify,
  share: Share,
  log: RevisionLog,
): Promise<Omit<PlannedCase, 'parameters' | 'jobs'> & { jobs: Omit<Job, 'id'>[] }> {
  const { seed, firstIteration, iterations, metrics } = experiment;
  const usesWeights = experiment.weights === 'file';
  // What is not drawn is the first instance's, so that it is built and held once.
  const [graphSeed, dataSeed] = [drawsGraph, drawsData].map((draws) => (draws(experiment) ? seed : seed - number));
  const graphInputs = [experiment.graph, graphSeed, usesWeights];
  announce('building the graph');
  const named = await share(['graph', graphInputs], () =>
    buildGraph(experiment.graph, { seed, files, notify, revise: log.revise, usesWeights }),
  );
  const { graph, names } = named;
  const mixing = share(['weights', experiment.weights, graphInputs], () => buildWeights(experiment.weights, named));
  const network = share(['network', experiment.network, graphInputs], () =>
    buildNetwork(experiment.network, graph, names, notify),
  );
  const { agents } = graph;
  announce('preparing the data');
  const problem = await share(['problem', experiment.problem, agents, names, dataSeed, experiment.start], () =>
    buildProblem(experiment.problem, {
      agents,
      seed,
      files,
      notify,
      start: experiment.start,
      dataset: (spec, targets) =>
        share(['data', spec, targets, agents, names, dataSeed], () =>
          rememberedDataset(spec, { agents, names, targets, seed, files, notify, revise: log.revise }, files.parsed),
        ),
    }),
  );
  checkOptimum(problem, metrics, notify);
  const windowEnds = share(['windows', firstIteration, iterations, experiment.statistics.window], () =>
    windowEndsOf(experiment),
  );
  const setting = {
    seed,
    firstIteration,
    windowEnds,
    metrics,
    graph,
    ...mixing,
    network,
    problem,
    start: buildStart(experiment.start, problem),
  };
  const simulationOf = async (spec: AlgorithmSpec, index: number, isChecked = true): Promise<Simulation> => {
    const algorithm = await resolveAlgorithm(spec, `algorithms.${index}`, experiment, setting, files);
    const simulation = { ...setting, noise: gradientOfEntry(experiment, spec), algorithm };
    if (!isChecked) return simulation;
    checkWeights(algorithm, graph, mixing.weights, `algorithms.${index}`);
    // Compiling shows a rule's mistakes before any work starts.
    const program = ruleOf(algorithm) && programOf(simulation, `algorithms.${index}`);
    checkProximal(problem, spec, program, `algorithms.${index}`);
    return simulation;
  };
  const jobs: Omit<Job, 'id'>[] = [];
  for (const [index, spec] of experiment.algorithms.entries()) {
    const candidates: Candidate[] = [];
    if (isTuned(spec)) announce('checking the candidates of tuning');
    for (const values of isTuned(spec) ? candidatesOf(spec) : []) {
      const entry = share(['entry', spec, values], () => tunedEntry(experiment, index, values));
      // The first instance has checked every candidate's numbers, and one candidate shows whether the graph suits.
      const simulation = await simulationOf(entry, index, number === 0 || candidates.length === 0).catch(
        (error: unknown) => Promise.reject(blameTune(error, spec, index)),
      );
      candidates.push({ values, simulation });
    }
    const simulation = candidates[0]?.simulation ?? (await simulationOf(spec, index));
    jobs.push({ label: spec.label, simulation, ...(isTuned(spec) && { candidates }) });
  }
  const corrections = jobs.map(({ simulation }) => correctionsOf(simulation));
  return { experiment, names, revisions: log.of(experiment), corrections, jobs };
}

/** The bytes of the arrays within a value. */
function bytesOf(value: unknown): number {
  if (ArrayBuffer.isView(value)) return value.byteLength;
  return isMapping(value) ? Object.values(value).reduce((sum: number, part) => sum + bytesOf(part), 0) : 0;
}

/**
 * All instances are held at once, and each takes about as much as the first.
 * @param held the bytes so far, by the first instance's part, which cases may share
 */
function checkRoom({ experiment, jobs }: PlannedCase, instances: number, held: Map<unknown, number>): void {
  const { graph, weights, network, problem } = jobs[0].simulation;
  const parts = [...(drawsGraph(experiment) ? [graph, weights, network] : []), drawsData(experiment) && problem];
  for (const part of parts) held.set(part, instances * bytesOf(part));
  const bytes = [...held.values()].reduce((sum, one) => sum + one);
  checkMemory(bytes, 'instances', `the graphs and data of ${counted(instances, 'instance')}`, 'Use fewer.');
}

/**
 * Reads, draws and solves all that the trials share. Each note goes to `notify` once, as it arises.
 * @param willSimulate if false, as for a merge, users' algorithms are not loaded
 */
export async function planExperiment(
  experiment: Experiment,
  files: PlanFiles,
  notify?: Notify,
  willSimulate = true,
): Promise<Plan> {
  const notes = new Map<string, Note>();
  const wordings = new Set<string>();
  const wordingOf = ({ text }: Note): string => text.replace(/\d[\d,.]*/g, '');
  const note: Notify = (item) => {
    if (notes.has(item.text)) return;
    notes.set(item.text, item);
    wordings.add(wordingOf(item));
    notify?.(item);
  };
  // Later instances would say much the same, in other numbers.
  const noteIfNew: Notify = (item) => void (wordings.has(wordingOf(item)) || note(item));
  const share = sharing();
  const log = new RevisionLog();
  const cases: PlannedCase[] = [];
  const held = new Map<unknown, number>();
  for (const { parameters, experiment: single } of expandSweep(experiment)) {
    let instance: number | undefined;
    try {
      for (const one of instancesOf(await withHashes(single, files))) {
        ({ instance } = one);
        const planned = {
          parameters,
          instance,
          ...(await planCase(one, files, instance ? noteIfNew : note, share, log)),
        };
        const ids = jobIds(planned);
        cases.push({ ...planned, jobs: planned.jobs.map((job, at) => ({ id: ids[at], ...job })) });
        if (instance) continue;
        if (single.instances) checkRoom(cases.at(-1)!, single.instances, held);
        for (const { simulation } of planned.jobs) {
          if (willSimulate && simulation.algorithm.kind === 'module') await rehearse(simulation);
        }
      }
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw new InputError(error.place, error.reason + inCase(parameters, instance || undefined), error.remedy);
    }
  }
  announce('checking the steps');
  (await planWarnings(cases)).forEach(note);
  return { experiment: await withHashes(experiment, files), cases, notes: [...notes.values()] };
}
