import { isCentralized } from '../../model/algorithms/catalog.js';
import { programOf } from '../../model/algorithms/rule.js';
import { inLinksOf } from '../../model/graph/graph.js';
import type { WeightTable } from '../../model/graph/weights.js';
import { hasLinkFaults } from '../../model/network/network.js';
import { measures, measuresAgents } from '../../model/metrics.js';
import { drawnNoise, type Noise, picksOf } from '../../model/noise.js';
import { fitsData } from '../../model/problem/problem.js';
import { roundWeightsOf, type Simulation } from '../../model/simulation.js';
import { type Program, usesRoundWeights } from '../../rules/program.js';
import { takesSnapshots } from '../snapshots.js';
import { isWrittenByHand } from './parts.js';
import { type Spans, spansOf } from './spans.js';

/** More lanes than this would make a workgroup's barriers dear. */
const MOST_LANES = 256;
/** Small graphs share a workgroup until it fills the widest hardware's SIMD group... */
const FULL_WORKGROUP = 64;
/** ...and give up workgroup memory if it has no room for enough of them to fill the usual one. */
const WARP = 32;
/** Every adapter has buffers of this size. */
const MOST_GROUP_BYTES = 128 * 2 ** 20;
/** Enough rows for a worker of `centralized` to outweigh the sum over workers. */
const ROWS_PER_WORKER = 32;

/** The sizes that decide how a simulation lies on the device. */
export interface Shape {
  central: boolean;
  /** Null where the round is written by hand. */
  program: Program | null;
  /** The kernel's agents: the graph's, or the workers of `centralized`. */
  agents: number;
  /** The invocations that share a trial. */
  lanes: number;
  /** The cells of a vector, which has room for one number besides its components. */
  quads: number;
  noise: Noise;
  /** The words that one stream of minibatch noise gives for a gradient. */
  picks: number;
  rows: Spans;
  outLinks: Spans;
  inLinks: Spans;
  /** The mean over agents is taken in two stages, of which the first makes this many sums. */
  parts: number;
  /** Whether it sums `agent-error` and `disagreement`. */
  measuresAgents: boolean;
  /** Whether it sends back the agents' mean and the costs at each window's end. */
  snapshots: boolean;
  /** Whether it sends back each agent's estimate too. */
  showsAgents: boolean;
  countsExchanges: boolean;
  /** The quads of the agents' mean, and after them those of z*'s drift, if it has one. */
  summedQuads: number;
  /** Whether a link and its reverse share their draws. */
  symmetric: boolean;
  /** What W(k) is made from, if the program needs it. */
  roundWeights: WeightTable | null;
}

export function shapeOf(simulation: Simulation, workgroupSize: number): Shape {
  const { algorithm, graph, network, problem, metrics } = simulation;
  const program = isWrittenByHand(simulation) ? null : programOf(simulation);
  const central = isCentralized(algorithm);
  const noise = drawnNoise(simulation);
  const picks = picksOf(noise) * (central ? graph.agents : 1);
  const rowStart = (fitsData(problem) && problem.data.rowStart) || new Uint32Array(graph.agents + 1);
  const rowCount = rowStart[graph.agents];
  const mostLanes = Math.min(MOST_LANES, workgroupSize);
  let workers = 1;
  while (2 * workers <= mostLanes && 2 * workers * ROWS_PER_WORKER <= (picks || rowCount)) workers *= 2;
  const agents = central ? workers : graph.agents;
  const lanes = Math.ceil(agents / Math.ceil(agents / mostLanes));
  const quads = Math.floor(problem.dimension / 4) + 1;
  const evenly = (): Uint32Array =>
    Uint32Array.from({ length: workers + 1 }, (_, worker) => Math.floor((worker * rowCount) / workers));
  return {
    central,
    program,
    agents,
    lanes,
    quads,
    noise,
    picks,
    rows: spansOf(central && picks === 0 ? evenly() : rowStart),
    outLinks: spansOf(central ? Uint32Array.of(0) : graph.outStart),
    inLinks: spansOf(central ? Uint32Array.of(0) : inLinksOf(graph).inStart),
    parts: Math.max(1, Math.min(Math.floor(lanes / quads), Math.ceil(Math.sqrt(agents)))),
    measuresAgents: !central && measuresAgents(metrics),
    snapshots: takesSnapshots(metrics),
    showsAgents: !central && measuresAgents(metrics, 'fit'),
    countsExchanges: !central && measures(metrics, 'exchanges'),
    summedQuads: ('perturbation' in algorithm ? 2 : 1) * quads,
    symmetric: !central && network.symmetric === true && hasLinkFaults(simulation),
    roundWeights: program && usesRoundWeights(program) ? roundWeightsOf(simulation) : null,
  };
}

/** How many trials share a workgroup, and whether their state lies in its memory. */
export function sharingOf(
  { lanes }: Shape,
  stateBytes: number,
  limits: GPUSupportedLimits,
): { trialsPerGroup: number; inWorkgroup: boolean } {
  const fitting = Math.floor(limits.maxComputeWorkgroupStorageSize / stateBytes);
  const inWorkgroup = fitting >= Math.max(1, Math.floor(WARP / lanes));
  const room = inWorkgroup ? fitting : Math.min(MOST_GROUP_BYTES, limits.maxStorageBufferBindingSize) / stateBytes;
  return { inWorkgroup, trialsPerGroup: Math.max(1, Math.floor(Math.min(FULL_WORKGROUP / lanes, room))) };
}
