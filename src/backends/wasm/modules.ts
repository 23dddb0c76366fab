// Which compiled code a simulation runs on. Every choice gives the same bits.
import { readFileSync } from 'node:fs';
import type { Precision } from '../../model/backend-info.js';
import { hasFamily } from '../../model/metrics.js';
import { fitsData } from '../../model/problem/problem.js';
import type { Simulation } from '../../model/simulation.js';
import { compileKernels, Kernel, kernelFile } from './kernel.js';
import { isWide } from './lanes.js';
import { layOut } from './setup.js';
import { compileWidened } from './widening.js';

/** Threads that are handed these share their machine code. */
export interface Modules {
  kernels: WebAssembly.Module;
  /** If left out, each is compiled where it is needed. */
  rule?: WebAssembly.Module;
  fitter?: WebAssembly.Module;
}

/** With more state than this, twice the trials at once are not worth twice the memory. */
export const MOST_DOUBLED_STATE = 64 * 2 ** 20;

const widened = new Map<Precision, WebAssembly.Module>();

function widenedKernels(precision: Precision): WebAssembly.Module {
  if (!widened.has(precision)) widened.set(precision, compileWidened(readFileSync(kernelFile(precision, 256))));
  return widened.get(precision)!;
}

/** The wide layout always has 256 bits, since its sums depend on the number of lanes. */
export async function isDoubled(simulation: Simulation, precision: Precision, widens = true): Promise<boolean> {
  if (isWide(simulation) || !widens) return isWide(simulation);
  const kernel = new Kernel(await compileKernels(precision, 128));
  return layOut(kernel, simulation).bytes - kernel.get('dataBytes') <= MOST_DOUBLED_STATE;
}

/** Throws an InputError if the simulation is too large for the kernels. */
export async function modulesFor(simulation: Simulation, precision: Precision, widens = false): Promise<Modules> {
  if (!(await isDoubled(simulation, precision, widens))) return { kernels: await compileKernels(precision, 128) };
  if (!widens) return { kernels: await compileKernels(precision, 256) };
  const kernels = widenedKernels(precision);
  const kernel = new Kernel(kernels);
  const { rule } = layOut(kernel, simulation);
  const fits = fitsData(simulation.problem) && hasFamily(simulation.metrics, 'fit');
  return {
    kernels,
    rule: rule && compileWidened(rule.bytes, { kernel: kernel.exports }),
    fitter: fits ? widenedKernels('f64') : undefined,
  };
}
