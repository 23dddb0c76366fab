import { descriptorOf, isCentralized } from '../../model/algorithms/catalog.js';
import { programOf, ruleOf } from '../../model/algorithms/rule.js';
import { type Graph, inLinksOf } from '../../model/graph/graph.js';
import { hasFamily, measuresAgents, measuresCosts } from '../../model/metrics.js';
import { hasLinkFaults, maxDelayOf, type Network, PERFECT } from '../../model/network/network.js';
import { additiveSize, drawnNoise, noiseScale, picksOf, wordsPerSample } from '../../model/noise.js';
import { fromOrigin, isCentred, originOf } from '../../model/origin.js';
import { type DataProblem, fitsData } from '../../model/problem/problem.js';
import { isPlainRidge } from '../../model/problem/regularizer.js';
import { seedWords } from '../../model/random.js';
import { roundWeightsOf, type Simulation, weightsOf } from '../../model/simulation.js';
import { startDeviation, startOf } from '../../model/start.js';
import {
  alwaysSends,
  everyAction,
  type Program,
  samplingOf,
  sendsPerLink,
  usesRoundWeights,
} from '../../rules/program.js';
import { InputError } from '../../support/errors.js';
import { smallerRun } from '../memory.js';
import { tenureEndsOf, findAnchors } from './anchors.js';
import { addObjectiveMaps } from './generated/maps.js';
import { GeneratedModule } from './generated/module.js';
import type { Kernel } from './kernel.js';
import { Lanes } from './lanes.js';
import { RowTable, suitsRowLanes } from './row-table.js';
import { forFaultlessLinks } from './rule/faultless.js';
import { layOutRule } from './rule/setup.js';
import { canScreen, ScreenedTable } from './screened-table.js';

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

function networkSettings(kernel: Kernel, { graph, network }: ReturnType<typeof topologyOf>): Settings {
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
    symmetric: network.symmetric === true,
    gossip: network.gossip ? kernel.codeOf(network.gossip.kind) : 0,
  };
}

/** The one weight of all the links of a complete graph, or else 0. */
function commonWeightOf(simulation: Simulation): number {
  const { agents, targets } = simulation.graph;
  const weights = targets.length === agents * (agents - 1) ? weightsOf(simulation) : [];
  for (let link = 1; link < weights.length; link++) if (weights[link] !== weights[0]) return 0;
  return weights[0] ?? 0;
}

/** Null where the round is written by hand. */
function programFor(simulation: Simulation, { wide }: Lanes): Program | null {
  const { algorithm } = simulation;
  if (!ruleOf(algorithm) || (!wide && descriptorOf(algorithm).define)) return null;
  return hasLinkFaults(simulation) ? programOf(simulation) : forFaultlessLinks(programOf(simulation), simulation.graph);
}

export function stepSettings({ algorithm, graph }: Simulation): Settings {
  const step = 'perturbation' in algorithm ? algorithm.perturbation : 'step' in algorithm ? algorithm.step : null;
  return step ? { stepSize: step.size / (isCentralized(algorithm) ? graph.agents : 1), stepDecay: step.decay } : {};
}

function ruleSettings(simulation: Simulation, program: Program, { wide }: Lanes): Settings {
  const { period = 0, ends = 0 } = usesRoundWeights(program) ? roundWeightsOf(simulation) : {};
  const mixesAtOnce = program.channels.some(({ keeps }) => keeps === 'pull');
  return {
    countsSenders: !alwaysSends(program),
    samplesFreely: samplingOf(program) === 'freely',
    sendsPerLink: sendsPerLink(program),
    mixesAtOnce,
    commonWeight: mixesAtOnce || program.calls.includes('spread') ? commonWeightOf(simulation) : 0,
    routesMass: !wide && program.channels.some(({ keeps }) => keeps === 'recovered'),
    weightPeriod: period,
    weightEnds: ends,
  };
}

