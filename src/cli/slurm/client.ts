import { execFile } from 'node:child_process';
import { userInfo } from 'node:os';
import { promisify, stripVTControlCharacters } from 'node:util';
import { RunError } from '../../support/errors.js';
import { announce } from '../../support/supervised.js';

/** A job, or one task of an array, that Slurm still holds. */
export interface QueuedJob {
  /** For a task, its array's. */
  id: string;
  /** Null outside an array. */
  task: number | null;
  /** As squeue spells it: PENDING, RUNNING, COMPLETING... */
  state: string;
  /** Where there are several. */
  cluster?: string;
}

export type NewJob = Pick<QueuedJob, 'id' | 'cluster'>;

/** These would filter the jobs that are listed or cancelled, make the merge an array, or keep a call from returning. */
const MEDDLING = /^(SQUEUE_|SCANCEL_|SBATCH_(ARRAY_INX|WAIT)$)/;

function environment(given: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  const env = Object.fromEntries(Object.entries(given).filter(([name]) => !MEDDLING.test(name)));
  // Only sbatch reads the first, and squeue and scancel must look where it submits.
  return env.SBATCH_CLUSTERS ? { SLURM_CLUSTERS: env.SBATCH_CLUSTERS, ...env } : env;
}

/** No shell stands between, so every argument stays text. */
async function call(program: string, args: string[], env = process.env): Promise<{ stdout: string; stderr: string }> {
  announce(`waiting for ${program}`);
  try {
    return await promisify(execFile)(program, args, { env: environment(env), maxBuffer: 2 ** 26 });
  } catch (error) {
    const { code, stderr, message } = error as { code?: unknown; stderr?: string; message: string };
    if (code !== 'ENOENT') throw new RunError(`${program} failed: ${stderr?.trim() || message}`);
    throw new RunError(
      `${program} was not found. Submit from a login node of a Slurm cluster, or look with --dry-run.`,
    );
  }
}

export function onCluster(cluster?: string): string[] {
  return cluster ? [`--clusters=${cluster}`] : [];
}

/** What sbatch says without --parsable, which a site's wrapper may drop, and what it says with it. */
const SENTENCE = /Submitted batch job (\d+)(?: on cluster ([\w.-]+))?/g;
const PARSABLE = /^[ \t]*(\d+)(?:;([\w.-]*))?[ \t]*$/gm;

/** `args` must include --parsable. A wrapper's banner may hold numbers too, so the last one counts. */
export async function sbatch(args: string[], env?: NodeJS.ProcessEnv): Promise<NewJob> {
  const { stdout, stderr } = await call('sbatch', args, env);
  const last = (pattern: RegExp, text: string): string[] | undefined =>
    [...stripVTControlCharacters(text).matchAll(pattern)].at(-1);
  const [, id, cluster] = last(SENTENCE, stdout) ?? last(PARSABLE, stdout) ?? last(SENTENCE, stderr) ?? [];
  if (id) return { id, cluster: cluster || undefined };
  throw new RunError(
    `sbatch gave no job id, but: ${(stdout + stderr).trim()}. See with squeue whether it took the job.`,
  );
}

/** This user's jobs of these names. */
export async function squeue(names: string[], cluster?: string): Promise<QueuedJob[]> {
  const filters = [
    `--user=${process.getuid?.() ?? userInfo().username}`,
    `--name=${names.join()}`,
    ...onCluster(cluster),
  ];
  const { stdout } = await call('squeue', ['--noheader', '--all', '--array', ...filters, '--format=%F %K %T']);
  return Array.from(stdout.matchAll(/^(\d+) (\S+) ([A-Z_]+)$/gm), ([, id, task, state]) => ({
    id,
    task: /^\d+$/.test(task) ? Number(task) : null,
    state,
    cluster,
  }));
}

/** With --quiet, a job that has ended meanwhile is no error. */
export async function scancel(ids: string[], cluster?: string): Promise<void> {
  if (ids.length > 0) await call('scancel', ['--quiet', ...onCluster(cluster), ...ids]);
}
