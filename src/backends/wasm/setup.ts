import { descriptorOf, isCentralized } from '../../model/algorithms/catalog.js';
import { originOf, programOf, ruleOf } from '../../model/algorithms/rule.js';
import { type Graph, inLinksOf } from '../../model/graph/graph.js';
import { measuresAgents } from '../../model/metrics.js';
import { maxDelayOf, type Network, PERFECT } from '../../model/network/network.js';
import { additiveSize, drawnNoise, noiseScale, wordsPerSample } from '../../model/noise.js';
import { fitsData } from '../../model/problem/problem.js';
import { seedWords } from '../../model/random.js';
import { type Simulation, startOf } from '../../model/simulation.js';
import { alwaysSends, type Program, samplingOf } from '../../rules/program.js';
import { InputError } from '../../support/errors.js';
import { epochEndsOf, findAnchors } from './anchors.js';
import { DataTables } from './data-tables.js';
import type { Kernel } from './kernel.js';
import { layOutRule } from './rule/setup.js';

/** Addresses stay below 2³¹, so that they read the same signed and unsigned. */
const MOST_BYTES = 2 ** 31 - 2 ** 20;

type Settings = Record<string, number | boolean>;

/** What the centralized algorithm runs on. */
const ALONE: { graph: Graph; network: Network } = {
  graph: { agents: 1, outStart: new Uint32Array(2), targets: new Uint32Array(0), schedule: null },
  network: PERFECT,
};

function topologyOf(simulation: Simulation): { graph: Graph; network: Network } {
  return isCentralized(simulation.algorithm) ? ALONE : simulation;
}

function networkSettings({ graph, network }: ReturnType<typeof topologyOf>): Settings {
  let pairs = 0;
  for (let agent = 0; agent < graph.agents; agent++)
    pairs += Math.ceil((graph.outStart[agent + 1] - graph.outStart[agent]) / 2);
  return {
    agents: graph.agents,
    links: graph.targets.length,
    pairs,
    schedulePeriod: graph.schedule?.period ?? 0,
    sleeps: network.wake !== null,
    maxWakeGap: Math.min(network.maxWakeGap, 2 ** 31 - 1),
    hasPresence: network.presence !== null,
    presenceChance: network.presence ?? 0,
    hasBursts: network.burst !== null,
    burstStartChance: network.burst?.start ?? 0,
    burstEnterChance: network.burst?.enter ?? 0,
    burstLeaveChance: network.burst?.leave ?? 0,
    burstLossChance: network.burst?.loss ?? 0,
    hasLosses: network.loss !== null,
    // The count of losses saturates just below this, so it stands for no bound.
    maxLosses: Math.min(network.maxLosses, 2 ** 15),
    maxDelay: maxDelayOf(network),
  };
}

/** Null where the round is written by hand. */
function programFor(simulation: Simulation): Program | null {
  const { algorithm } = simulation;
  return ruleOf(algorithm) && !descriptorOf(algorithm).define ? programOf(simulation) : null;
}

function algorithmSettings(kernel: Kernel, simulation: Simulation, program: Program | null): Settings {
  const { algorithm, graph } = simulation;
  const noise = drawnNoise(simulation);
  const common = {
    algorithm: kernel.codeOf(program ? 'rule' : algorithm.kind),
    ...(program && { countsSenders: !alwaysSends(program), samplesFreely: samplingOf(program) === 'freely' }),
    sampleWords: wordsPerSample(noise, simulation.problem.dimension),
    sleepRule: kernel.codeOf('sleep' in algorithm ? algorithm.sleep : 'catch-up'),
    noise: kernel.codeOf(noise.kind),
    noiseSize: noise.kind === 'minibatch' ? noise.size : additiveSize(noise) * noiseScale(simulation),
    ...('step' in algorithm && { stepSize: algorithm.step.size, stepDecay: algorithm.step.decay }),
  };
  if ('perturbation' in algorithm) {
    const { size, decay } = algorithm.perturbation;
    return { ...common, sleepRule: kernel.codeOf('skip'), stepSize: size, stepDecay: decay };
  }
  if (!isCentralized(algorithm)) return common;
  return { ...common, period: algorithm.period, stepSize: algorithm.step.size / graph.agents };
}

