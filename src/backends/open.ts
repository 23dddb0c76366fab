import { availableParallelism } from 'node:os';
import { countsPastSingles } from '../model/algorithms/rule.js';
import type { BackendName, Precision } from '../model/backend-info.js';
import { needsReference, type Simulation } from '../model/simulation.js';
import { InputError } from '../support/errors.js';
import { LIMITS } from '../support/limits.js';
import type { Notify } from '../support/notes.js';
import { quote } from '../support/wording.js';
import type { Backend } from './backend.js';
import { type CpuOptions, isTiny, openReference } from './cpu.js';
import { simulatingOnce } from './once.js';
import { openWidest } from './widest.js';

export interface BackendOptions {
  /** `wasm` if left out. */
  backend?: BackendName | 'auto';
  precision?: Precision;
  /** If left out, the CPUs of a Slurm allocation, or else of the machine. */
  threads?: number;
  /** A part of the name of the GPU to use. If left out, that of a Slurm job, or else the one that the system prefers. */
  adapter?: string;
}

interface OpenOptions extends BackendOptions {
  /** The most that any simulation has, which decides whether threads or a GPU are worth starting. */
  trials?: number;
  /** How many times the usual tiny work may hold up the calling thread. */
  patience?: number;
  notify: Notify;
}

export function checkAdapterOption({ backend = 'wasm', adapter }: Pick<BackendOptions, 'backend' | 'adapter'>): void {
  if (adapter === undefined) return;
  if (typeof adapter !== 'string' || adapter === '') {
    throw new InputError('--adapter', `it is ${quote(adapter)}`, 'Give a part of a name that `rasgp backends` lists.');
  }
  if (backend === 'webgpu' || backend === 'auto') return;
  throw new InputError('--adapter', `the ${backend} back end uses no GPU`, 'Add `--backend webgpu`, or leave it out.');
}

/** Node's own count of cores can ignore a Slurm allocation. */
function defaultThreads(): number {
  const allocated = Number(process.env.SLURM_CPUS_PER_TASK);
  return Math.min(Number.isInteger(allocated) && allocated > 0 ? allocated : availableParallelism(), LIMITS.threads);
}

async function openNamed(options: OpenOptions, cpu: CpuOptions, simulations: Simulation[]): Promise<Backend> {
  const { backend = 'wasm', precision, threads = 1, trials = Infinity, adapter, notify } = options;
  if (backend === 'wasm' || backend === 'auto') {
    const own = simulations.filter((simulation) => !needsReference(simulation));
    const inline = threads === 1 && isTiny(simulations, trials, options.patience) && own.length === simulations.length;
    const isAlone = own.length === simulations.length;
    const wasm = await openWidest(cpu, precision ?? 'f32', inline, { simulations: own, trials }, isAlone);
    return backend === 'wasm' ? wasm : (await import('./auto.js')).chooseBackend(wasm, simulations, options);
  }
  if (backend === 'webgpu') {
    return (await import('./webgpu/backend.js')).openWebGpu({ precision: precision ?? 'f32', adapter, notify });
  }
  if (backend !== 'reference') {
    throw new InputError(
      '--backend',
      `there is no back end named ${backend}`,
      'Choose wasm, webgpu, reference or auto.',
    );
  }
  if (precision === 'f32') {
    throw new InputError(
      '--precision',
      'the reference back end works only in f64',
      'Leave it out, or use --backend wasm.',
    );
  }
  return openReference(cpu);
}

/** Runs users' modules on the reference back end, beside the built-ins on `fast`. */
function withModules(fast: Backend, cpu: CpuOptions): Backend {
  const reference = openReference(cpu);
  const backendFor = (simulation: Simulation): Backend => (needsReference(simulation) ? reference : fast);
  cpu.notify({
    level: 'info',
    text: `Modules are JavaScript, so whatever uses one runs on the reference back end (f64), and the rest on ${fast.info.name}.`,
  });
  return {
    info: fast.info,
    concurrency: Math.max(fast.concurrency, reference.concurrency),
    smallestUnit: (simulation) => backendFor(simulation).smallestUnit(simulation),
    check: (simulation) => backendFor(simulation).check(simulation),
    run: (simulation, trials, watcher) => backendFor(simulation).run(simulation, trials, watcher),
    close: async () => void (await Promise.all([fast.close(), reference.close()])),
  };
}

/** Opens the back end that was asked for, and checks that it can run each of the simulations. */
export async function openBackend(options: OpenOptions, simulations: Simulation[]): Promise<Backend> {
  const { threads = defaultThreads(), notify } = options;
  const named = await openNamed(options, { threads, notify }, simulations);
  const mixed = named.info.name !== 'reference' && simulations.some(needsReference);
  const backend = mixed ? withModules(named, { threads, notify }) : named;
  try {
    if (backend.info.precision === 'f32' && simulations.some((one) => !needsReference(one) && countsPastSingles(one))) {
      const reason = 'a rule reads k, and f32 cannot count past 16,777,216';
      throw new InputError('iterations', reason, 'Use `--backend wasm --precision f64`, or fewer rounds.');
    }
    for (const simulation of simulations) backend.check(simulation);
  } catch (error) {
    await backend.close();
    throw error;
  }
  return simulatingOnce(backend);
}
