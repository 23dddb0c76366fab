import { realpath } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { formatRanges } from '../../run/shard.js';
import type { Manifest } from '../../run/store/manifest.js';
import { storeOf } from '../../run/store/record.js';
import type { Request } from '../../run/store/request.js';
import { packageFile } from '../../support/package-file.js';
import { sha256 } from '../../support/sha256.js';
import { shellCommand } from '../../support/shell.js';
import { onCluster } from './client.js';
import { cpuOption, mergeOptions } from './own-options.js';

/** What each job asks Slurm for. The merge job takes one CPU and no GPU. */
export interface Resources {
  partition?: string;
  account?: string;
  time?: string;
  memory?: string;
  cpus?: number;
  gpus?: string;
  /** Further options, as they are. */
  sbatch?: string[];
}

export interface BatchJob {
  name: string;
  path: string;
  script: string;
  /** For sbatch. They go on its command line, which needs no quoting and wins over SBATCH_* variables. */
  options: string[];
}

/** Holds the scripts and the logs. */
export function slurmFolder(folder: string): string {
  return join(storeOf(folder), 'slurm');
}

/** Follows links as far as the path exists. */
async function realPlace(path: string): Promise<string> {
  return realpath(path).catch(async () => join(await realPlace(dirname(path)), basename(path)));
}

/** A folder's jobs are found again by these names: job ids are reused, and accounting may be off. */
export async function jobNames(folder: string): Promise<[array: string, merge: string]> {
  const name = `rasgp-${sha256(await realPlace(resolve(folder))).slice(0, 8)}`;
  return [name, `${name}-merge`];
}

/** In a name with a backslash Slurm expands nothing and drops single backslashes; elsewhere %% stands for %. */
function logOption(folder: string, pattern: string): string {
  if (folder.includes('\\')) return `--output=${join(folder, 'jobs.log').replaceAll('\\', '\\\\')}`;
  return `--output=${join(folder.replaceAll('%', '%%'), pattern)}`;
}

/** One line that no locale or terminal can change, and that cannot end a here-document. */
function asciiJson(value: unknown): string {
  return JSON.stringify(value).replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

function named(values: Record<string, string | number | undefined>): string[] {
  return Object.entries(values).flatMap(([name, value]) => (value === undefined ? [] : [`--${name}=${value}`]));
}

/** The array's script carries the experiment, so that editing the file does not reach tasks that are still queued. */
export async function batchJobs(
  { folder, inputFolder, figures, audit, adapter }: Request,
  { experiment, backend, shards }: Manifest,
  { partition, account, time, memory, cpus, gpus, sbatch = [] }: Resources,
): Promise<{ array: BatchJob; merge: BatchJob }> {
  const out = resolve(folder);
  const place = slurmFolder(out);
  const rasgp = (...words: string[]): string => {
    const main = fileURLToPath(packageFile('bin/rasgp.cjs'));
    return `exec ${shellCommand([process.execPath, main, ...words, '--out', out])}`;
  };
  const job = (name: string, file: string, log: string, own: string[], lines: string[]): BatchJob => ({
    name,
    path: join(place, file),
    script: ['#!/bin/bash', 'set -eu', ...lines, ''].join('\n'),
    options: [
      '--parsable',
      ...named({ partition, account, time, mem: memory, nodes: 1, ntasks: 1 }),
      ...own,
      ...named({ 'job-name': name, 'open-mode': 'append' }),
      logOption(place, log),
    ],
  });
  const [arrayName, mergeName] = await jobNames(folder);
  const flags = [
    '--backend',
    backend.name,
    '--precision',
    backend.precision,
    ...(audit === false ? ['--no-audit'] : []),
    ...named({ adapter }),
  ];
  const run = rasgp('run', '-', ...flags, '--no-figures');
  const ownWay = cpus === undefined ? cpuOption(sbatch, process.env) : undefined;
  const perTask = ownWay ? undefined : (cpus ?? 1);
  const threads = ownWay === 'cpus-per-gpu' ? 'SLURM_CPUS_ON_NODE' : 'SLURM_CPUS_PER_TASK';
  return {
    array: job(
      arrayName,
      'array.sh',
      'shard-%a.log',
      [...sbatch, ...named({ 'cpus-per-task': perTask, gpus })],
      [
        shellCommand(['cd', resolve(inputFolder)]),
        `${run} \\`,
        `  --shard "$SLURM_ARRAY_TASK_ID/${shards}" --threads "\${${threads}:-1}" <<'EXPERIMENT'`,
        asciiJson(experiment),
        'EXPERIMENT',
      ],
    ),
    merge: job(mergeName, 'merge.sh', 'merge.log', mergeOptions(sbatch), [
      rasgp('merge', out, ...(figures ? [] : ['--no-figures'])),
    ]),
  };
}

export function arrayArguments({ options, path }: BatchJob, shards: number[], cluster?: string): string[] {
  return [...options, ...onCluster(cluster), `--array=${formatRanges(shards)}`, path];
}

/** After `afterok`, one failed task would leave the merge queued for ever; this way it runs, and names the shard. */
export function mergeArguments({ options, path }: BatchJob, arrays: string[], cluster?: string): string[] {
  return [
    ...options,
    ...onCluster(cluster),
    ...(arrays.length > 0 ? [`--dependency=afterany:${arrays.join(':')}`] : []),
    path,
  ];
}
