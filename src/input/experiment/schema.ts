import * as z from 'zod';
import { WEIGHT_SCHEMES } from '../../model/graph/weights.js';
import { METRIC_KINDS } from '../../model/metrics.js';
import { GOSSIP_KINDS } from '../../model/network/network.js';
import { LOSS_KINDS } from '../../model/problem/losses.js';
import { LIMITS } from '../../support/limits.js';
import { algorithm } from './algorithm-schema.js';
import { count, decay, inputFile, noise, positive, probability, userModule } from './fields.js';
import { figures } from './figures.js';
import { byKind } from './kinds.js';

const nodeName = z.union([z.string(), z.number()]);
const className = z.union([z.string(), z.number(), z.boolean()]);
const column = z.union([z.string(), z.int()]);

/** TOML has no null, so a bound can also be lifted by name or by infinity. */
function bound(least: number): z.ZodDefault<z.ZodType<number | null, number | null | 'unbounded'>> {
  const unbounded = z.literal('unbounded').transform(() => null);
  return z
    .union([count(LIMITS.streak, least), unbounded])
    .nullable()
    .default(null);
}

const agents = count(LIMITS.agents).default(50);
const shaping = { undirected: z.boolean().optional(), component: z.literal('largest').optional() };
const fixedGraphs = [
  z.strictObject({
    kind: z.enum(['cycle', 'directed-cycle', 'complete', 'path', 'star', 'tree', 'exponential']),
    agents,
  }),
  z.strictObject({ kind: z.enum(['grid', 'torus']), agents, columns: count(LIMITS.agents).optional() }),
  z.strictObject({
    kind: z.literal('random'),
    agents,
    linkProbability: probability.default(0.5),
    undirected: shaping.undirected,
  }),
  z.strictObject({ kind: z.literal('random-regular'), agents, degree: count(LIMITS.agents).default(4) }),
  z.strictObject({ kind: z.literal('geometric'), agents, radius: positive.optional() }),
  z.strictObject({
    kind: z.literal('small-world'),
    agents,
    degree: count(LIMITS.agents, 2).default(4),
    rewireProbability: probability.default(0.1),
  }),
  z.strictObject({
    kind: z.literal('file'),
    ...inputFile,
    format: z
      .enum(['edges', 'indexed-edges', 'gml', 'graphml', 'matrix-market', 'adjacency', 'adjacency-list'])
      .optional(),
    header: z.boolean().optional(),
    transpose: z.boolean().optional(),
    ...shaping,
  }),
  z.strictObject({ kind: z.literal('links'), links: z.array(z.tuple([nodeName, nodeName])), ...shaping }),
] as const;
const graphKind = { fallback: 'cycle', implying: ['file', 'links'] };
const fixedGraph = byKind(graphKind, z.discriminatedUnion('kind', fixedGraphs));
const graph = byKind(
  graphKind,
  z.discriminatedUnion('kind', [
    ...fixedGraphs,
    z.strictObject({
      kind: z.literal('sequence'),
      graphs: z.array(fixedGraph).min(1),
      connectedWithin: count(LIMITS.iterations).optional(),
    }),
  ]),
);

const network = z.strictObject({
  wakeProbability: z.union([probability, z.array(probability)]).default(1),
  maxWakeGap: bound(1),
  lossProbability: z
    .union([
      probability,
      z.strictObject({
        default: probability.default(0),
        links: z.array(z.strictObject({ from: nodeName, to: nodeName, probability })),
      }),
    ])
    .default(0),
  maxLosses: bound(0),
  maxDelay: count(LIMITS.delay, 0).default(1),
  delayWeights: z.array(z.number().min(0)).min(1).max(LIMITS.delay).nullable().default(null),
  burst: z
    .strictObject({
      enterProbability: probability,
      leaveProbability: probability,
      lossProbability: probability.default(1),
    })
    .nullable()
    .default(null),
  presenceProbability: probability.default(1),
  symmetric: z.boolean().optional(),
  schedule: z.enum(GOSSIP_KINDS).nullable().optional(),
});

