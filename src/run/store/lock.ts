import { readFileSync, readlinkSync, rmSync } from 'node:fs';
import { open, writeFile } from 'node:fs/promises';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, remove, temporaryName, writeError } from '../../support/atomic.js';
import { InputError } from '../../support/errors.js';
import type { Notify } from '../../support/notes.js';
import { makeFolder, patiently } from '../../support/patient-fs.js';
import { sha256 } from '../../support/sha256.js';
import { announce, removeAtEnd } from '../../support/supervised.js';
import type { Shard } from '../shard.js';
import { namesIn, storeOf } from './record.js';

const BEAT_MS = 2_000;
/** A holder that cannot be asked is taken for dead after this much silence. Were it alive, only time would be lost. */
const SILENCE_MS = 20_000;
const ATTEMPTS = 4;
const LOCK_NAME = /^(\d+)of(\d+)\.(\w+)\.(\w+)\.(\d+)\.(\d+)\.\w+\.lock$/;

/** Two claims can stand together only as different shards of the same work. Shard 0 computes nothing. */
export interface Claim {
  shard: Shard;
  work: string;
}

/** All of it is in the lock's name, so that no lock is ever seen half written. */
export interface Holder extends Claim {
  path: string;
  machine: string;
  pid: number;
  /** When the process started, which tells it from a later one with its id; 0 where the system does not say. */
  birth: number;
}

function attempt(read: () => string): string {
  try {
    return read();
  } catch {
    return '';
  }
}

/** Names the space in which process ids mean something: a host or a container, since it last started. */
function thisMachine(): string {
  const boot = attempt(() => readFileSync('/proc/sys/kernel/random/boot_id', 'utf8'));
  return sha256(hostname() + boot + attempt(() => readlinkSync('/proc/self/ns/pid'))).slice(0, 12);
}

/** Fields 3 and 22 of /proc/PID/stat; the second field may hold spaces. */
function inspect(pid: number): { isZombie: boolean; birth: number } {
  const stat = attempt(() => readFileSync(`/proc/${pid}/stat`, 'utf8'));
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  return { isZombie: fields[0] === 'Z', birth: Number(fields[19] ?? 0) };
}

/** Null where only the holder's heartbeat can tell. */
function isRunning({ machine, pid, birth }: Holder): boolean | null {
  if (machine !== thisMachine()) return null;
  try {
    process.kill(pid, 0);
  } catch (error) {
    if (codeOf(error) === 'ESRCH') return false;
  }
  const found = inspect(pid);
  return found.birth === 0 ? null : found.birth === birth && !found.isZombie;
}

/** Opening the file makes NFS ask the server, where a bare stat may be answered from a cache. */
function readBeat(path: string): Promise<{ time: number; host: string } | null> {
  return patiently(async () => {
    const file = await open(path);
    try {
      return { time: (await file.stat()).mtimeMs, host: await file.readFile('utf8') };
    } finally {
      await file.close();
    }
  }).catch(() => null);
}

export function isLock(name: string): boolean {
  return LOCK_NAME.test(name);
}

async function holders(folder: string): Promise<Holder[]> {
  return (await namesIn(storeOf(folder))).filter(isLock).map((name) => {
    const [, index, count, work, machine, pid, birth] = LOCK_NAME.exec(name)!;
    const shard = { index: Number(index), count: Number(count) };
    return { path: join(storeOf(folder), name), shard, work, machine, pid: Number(pid), birth: Number(birth) };
  });
}

/** The time by the file server's clock, which dates the beats. Null if the folder cannot be written. */
async function serverTime(folder: string): Promise<number | null> {
  const path = temporaryName(join(storeOf(folder), 'clock'));
  await writeFile(path, '').catch(() => {});
  const beat = await readBeat(path);
  if (beat) await remove(path);
  return beat && beat.time;
}

/** Without the server's time, only a beat that is seen to happen shows life. */
async function hasBeaten({ path }: Holder, now: number | null): Promise<boolean> {
  const first = await readBeat(path);
  if (!first) return false;
  return now === null ? beatsWithin(path, first.time, 2 * BEAT_MS) : now - first.time < SILENCE_MS;
}

