import { CERTAIN, GOSSIP_KINDS, hasLinkFaults, maxDelayOf } from '../../model/network/network.js';
import { additiveSize, noiseScale, picksOf, wordsPerSample } from '../../model/noise.js';
import { fitsData } from '../../model/problem/problem.js';
import { coveredBy } from '../../model/problem/regularizer.js';
import { Purpose, WARM_UP_WORDS } from '../../model/random.js';
import type { Simulation } from '../../model/simulation.js';
import { startDeviation } from '../../model/start.js';
import { everyAction, type Program, samplingOf, sendsPerLink } from '../../rules/program.js';
import { MOST_ROUNDS } from './dispatch.js';
import { float, objectiveCode, OPERATOR_CODE } from './formulas.js';
import { COSTS, readbackConstants } from './readback.js';
import { MOST_LOCAL_QUADS, RuleShader } from './rule.js';
import { type Shape, shapeOf, sharingOf } from './shape.js';
import { quadTables, type Table, wordTables } from './tables.js';

export const CELL_BYTES = 16;
/** A trial has diverged once an estimate is 2 to this power from the origin, which leaves room to sum over the agents. */
export const DIVERGED_EXPONENT = 100;

/** A number is a u32; text is a WGSL expression. */
type Constants = Record<string, number | boolean | string>;

/** The one description of the device's memory: the host sizes and fills buffers by it, and the shader gets its constants. */
export interface Layout extends Shape {
  /** The size of a trial's state. */
  cells: number;
  inWorkgroup: boolean;
  trialsPerGroup: number;
  words: Packed<Uint32Array>;
  vectors: Packed<Float32Array>;
  /** WGSL: the constants, the formulas, and a rule's rounds. */
  generated: string;
}

interface Packed<Values> {
  bytes: number;
  build(): Values;
}

/** Lays fields end to end. */
function offsetsOf(sizes: Record<string, number>): { offsets: Record<string, number>; total: number } {
  const offsets: Record<string, number> = {};
  let total = 0;
  for (const [name, size] of Object.entries(sizes)) {
    offsets[name] = total;
    total += size;
  }
  return { offsets, total };
}

function pack<Values extends Uint32Array | Float32Array>(
  tables: Record<string, Table<Values>>,
  Values: new (length: number) => Values,
  width: number,
): Packed<Values> & { offsets: Constants } {
  const entries = Object.entries(tables);
  const { offsets, total } = offsetsOf(Object.fromEntries(entries.map(([name, { size }]) => [name, size])));
  const build = (): Values => {
    const values = new Values(total * width);
    for (const [name, { size, fill }] of entries) {
      fill(values.subarray(offsets[name] * width, (offsets[name] + size) * width) as Values);
    }
    return values;
  };
  return { offsets, bytes: 4 * width * total, build };
}

/** What a rule's code in kernels/rule needs. */
function ruleFields(program: Program, { agents, outLinks, roundWeights }: Shape): Record<string, number> {
  const [draws, samples] = [hasDraws(program), samplingOf(program) === 'freely'].map((needed) => (needed ? agents : 0));
  const sampling = { COMMON_STREAM: samples, ROUND_SAMPLE: samples, LATEST_SAMPLE: samples, SEED_STREAM: samples };
  const [weighers, weighed] = roundWeights ? [agents, outLinks.slots] : [0, 0];
  const weights = { IN_DEGREES: weighers, OWN_ROUND_WEIGHTS: weighers, ROUND_WEIGHTS: weighed };
  const used = sendsPerLink(program) ? outLinks.slots : 0;
  return { TURN: agents, OWN_STREAM: draws, COIN_STREAM: draws, USED: used, ...sampling, ...weights };
}

function hasDraws(program: Program): boolean {
  return everyAction(program).some(({ op }) => op === 'draw');
}

function ruleConstants(program: Program, { roundWeights }: Shape): Constants {
  return {
    SENDS_PER_LINK: sendsPerLink(program),
    WEIGHS_ROUNDS: roundWeights !== null,
    WEIGHT_ENDS: roundWeights?.ends ?? 0,
    WEIGHT_PERIOD: roundWeights?.period ?? 1,
    DRAWS: hasDraws(program),
    SAMPLES_FREELY: samplingOf(program) === 'freely',
    OWN_PURPOSE: Purpose.own,
    COIN_PURPOSE: Purpose.coin,
    FURTHER_SAMPLES_PURPOSE: Purpose.furtherSamples,
  };
}

