import type { GraphSpec } from '../experiment/schema.js';

export type SequenceSpec = Extract<GraphSpec, { graphs: unknown }>;
export type FileSpec = Extract<GraphSpec, { file: string }>;
export type GivenSpec = FileSpec | Extract<GraphSpec, { links: unknown }>;
export type GeneratedSpec = Extract<GraphSpec, { agents: number }>;
export type RandomSpec = Extract<GraphSpec, { kind: 'random' | 'random-regular' | 'geometric' | 'small-world' }>;
export type PatternSpec = Exclude<GeneratedSpec, RandomSpec>;

export function isRandom(spec: GraphSpec): spec is RandomSpec {
  return ['random', 'random-regular', 'geometric', 'small-world'].includes(spec.kind);
}
