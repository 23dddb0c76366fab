// Vulkan ignores CUDA_VISIBLE_DEVICES, and Dawn tells adapters apart only by name.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { counted, listed } from '../../support/wording.js';

/** The GPUs that this process's Slurm job holds on this node. */
export interface Allocation {
  count: number;
  /** The node's numbers for them, where Slurm gives any. */
  ids: string[];
}

export function slurmAllocation(): Allocation | null {
  const { SLURM_JOB_ID, SLURM_STEP_GPUS, SLURM_JOB_GPUS, SLURM_GPUS_ON_NODE } = process.env;
  const ids = (SLURM_STEP_GPUS || SLURM_JOB_GPUS || '').split(',').filter(Boolean);
  const count = ids.length || Number(SLURM_GPUS_ON_NODE);
  return SLURM_JOB_ID && count > 0 ? { count, ids } : null;
}

/** Empty where NVIDIA's tool does not tell. */
async function allocatedModels({ count, ids }: Allocation): Promise<string[]> {
  const query = ['--query-gpu=index,name', '--format=csv,noheader'];
  const { stdout } = await promisify(execFile)('nvidia-smi', query, { timeout: 10_000 }).catch(() => ({ stdout: '' }));
  const gpus = Array.from(stdout.matchAll(/^(\d+), (.*\S)/gm), ([, id, model]) => ({ id, model }));
  // A site that hides other jobs' GPUs numbers the rest from 0.
  return gpus.filter(({ id }) => gpus.length <= count || ids.includes(id)).map(({ model }) => model);
}

/** Picks among the names of the hardware adapters, and says what is in doubt if the pick may not be the job's. */
export async function allocatedAdapter(
  allocation: Allocation,
  hardware: string[],
  asked?: string,
): Promise<{ name: string; warning?: string }> {
  const models = await allocatedModels(allocation);
  const name = asked ?? hardware.find((one) => models.includes(one)) ?? hardware[0];
  const namesakes = (names: string[]): number => names.filter((one) => one === name).length;
  const isOwn = models.length > 0 ? namesakes(hardware) <= namesakes(models) : hardware.length <= allocation.count;
  if (isOwn) return { name };
  const { count, ids } = allocation;
  const held = ids.length > 0 ? `GPU ${listed(ids)}` : counted(count, 'GPU');
  const warning =
    `Slurm gave this job ${held}${models.length > 0 ? ` (${listed([...new Set(models)])})` : ''}, but WebGPU sees ` +
    `${counted(hardware.length, 'GPU')} and takes the first ${name}, which may be another job's. Name a model ` +
    'with --adapter, take the whole node with --exclusive, or ask the administrators to set ConstrainDevices.';
  return { name, warning };
}
