// Ordinary shapes of run, against the NumPy loop of bench/loop.py.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { ExperimentInput } from '../dist/index.js';
import { openStream, Purpose } from '../dist/model/random.js';
import { runCommand } from './command.js';
import { findPython, NO_PYTHON } from './numpy.js';
import { type BenchOptions, geometricMean, roundsLasting, type Section, type Table } from './section.js';
import { denseShape, drawSize } from './shapes.js';

interface Workload {
  rows: number;
  features: number;
  graph: {
    kind: 'cycle' | 'complete' | 'random' | 'random-regular';
    agents: number;
    undirected?: true;
    degree?: number;
  };
  /** 0 is the exact gradient, in f64. */
  batch: number;
  trials: number;
  gap?: true;
  topK?: number;
}

const random = (agents: number): Workload['graph'] => ({ kind: 'random', agents, undirected: true });
const cycle = (agents: number): Workload['graph'] => ({ kind: 'cycle', agents });

export const LOOPS: Workload[] = [
  { rows: 12_000, features: 784, graph: random(100), batch: 1, trials: 5 },
  { rows: 12_000, features: 123, graph: random(30), batch: 1, trials: 5 },
  { rows: 5000, features: 10, graph: { kind: 'complete', agents: 100 }, batch: 1, trials: 32 },
  { rows: 12_000, features: 784, graph: cycle(16), batch: 0, trials: 1 },
  { rows: 5000, features: 50, graph: cycle(20), batch: 0, trials: 1 },
  { rows: 5000, features: 50, graph: cycle(20), batch: 0, trials: 1, gap: true },
  { rows: 500, features: 10, graph: cycle(10), batch: 0, trials: 1 },
  { rows: 6000, features: 2000, graph: cycle(9), batch: 1, trials: 5, topK: 20 },
];

/** Both programs read it. */
export function experimentOf(workload: Workload, file: string, iterations: number): ExperimentInput {
  const { rows, graph, batch, trials, gap, topK } = workload;
  return {
    trials,
    iterations,
    graph,
    problem: { kind: 'logistic', regularization: 1 / rows, intercept: false, data: { file } },
    start: 'zeros',
    noise: batch > 0 ? { kind: 'minibatch', size: batch } : 'none',
    step: { size: 0.1, decay: 0 },
    algorithms: [
      topK ? { kind: 'choco-sgd', options: { gamma: 0.05 }, compression: { kind: 'top-k', k: topK } } : 'dgd',
    ],
    metrics: [gap ? 'gap' : 'error'],
    statistics: { window: gap ? 1 : iterations },
  };
}

/** The quicker of the two runs for about this many seconds. */
const SECONDS = 2.2;
/** As many as may each be a window. */
const MOST_GAPS = 100_000;

async function compare(
  title: string,
  workloads: Workload[],
  { scratch, repeats }: BenchOptions,
  seconds = SECONDS,
): Promise<Table> {
  const python = findPython();
  if (!python) return { title, rows: [], note: NO_PYTHON };
  const rows = [];
  for (const workload of workloads) {
    const { graph, batch, trials, gap, topK } = workload;
    const shape = denseShape(workload.rows, workload.features);
    const [file, path] = [shape.write(scratch), join(scratch, 'loop.json')];
    const theirs = (rounds: number): number => {
      writeFileSync(path, JSON.stringify(experimentOf(workload, file, rounds)));
      return Number(/seconds (\S+)/.exec(String(execFileSync(python, ['bench/loop.py', path])))![1]);
    };
    const flags = ['--no-audit', '--precision', batch ? 'f32' : 'f64'];
    const ours = async (rounds: number): Promise<number> =>
      (await runCommand(experimentOf(workload, file, rounds), scratch, 1, { flags })).summary.seconds.simulation;
    let rounds = 20;
    let taken: number;
    while ((taken = theirs(rounds)) < seconds / 20) rounds *= 8;
    rounds = Math.ceil((rounds * seconds) / taken);
    rounds = await roundsLasting(seconds, ours, rounds, gap ? MOST_GAPS : Infinity);
    const pairs = [];
    for (let turn = 0; turn < repeats; turn++) pairs.push([theirs(rounds), await ours(rounds)]);
    const [numpy, rasgp] = pairs.sort(([a, b], [c, d]) => a / b - c / d)[(repeats - 1) >> 1];
    const work = `${batch ? `batch of ${batch}` : 'exact'}${gap ? ', gap' : ''}${topK ? `, top ${topK}` : ''}`;
    const topology = `${graph.kind} of ${graph.agents}${graph.degree ? `, degree ${graph.degree}` : ''}`;
    rows.push({
      data: shape.name,
      graph: topology,
      work,
      trials,
      'NumPy (s)': numpy,
      'rasgp (s)': rasgp,
      'times NumPy': numpy / rasgp,
    });
  }
  return {
    title,
    rows,
    note: `Geometric mean: ${geometricMean(rows.map((row) => row['times NumPy'])).toFixed(2)} times NumPy.`,
  };
}

export const loops: Section = (options) =>
  compare('Ordinary shapes of run on one thread, against a NumPy loop', LOOPS, options);

export function drawWorkloads(seed: number, count: number): Workload[] {
  const stream = openStream(seed, Purpose.module);
  const between = (low: number, high: number): number => drawSize(stream, low, high);
  return Array.from({ length: count }, () => {
    const [features, agents] = [between(2, 5000), 2 * between(2, 500)];
    const degree = Math.min(between(3, 60), agents - 1);
    const graphs = [
      cycle(agents),
      random(agents),
      { kind: 'complete', agents },
      { kind: 'random-regular', agents, degree },
    ] as const;
    const batch = stream.below(3) === 0 ? 0 : between(1, 64);
    const rows = agents * Math.max(1, Math.min(between(5, 1000), Math.floor(5e6 / (agents * features))));
    return { rows, features, graph: graphs[stream.below(4)], batch, trials: batch ? between(1, 32) : 1 };
  });
}

export const cliffs: Section = (options) =>
  compare(`Shapes drawn from the seed ${options.seed}, against that loop`, drawWorkloads(options.seed, 12), options, 1);