function objectiveSettings({ regularizer, weight, data }: DataProblem, agents: number): Settings {
  return {
    lossWeight: weight,
    ridge: isPlainRidge(regularizer) ? regularizer.ridge / agents : 0,
    freesIntercept: regularizer.freesIntercept === true,
    rowCount: data.targets.length,
  };
}

function algorithmSettings(kernel: Kernel, simulation: Simulation, program: Program | null): Settings {
  const { algorithm } = simulation;
  const noise = drawnNoise(simulation);
  const common = {
    algorithm: kernel.codeOf(program ? 'rule' : algorithm.kind),
    sampleWords: wordsPerSample(noise, simulation.problem.dimension),
    sleepPolicy: kernel.codeOf('sleep' in algorithm ? algorithm.sleep : 'catch-up'),
    noise: kernel.codeOf(noise.kind),
    noiseSize: additiveSize(noise) * noiseScale(simulation),
    ...stepSettings(simulation),
  };
  if ('perturbation' in algorithm) return { ...common, sleepPolicy: kernel.codeOf('skip') };
  return isCentralized(algorithm) ? { ...common, period: algorithm.period } : common;
}

/** The rows, and each holder's first. The centralized iterate holds them all, unless it samples from each agent. */
function dataOf(
  kernel: Kernel,
  simulation: Simulation,
  lanes: Lanes,
  needsValues: boolean,
): { table: RowTable | ScreenedTable; firstRows: Uint32Array } | null {
  const { problem, noise, algorithm } = simulation;
  if (!fitsData(problem)) return null;
  const [{ data }, origin] = [problem, originOf(simulation)];
  const picks = picksOf(noise) > 0;
  const firstRows = isCentralized(algorithm) && !picks ? Uint32Array.of(0, data.targets.length) : data.rowStart;
  if (!picks && !lanes.wide && !needsValues && canScreen(problem, firstRows.length - 1))
    return { table: new ScreenedTable(kernel, problem, origin, firstRows), firstRows };
  if (lanes.wide && !picks && !data.sparse && suitsRowLanes(kernel, problem.dimension, firstRows))
    return { table: new RowTable(kernel, problem, origin, firstRows, lanes, 'rows in lanes'), firstRows };
  // Trials that lie side by side pick different rows, so each goes through its own entry by entry.
  const form = data.sparse || (picks && !lanes.wide) ? 'entries' : 'dense';
  return { table: new RowTable(kernel, problem, origin, firstRows, lanes, form), firstRows };
}

interface Layout {
  bytes: number;
  lanes: Lanes;
  data: ReturnType<typeof dataOf>;
  tenureEnds: number[];
  /** A rule's rounds, and what a written objective needs. */
  generated?: GeneratedModule;
  /** Fills its memory in, and hands its functions to the kernel. */
  install(compiled?: WebAssembly.Module): void;
}

