// The C baseline, bench/rasgp.c, and the files that it reads.
import { execFileSync, spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { ExperimentInput } from '../dist/index.js';
import { inLinksOf } from '../dist/model/graph/graph.js';
import type { DataProblem } from '../dist/model/problem/problem.js';
import { type Setting, simulationOf } from './settings.js';

const COMPILER = process.env.CC ?? 'cc';

/** The note of a section that must be left out, or null. */
export function missingCompiler(): string | null {
  return spawnSync(COMPILER, ['--version']).error ? `Left out: there is no C compiler (${COMPILER}).` : null;
}

/** Returns a function that runs the setting, and gives the seconds of its trials alone. */
export function compileNative(
  { network, data, graph }: Setting,
  dimension: number,
  scratch: string,
): (rounds: number, trials: number) => number {
  const program = join(scratch, 'yardstick');
  const flags = ['-O3', '-march=native', '-ffast-math', `-DDIM=${dimension}`];
  execFileSync(COMPILER, [...flags, 'bench/rasgp.c', '-o', program, '-lm']);
  const { wakeProbability, maxWakeGap, lossProbability, maxLosses, maxDelay } = network;
  return (rounds, trials) => {
    const window = rounds % 100 === 0 ? 100 : rounds;
    const numbers = [wakeProbability, maxWakeGap, lossProbability, maxLosses, maxDelay, rounds, trials, window];
    const { status, stderr } = spawnSync(program, ['rasgp', data, graph, ...numbers.map(String)], { encoding: 'utf8' });
    if (status !== 0) throw new Error(`The C program failed: ${stderr}`);
    return Number(/seconds (\S+)/.exec(stderr)![1]);
  };
}

/** Draws an experiment's data and graph, and writes them where both programs can read them. */
export async function drawFiles(
  experiment: ExperimentInput,
  name: string,
  scratch: string,
): Promise<Pick<Setting, 'data' | 'graph'>> {
  const { graph, problem } = await simulationOf(experiment);
  const { features, featureCount, targets } = (problem as DataProblem).data;
  const files = { data: join(scratch, `${name}.csv`), graph: join(scratch, `${name}.edges`) };
  const header = Array.from({ length: featureCount }, (_, column) => `x${column + 1},`).join('');
  const rows = Array.from(
    targets,
    (label, row) => `${features.subarray(row * featureCount, (row + 1) * featureCount).join()},${label}\n`,
  );
  writeFileSync(files.data, `${header}label\n${rows.join('')}`);
  writeFileSync(
    files.graph,
    Array.from(inLinksOf(graph).sources, (from, link) => `${from} ${graph.targets[link]}\n`).join(''),
  );
  return files;
}
