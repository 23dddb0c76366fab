import { needsReference, type Simulation } from '../model/simulation.js';
import { InputError, RunError } from '../support/errors.js';
import type { Notify } from '../support/notes.js';
import type { Backend } from './backend.js';
import { findAdapter } from './webgpu/adapter.js';
import { slurmAllocation } from './webgpu/allocation.js';
import { openOnAdapter } from './webgpu/backend.js';

/** Long enough to outweigh the cost of a call. */
const PROBE_MILLISECONDS = 40;
/** Of a sweep's simulations only so many are timed, since each has a shader to compile. */
const MOST_PROBES = 3;

interface AutoOptions {
  /** The experiment's, if known: a GPU that wins on many trials may lose on a few. */
  trials?: number;
  adapter?: string;
  notify: Notify;
}

/** What one trial takes, judged from ever longer beginnings of as many as keep the back end busy. */
async function millisecondsPerTrial(backend: Backend, simulation: Simulation, mostTrials: number): Promise<number> {
  const iterations = simulation.windowEnds.at(-1)!;
  const unit = Math.min(backend.smallestUnit(simulation), mostTrials);
  const calls = Math.min(backend.concurrency, Math.ceil(mostTrials / unit));
  const time = async (rounds: number): Promise<number> => {
    const probe = { ...simulation, windowEnds: Uint32Array.of(rounds) };
    const trials = (call: number): Uint32Array => Uint32Array.from({ length: unit }, (_, at) => call * unit + at);
    const run = (): Promise<unknown> =>
      Promise.all(Array.from({ length: calls }, (_, call) => backend.run(probe, trials(call))));
    // A simulation's first call also prepares it, which a long run would not notice.
    await run();
    const start = performance.now();
    await run();
    return performance.now() - start;
  };
  const fixed = await time(1);
  let [rounds, elapsed] = [1, fixed];
  while (rounds < iterations && elapsed < 2 * fixed + PROBE_MILLISECONDS) {
    rounds = Math.min(4 * rounds, iterations);
    elapsed = await time(rounds);
  }
  return (rounds === iterations ? elapsed : fixed + ((elapsed - fixed) * iterations) / rounds) / (unit * calls);
}

/** How many times as fast as `wasm` the GPU is. */
async function speedRatio(gpu: Backend, wasm: Backend, simulations: Simulation[], trials: number): Promise<number> {
  for (const simulation of simulations) gpu.check(simulation);
  const probes = Math.min(simulations.length, MOST_PROBES);
  let [onGpu, onWasm] = [0, 0];
  for (let probe = 0; probe < probes; probe++) {
    const simulation = simulations[Math.floor(((probe + 0.5) * simulations.length) / probes)];
    onGpu += await millisecondsPerTrial(gpu, simulation, trials);
    onWasm += await millisecondsPerTrial(wasm, simulation, trials);
  }
  return onWasm / onGpu;
}

/** Gives `wasm` or a GPU, whichever is faster on these simulations, says why, and closes the other. */
export async function chooseBackend(
  wasm: Backend,
  simulations: Simulation[],
  { trials = Infinity, adapter, notify }: AutoOptions,
): Promise<Backend> {
  const keepWasm = (why: string, level: 'info' | 'warning' = 'info'): Backend => {
    notify({ level, text: `Chose the wasm back end: ${why}` });
    return wasm;
  };
  const builtIn = simulations.filter((simulation) => !needsReference(simulation));
  if (wasm.info.precision === 'f64') return keepWasm('WebGPU has no f64.');
  if (builtIn.length === 0) return keepWasm('nothing here can run on a GPU.');
  const found = await findAdapter(adapter);
  // A GPU that was named or paid for should not go unused quietly.
  if ('reason' in found) return keepWasm(`${found.reason}.`, adapter || slurmAllocation() ? 'warning' : 'info');
  if (found.software) return keepWasm(`the WebGPU adapter, ${found.name}, is software.`);

  if (found.warning) notify({ level: 'warning', text: found.warning });
  let gpu: Backend | undefined;
  try {
    gpu = await openOnAdapter(found);
    const ratio = await speedRatio(gpu, wasm, builtIn, trials);
    if (ratio > 1) {
      notify({
        level: 'info',
        text: `Chose the webgpu back end: ${found.name} was ${ratio.toFixed(1)} times as fast as wasm.`,
      });
      await wasm.close();
      return gpu;
    }
    await gpu.close();
    return keepWasm(`it was ${(1 / ratio).toFixed(1)} times as fast as ${found.name}.`);
  } catch (error) {
    await gpu?.close();
    if (error instanceof InputError) return keepWasm(`${error.reason}.`);
    if (error instanceof RunError) return keepWasm(`the comparison failed. ${error.message}`, 'warning');
    await wasm.close();
    throw error;
  }
}
