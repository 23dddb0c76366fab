import type { Compression } from '../../rules/program.js';
import type { RuleSource } from '../../rules/source.js';
import type { ModuleSource } from '../modules.js';
import type { AlgorithmDefinition } from './definition.js';
import type { RapsState } from './push-sum.js';
import type { SleepPolicy, Step } from './step.js';

/** What each key of an entry of `algorithms` holds, once the instance has filled in what it left out. */
export interface Settings {
  step: Step;
  sleep: SleepPolicy;
  noise: 'pooled' | 'single-agent';
  period: number;
  /** Δ_i(k) is uniform on ±size/(k + 1)^decay in each component. */
  perturbation: Step;
  module: ModuleSource;
  rule: RuleSource;
  equations: RuleSource;
  /** Values for a rule's options. */
  options: Record<string, number>;
  compression: Compression | undefined;
}

export type EntryKey = keyof Settings;

/** All the facts about one kind of algorithm. Other code asks these, and does not compare kinds. */
export interface Descriptor<Key extends EntryKey = EntryKey> {
  /** As the literature spells it. */
  name: string;
  /** BibTeX. */
  citation?: string;
  /** What an entry may set besides `label`, in the order in which it is stored. */
  keys: readonly Key[];
  solves: 'objective' | 'average' | 'either';
  /** One iterate sees all the data, and there is no network. */
  centralized?: boolean;
  /** What W must be, besides having rows that sum to 1. */
  needsWeights?: 'symmetric' | 'doubly-stochastic';
  /** Whether its graph must be a tree. */
  needsTree?: boolean;
  /** Whether it refuses one-way links unless the experiment gives `weights`. */
  needsUndirected?: boolean;
  /** Whether its theory has no sleep, loss or delay in it. */
  assumesNoFaults?: boolean;
  /** Whether that theory still allows the graph to change. */
  bearsChange?: boolean;
  /** How it samples gradients where its entry has no `gradient`, in place of the experiment's `noise`. */
  gradient?: { kind: 'saga' };
  /** Those of its options that are probabilities. */
  chances?: string[];
  /** Whether its links carry mass, and whether they then recover what is lost or overtaken. */
  mass?: 'robust' | 'lossy';
  /** Whether it is written in rules/<kind>.rule. */
  hasRule?: boolean;
  /** Whether moving the origin moves all its iterates alike. Kernels may then hold z − z*: see origin.ts. */
  shiftInvariant?: boolean;
  /** Whether its estimate is a ratio x/y of two masses. */
  pushSum?: boolean;
  /** Whether it tracks the gradient or corrects for its spread, and so wants a small constant step. */
  tracksGradient?: boolean;
  /** The paper's theorem about it: a geometric rate, the same up to the perturbations, or a bound on k·E. */
  theorem?: 'rate' | 'perturbed-rate' | 'bound';
  /** What makes the agents' mean follow plain SGD in the long run, where the plateau is known. */
  keepsMeanBy?: 'mass' | 'weights' | 'being-alone';
  /** The algorithm as its paper writes it, which the reference back end runs in place of its rule. */
  define?(settings: Pick<Settings, Key>, surroundings: Surroundings): AlgorithmDefinition;
}

/** What a trial on the reference back end lends to an algorithm. */
export interface Surroundings {
  /** RAPS; a trace passes one that it can watch. */
  pushSum: AlgorithmDefinition<RapsState, Float64Array>;
  /** Scales an agent's draw on ±1 by `size`, and moves z* by its share of that. */
  perturb(agent: number, size: number): Float64Array;
}

export function describeAlgorithm<const Key extends EntryKey = never>(descriptor: Descriptor<Key>): Descriptor<Key> {
  return descriptor;
}
