import { trialStarter } from '../backends/reference/simulator.js';
import type { AlgorithmSpec, Experiment, NetworkSpec } from '../input/experiment/schema.js';
import type { InputFiles } from '../input/files.js';
import { moduleSource } from '../input/module-source.js';
import { decodeScript } from '../input/text.js';
import { type Algorithm, descriptorOf } from '../model/algorithms/catalog.js';
import type { Settings } from '../model/algorithms/descriptor.js';
import { strongConvexityOf } from '../model/problem/problem.js';
import type { Simulation } from '../model/simulation.js';
import type { RuleSource } from '../rules/source.js';
import { InputError } from '../support/errors.js';

/** Enough for a user's algorithm to have sent and received. */
const REHEARSAL_ROUNDS = 3;

type Instance = Pick<Simulation, 'graph' | 'problem'>;

/** The experiment's `step.size`, by default n/μ, if μ is known. */
export function stepSizeOf({ step }: Experiment, { graph, problem }: Instance): number | undefined {
  const mu = strongConvexityOf(problem);
  return step.size ?? (mu === null ? undefined : graph.agents / mu);
}

/** Lu, or without it the rounds in which the agents wake n times between them. */
function defaultPeriod({ maxWakeGap, wakeProbability, schedule }: NetworkSpec, agents: number): number {
  if (schedule) return Math.ceil({ 'one-agent': agents, 'one-link': agents / 2, matching: 1 }[schedule]);
  const rates = [wakeProbability].flat();
  return maxWakeGap ?? Math.round(rates.length / rates.reduce((sum, rate) => sum + rate));
}

async function readRule(path: string, key: string, files: InputFiles): Promise<RuleSource> {
  return { place: path, text: await decodeScript(await files.read(path, key), path, /#.*/) };
}

/** Fills in what the entry at `key` leaves to the instance. */
export async function resolveAlgorithm(
  spec: AlgorithmSpec,
  key: string,
  experiment: Experiment,
  instance: Instance,
  files: InputFiles,
): Promise<Algorithm> {
  const own = 'step' in spec ? spec.step : undefined;
  const size = own?.size ?? stepSizeOf(experiment, instance);
  const { keys } = descriptorOf(spec);
  if (size === undefined && keys.includes('step')) {
    const reason = 'its default is n/μ, and no strong convexity μ is known for this problem';
    throw new InputError(
      'step.size',
      reason,
      'Give one, as in `step: {size: 0.1, decay: 0}`, or let each entry `tune` its own.',
    );
  }
  const step = { size: size ?? 0, decay: own?.decay ?? experiment.step.decay };
  const settings: Partial<Settings> = {
    period: defaultPeriod(experiment.network, instance.graph.agents),
    ...spec,
    step,
    module: 'module' in spec ? await moduleSource(spec, `${key}.module`, files) : undefined,
    rule: 'rule' in spec ? await readRule(spec.rule, `${key}.rule`, files) : undefined,
    equations: 'equations' in spec ? { place: `${key}.equations`, text: spec.equations } : undefined,
    options: 'module' in spec || !('options' in spec) ? undefined : spec.options,
  };
  return { kind: spec.kind, ...Object.fromEntries(keys.map((name) => [name, settings[name]])) } as Algorithm;
}

/** Runs a user's algorithm for a few rounds, so that its mistakes show before any long work starts. */
export async function rehearse(simulation: Simulation): Promise<void> {
  const trial = (await trialStarter(simulation))(0);
  for (let round = 0; round < Math.min(REHEARSAL_ROUNDS, simulation.windowEnds.at(-1)!); round++) trial.advance();
  trial.estimates();
}
