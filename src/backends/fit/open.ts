import { hasFamily, squaredDistance } from '../../model/metrics.js';
import { gradientOf } from '../../model/problem/gradient.js';
import { type AverageProblem, fitsData } from '../../model/problem/problem.js';
import type { Simulation } from '../../model/simulation.js';
import { dot } from '../../support/matrices.js';
import { compileKernels, Kernel } from '../wasm/kernel.js';
import { DataFitter } from './data.js';
import type { Fitter } from './fitter.js';
import { RowSummer } from './rows.js';

/** If left out, each is compiled where it is needed. */
export interface FitModules {
  kernels?: WebAssembly.Module;
  generated?: WebAssembly.Module;
}

function hasNoValue(): never {
  throw new Error('The objective has no known value');
}

const NO_VALUES = { batch: 1, F: hasNoValue, f: hasNoValue };

/** f_i(z) = ‖z − value_i‖²/(2n), and F is their sum. */
function averageFitter({ values, dimension, optimum }: AverageProblem): Fitter {
  const agents = values.length / dimension;
  const f: Fitter['f'] = (agent, z) => squaredDistance(z, values.subarray(agent * dimension)) / (2 * agents);
  let least = 0;
  for (let agent = 0; agent < agents; agent++) least += f(agent, optimum);
  return {
    batch: 1,
    fit([{ offset }]) {
      const square = dot(offset, offset);
      return [{ gap: square / 2, objective: least + square / 2, 'gradient-norm': Math.sqrt(square) }];
    },
    F: (points) => points.map((z) => least + squaredDistance(z, optimum) / 2),
    f,
  };
}

export async function openFitter(simulation: Simulation, modules: FitModules = {}): Promise<Fitter> {
  const { problem, graph, metrics } = simulation;
  if (problem.kind === 'average') return averageFitter(problem);
  if (fitsData(problem) && hasFamily(metrics, 'fit')) {
    const kernel = new Kernel(modules.kernels ?? (await compileKernels('f64')));
    return new DataFitter(new RowSummer(kernel, problem, metrics, modules.generated), problem, metrics);
  }
  if (!metrics.includes('gradient-norm')) return { ...NO_VALUES, fit: () => [{}] };
  const addGradient = await gradientOf(simulation);
  return {
    ...NO_VALUES,
    fit([{ z }]) {
      const sum = new Float64Array(z.length);
      for (let agent = 0; agent < graph.agents; agent++) addGradient(agent, z, new Uint32Array(0), sum);
      return [{ 'gradient-norm': Math.sqrt(dot(sum, sum)) }];
    },
  };
}
