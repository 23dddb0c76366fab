import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Audit } from '../../analysis/result.js';
import { judgeRounding, type TrialPair } from '../../analysis/rounding.js';
import type { Backend } from '../../backends/backend.js';
import { openBackend } from '../../backends/open.js';
import type { Simulation, TrialResults } from '../../model/simulation.js';
import type { Notify } from '../../support/notes.js';
import { announce } from '../../support/supervised.js';

/** Each late window is a test of its own, so two trials are enough to show rounding that touches them all. */
const FIRST_TRIALS = 2;
const MOST_TRIALS = 32;
/** Doubt is worth the rounds of this many whole trials. Beyond that it is cheaper to take f64. */
const MOST_WHOLE_TRIALS = 16;

/** Up to about half a second of work is done sooner without starting a thread for each precision. */
const PATIENCE = 50;

export interface MeasureOptions {
  threads?: number;
  signal?: AbortSignal;
  notify: Notify;
  /** Whether the first simulation that fails is the last one that is wanted. */
  untilFault: boolean;
}

/** Gives the trials' results in f32 and in f64. */
type RunBoth = (simulation: Simulation, trials: Uint32Array) => Promise<TrialResults[]>;

/** Runs a few whole trials, and doubles them while there is doubt, each time only as far as the doubt reaches. */
async function auditSimulation(simulation: Simulation, runBoth: RunBoth): Promise<Audit> {
  const { windowEnds, metrics } = simulation;
  const pairs: TrialPair[] = [];
  let roundsLeft = MOST_WHOLE_TRIALS * windowEnds.at(-1)!;
  for (let count = FIRST_TRIALS, windows = windowEnds.length; ; count = pairs.length) {
    const trials = Uint32Array.from({ length: count }, (_, index) => pairs.length + index);
    const results = await runBoth(
      { ...simulation, windowEnds: windowEnds.slice(0, windows), skipsPilot: true },
      trials,
    );
    const cells = metrics.length * windows;
    for (let index = 0; index < count; index++) {
      const [f32, f64] = results.map(({ values }) => values.subarray(index * cells, (index + 1) * cells));
      pairs.push({ windows, f32, f64 });
    }
    roundsLeft -= count * windowEnds[windows - 1];
    const { audit, windowsInDoubt } = judgeRounding(simulation, pairs);
    windows = windowsInDoubt;
    if (windows === 0 || pairs.length >= MOST_TRIALS || pairs.length * windowEnds[windows - 1] > roundsLeft) {
      return audit;
    }
  }
}

async function auditOn(backends: Backend[], simulations: Simulation[], options: MeasureOptions): Promise<Audit[]> {
  const threads = Math.min(options.threads ?? Infinity, backends[0].concurrency);
  const runBoth: RunBoth = async (simulation, trials) => {
    if (threads > 1) return Promise.all(backends.map((backend) => backend.run(simulation, trials)));
    const results = [];
    for (const backend of backends) {
      // Tiny work runs on this thread, which must still hear a signal.
      await nextTurn();
      options.signal?.throwIfAborted();
      results.push(await backend.run(simulation, trials));
    }
    return results;
  };
  const audits: Audit[] = [];
  let [next, wanted] = [0, simulations.length];
  const work = async (): Promise<void> => {
    while (next < wanted) {
      const index = next++;
      audits[index] = await auditSimulation(simulations[index], runBoth);
      if (options.untilFault && audits[index].fault) wanted = Math.min(wanted, index + 1);
    }
  };
  await Promise.all(Array.from({ length: Math.max(1, Math.floor(threads / 2)) }, work));
  // Later ones that happened to finish are dropped, so that the outcome does not depend on the threads.
  return audits.slice(0, wanted);
}

/** Audits the simulations in order, on the WASM kernels. Throws an InputError if one is too large for them. */
export async function auditSimulations(simulations: Simulation[], options: MeasureOptions): Promise<Audit[]> {
  const { signal, notify } = options;
  const backends: Backend[] = [];
  announce('auditing the precision');
  let onAbort = (): void => {};
  try {
    for (const precision of ['f32', 'f64'] as const) {
      backends.push(await openBackend({ precision, trials: FIRST_TRIALS, patience: PATIENCE, notify }, simulations));
    }
    signal?.throwIfAborted();
    return await new Promise((resolve, reject) => {
      onAbort = () => reject(signal?.reason);
      signal?.addEventListener('abort', onAbort);
      auditOn(backends, simulations, options).then(resolve, reject);
    });
  } finally {
    signal?.removeEventListener('abort', onAbort);
    await Promise.all(backends.map((backend) => backend.close()));
  }
}
