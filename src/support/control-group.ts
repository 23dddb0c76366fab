// Node reads the memory limit of its own control group alone, while Slurm and systemd set it on a group further up.
import { readFileSync } from 'node:fs';
import { posix } from 'node:path';

interface Version {
  /** Finds the process's group in /proc/self/cgroup. */
  membership: RegExp;
  /** Tells the line of /proc/self/mountinfo. */
  mount: RegExp;
  limitFiles: string[];
}

const VERSIONS: Version[] = [
  { membership: /^0::(.*)$/m, mount: / - cgroup2 /, limitFiles: ['memory.max', 'memory.high'] },
  {
    membership: /^\d+:[^:]*\bmemory\b[^:]*:(.*)$/m,
    mount: / - cgroup \S+ \S*\bmemory\b/,
    limitFiles: ['memory.limit_in_bytes'],
  },
];

/** Other systems have no such files, and a sandbox may forbid them. */
function textOf(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

/** The folders of a group and of its ancestors, as far up as the mount shows them: a container's shows only a branch. */
function foldersOf(group: string, mountLine: string): string[] {
  const [branch, mountPoint] = mountLine
    .split(' ')
    .slice(3, 5)
    .map((path) => path.replace(/\\([0-7]{3})/g, (_, octal: string) => String.fromCharCode(parseInt(octal, 8))));
  const stepsOf = (path: string): string[] => path.split('/').filter(Boolean);
  const [above, steps] = [stepsOf(branch), stepsOf(group)];
  if (above.some((step, at) => step !== steps[at]) || steps.includes('..', above.length)) return [];
  const below = steps.slice(above.length);
  return [mountPoint, ...below.map((_, at) => posix.join(mountPoint, ...below.slice(0, at + 1)))];
}

/** The least limit on the path from this process's group to the root, in bytes, or Infinity. */
export function groupMemoryLimit(root = ''): number {
  const groups = textOf(`${root}/proc/self/cgroup`);
  const mounts = textOf(`${root}/proc/self/mountinfo`).split('\n');
  const files = VERSIONS.flatMap(({ membership, mount, limitFiles }) => {
    const group = membership.exec(groups)?.[1];
    const folders = mounts.flatMap((line) => (group && mount.test(line) ? foldersOf(group, line) : []));
    return folders.flatMap((folder) => limitFiles.map((name) => `${root}${folder}/${name}`));
  });
  // A group without a limit says `max`, or has no file.
  return Math.min(...files.map((file) => Number(textOf(file)) || Infinity));
}
