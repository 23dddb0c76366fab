import { execFileSync, spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { inLinksOf } from '../dist/model/graph/graph.js';
import type { DataProblem } from '../dist/model/problem/problem.js';
import { runCommand } from './command.js';
import { type BenchOptions, geometricMean, type Section, type Table, timeSideBySide } from './section.js';
import { ASYNCHRONOUS, experimentOf, PAPER_SETTINGS, ROUNDS, type Setting, simulationOf } from './settings.js';

/** The C program starts at once and runs its trials one after another, so its time for more is in proportion. */
const MOST_NATIVE_TRIALS = 50;

async function compare(
  title: string,
  settings: Setting[],
  { trials, repeats, scratch, f64 }: BenchOptions,
): Promise<Table> {
  const compiler = process.env.CC ?? 'cc';
  if (spawnSync(compiler, ['--version']).error)
    return { title, rows: [], note: `Left out: there is no C compiler (${compiler}).` };
  const nativeTrials = Math.min(trials, MOST_NATIVE_TRIALS);
  const rows = [];
  for (const setting of settings) {
    const experiment = experimentOf(setting, { trials });
    const { problem, graph } = await simulationOf(experiment);
    const program = join(scratch, 'yardstick');
    execFileSync(compiler, [
      '-O3',
      '-march=native',
      '-ffast-math',
      `-DDIM=${problem.dimension}`,
      'bench/rasgp.c',
      '-o',
      program,
      '-lm',
    ]);
    const { wakeProbability, maxWakeGap, lossProbability, maxLosses, maxDelay } = setting.network;
    const numbers = [wakeProbability, maxWakeGap, lossProbability, maxLosses, maxDelay, ROUNDS, nativeTrials].map(
      String,
    );
    const [part, ours, double] = await timeSideBySide(
      [
        () => execFileSync(program, ['rasgp', setting.data, setting.graph, ...numbers], { stdio: 'pipe' }),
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

/** Draws a setting's data and graph anew, and writes them where both programs can read them. */
async function redrawn(setting: Setting, { seed, scratch }: BenchOptions): Promise<Setting> {
  const { graph, problem } = await simulationOf({
    seed,
    graph: { kind: setting.name === 'random-graph' ? 'random' : 'cycle' },
  });
  const { features, targets } = (problem as DataProblem).data;
  const files = { data: join(scratch, `${setting.name}.csv`), graph: join(scratch, `${setting.name}.edges`) };
  const rows = Array.from(targets, (label, row) => `${features[2 * row]},${features[2 * row + 1]},${label}\n`);
  writeFileSync(files.data, `x1,x2,label\n${rows.join('')}`);
  writeFileSync(
    files.graph,
    Array.from(inLinksOf(graph).sources, (from, link) => `${from} ${graph.targets[link]}\n`).join(''),
  );
  return { ...setting, ...files };
}

export const yardstick: Section = (options) => compare("The paper's settings against C", PAPER_SETTINGS, options);

export const fresh: Section = async (options) => {
  const settings = await Promise.all(PAPER_SETTINGS.map((setting) => redrawn(setting, options)));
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
