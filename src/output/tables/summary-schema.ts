import * as z from 'zod';
import type { Summary } from '../../analysis/result.js';
import { ALGORITHM_KINDS } from '../../model/algorithms/catalog.js';

const optionalNumber = z.number().nullable();
const parameters = z.record(z.string(), z.json());
const estimate = z.looseObject({ value: optionalNumber, low: optionalNumber, high: optionalNumber });
const backend = z.looseObject({ name: z.enum(['wasm', 'webgpu', 'reference']), precision: z.enum(['f32', 'f64']) });

/** Keyed by users' labels. It is checked and not copied, since a copy would lose the key `__proto__`. */
const byLabel = <Shape extends z.ZodType>(shape: Shape): z.ZodType<z.output<Shape>> =>
  z.custom<z.output<Shape>>((value) => shape.safeParse(value).success);

const fault = z.looseObject({ metric: z.string(), k: z.number(), f32: optionalNumber, f64: optionalNumber });

const tuning = z.looseObject({
  metric: z.string(),
  trials: z.number(),
  chosen: z.number(),
  tried: z.array(
    z.looseObject({
      values: parameters,
      value: optionalNumber,
      diverged: z.number(),
      settledAt: optionalNumber,
      trials: z.number().optional(),
    }),
  ),
});

const algorithm = z.looseObject({
  label: z.string(),
  kind: z.enum(ALGORITHM_KINDS),
  rule: z.looseObject({ equations: z.string(), options: z.record(z.string(), z.number()) }).optional(),
  backend,
  audit: z.looseObject({ trials: z.number(), fault: fault.nullable() }).optional(),
  tuned: parameters.optional(),
  tuning: tuning.optional(),
  costToTarget: byLabel(z.object({ k: estimate }).catchall(estimate)).optional(),
  start: byLabel(z.record(z.string(), optionalNumber)).optional(),
  step: z.looseObject({ size: z.number(), decay: z.number() }).nullable(),
  diverged: z.number(),
  bound: optionalNumber,
  plateau: optionalNumber,
  transient: optionalNumber,
  brokenAssumptions: z.array(z.string()),
  rate: z
    .object({ fitted: optionalNumber, fittedLog10Gap: optionalNumber, theoremLog10Gap: optionalNumber })
    .nullable(),
  finalRatio: estimate.nullable(),
  messages: z.looseObject({ sent: z.number(), delivered: z.number() }).nullable(),
  spikes: z.array(z.looseObject({ trial: z.number(), k: z.number(), value: optionalNumber })),
});

const drawn = {
  links: z.number(),
  diameter: optionalNumber,
  spectralGap: optionalNumber,
  optimum: z.array(z.number()),
};

const oneCase = z.looseObject({
  parameters,
  agents: z.number(),
  ...drawn,
  instances: z.array(z.looseObject({ seed: z.number(), ...drawn })).optional(),
  caveat: z.enum(['stationary', 'not-single', 'missing']).optional(),
  Ld: optionalNumber,
  Ls: optionalNumber,
  algorithms: z.array(algorithm).min(1),
});

/** summary.json. Keys that a later version adds within the same format are kept. */
export const summarySchema = z.looseObject({
  format: z.literal(1),
  version: z.string(),
  experiment: z.looseObject({}),
  backend: backend.extend({
    threads: z.number(),
    adapter: z.string().optional(),
    vectorBits: z.literal([128, 256]).optional(),
  }),
  cases: z.array(oneCase).min(1),
  transientFits: z.array(
    z.looseObject({
      algorithm: z.string(),
      parameters,
      points: z.number(),
      unfinished: z.number().optional(),
      exponent: estimate,
      scale: optionalNumber,
    }),
  ),
  target: z.looseObject({ metric: z.string(), value: z.number() }).optional(),
  notes: z.array(z.looseObject({ level: z.enum(['info', 'warning']), text: z.string() })),
  command: z.string().nullable(),
  seconds: z.looseObject({
    preparing: z.number().optional(),
    tuning: z.number().optional(),
    writing: z.number().optional(),
    simulation: z.number(),
    total: z.number(),
    saving: z.number().optional(),
    audit: z.number().optional(),
  }),
}) satisfies z.ZodType<Omit<Summary, 'experiment'>>;
