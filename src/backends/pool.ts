import type { Piscina } from 'piscina';
import type { Simulation, TrialResults } from '../model/simulation.js';
import { RunError, unpackError } from '../support/errors.js';
import type { Notify } from '../support/notes.js';
import { packageFile } from '../support/package-file.js';
import type { Reply, Unit } from './worker.js';

/** A thread that dies this often on the same trials is being killed by them. */
const MOST_ATTEMPTS = 3;

async function startThreads(threads: number): Promise<Piscina<Unit, Reply>> {
  const { Piscina } = await import('piscina');
  const piscina = new Piscina<Unit, Reply>({
    filename: packageFile('dist/backends/worker.js').href,
    minThreads: 0,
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
  /** Started by the first unit. */
  private piscina?: Promise<Piscina<Unit, Reply>>;
  private readonly keys = new WeakMap<Simulation, number>();
  private nextKey = 0;
  private closed = false;

  constructor(
    private readonly threads: number,
    private readonly notify: Notify,
  ) {}

  async run(simulation: Simulation, kernels: Unit['kernels'], trials: Uint32Array): Promise<TrialResults> {
    if (!this.keys.has(simulation)) this.keys.set(simulation, this.nextKey++);
    const unit = { key: this.keys.get(simulation)!, kernels, trials };
    let reply = await this.attempt(unit);
    while ('needsSimulation' in reply) reply = await this.attempt({ ...unit, simulation });
    if ('error' in reply) throw unpackError(reply.error);
    return reply.results;
  }

  async close(): Promise<void> {
    this.closed = true;
    await (await this.piscina)?.destroy();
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
