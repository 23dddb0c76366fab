import type { Algorithm } from '../model/algorithms/catalog.js';
import type { Simulation, TrialResults } from '../model/simulation.js';
import { InputError, type PackedError, packError, RunError } from '../support/errors.js';
import { referenceSimulator } from './reference/simulator.js';
import type { Modules } from './wasm/modules.js';
import { type Simulator, simulatorOn } from './wasm/simulator.js';

export interface Unit {
  /** Names a simulation, which is sent only to a thread that asks for it: it may hold hundreds of megabytes. */
  key: number | string;
  simulation?: Simulation;
  /** Where the key is that of a family, the algorithm of the member to run. */
  relative?: Algorithm;
  /** Null for the reference back end. */
  kernels: Modules | null;
  trials: Uint32Array;
}

export type Reply = { results: TrialResults } | { needsSimulation: true } | { error: PackedError };

let current: { key: Unit['key']; simulate: Simulator } | undefined;

export default async function runUnit({ key, simulation, relative, kernels, trials }: Unit): Promise<Reply> {
  try {
    if (current?.key !== key) {
      if (!simulation) return { needsSimulation: true };
      current = undefined;
      current = { key, simulate: await (kernels ? simulatorOn(simulation, kernels) : referenceSimulator(simulation)) };
    }
    return { results: current.simulate(trials, relative) };
  } catch (error) {
    if (error instanceof InputError || error instanceof RunError) return { error: packError(error) };
    throw error;
  }
}
