// With `instances`, a case is run once for each of several seeds, and each of those runs is one batch.
import { InputError } from '../../support/errors.js';
import { LIMITS } from '../../support/limits.js';
import { grouped } from '../../support/numbers.js';
import { isRandom } from '../graph/specs.js';
import type { Experiment } from './schema.js';

export interface Instance {
  /** With the instance's seed and one batch, and without `instances`. */
  experiment: Experiment;
  /** Its number, from 0; absent where the case has no `instances`. */
  instance?: number;
}

/** The runs that make up an experiment without a sweep. None depends on how many there are. */
export function instancesOf(whole: Experiment): Instance[] {
  const { instances, ...single } = whole;
  if (instances === undefined) return [{ experiment: whole }];
  const statistics = { ...single.statistics, batches: 1 };
  return Array.from({ length: instances }, (_, instance) => ({
    experiment: { ...single, seed: single.seed + instance, statistics },
    instance,
  }));
}

export function drawsGraph({ graph }: Experiment): boolean {
  return (graph.kind === 'sequence' ? graph.graphs : [graph]).some(isRandom);
}

/** Whether the seed has a say in the data or its dealing. A module is given the seed, and may use it. */
export function drawsData({ problem }: Experiment): boolean {
  if (problem.kind === 'average') return !problem.values;
  if (problem.kind === 'quadratic') return !problem.file;
  if (problem.kind === 'module') return true;
  const { kind, partition, test } = problem.data;
  return kind === 'synthetic' || typeof test === 'number' || ['shuffled', 'dirichlet'].includes(partition.kind);
}

/** What the seed draws once for all trials, as in "the graph and the data"; empty if nothing. */
export function describeDrawn(cases: Experiment[]): string {
  return [cases.some(drawsGraph) && 'the graph', cases.some(drawsData) && 'the data'].filter(Boolean).join(' and ');
}

export function checkInstances(all: Experiment[]): void {
  const cases = all.filter(({ instances }) => instances !== undefined);
  if (cases.length === 0) return;
  const refuse = (reason: string, remedy: string): never => {
    throw new InputError('instances', reason, remedy);
  };
  if (!describeDrawn(cases)) {
    refuse(
      'neither the graph nor the data is drawn, so every instance would be the same',
      'Remove it, or draw something: a random `graph`, or `problem.data.partition: shuffled`.',
    );
  }
  let total = 0;
  for (const { instances = 1, trials, seed } of cases) {
    total += instances;
    if (instances * trials > LIMITS.trials) {
      const reason = `each has all the \`trials\`, which makes ${grouped(instances * trials)}, and the limit is ${grouped(LIMITS.trials)}`;
      refuse(reason, 'Lower `trials`.');
    }
    if (instances - 1 > Number.MAX_SAFE_INTEGER - seed) refuse('their seeds would pass 2⁵³', 'Use a smaller `seed`.');
  }
  if (total > LIMITS.instances) {
    const reason = `the cases have ${grouped(total)} between them, and the limit is ${grouped(LIMITS.instances)}`;
    refuse(reason, 'Use fewer, or sweep fewer values.');
  }
}
