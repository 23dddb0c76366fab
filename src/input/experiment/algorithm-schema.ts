import * as z from 'zod';
import { ALGORITHM_KINDS, type AlgorithmKind, ALGORITHMS, type KeysOf } from '../../model/algorithms/catalog.js';
import type { EntryKey } from '../../model/algorithms/descriptor.js';
import { SLEEP_POLICIES } from '../../model/algorithms/step.js';
import { LIMITS } from '../../support/limits.js';
import { count, decay, noise, positive, sha256, userModule } from './fields.js';
import { byKind } from './kinds.js';

const label = z.string().min(1).optional();
const tune = z.record(z.string(), z.array(z.json()).min(1)).optional();

/** The keys in an experiment file that stand for each of a descriptor's. */
const FIELDS = {
  /** What it leaves out comes from the experiment's `step`. */
  step: {
    step: z.strictObject({ size: positive.optional(), decay: decay.optional() }).optional(),
    // Whatever takes steps follows gradients.
    gradient: noise.optional(),
  },
  sleep: { sleep: z.enum(SLEEP_POLICIES).default('catch-up') },
  noise: { noise: z.enum(['pooled', 'single-agent']).default('pooled') },
  period: { period: count(LIMITS.iterations).optional() },
  perturbation: {
    perturbation: z.strictObject({ size: z.number().min(0).default(1), decay: decay.default(1) }).prefault({}),
  },
  module: userModule,
  rule: { rule: z.string().min(1), sha256 },
  equations: { equations: z.string().min(1) },
  options: { options: z.record(z.string(), z.number()).default({}) },
  compression: {
    compression: byKind(
      { implying: [] },
      z.discriminatedUnion('kind', [
        z.strictObject({ kind: z.enum(['top-k', 'random-k']), k: z.int().min(1) }),
        z.strictObject({ kind: z.literal('qsgd'), levels: count(2 ** 20) }),
        z.strictObject({ kind: z.enum(['sign', 'none']) }),
      ]),
    ).optional(),
  },
} satisfies Record<EntryKey, z.ZodRawShape>;

type AllOf<Union> = (Union extends unknown ? (part: Union) => void : never) extends (all: infer All) => void
  ? All
  : never;
type FieldsOf<Kind extends AlgorithmKind> = {
  kind: z.ZodLiteral<Kind>;
  label: typeof label;
  tune: typeof tune;
} & AllOf<(typeof FIELDS)[KeysOf<Kind>]>;
type Entry = { [Kind in AlgorithmKind]: z.ZodObject<FieldsOf<Kind>, z.core.$strict> }[AlgorithmKind];

function entryOf(kind: AlgorithmKind): Entry {
  const fields = ALGORITHMS[kind].keys.map((key) => FIELDS[key]);
  return z.strictObject(Object.assign({ kind: z.literal(kind), label }, ...fields, { tune })) as Entry;
}

export const algorithm = byKind(
  { implying: ['module', 'rule', 'equations'] },
  z.discriminatedUnion('kind', ALGORITHM_KINDS.map(entryOf) as [Entry, ...Entry[]]),
);
