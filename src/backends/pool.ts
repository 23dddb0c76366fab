import type { Piscina } from 'piscina';
import { needsReference, type Simulation, type TrialResults } from '../model/simulation.js';
import { RunError, unpackError } from '../support/errors.js';
import type { Notify } from '../support/notes.js';
import { packageFile } from '../support/package-file.js';
import type { Reply, Unit } from './worker.js';

/** A thread that dies this often on the same trials is being killed by them. */
const MOST_ATTEMPTS = 3;

type Threads = Promise<Piscina<Unit, Reply>>;

/** Keys are never used twice, since a thread may outlive its pool. */
let nextKey = 0;
/** Idle threads that one phase of a run has left for the next, by their number. */
const idle = new Map<number, Threads>();
let keepers = 0;

/** While `work` runs, a pool that closes with nothing to stop hands its threads on to the next. */
export async function keepingThreads<Value>(work: () => Promise<Value>): Promise<Value> {
  keepers++;
  try {
    return await work();
  } finally {
    keepers--;
    const left = [...idle.values()];
    idle.clear();
    await Promise.all(left.map(async (threads) => (await threads).destroy()));
  }
}

export function relativeOf({ family, algorithm }: Simulation): Unit['relative'] {
  return family ? algorithm : undefined;
}

async function startThreads(threads: number): Threads {
  const left = idle.get(threads);
  if (left && idle.delete(threads)) return left;
  const { Piscina } = await import('piscina');
  const piscina = new Piscina<Unit, Reply>({
    filename: packageFile('bin/worker.mjs').href,
    minThreads: 1,
    maxThreads: threads,
    idleTimeout: 60_000,
    // Flags such as --input-type describe the caller's script, and would stop a thread from starting.
    execArgv: [],
    recordTiming: false,
  });
  // A thread that dies while idle is replaced, and one that dies at work is reported to `run`.
  return piscina.on('error', () => {});
}

/** Worker threads that run the WASM or the reference back end. */
export class ThreadPool {
  private piscina?: Threads;
  private readonly keys = new WeakMap<Simulation, number>();
  private running = 0;
  /** A user's module stays loaded in a thread, and the next run may be of an edited one. */
  private hasModules = false;
  private closed = false;

  constructor(
    private readonly threads: number,
    private readonly notify: Notify,
  ) {}

  /** Has the first thread load while the caller works. Otherwise threads start with their units. */
  async startDuring(work: () => void): Promise<void> {
    await (this.piscina ??= startThreads(this.threads));
    try {
      work();
    } catch (error) {
      await this.close();
      throw error;
    }
  }

  async run(simulation: Simulation, kernels: Unit['kernels'], trials: Uint32Array): Promise<TrialResults> {
    if (!this.keys.has(simulation)) this.keys.set(simulation, nextKey++);
    const key = (kernels && simulation.family) ?? this.keys.get(simulation)!;
    const unit = { key, relative: relativeOf(simulation), kernels, trials };
    this.hasModules ||= needsReference(simulation);
    this.running++;
    try {
      let reply = await this.attempt(unit);
      while ('needsSimulation' in reply) reply = await this.attempt({ ...unit, simulation });
      if ('error' in reply) throw unpackError(reply.error);
      return reply.results;
    } finally {
      this.running--;
    }
  }

  async close(): Promise<void> {
    const { piscina, threads } = this;
    this.closed = true;
    this.piscina = undefined;
    if (piscina && keepers > 0 && this.running === 0 && !this.hasModules && !idle.has(threads))
      idle.set(threads, piscina);
    else await (await piscina)?.destroy();
  }

  private async attempt(unit: Unit): Promise<Reply> {
    for (let attempt = 1; ; attempt++) {
      const piscina = this.closed ? null : await (this.piscina ??= startThreads(this.threads));
      if (!piscina || this.closed) throw new RunError('The run was stopped.');
      try {
        return await piscina.run(unit);
      } catch (error) {
        if (this.closed) continue;
        const failure = `A thread died on trials ${unit.trials[0]} to ${unit.trials.at(-1)} (${(error as Error).message})`;
        if (attempt === MOST_ATTEMPTS) {
          throw new RunError(`${failure}, ${MOST_ATTEMPTS} times over. If memory is short, try fewer --threads.`, {
            cause: error,
          });
        }
        this.notify({ level: 'warning', text: `${failure}; they are being run again.` });
      }
    }
  }
}