function tablesOf(kernel: Kernel, { problem, noise, algorithm }: Simulation): DataTables | null {
  if (problem.kind === 'average' || problem.kind === 'module') return null;
  const minibatches = noise.kind === 'minibatch';
  const pooled = isCentralized(algorithm) && !minibatches;
  return new DataTables(
    kernel,
    problem,
    pooled ? Uint32Array.of(0, problem.data.targets.length) : problem.data.rowStart,
    minibatches,
  );
}

/** Gives the kernel its settings and works out its memory, without allocating any. */
export function layOut(
  kernel: Kernel,
  simulation: Simulation,
): { bytes: number; tables: DataTables | null; epochEnds: number[]; installRule?: () => void } {
  const program = programFor(simulation);
  const { problem, metrics, windowEnds, firstIteration } = simulation;
  const [seedLow, seedHigh] = seedWords(simulation.seed);
  const tables = tablesOf(kernel, simulation);
  const epochEnds = tables ? epochEndsOf(simulation, tables) : [];
  kernel.set({
    seedLow,
    seedHigh,
    firstIteration,
    iterations: windowEnds.at(-1)!,
    measuresAgents: measuresAgents(metrics),
    objective: kernel.codeOf(problem.kind),
    dimension: problem.dimension,
    lossWeight: fitsData(problem) ? problem.weight : 0,
    ...(tables && {
      dataHolders: tables.holders,
      ridge: tables.ridge,
      screened: tables.screened,
      blockCount: tables.blockCount,
      dataBytes: (epochEnds.length + 1) * tables.bytes,
    }),
    ...networkSettings(topologyOf(simulation)),
    ...algorithmSettings(kernel, simulation, program),
  });
  kernel.call.layOut();
  const installRule =
    program && kernel.get('reserved') <= MOST_BYTES ? layOutRule(kernel, simulation, program) : undefined;
  const bytes = kernel.get('reserved');
  if (bytes > MOST_BYTES) {
    throw new InputError(
      'graph',
      `a thread would need ${(bytes / 2 ** 30).toFixed(1)} GB for these agents, links, dimension and delay, and the WASM back end can address 2 GB`,
      'Use fewer agents, links or features, or a smaller `network.maxDelay`.',
    );
  }
  return { bytes, tables, epochEnds, installRule };
}

function startingOffsets(simulation: Simulation, agents: number): Float64Array {
  const { dimension, optimum } = simulation.problem;
  const origin = programFor(simulation) ? originOf(simulation) : optimum;
  const offsets = new Float64Array(agents * dimension);
  for (let agent = 0; agent < agents; agent++) {
    offsets.set(
      startOf(simulation, agent).map((value, c) => value - origin[c]),
      agent * dimension,
    );
  }
  return offsets;
}

/** Until `end` rounds have run, the kernel's `data` is to be this address. */
interface Epoch {
  end: number;
  data: number;
}

/** Makes a fresh kernel ready to run the simulation's trials. */
export function setUp(kernel: Kernel, simulation: Simulation): Epoch[] {
  const { bytes, tables, epochEnds, installRule } = layOut(kernel, simulation);
  const { graph, network } = topologyOf(simulation);
  kernel.growTo(bytes);
  const inputs = {
    outStart: graph.outStart,
    targets: graph.targets,
    ...inLinksOf(graph),
    schedule: graph.schedule?.present,
    wakeChances: network.wake,
    lossChances: network.loss,
    delayCuts: network.delayCuts,
    starts: startingOffsets(simulation, graph.agents),
  };
  for (const [name, array] of Object.entries(inputs)) if (array) kernel.upload(name, array);
  const data = kernel.get('data');
  tables?.write(data);
  installRule?.();
  kernel.call.prepare();
  const epochs = findAnchors(kernel, simulation, epochEnds).map((anchors, epoch) => {
    const address = data + (epoch + 1) * tables!.bytes;
    tables!.write(address, anchors);
    return { end: epochEnds[epoch], data: address };
  });
  return [...epochs, { end: Infinity, data }];
}