/** Gives the kernel its settings and works out its memory, without allocating any. */
export function layOut(kernel: Kernel, simulation: Simulation): Layout {
  const lanes = new Lanes(kernel, simulation);
  const program = programFor(simulation, lanes);
  const { problem, metrics, firstIteration } = simulation;
  const topology = topologyOf(simulation);
  const [seedLow, seedHigh] = seedWords(simulation.seed);
  const needsValues = program !== null && everyAction(program).some(({ op }) => op === 'losses');
  const data = dataOf(kernel, simulation, lanes, needsValues);
  const tenureEnds = data?.table instanceof ScreenedTable ? tenureEndsOf(simulation, data.table) : [];
  kernel.set({
    seedLow,
    seedHigh,
    firstIteration,
    wide: lanes.wide,
    width: lanes.width,
    measuresDistances: hasFamily(metrics, 'distance'),
    countsCosts: measuresCosts(metrics),
    centred: isCentred(simulation),
    measuresAgents: measuresAgents(metrics),
    objective: kernel.codeOf(fitsData(problem) && problem.loss ? 'written' : problem.kind),
    dimension: problem.dimension,
    ...(fitsData(problem) && {
      ...objectiveSettings(problem, topology.graph.agents),
      ruleAddsRidge: lanes.wide && program !== null && ['none', 'minibatch'].includes(drawnNoise(simulation).kind),
    }),
    ...(data && {
      dataHolders: data.firstRows.length - 1,
      dataBytes: (tenureEnds.length + 1) * data.table.bytes,
      ...(data.table instanceof RowTable
        ? {
            sparse: data.table.form === 'entries',
            binary: data.table.binary,
            rowsInLanes: data.table.form === 'rows in lanes',
          }
        : { screened: true }),
    }),
    ...networkSettings(kernel, topology),
    ...algorithmSettings(kernel, simulation, program),
    ...(program && ruleSettings(simulation, program, lanes)),
  });
  kernel.call.layOut();
  const module = new GeneratedModule(kernel);
  const fits = kernel.get('reserved') <= MOST_BYTES;
  const maps = fits && fitsData(problem) ? addObjectiveMaps(module, problem, needsValues) : [];
  const fillRule = fits && program ? layOutRule(module, simulation, program, lanes) : undefined;
  const install = (compiled?: WebAssembly.Module): void => {
    if (module.isEmpty) return;
    const functions = module.install(compiled);
    for (const name of maps) kernel.set({ [name]: kernel.enlist(functions[name]) });
    fillRule?.();
    if (program) Object.assign(kernel.call, { start: functions.start, run: functions.run });
  };
  const bytes = kernel.get('reserved');
  if (bytes > MOST_BYTES) {
    const inSingles =
      kernel.Reals === Float64Array ? ' That is in f64, and `--precision f32` can need half of it.' : '';
    throw new InputError(
      'graph',
      `a thread would need ${(bytes / 2 ** 30).toFixed(1)} GB for this data and these agents, links and delay, and the WASM back end can address 2 GB`,
      smallerRun(simulation) + inSingles,
    );
  }
  return { bytes, lanes, data, tenureEnds, generated: module.isEmpty ? undefined : module, install };
}

/** Returns the function that starts trials, given the first of each group. */
function starterOf(kernel: Kernel, simulation: Simulation, lanes: Lanes): (...firstTrials: number[]) => void {
  const origin = originOf(simulation);
  const write = (trial: number, lane?: number): void => {
    for (let agent = 0; agent < kernel.get('agents'); agent++) {
      const address = kernel.get('starts') + kernel.get('FIRST') + agent * kernel.get('stride');
      lanes.write(address, fromOrigin(startOf(simulation, agent, trial), origin), lane);
    }
  };
  const isDrawn = startDeviation(simulation) > 0;
  if (!isDrawn) write(0);
  lanes.write(kernel.get('firstTarget'), fromOrigin(simulation.problem.optimum, origin), undefined, Float64Array);
  return (...firstTrials) => {
    const trials = lanes.assign(firstTrials);
    if (isDrawn) trials.forEach(write);
    kernel.call.start();
  };
}

/** Until `end` rounds have run, the kernel's `data` is to be this address. */
interface Tenure {
  end: number;
  data: number;
}

/** Makes a fresh kernel ready to run the simulation's trials. */
export function setUp(
  kernel: Kernel,
  simulation: Simulation,
  compiled?: WebAssembly.Module,
): { tenures: Tenure[]; lanes: Lanes; start(...firstTrials: number[]): void } {
  const { bytes, lanes, data: rows, tenureEnds, install } = layOut(kernel, simulation);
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
    gossipCuts: network.gossip?.cuts,
    firstRows: rows?.firstRows,
  };
  for (const [name, array] of Object.entries(inputs)) if (array) kernel.upload(name, array);
  const data = kernel.get('data');
  rows?.table.write(data);
  install(compiled);
  kernel.call.prepare();
  const start = starterOf(kernel, simulation, lanes);
  const tenures = Array.from(findAnchors(kernel, simulation, lanes, tenureEnds, start), (anchors, tenure) => {
    const address = data + (tenure + 1) * rows!.table.bytes;
    rows!.table.write(address, anchors);
    return { end: tenureEnds[tenure], data: address };
  });
  return { tenures: [...tenures, { end: Infinity, data }], lanes, start };
}
