import { execFile } from 'node:child_process';
import { userInfo } from 'node:os';
import { promisify } from 'node:util';
import { RunError } from '../../support/errors.js';

/** A job, or one task of an array, that Slurm still holds. */
export interface QueuedJob {
  /** For a task, its array's. */
  id: string;
  /** Null outside an array. */
  task: number | null;
  /** As squeue spells it: PENDING, RUNNING, COMPLETING... */
  state: string;
}

/** These would filter the jobs that are listed or cancelled, make the merge an array, or keep a call from returning. */
const MEDDLING = /^(SQUEUE_|SCANCEL_|SBATCH_(ARRAY_INX|WAIT)$)/;

function environment(): NodeJS.ProcessEnv {
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !MEDDLING.test(name)));
  // Only sbatch reads the first, and squeue and scancel must look where it submits.
  return env.SBATCH_CLUSTERS ? { SLURM_CLUSTERS: env.SBATCH_CLUSTERS, ...env } : env;
}

/** No shell stands between, so every argument stays text. */
async function call(program: string, args: string[]): Promise<string> {
  try {
    return (await promisify(execFile)(program, args, { env: environment(), maxBuffer: 2 ** 26 })).stdout;
  } catch (error) {
    const { code, stderr, message } = error as { code?: unknown; stderr?: string; message: string };
    if (code !== 'ENOENT') throw new RunError(`${program} failed: ${stderr?.trim() || message}`);
    throw new RunError(
      `${program} was not found. Submit from a login node of a Slurm cluster, or look with --dry-run.`,
    );
  }
}

/** `args` must include --parsable, which makes sbatch print `id` or `id;cluster`. */
export async function sbatch(args: string[]): Promise<string> {
  const output = await call('sbatch', args);
  const id = /^(\d+)(;.*)?$/m.exec(output)?.[1];
  if (!id) throw new RunError(`sbatch gave no job id, but: ${output.trim()}. See with squeue whether it took the job.`);
  return id;
}

/** This user's jobs of these names. */
export async function squeue(names: string[]): Promise<QueuedJob[]> {
  const filters = [`--user=${process.getuid?.() ?? userInfo().username}`, `--name=${names.join()}`];
  const output = await call('squeue', ['--noheader', '--all', '--array', ...filters, '--format=%F %K %T']);
  return Array.from(output.matchAll(/^(\d+) (\S+) (\S+)$/gm), ([, id, task, state]) => ({
    id,
    task: /^\d+$/.test(task) ? Number(task) : null,
    state,
  }));
}

/** With --quiet, a job that has ended meanwhile is no error. */
export async function scancel(ids: string[]): Promise<void> {
  if (ids.length > 0) await call('scancel', ['--quiet', ...ids]);
}
