import { readFileSync } from 'node:fs';
import { compileRule } from '../../rules/check.js';
import { type Program, usesGiven } from '../../rules/program.js';
import type { RuleSource } from '../../rules/source.js';
import { InputError } from '../../support/errors.js';
import { packageFile } from '../../support/package-file.js';
import { isUndirected } from '../graph/connectivity.js';
import { measures } from '../metrics.js';
import { graphChanges } from '../network/network.js';
import { fitsData } from '../problem/problem.js';
import { smoothPart } from '../problem/regularizer.js';
import type { Simulation } from '../simulation.js';
import { type Algorithm, type AlgorithmKind, descriptorOf } from './catalog.js';

const texts: Partial<Record<AlgorithmKind, string>> = {};

export function builtInRule(kind: AlgorithmKind): RuleSource {
  return { place: kind, text: (texts[kind] ??= readFileSync(packageFile(`rules/${kind}.rule`), 'utf8')) };
}

/** Null for an algorithm that is not written as a rule. */
export function ruleOf(algorithm: Algorithm): RuleSource | null {
  if ('rule' in algorithm) return algorithm.rule;
  if ('equations' in algorithm) return algorithm.equations;
  return descriptorOf(algorithm).hasRule ? builtInRule(algorithm.kind) : null;
}

/** A built-in's `sleep` is two of its rule's options. */
export function optionsOf(algorithm: Algorithm): Record<string, number> {
  if (!('sleep' in algorithm)) return 'options' in algorithm ? algorithm.options : {};
  return { catchUp: Number(algorithm.sleep === 'catch-up'), everyRound: Number(algorithm.sleep === 'every-round') };
}

const programs = new WeakMap<Simulation, Program>();

/** @param key where the experiment gives the algorithm, for an error about its keys */
export function programOf(simulation: Simulation, key = 'algorithms'): Program {
  if (!programs.has(simulation)) programs.set(simulation, compileFor(simulation, key));
  return programs.get(simulation)!;
}

function compileFor({ algorithm, graph, network, problem, metrics }: Simulation, key: string): Program {
  const rule = ruleOf(algorithm);
  if (!rule) throw new Error(`${algorithm.kind} has no rule`);
  const options = optionsOf(algorithm);
  const odd = descriptorOf(algorithm).chances?.find((name) => options[name] <= 0 || options[name] > 1);
  if (odd)
    throw new InputError(
      `${key}.options.${odd}`,
      `it is ${options[odd]}`,
      'Give a probability above 0, and at most 1.',
    );
  return compileRule(rule, {
    options,
    compression: 'compression' in algorithm ? algorithm.compression : undefined,
    place: key,
    agents: graph.agents,
    dimension: problem.dimension,
    sleeps: network.wake !== null,
    averages: problem.kind === 'average',
    graphChanges: graphChanges({ network, graph }),
    hasOneWayLinks: () => !isUndirected(graph),
    ...(fitsData(problem) && {
      l1: problem.regularizer.l1,
      hasFreeIntercept: problem.regularizer.freesIntercept,
      penaltyOf: (component) => smoothPart(problem.regularizer, 1 / graph.agents, component),
    }),
    countsBits: measures(metrics, 'bits'),
    countsExchanges: measures(metrics, 'exchanges'),
  });
}

/** Whether a rule reads k in rounds that f32 cannot tell apart. */
export function countsPastSingles(simulation: Simulation): boolean {
  const { algorithm, firstIteration, windowEnds } = simulation;
  return (
    firstIteration + windowEnds.at(-1)! > 2 ** 24 && ruleOf(algorithm) !== null && usesGiven(programOf(simulation), 'k')
  );
}
