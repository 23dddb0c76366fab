import { readFileSync } from 'node:fs';
import { ruleOf } from '../../model/algorithms/rule.js';
import type { Precision } from '../../model/backend-info.js';
import { hasLinkFaults } from '../../model/network/network.js';
import { type Dataset, firstEntry } from '../../model/problem/dataset.js';
import { fitsData } from '../../model/problem/problem.js';
import type { Simulation } from '../../model/simulation.js';
import { compileKernels, Kernel, kernelFile } from './kernel.js';
import { modulesFor, widenedKernels } from './modules.js';
import { layOut } from './setup.js';
import { simulatorOn } from './simulator.js';
import { isWide, shareLayout } from './wide.js';
import { checkSurvival } from './widening.js';

const TRIALS = Uint32Array.of(0, 4);
const WINDOW_ENDS = Uint32Array.of(1, 6);
/** Where the links carry more numbers than this in a round, the check has only two rounds. */
const MANY_NUMBERS = 1e6;
/** Of the data, only about so many numbers take part. */
const MOST_NUMBERS = 20_000;
/** Graphs with at least so many links for each agent all get the same code. */
const DENSE_DEGREE = 9;

/** Tuning, the audit and the trials each open a back end for the same code. */
const passed = new Set<string>();

/** The first rows, dealt evenly. */
function beginningOf(data: Dataset): Dataset {
  const { features, targets, rowStart, sparse } = data;
  const rows = Math.min(
    targets.length,
    Math.max(64, Math.floor((targets.length * MOST_NUMBERS) / (features.length + 1))),
  );
  return {
    ...data,
    features: features.subarray(0, firstEntry(data, rows)),
    targets: targets.subarray(0, rows),
    rowStart: rowStart.map((_, agent) => Math.floor((agent * rows) / (rowStart.length - 1))),
    sparse: sparse && { ...sparse, entryStart: sparse.entryStart.subarray(0, rows + 1) },
  };
}

/** What decides which code runs. */
function kindOf(simulation: Simulation): string {
  const { algorithm, noise, problem, network, graph } = simulation;
  const formulas = fitsData(problem) && [problem.loss?.value, problem.regularizer.written?.value];
  const form = [
    problem.kind,
    formulas,
    problem.dimension,
    noise.kind,
    hasLinkFaults(simulation),
    network.wake !== null,
    isWide(simulation),
    Math.min(Math.ceil(graph.targets.length / graph.agents), DENSE_DEGREE),
  ];
  const compression = 'compression' in algorithm ? algorithm.compression?.kind : null;
  return JSON.stringify([algorithm.kind, ruleOf(algorithm)?.text, compression, form]);
}

/** Throws unless this Node can widen the kernels at all. */
export function prepareWidening(precision: Precision): void {
  for (const each of ['f32', 'f64'] as const) checkSurvival(readFileSync(kernelFile(each, 256)), true);
  widenedKernels(precision);
}

/** Throws unless a few rounds of this kind of simulation give the same bits, widened and not. */
export async function checkWidening(
  simulation: Simulation,
  precision: Precision,
  modulesOf = modulesFor,
): Promise<void> {
  const { problem, metrics, graph } = simulation;
  const key = JSON.stringify([precision, metrics, kindOf(simulation)]);
  if (modulesOf === modulesFor && passed.has(key)) return;
  const cut = fitsData(problem) ? { ...problem, data: beginningOf(problem.data), test: undefined } : problem;
  const isLarge = graph.targets.length * problem.dimension > MANY_NUMBERS;
  const probe = { ...simulation, problem: cut, windowEnds: isLarge ? Uint32Array.of(2) : WINDOW_ENDS };
  shareLayout(simulation, probe);
  const { generated } = layOut(new Kernel(await compileKernels(precision, 256)), probe);
  if (generated) checkSurvival(generated.bytes, false);
  const trials = isWide(probe) ? TRIALS.subarray(1) : TRIALS;
  const numbers: number[][] = [];
  for (const widens of [false, true]) {
    const { values, sent, delivered } = (await simulatorOn(probe, await modulesOf(probe, precision, widens)))(trials);
    numbers.push([...values, ...sent, ...delivered]);
  }
  if (!numbers[0].every((value, at) => Object.is(value, numbers[1][at])))
    throw new Error(`Node ${process.version} compiles them wrongly`);
  passed.add(key);
}
