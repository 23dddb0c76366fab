// Drawn shapes under drawn faults. NumPy's loops know no faults, so the peer is C, and the method RASGP.
import type { ExperimentInput } from '../dist/index.js';
import { openStream, Purpose } from '../dist/model/random.js';
import { runCommand } from './command.js';
import { compileNative, drawFiles, missingCompiler } from './native.js';
import { geometricMean, roundsLasting, type Section } from './section.js';
import { experimentOf, type Setting } from './settings.js';
import { drawSize } from './shapes.js';

/** Past these the C program takes minutes to find z*. */
const MOST = { dimension: 300, rows: 100_000, numbers: 300_000 };
const SECONDS = 1.5;

interface FaultyShape {
  dimension: number;
  agents: number;
  degree: number;
  pointsPerAgent: number;
  trials: number;
  network: Setting['network'];
}

export function drawFaultyShapes(seed: number, count: number): FaultyShape[] {
  const stream = openStream(seed, Purpose.module);
  const between = (low: number, high: number): number => drawSize(stream, low, high);
  return Array.from({ length: count }, () => {
    const [dimension, agents] = [between(2, MOST.dimension), 2 * between(2, 500)];
    const [wakeProbability, lossProbability] = [[1, 0.5, 0.1][stream.below(3)], [0, 0.3, 0.7][stream.below(3)]];
    const mostRows = Math.min(MOST.rows, MOST.numbers / dimension);
    return {
      dimension,
      agents,
      degree: Math.min(between(2, 60), agents - 1),
      pointsPerAgent: Math.max(2, Math.min(between(5, 1000), Math.floor(mostRows / agents))),
      trials: between(1, 100),
      network: {
        wakeProbability,
        maxWakeGap: Math.ceil(2 / wakeProbability - 1),
        lossProbability,
        maxLosses: lossProbability && between(1, 10),
        maxDelay: between(1, 30),
      },
    };
  });
}

export function drawnExperiment({ dimension, agents, degree, pointsPerAgent }: FaultyShape): ExperimentInput {
  const centre = Math.sqrt(2 / dimension);
  const data = {
    features: dimension - 1,
    pointsPerAgent,
    centres: [centre, 3 * centre] as [number, number],
    variance: centre ** 2,
  };
  return { graph: { kind: 'random-regular', agents, degree }, problem: { data } };
}

export const faultyCliffs: Section = async ({ seed, scratch }) => {
  const title = `Shapes and faults drawn from the seed ${seed}, against C`;
  const note = missingCompiler();
  if (note) return { title, rows: [], note };
  const rows = [];
  for (const shape of drawFaultyShapes(seed, 12)) {
    const { dimension, agents, degree, pointsPerAgent, trials, network } = shape;
    const setting = { name: 'drawn', network, ...(await drawFiles(drawnExperiment(shape), 'drawn', scratch)) };
    const runNative = compileNative(setting, dimension, scratch);
    let [native, ours] = [0, 0];
    const timeOurs = async (iterations: number): Promise<number> => {
      const experiment = experimentOf(setting, { trials, iterations });
      return (ours = (await runCommand(experiment, scratch, 1, { flags: ['--no-audit'] })).summary.seconds.simulation);
    };
    const nativeRounds = await roundsLasting(SECONDS / 3, (rounds) => (native = runNative(rounds, 1)), 20);
    const rounds = await roundsLasting(SECONDS, timeOurs, Math.ceil(nativeRounds / trials));
    rows.push({
      d: dimension,
      agents,
      degree,
      'rows each': pointsPerAgent,
      trials,
      wake: network.wakeProbability,
      loss: network.lossProbability,
      delay: network.maxDelay,
      'times C': ((native / nativeRounds) * rounds * trials) / ours,
    });
  }
  const mean = geometricMean(rows.map((row) => row['times C']));
  return { title, rows, note: `The trials alone, on one thread. Geometric mean: ${mean.toFixed(2)} times C.` };
};
