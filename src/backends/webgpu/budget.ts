import { maxDelayOf } from '../../model/network/network.js';
import { lossFormulaOf } from '../../model/problem/losses.js';
import { fitsData } from '../../model/problem/problem.js';
import { WARM_UP_WORDS } from '../../model/random.js';
import type { Simulation } from '../../model/simulation.js';
import { startDeviation } from '../../model/start.js';
import { type Action, type Expression, expressionsOf, partsOf, runsPerLink, type Step } from '../../rules/program.js';
import { InputError } from '../../support/errors.js';
import { MOST_ROUNDS, MOST_WINDOWS } from './dispatch.js';
import { slopesOf } from './formulas.js';
import { CELL_BYTES, DIVERGED_EXPONENT, type Layout } from './layout.js';
import { readbackRows } from './readback.js';
import { longestOf, type Spans } from './spans.js';

/** llvmpipe silently ends every loop once an invocation has made this many turns. */
const LLVMPIPE_TURNS = 65_535;
/** What one invocation should finish within a second, even if each turn waits for memory. Watchdogs allow two. */
const WATCHDOG_TURNS = 2 ** 22;
/** The turns of all invocations in one round: a fraction of a second on an integrated GPU. */
const DEVICE_TURNS = 2 ** 30;
/** Intel's Linux driver allows only 640 ms, so there both bounds are this many times lower. */
const INTEL_HASTE = 4;
/** WebGPU does not tell how much memory is free, so many trials take no more than this. */
const STATE_BYTES = 256 * 2 ** 20;

/** Many times what the largest GPU runs at once. */
const MOST_TRIALS = 65_536;

/** How much work one dispatch may hold. */
export interface Budget {
  trials: number;
  rounds: number;
}

/** A power takes a turn for each bit of its exponent. */
function powerTurns(parts: Iterable<Expression>): number {
  let turns = 0;
  for (const part of parts) {
    if (part.op !== 'apply' || part.operator !== 'power') continue;
    const [, exponent] = part.args;
    turns += exponent.op === 'constant' ? 33 - Math.clz32(Math.min(Math.abs(exponent.value), 2 ** 31)) : 32;
  }
  return turns;
}

/** From above, the turns of all loops, inner ones included, that one invocation makes in a round. */
function turnsPerRound(layout: Layout, simulation: Simulation): number {
  const { network, problem, graph } = simulation;
  const { agents, lanes, quads, picks, parts, rows, outLinks, inLinks, central, program } = layout;
  // Leaving a loop takes a turn too, and so does a last pass over the agents in which no lane has one.
  const vector = quads + 1;
  const entryStart = fitsData(problem) ? problem.data.sparse?.entryStart : undefined;
  const [penalty = 0, slope = 0] = (fitsData(problem) ? slopesOf(problem, agents) : []).map((one) =>
    powerTurns(partsOf(one)),
  );
  const oneRow = 2 * (entryStart ? longestOf(entryStart) + 3 : vector) + 2 + slope;
  let turns = 2 * Math.ceil((vector * parts) / lanes) * (agents / parts + 2) + 3 * vector * (parts + 2) + 2 * lanes;
  if (layout.snapshots) turns += 5 * (lanes + 1) + 2 * vector * (parts + 8);
  if (layout.countsExchanges) turns += agents + 1;
  if (network.gossip)
    turns += 2 * (agents + 1) + (network.gossip.kind === 'matching' ? 2 * (graph.targets.length + agents) : 0);
  // The start, which draws its points and fills SAGA's memory, must fit in a dispatch too.
  const holders = Math.ceil(graph.agents / lanes) + 1;
  if (startDeviation(simulation) > 0) turns += holders * (vector + WARM_UP_WORDS + 2);
  if (layout.noise.kind === 'saga') turns += holders * (longestOf(rows.starts) + 1) * oneRow;
  for (let first = 0; first < agents + lanes; first += lanes) {
    // Lanes move in step, so each waits for the longest loop among them.
    const longest = ({ starts }: Spans): number => longestOf(starts.subarray(first, first + lanes + 1)) + 1;
    const pickTurns = first < agents ? picks : 0;
    const rowTurns = picks > 0 ? Math.ceil(pickTurns / (central ? agents : 1)) + 1 : longest(rows);
    const linkTurns = longest(outLinks) * (maxDelayOf(network) + 1) + longest(inLinks);
    const gradientTurns = (rowLoop: number): number => 2 * pickTurns + rowLoop * oneRow + (8 + penalty) * vector;
    if (layout.showsAgents) turns += 6 * vector;
    if (layout.symmetric) turns += longest(outLinks) + 3;
    if (layout.roundWeights) turns += 2 * longest(inLinks) + 2;
    if (!program) {
      turns += gradientTurns(rowTurns) + 3 * vector * linkTurns + 8 * vector;
      continue;
    }
    const turnsOf = (action: Action): number => {
      const parts = expressionsOf(action);
      const sums = parts.filter(({ op }) => op === 'sum').length;
      const times = runsPerLink(action) ? longest(inLinks) : 1;
      const own = times * vector * (6 + powerTurns(parts)) * (1 + sums * longest(inLinks));
      switch (action.op) {
        case 'send':
          return own + (2 * vector * action.channel.perRound + 2) * linkTurns;
        case 'charge':
          return own + longest(outLinks);
        case 'largest':
          return times * 40 * (vector + 1);
        case 'gradient':
          return own + gradientTurns(action.sample === 'exact' ? longest(rows) : rowTurns);
        case 'losses':
          return (
            own +
            vector +
            longest(rows) * (oneRow + (fitsData(problem) ? powerTurns(partsOf(lossFormulaOf(problem))) : 0))
          );
        default:
          return own;
      }
    };
    const total = (steps: Step[]): number =>
      steps.reduce(
        (sum, step) => sum + (step.op === 'repeat' ? step.times * (total(step.body) + 4) : turnsOf(step)),
        0,
      );
    turns += pickTurns + linkTurns + 16 * vector + Math.max(total(program.start), total(program.round));
  }
  return Math.ceil(turns);
}