function ruleShaderOf(simulation: Simulation, { program, agents, quads, outLinks }: Shape): RuleShader | null {
  const { network, firstIteration } = simulation;
  const links = { linkSlots: outLinks.slots, maxDelay: maxDelayOf(network), loses: network.loss !== null };
  return program && new RuleShader(program, { agents, quads, firstIteration, ...links });
}

/** The cells of each field of a trial's state. */
function stateFields(simulation: Simulation, shape: Shape): Record<string, number> {
  const { network, algorithm } = simulation;
  const { agents, lanes, quads, parts, outLinks, measuresAgents, central, program } = shape;
  const mass = !central && !program;
  const sleeps = !central && network.wake !== null;
  const drifts = 'perturbation' in algorithm;
  const [agentVectors, linkVectors] = [quads * agents, quads * outLinks.slots];
  const ring = linkVectors * (maxDelayOf(network) + 1);
  return {
    ESTIMATE: agentVectors,
    DRIFT: drifts ? agentVectors : 0,
    MASS: mass ? agentVectors : 0,
    DRAWN_START: startDeviation(simulation) > 0 ? agentVectors : 0,
    GRADIENT: quads > MOST_LOCAL_QUADS ? quads * lanes : 0,
    REMEMBERED: shape.noise.kind === 'saga' ? agentVectors : 0,
    LAST_SLOPES: shape.noise.kind === 'saga' ? shape.rows.slots : 0,
    COSTS: shape.snapshots ? COSTS.length * lanes : 0,
    NOISE_STREAM: agents,
    NETWORK_STREAM: sleeps || (!central && hasLinkFaults(simulation)) ? agents : 0,
    SLEEP: sleeps ? agents : 0,
    LINK_STATE: hasLinkFaults(simulation) ? outLinks.slots : 0,
    LINK_DRAWS: shape.symmetric ? outLinks.slots : 0,
    PARTNERS: network.gossip ? agents : 0,
    GOSSIP_STREAM: network.gossip ? 1 : 0,
    EXCHANGES_RUN: shape.countsExchanges ? agents : 0,
    MAIL: mass && sleeps ? agentVectors : 0,
    HELD: mass && network.loss ? linkVectors : 0,
    MASS_RING: mass ? ring : 0,
    ...(program && ruleFields(program, shape)),
    PART_SUMS: shape.summedQuads * parts,
    AGENT_ERROR_SUMS: measuresAgents ? lanes : 0,
    DISAGREEMENT_SUMS: measuresAgents ? lanes : 0,
    ERROR_SUM: 1,
  };
}

function networkConstants(simulation: Simulation, { outLinks, inLinks, symmetric }: Shape): Constants {
  const { network, graph, algorithm } = simulation;
  const { burst } = network;
  const bounded = (limit: number): number => Math.min(limit, 0xffffffff);
  return {
    NETWORK_PURPOSE: Purpose.network,
    SCHEDULE_PURPOSE: Purpose.schedule,
    GOSSIP: network.gossip ? GOSSIP_KINDS.indexOf(network.gossip.kind) + 1 : 0,
    SYMMETRIC: symmetric,
    LINKS: graph.targets.length,
    LINK_SLOTS: outLinks.slots,
    OUT_STRIDE: outLinks.stride,
    IN_STRIDE: inLinks.stride,
    SLEEPS: network.wake !== null,
    MAX_WAKE_GAP: bounded(network.maxWakeGap),
    LINK_FAULTS: hasLinkFaults(simulation),
    SCHEDULED: graph.schedule !== null,
    SCHEDULE_PERIOD: graph.schedule?.period ?? 1,
    PRESENCE_DRAWN: network.presence !== null,
    PRESENCE: network.presence ?? CERTAIN,
    BURSTS: burst !== null,
    BURST_START: burst?.start ?? 0,
    BURST_ENTER: burst?.enter ?? 0,
    BURST_LEAVE: burst?.leave ?? 0,
    BURST_LOSS: burst?.loss ?? 0,
    LOSES: network.loss !== null,
    MAX_LOSSES: bounded(network.maxLosses),
    MAX_DELAY: maxDelayOf(network),
    CATCHES_UP: 'sleep' in algorithm && algorithm.sleep === 'catch-up',
    STEPS_ASLEEP: 'sleep' in algorithm && algorithm.sleep === 'every-round',
  };
}

