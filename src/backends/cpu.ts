import type { Precision } from '../model/backend-info.js';
import { maxDelayOf } from '../model/network/network.js';
import { picksOf } from '../model/noise.js';
import { fitsData } from '../model/problem/problem.js';
import type { Simulation, TrialResults } from '../model/simulation.js';
import type { Notify } from '../support/notes.js';
import { type Backend, TRIAL_GROUP } from './backend.js';
import { checkReference, checkThreads, type MemoryNeed } from './memory.js';
import { relativeOf, ThreadPool } from './pool.js';
import { compileKernels, Kernel } from './wasm/kernel.js';
import { isWide } from './wasm/wide.js';
import { type Modules, modulesFor } from './wasm/modules.js';
import { checkWidening, prepareWidening } from './wasm/self-check.js';
import { layOut } from './wasm/setup.js';
import { simulatorOn } from './wasm/simulator.js';

export interface CpuOptions {
  threads: number;
  notify: Notify;
}

/** What a back end is opened for. `trials` is the most that any simulation has. */
export interface Work {
  simulations: Simulation[];
  trials: number;
}

interface WasmBackend extends Backend {
  needs: MemoryNeed[];
  /** Readies a widened one to run in this process, which must be our own. */
  widenHere(): Promise<void>;
}

/** The WASM kernels on a pool of threads, or with `inline` on the calling thread. */
export async function openWasm(
  { threads, notify }: CpuOptions,
  precision: Precision,
  inline: boolean,
  work: Work,
  widens = false,
): Promise<WasmBackend> {
  const [plain, doubled] = [
    await compileKernels(precision, 128),
    work.simulations.some(isWide) && (await compileKernels(precision, 256)),
  ];
  const check = (simulation: Simulation): MemoryNeed =>
    checkThreads(
      simulation,
      layOut(new Kernel((isWide(simulation) && doubled) || plain), simulation).bytes,
      inline ? 1 : threads,
    );
  const needs = work.simulations.map(check);
  const pool = new ThreadPool(threads, notify);
  let current:
    { key: Simulation | string; modules: Promise<Modules>; simulator?: ReturnType<typeof simulatorOn> } | undefined;
  async function compile(simulation: Simulation): Promise<Modules> {
    if (widens) await checkWidening(simulation, precision);
    return modulesFor(simulation, precision, widens);
  }
  async function run(simulation: Simulation, trials: Uint32Array): Promise<TrialResults> {
    const key = simulation.family ?? simulation;
    if (current?.key !== key) current = { key, modules: compile(simulation) };
    const own = current;
    const modules = await own.modules;
    return inline
      ? (await (own.simulator ??= simulatorOn(simulation, modules)))(trials, relativeOf(simulation))
      : pool.run(simulation, modules, trials);
  }
  return {
    info: { name: 'wasm', precision, threads: inline ? 1 : threads, vectorBits: widens ? 256 : 128 },
    concurrency: inline ? 1 : threads,
    needs,
    widenHere: () => pool.startDuring(() => prepareWidening(precision)),
    smallestUnit: (simulation) => TRIAL_GROUP * (widens && !isWide(simulation) ? 2 : 1),
    check: (simulation) => void (work.simulations.includes(simulation) || check(simulation)),
    run,
    close: () => pool.close(),
  };
}

/** Counted in rounds times numbers touched, at most about this much is done in the time that a thread takes to start. */
const TINY_WORK = 4e8;

export function isTiny(simulations: Simulation[], trials: number, patience = 1): boolean {
  const workOf = ({ graph, problem, network, noise, windowEnds }: Simulation): number => {
    const rows = graph.agents * picksOf(noise) || (fitsData(problem) ? problem.data.targets.length : 0);
    const numbers = (10 * graph.agents + graph.targets.length * maxDelayOf(network) + rows) * (problem.dimension + 1);
    return windowEnds.at(-1)! * numbers;
  };
  // A pilot group and the last group's spare lanes run besides the trials.
  return (
    (trials + 2 * TRIAL_GROUP) * simulations.reduce((sum, simulation) => sum + workOf(simulation), 0) <
    patience * TINY_WORK
  );
}

/** The paper's pseudocode on a pool of threads. */
export function openReference({ threads, notify }: CpuOptions): Backend {
  const pool = new ThreadPool(threads, notify);
  return {
    info: { name: 'reference', precision: 'f64', threads },
    concurrency: threads,
    smallestUnit: () => 1,
    check: (simulation) => checkReference(simulation, threads),
    run: (simulation, trials) => pool.run(simulation, null, trials),
    close: () => pool.close(),
  };
}