function refuse(reason: string): never {
  throw new InputError('--backend webgpu', reason, 'Use `--backend wasm`.');
}

function checkRange({ problem, noise }: Simulation): void {
  const given = fitsData(problem) ? [problem.data.features, problem.data.targets, [problem.weight]] : [];
  const lists = [
    ...given,
    problem.optimum,
    problem.kind === 'average' ? problem.values : [],
    Object.values(noise).filter((value) => typeof value === 'number'),
  ];
  const largest = 2 ** DIVERGED_EXPONENT;
  for (const list of lists) {
    const value = list.find((value: number) => Math.abs(value) >= largest);
    if (value === undefined) continue;
    throw new InputError(
      '--backend webgpu',
      `the problem or its noise holds the number ${value}, which is too large to work with in f32`,
      'Rescale it, or use `--backend wasm --precision f64`.',
    );
  }
}

/** Throws an InputError if not even one round of one trial fits the adapter. */
export function budgetOf(simulation: Simulation, layout: Layout, limits: GPUSupportedLimits, adapter: string): Budget {
  const { cells, lanes, agents, trialsPerGroup, inWorkgroup } = layout;
  checkRange(simulation);
  const bufferBytes = Math.min(limits.maxStorageBufferBindingSize, limits.maxBufferSize);
  const sizes: [string, number, number][] = [
    ["one trial's state", cells * CELL_BYTES, bufferBytes],
    ["what one trial's metrics need", 4 * trialsPerGroup * readbackRows(layout, MOST_WINDOWS), bufferBytes],
    ['the data', layout.vectors.bytes, bufferBytes],
    // The kernels number a schedule's bits in 32 bits, and the trials' numbers share this buffer.
    ['the graph', layout.words.bytes, Math.min(bufferBytes, 2 ** 29) - 4 * MOST_TRIALS],
  ];
  for (const [what, bytes, most] of sizes) {
    const [needed, allowed] = [Math.ceil(bytes / 2 ** 20), Math.floor(most / 2 ** 20)];
    if (bytes > most) refuse(`${what} takes ${needed} MiB, and a buffer on ${adapter} holds at most ${allowed} MiB`);
  }

  const turns = turnsPerRound(layout, simulation);
  // Fetching and keeping workgroup memory, opening up to six streams an agent, and finding the spread.
  const overhead =
    (inWorkgroup ? 2 * Math.ceil(cells / lanes + 1) : 0) +
    (Math.ceil(agents / lanes) + 2) * (6 * (WARM_UP_WORDS + 1) + layout.quads) +
    (layout.quads + 1) * (layout.parts + 2);
  const haste = /intel/i.test(adapter) ? INTEL_HASTE : 1;
  const mostTurns = /llvmpipe/i.test(adapter) ? LLVMPIPE_TURNS : WATCHDOG_TURNS / haste;
  const rounds = Math.floor((mostTurns - overhead) / turns);
  if (rounds < 1) {
    refuse(
      `with so many rows, links or components an agent, one round takes up to ${turns + overhead} turns of a loop, ` +
        `and ${adapter} safely runs only ${mostTurns} at a time`,
    );
  }
  const trialBytes = Math.max(cells * CELL_BYTES, 4 * readbackRows(layout, MOST_WINDOWS));
  const trials = Math.min(
    Math.min(STATE_BYTES, bufferBytes) / trialBytes,
    DEVICE_TURNS / (haste * turns * lanes),
    MOST_TRIALS,
  );
  const groups = Math.max(1, Math.min(Math.floor(trials / trialsPerGroup), limits.maxComputeWorkgroupsPerDimension));
  return { trials: groups * trialsPerGroup, rounds: Math.min(rounds, MOST_ROUNDS) };
}
