import { resolve } from 'node:path';
import { runCommand } from './command.js';
import { compileNative, drawFiles, missingCompiler } from './native.js';
import { type BenchOptions, geometricMean, type Section, type Table, timeSideBySide } from './section.js';
import { ASYNCHRONOUS, experimentOf, PAPER_SETTINGS, ROUNDS, type Setting, simulationOf } from './settings.js';

/** The C program starts at once and runs its trials one after another, so its time for more is in proportion. */
const MOST_NATIVE_TRIALS = 50;

async function compare(
  title: string,
  settings: Setting[],
  { trials, repeats, scratch, f64 }: BenchOptions,
): Promise<Table> {
  const note = missingCompiler();
  if (note) return { title, rows: [], note };
  const nativeTrials = Math.min(trials, MOST_NATIVE_TRIALS);
  const rows = [];
  for (const setting of settings) {
    const experiment = experimentOf(setting, { trials });
    const { problem, graph } = await simulationOf(experiment);
    const runNative = compileNative(setting, problem.dimension, scratch);
    const [part, ours, double] = await timeSideBySide(
      [
        () => runNative(ROUNDS, nativeTrials),
        () => runCommand(experiment, scratch),
        ...(f64 ? [() => runCommand(experiment, scratch, 1, { flags: ['--precision', 'f64'] })] : []),
      ],
      repeats,
    );
    const native = (part * trials) / nativeTrials;
    rows.push({
      setting: setting.name,
      'C (s)': native,
      'rasgp (s)': ours,
      'million agent-steps/s': (graph.agents * ROUNDS * trials) / ours / 1e6,
      'times C': native / ours,
      ...(double && { 'f64 (s)': double, 'f64 times C': native / double }),
    });
  }
  const mean = geometricMean(rows.map((row) => row['times C']));
  return {
    title,
    rows,
    note: `Whole processes on one thread, ${trials} trials. Geometric mean: ${mean.toFixed(2)} times C.`,
  };
}

export const yardstick: Section = (options) => compare("The paper's settings against C", PAPER_SETTINGS, options);

export const fresh: Section = async (options) => {
  const settings = await Promise.all(
    PAPER_SETTINGS.map(async (setting) => {
      const graph = { kind: setting.name === 'random-graph' ? 'random' : 'cycle' } as const;
      return { ...setting, ...(await drawFiles({ seed: options.seed, graph }, setting.name, options.scratch)) };
    }),
  );
  return compare(`The same on freshly drawn data (--seed ${options.seed})`, settings, options);
};

export const own: Section = async (options) => {
  const title = 'Your data and graph against C';
  const { data, graph } = options;
  if (!data || !graph)
    return { title, rows: [], note: 'Left out: give --data and --graph, in the formats that bench/rasgp.c reads.' };
  return compare(
    title,
    [{ name: 'asynchronous', network: ASYNCHRONOUS, data: resolve(data), graph: resolve(graph) }],
    options,
  );
};
