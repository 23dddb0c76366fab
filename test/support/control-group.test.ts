import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { groupMemoryLimit } from '../../src/support/control-group.js';
import { scratch } from '../helpers/scratch.js';

const MB = 2 ** 20;
const mount = (branch, place, type) => `35 24 0:30 ${branch} ${place} rw,nosuid shared:9 - ${type}`;
const V2 = mount('/', '/cg', 'cgroup2 cgroup2 rw,nsdelegate');

function treeOf(groups, mounts, limits) {
  const root = scratch();
  const files = { 'proc/self/cgroup': groups.join('\n'), 'proc/self/mountinfo': mounts.join('\n'), ...limits };
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), `${content}\n`);
  }
  return root;
}

const slurmJob = () =>
  treeOf(['0::/slurm/job_7/step_batch/user/task_0'], [V2], {
    'cg/slurm/memory.max': 900 * MB,
    'cg/slurm/job_7/memory.max': 256 * MB,
    'cg/slurm/job_7/step_batch/user/memory.max': 512 * MB,
    'cg/slurm/job_7/step_batch/user/task_0/memory.max': 'max',
    'cg/slurm/job_8/memory.max': 64 * MB,
  });

test("the least limit on the path holds, and not another job's", () => {
  expect(groupMemoryLimit(slurmJob())).toBe(256 * MB);
});

test.each([
  [
    'a limit past which the group is throttled',
    ['0::/a/b'],
    [V2],
    { 'cg/a/memory.high': MB, 'cg/a/memory.max': 2 * MB },
  ],
  ["a container's own root", ['0::/'], [V2], { 'cg/memory.max': MB }],
  [
    'a mount of one branch, at a place with a space',
    ['0::/docker/x/a'],
    [mount('/docker/x', '/c\\040g', 'cgroup2 cgroup2 rw')],
    { 'c g/a/memory.max': MB },
  ],
  [
    'version 1, beside an empty version 2',
    ['5:cpu,cpuacct:/other', '4:memory:/job/task', '0::/'],
    [V2, mount('/', '/cpu', 'cgroup cgroup rw,cpu,cpuacct'), mount('/', '/mem', 'cgroup cgroup rw,memory')],
    { 'mem/job/memory.limit_in_bytes': MB, 'mem/job/task/memory.limit_in_bytes': '9223372036854771712' },
  ],
])('it finds %s', (_, groups, mounts, limits) => {
  expect(groupMemoryLimit(treeOf(groups, mounts, limits))).toBe(MB);
});

test('there is no limit without groups, or outside the branch that is mounted', () => {
  expect(groupMemoryLimit(scratch())).toBe(Infinity);
  expect(groupMemoryLimit(treeOf(['0::/../b'], [V2], { 'cg/memory.max': MB }))).toBe(Infinity);
});

test('a run that exceeds the limit of its job is refused', async () => {
  const root = slurmJob();
  vi.doMock('../../src/support/control-group.js', () => ({ groupMemoryLimit: () => groupMemoryLimit(root) }));
  const { planOf } = await import('../helpers/running.js');
  await expect(planOf({ problem: { data: { features: 1000, pointsPerAgent: 800 } } })).rejects.toThrow(
    /would need about 0.6 GB of memory, and the limit here is 0.25 GB/,
  );
});
