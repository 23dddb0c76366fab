import { resolve } from 'node:path';
import { obstacleToWidening } from '../dist/backends/wasm/widening.js';
import { type ExperimentInput, parseExperiment } from '../dist/input/experiment/parse.js';
import type { Simulation } from '../dist/model/simulation.js';
import { planFromFolder } from '../dist/run/prepare.js';

export const ROUNDS = 20_000;
export const WIDENS = obstacleToWidening() === null;

const PERFECT = { wakeProbability: 1, maxWakeGap: 1, lossProbability: 0, maxLosses: 0, maxDelay: 1 };
const LOSSY = { ...PERFECT, lossProbability: 0.3, maxLosses: 3, maxDelay: 3 };
export const ASYNCHRONOUS = { ...LOSSY, wakeProbability: 0.5, maxWakeGap: 3 };

export interface Setting {
  name: string;
  network: typeof PERFECT;
  data: string;
  graph: string;
}

const instance = (file: string): string => resolve('test/fixtures/instances', file);
const ON_CYCLE = { data: instance('svm50.csv'), graph: instance('cycle50.edges') };

export const PAPER_SETTINGS: Setting[] = [
  { name: 'synchronous', network: PERFECT, ...ON_CYCLE },
  { name: 'lossy', network: LOSSY, ...ON_CYCLE },
  { name: 'asynchronous', network: ASYNCHRONOUS, ...ON_CYCLE },
  { name: 'random-graph', network: ASYNCHRONOUS, ...ON_CYCLE, graph: instance('random50.edges') },
];

export function experimentOf({ network, data, graph }: Setting, changes: ExperimentInput = {}): ExperimentInput {
  return {
    iterations: ROUNDS,
    network,
    graph: { file: graph },
    problem: { data: { file: data } },
    algorithms: ['rasgp'],
    ...changes,
  };
}

export async function simulationOf(experiment: ExperimentInput): Promise<Simulation> {
  return (await planFromFolder(parseExperiment(experiment), {})).cases[0].jobs[0].simulation;
}

export const firstTrials = (count: number): Uint32Array => Uint32Array.from({ length: count }, (_, trial) => trial);