/** The shards at work in a folder, as far as can be told without a long wait. */
export async function runningShards(folder: string): Promise<Shard[]> {
  const working = (await holders(folder)).filter(({ shard }) => shard.index > 0);
  let now: Promise<number | null> | undefined;
  const alive = await Promise.all(
    working.map(async (holder) => isRunning(holder) ?? hasBeaten(holder, await (now ??= serverTime(folder)))),
  );
  return working
    .filter((_, index) => alive[index])
    .map(({ shard }) => shard)
    .sort((a, b) => a.index - b.index);
}

async function beatsWithin(path: string, lastBeat: number, milliseconds: number): Promise<boolean> {
  for (const deadline = performance.now() + milliseconds; performance.now() < deadline;) {
    await sleep(BEAT_MS / 10);
    const latest = await readBeat(path);
    if (latest?.time !== lastBeat) return latest !== null;
  }
  return false;
}

/** Waits for a beat or for silence. `now` is by the file system's clock, since the hosts' clocks may differ. */
async function isBeating({ path }: Holder, now: number, notify: Notify): Promise<boolean> {
  const first = await readBeat(path);
  if (!first || now - first.time >= SILENCE_MS) return false;
  notify({
    level: 'info',
    text: `Waiting to see whether the process on ${first.host} that locked the folder is alive.`,
  });
  return beatsWithin(path, first.time, SILENCE_MS - Math.max(0, now - first.time));
}

/** Removes the locks of dead rivals on its way. */
async function findRival(folder: string, ownPath: string, claim: Claim, notify: Notify): Promise<Holder | null> {
  for (const holder of await holders(folder)) {
    const { work, shard, path } = holder;
    const isSibling = work === claim.work && shard.count === claim.shard.count && shard.index !== claim.shard.index;
    if (path === ownPath || isSibling) continue;
    if (isRunning(holder) ?? (await isBeating(holder, (await readBeat(ownPath))?.time ?? Date.now(), notify))) {
      return holder;
    }
    await remove(path);
  }
  return null;
}

async function refusal(folder: string, { path, pid, shard }: Holder): Promise<InputError> {
  const host = (await readBeat(path))?.host || 'this host';
  const doing = shard.count > 1 && shard.index > 0 ? `running shard ${shard.index}/${shard.count}` : 'at work';
  return new InputError(
    folder,
    `another process (id ${pid} on ${host}) is already ${doing} in this folder`,
    'Wait for it, stop it, or choose another folder with --out.',
  );
}

/** Creates the lock and keeps it beating, and returns the function that releases it. */
async function hold(folder: string, path: string): Promise<() => void> {
  const beat = setInterval(() => void writeFile(path, hostname(), { flag: 'r+' }).catch(() => {}), BEAT_MS).unref();
  const release = (): void => {
    clearInterval(beat);
    process.off('exit', release);
    attempt(() => (rmSync(path, { force: true }), ''));
  };
  process.on('exit', release);
  removeAtEnd(path);
  try {
    await makeFolder(storeOf(folder));
    await patiently(() => writeFile(path, hostname()));
  } catch (error) {
    release();
    throw writeError(`in ${folder}`, error);
  }
  return release;
}

/**
 * Each process makes a lock of its own and then looks for rivals, so two can never both go on, and nobody takes over
 * another's file. Two that come at once both step back, and try again after a random pause.
 */
export async function lockFolder(folder: string, claim: Claim, notify: Notify): Promise<() => void> {
  const { shard, work } = claim;
  announce(`claiming ${folder}`);
  const owner = `${thisMachine()}.${process.pid}.${inspect(process.pid).birth}.${Math.floor(Math.random() * 1e9)}`;
  const path = join(storeOf(folder), `${shard.index}of${shard.count}.${work}.${owner}.lock`);
  for (let attempts = 1; ; attempts++) {
    const release = await hold(folder, path);
    const rival = await findRival(folder, path, claim, notify).catch((error: unknown) => {
      release();
      throw error;
    });
    if (!rival) return release;
    release();
    if (attempts === ATTEMPTS || isRunning(rival) === null) throw await refusal(folder, rival);
    await sleep(60 * Math.random());
  }
}
