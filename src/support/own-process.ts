// What rasgp may do to the process in which it runs.
import { getEnvironmentData, setEnvironmentData } from 'node:worker_threads';

const NO_CHILDREN = 'rasgp: no child processes';

let isOwn = false;

/** For the one thread that does the work of a process that is rasgp's own. The library is a guest in another's. */
export function claimProcess(): void {
  isOwn = true;
}

/** Whether this thread may change what holds for the whole process. */
export function ownsProcess(): boolean {
  return isOwn;
}

/** Whether Node's --permission, if it is in use, allows child processes. */
export function mayStartProcesses(): boolean {
  const permission = process.permission as typeof process.permission | undefined;
  return !getEnvironmentData(NO_CHILDREN) && permission?.has('child') !== false;
}

/** A thread that is started without its caller's flags would not know of that ban. */
export function passOnPermissions(): void {
  if (!mayStartProcesses()) setEnvironmentData(NO_CHILDREN, true);
}