const partition = byKind(
  { fallback: 'contiguous', implying: ['column'] },
  z.discriminatedUnion('kind', [
    z.strictObject({ kind: z.enum(['contiguous', 'shuffled', 'by-label']) }),
    z.strictObject({ kind: z.literal('dirichlet'), concentration: positive.default(0.5) }),
    z.strictObject({ kind: z.literal('column'), column }),
  ]),
);
const preparation = {
  standardize: z.union([z.boolean(), z.literal('scale')]).default(false),
  partition: partition.prefault({}),
};
const fraction = z.number().gt(0).lt(1);
/** A path becomes a mapping, which has room for the file's hash. */
const testFile = z.union([
  inputFile.file.transform((file): { file: string; sha256?: string } => ({ file })),
  z.strictObject({ file: inputFile.file, sha256: inputFile.sha256 }),
]);
const data = byKind(
  { fallback: 'synthetic', implying: ['file'] },
  z.discriminatedUnion('kind', [
    z.strictObject({
      kind: z.literal('synthetic'),
      /** The number of features; z has one more component, the intercept. */
      features: count(LIMITS.features).optional(),
      pointsPerAgent: count(LIMITS.dataValues).default(50),
      centres: z
        .tuple([z.union([z.number(), z.array(z.number())]), z.union([z.number(), z.array(z.number())])])
        .default([1, 3]),
      variance: z.number().min(0).default(0.75),
      test: fraction.optional(),
      ...preparation,
    }),
    z.strictObject({
      kind: z.literal('file'),
      ...inputFile,
      format: z.enum(['table', 'libsvm', 'npy']).optional(),
      header: z.boolean().optional(),
      skipLines: count(LIMITS.dataValues, 0).optional(),
      delimiter: z.string().min(1).optional(),
      decimal: z.enum(['.', ',']).optional(),
      label: column.optional(),
      columns: z.array(column).min(1).optional(),
      ignore: z.array(column).optional(),
      classes: z.tuple([className, className]).optional(),
      test: z.union([fraction, ...testFile.options]).optional(),
      ...preparation,
    }),
  ]),
);
const formula = z.string().min(1);
const penalties = {
  regularization: z.number().min(0).optional(),
  regularizer: formula.optional(),
  options: z.record(z.string(), z.number()).optional(),
  l1: z.number().min(0).optional(),
};
const fit = {
  /** DEFAULT_PENALTY is filled in unless there is another regularizer. */
  penalty: z.number().min(0).optional(),
  ...penalties,
  intercept: z.boolean().optional(),
  penalizeIntercept: z.boolean().optional(),
  data: data.prefault({}),
};
const problem = byKind(
  { fallback: 'svm', implying: ['module', 'loss'] },
  z.discriminatedUnion('kind', [
    z.strictObject({ kind: z.enum(LOSS_KINDS), ...fit }),
    z.strictObject({ kind: z.literal('loss'), loss: formula, ...fit }),
    z.strictObject({
      kind: z.literal('quadratic'),
      file: inputFile.file.optional(),
      sha256: inputFile.sha256,
      dimension: count(LIMITS.dataColumns).optional(),
      condition: z.number().min(1).max(1e12).optional(),
      heterogeneity: z.number().min(0).max(1e12).optional(),
      ...penalties,
    }),
    z.strictObject({
      kind: z.literal('average'),
      /** One number or vector an agent; left out, they are drawn uniformly from [0, 1). */
      values: z.union([z.array(z.number()).min(1), z.array(z.array(z.number()).min(1)).min(1)]).optional(),
      dimension: count(LIMITS.dimension).optional(),
    }),
    z.strictObject({ kind: z.literal('module'), ...userModule, data: data.optional() }),
  ]),
);

const start = byKind(
  { fallback: 'normal', implying: [] },
  z.discriminatedUnion('kind', [
    z.strictObject({ kind: z.enum(['ones', 'zeros']) }),
    z.strictObject({ kind: z.literal('normal'), sd: positive.default(1) }),
  ]),
);

export const DEFAULT_PENALTY = 500;
export const DRAWN_QUADRATIC = { dimension: 10, condition: 10, heterogeneity: 1 };
/** With one of these, F is the mean of the f_i, and has no `penalty`. */
export const OWN_OBJECTIVE_KEYS = ['loss', 'regularizer', 'l1'];
export const DEFAULT_ALGORITHMS = ['rasgp', 'centralized'];

export const experimentSchema = z.strictObject({
  $schema: z.string().optional(),
  name: z.string().min(1).default('experiment'),
  seed: z.int().min(0).default(1),
  trials: count(LIMITS.trials).default(1000),
  instances: count(LIMITS.batches).optional(),
  iterations: count(LIMITS.iterations).default(20_000),
  firstIteration: count(LIMITS.iterations, 0).default(100),
  graph: graph.prefault({}),
  weights: z.enum([...WEIGHT_SCHEMES, 'file']).optional(),
  network: network.prefault({}),
  problem: problem.prefault({}),
  start: z.union([z.array(z.number()).min(1), start]).optional(),
  noise: noise.prefault({}),
  /** A null size stands for n/μ. */
  step: z.strictObject({ size: positive.nullable().default(null), decay: decay.default(1) }).prefault({}),
  algorithms: z.array(algorithm).min(1).max(LIMITS.algorithms).prefault(DEFAULT_ALGORITHMS),
  metrics: z
    .array(z.union([z.enum(METRIC_KINDS), z.strictObject({ label: z.string().min(1), formula })]))
    .min(1)
    .default(['error']),
  statistics: z
    .strictObject({
      batches: count(LIMITS.batches).default(20),
      window: z.union([count(LIMITS.iterations), z.literal('log')]).default(100),
    })
    .prefault({}),
  figures: figures.optional(),
  sweep: z.record(z.string(), z.array(z.json()).min(1)).default({}),
  /** The SHA-256 of each file that only the sweep names, by its path. */
  sweptFiles: z.record(z.string(), z.string()).optional(),
});

type Checked = z.output<typeof experimentSchema>;

export type AlgorithmSpec = Checked['algorithms'][number] & { label: string };
/** A checked experiment, with every default filled in. */
export type Experiment = Omit<Checked, 'algorithms' | '$schema'> & { algorithms: AlgorithmSpec[] };
export type GraphSpec = Experiment['graph'];
export type NetworkSpec = Experiment['network'];
export type ProblemSpec = Experiment['problem'];
export type DataSpec = z.output<typeof data>;
export type DataFileSpec = Extract<DataSpec, { kind: 'file' }>;
/** The values that one case of a sweep gives to the swept keys. */
export type CaseParameters = Record<string, Experiment['sweep'][string][number]>;