function gradientConstants(simulation: Simulation, shape: Shape): Constants {
  const { problem } = simulation;
  const { noise, picks, rows, agents, central } = shape;
  // Each worker adds its share of the one sample.
  const pooling = central ? noiseScale(simulation) / agents : 1;
  return {
    NOISE_PURPOSE: central ? Purpose.centralNoise : Purpose.noise,
    UNIFORM_NOISE: noise.kind === 'uniform',
    GAUSSIAN_NOISE: noise.kind === 'gaussian',
    NOISE_SCALE: float(additiveSize(noise) * pooling),
    NOISE_WORDS: picks || wordsPerSample(noise, problem.dimension),
    PICKS: picks,
    BATCH: picksOf(noise) || 1,
    SAGA: noise.kind === 'saga',
    COVERED: fitsData(problem) ? coveredBy(problem.regularizer, problem.dimension) : 0,
    WRITTEN_LOSS: fitsData(problem) && problem.loss !== undefined,
    WEIGHT: float(fitsData(problem) ? problem.weight : 0),
    ROW_SLOTS: rows.slots,
    ROW_STRIDE: rows.stride,
  };
}

export function layoutOf(simulation: Simulation, limits: GPUSupportedLimits): Layout {
  const shape = shapeOf(
    simulation,
    Math.min(limits.maxComputeInvocationsPerWorkgroup, limits.maxComputeWorkgroupSizeX),
  );
  const rule = ruleShaderOf(simulation, shape);
  const fields = { ...stateFields(simulation, shape), ...rule?.fields };
  const { offsets, total: cells } = offsetsOf(fields);
  const words = pack(wordTables(simulation, shape), Uint32Array, 1);
  const vectors = pack(quadTables(simulation, shape), Float32Array, 4);
  const { trialsPerGroup, inWorkgroup } = sharingOf(shape, cells * CELL_BYTES, limits);
  const constants: Constants = {
    ...offsets,
    ...words.offsets,
    ...vectors.offsets,
    ...readbackConstants(shape),
    ...gradientConstants(simulation, shape),
    ...(shape.central ? {} : networkConstants(simulation, shape)),
    ...(shape.program && ruleConstants(shape.program, shape)),
    // Each call's trial numbers follow the tables.
    TRIAL_NUMBERS: words.bytes / 4,
    CENTRAL: shape.central,
    HOLDERS: simulation.graph.agents,
    START_DRAWN: startDeviation(simulation) > 0,
    START_SCALE: float((startDeviation(simulation) * shape.agents) / simulation.graph.agents),
    START_PURPOSE: Purpose.start,
    SHORT: shape.quads <= MOST_LOCAL_QUADS,
    AGENTS: shape.agents,
    LANES: shape.lanes,
    TRIALS_PER_GROUP: trialsPerGroup,
    DIMENSION: simulation.problem.dimension,
    QUADS: shape.quads,
    CELLS: cells,
    PARTS: shape.parts,
    SUMMED_QUADS: shape.summedQuads,
    MEASURES_AGENTS: shape.measuresAgents,
    MOST_ROUNDS,
    WARM_UP_WORDS,
    DIVERGED_EXPONENT,
  };
  const declarations = Object.entries(constants).map(
    ([name, value]) => `const ${name} = ${value}${typeof value === 'number' ? 'u' : ''};\n`,
  );
  const objective = fitsData(simulation.problem) ? objectiveCode(simulation.problem, shape.agents) : '';
  return {
    ...shape,
    cells,
    inWorkgroup,
    trialsPerGroup,
    words,
    vectors,
    generated: declarations.join('') + OPERATOR_CODE + objective + (rule?.code ?? ''),
  };
}
