import { execFileSync, spawnSync } from 'node:child_process';
import { wasmSimulator } from '../dist/backends/wasm/simulator.js';
import type { ExperimentInput } from '../dist/index.js';
import { geometricMean, type Section } from './section.js';
import { ASYNCHRONOUS, firstTrials, simulationOf, WIDENS } from './settings.js';
import { CENSUS, IMAGES, type Shape, TEXT, VALUED_CENSUS } from './shapes.js';

const AGENTS = 16;
/** Each side runs for about this long, as judged from a short run. */
const SECONDS = 2.5;

/** A batch of 0 is the exact gradient. The rounds make each take about a second in NumPy. */
const WORKLOADS: [shape: Shape, batch: number, trials: number, rounds: number][] = [
  [CENSUS, 1, 32, 8000],
  [CENSUS, 1, 1, 60_000],
  [CENSUS, 32, 32, 600],
  [CENSUS, 0, 32, 200],
  [IMAGES, 1, 32, 2000],
  [IMAGES, 32, 32, 80],
  [IMAGES, 0, 32, 40],
  [TEXT, 1, 32, 40],
];

/** What bench/peer.py does. With exact gradients the start is drawn, or else one trial would stand for all. */
function experimentOf(shape: Shape, file: string, batch: number, iterations: number): ExperimentInput {
  return {
    iterations,
    graph: { kind: 'cycle', agents: AGENTS },
    problem: { kind: 'logistic', regularization: 1 / shape.rows, data: { file } },
    start: batch > 0 ? 'zeros' : { kind: 'normal', sd: 0.01 },
    noise: batch > 0 ? { kind: 'minibatch', size: batch } : 'none',
    step: { size: 0.01, decay: 0 },
    algorithms: ['dsgd'],
  };
}

/** A function that runs the trials, and gives the microseconds of an agent-step, as the peer measures them. */
export async function stepTimer(experiment: ExperimentInput, trials: number): Promise<() => number> {
  const simulation = await simulationOf(experiment);
  const run = await wasmSimulator(simulation, 'f32', WIDENS);
  return () => {
    const before = process.cpuUsage();
    run(firstTrials(trials));
    const { user, system } = process.cpuUsage(before);
    return (user + system) / (AGENTS * trials * simulation.windowEnds.at(-1)!);
  };
}

export function medians(timers: (() => number)[], repeats: number): number[] {
  const turns = Array.from({ length: repeats }, () => timers.map((timer) => timer()));
  return timers.map((_, at) => turns.map((turn) => turn[at]).sort((a, b) => a - b)[(repeats - 1) >> 1]);
}

export const NO_PYTHON = 'Left out: there is no Python with NumPy and SciPy. PYTHON can name one.';

export function findPython(): string | undefined {
  return [process.env.PYTHON ?? 'python3', '/usr/bin/python3'].find(
    (name) => spawnSync(name, ['-c', 'import numpy, scipy']).status === 0,
  );
}

const againstPeer =
  (census: Shape): Section =>
  async ({ scratch, repeats }) => {
    const title = 'Microseconds an agent-step of DSGD on one thread, against vectorized NumPy';
    const python = findPython();
    if (!python) return { title, rows: [], note: NO_PYTHON };
    const files = new Map([census, IMAGES, TEXT].map((shape) => [shape, shape.write(scratch)]));
    const rows = [];
    for (const [listed, batch, trials, rounds] of WORKLOADS) {
      const shape = listed === CENSUS ? census : listed;
      const file = files.get(shape)!;
      const peer =
        async (length: number): Promise<() => number> =>
        (): number => {
          const output = execFileSync(python, ['bench/peer.py', file, ...[AGENTS, batch, trials, length].map(String)]);
          return 1e6 / Number(/agent-steps\/s (\S+)/.exec(String(output))![1]);
        };
      const own = (length: number): Promise<() => number> =>
        stepTimer(experimentOf(shape, file, batch, length), trials);
      const timers = [];
      for (const timerOf of [peer, own]) {
        const microseconds = (await timerOf(Math.ceil(rounds / 4)))();
        timers.push(await timerOf(Math.ceil((1e6 * SECONDS) / (microseconds * AGENTS * trials))));
      }
      const [theirs, ours] = medians(timers, repeats);
      rows.push({
        data: shape.name,
        batch: batch || 'exact',
        trials,
        NumPy: theirs,
        rasgp: ours,
        'times NumPy': theirs / ours,
      });
    }
    return {
      title,
      rows,
      note: `Geometric mean: ${geometricMean(rows.map((row) => row['times NumPy'])).toFixed(2)} times NumPy.`,
    };
  };

export const numpy = againstPeer(CENSUS);
export const valued = againstPeer(VALUED_CENSUS);

export const faults: Section = async ({ scratch }) => {
  const plain = experimentOf(CENSUS, CENSUS.write(scratch), 1, 8000);
  const kinds = ['rasgp', 'r-fast'] as const;
  const experiments = [plain, ...kinds.map((kind) => ({ ...plain, network: ASYNCHRONOUS, algorithms: [kind] }))];
  const [dsgd, ...others] = medians(await Promise.all(experiments.map((experiment) => stepTimer(experiment, 8))), 7);
  return {
    title: 'A step from one row of a9a-like data under the asynchronous faults, against faultless DSGD',
    rows: kinds.map((algorithm, at) => ({ algorithm, 'times as long': others[at] / dsgd })),
  };
};
