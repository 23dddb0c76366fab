// Which compiled code a simulation runs on. Every choice gives the same bits.
import { readFileSync } from 'node:fs';
import type { Precision } from '../../model/backend-info.js';
import { hasFamily } from '../../model/metrics.js';
import { fitsData } from '../../model/problem/problem.js';
import type { Simulation } from '../../model/simulation.js';
import { sha256 } from '../../support/sha256.js';
import type { FitModules } from '../fit/open.js';
import { layOutRows } from '../fit/rows.js';
import type { GeneratedModule } from './generated/module.js';
import { compileKernels, Kernel, kernelFile } from './kernel.js';
import { isWide } from './wide.js';
import { layOut } from './setup.js';
import { compileWidened } from './widening.js';

/** Threads that are handed these share their machine code. */
export interface Modules {
  kernels: WebAssembly.Module;
  /** If left out, each is compiled where it is needed. */
  generated?: WebAssembly.Module;
  fitter?: FitModules;
}

/** With more state than this, twice the trials at once are not worth twice the memory. */
export const MOST_DOUBLED_STATE = 64 * 2 ** 20;

const widened = new Map<Precision, WebAssembly.Module>();
/** By their hash. A rule's numbers are not in its code, so candidates and cases mostly share one. */
const widenedRules = new Map<string, WebAssembly.Module>();
const MOST_KEPT_RULES = 64;

function widenedRule({ bytes, kernel }: GeneratedModule): WebAssembly.Module {
  const key = sha256(bytes);
  if (widenedRules.size === MOST_KEPT_RULES) widenedRules.clear();
  if (!widenedRules.has(key)) widenedRules.set(key, compileWidened(bytes, { kernel: kernel.exports }));
  return widenedRules.get(key)!;
}

export function widenedKernels(precision: Precision): WebAssembly.Module {
  if (!widened.has(precision)) widened.set(precision, compileWidened(readFileSync(kernelFile(precision, 256))));
  return widened.get(precision)!;
}

function widenedFitter({ problem, metrics }: Simulation): FitModules | undefined {
  if (!fitsData(problem) || !hasFamily(metrics, 'fit')) return undefined;
  const kernels = widenedKernels('f64');
  const module = layOutRows(new Kernel(kernels), problem, metrics);
  return { kernels, generated: module.isEmpty ? undefined : widenedRule(module) };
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
  const { generated } = layOut(new Kernel(kernels), simulation);
  return { kernels, generated: generated && widenedRule(generated), fitter: widenedFitter(simulation) };
}
