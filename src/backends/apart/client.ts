// The library must leave its host's V8 alone, so it has widened kernels run in a helper process.
import { fork } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import type { Precision } from '../../model/backend-info.js';
import type { Simulation, TrialResults } from '../../model/simulation.js';
import type { Notify } from '../../support/notes.js';
import { packageFile } from '../../support/package-file.js';
import { beforeEnd } from '../../support/supervised.js';
import type { Backend } from '../backend.js';
import type { CpuOptions } from '../cpu.js';
import { plainEnvironment } from '../wasm/widening.js';
import { type Answer, pack, type Question, type Request } from './messages.js';

/** Tuning, the audit, the run and the next run each open a back end, so a helper waits this long for another. */
const IDLE_MS = 3_000;
/** Measured on Node 24: what a helper takes before it has any work. */
const HELPER_BYTES = 100 * 2 ** 20;
/** On its way an array is held by the sender's message, the receiver's chunks, its message, and the copy that stays. */
const COPIES = 4;
/** A message's length is a signed 32-bit number. */
const MOST_ARRAY_BYTES = 2 ** 30;

let idle: { helper: Helper; timer: NodeJS.Timeout } | undefined;

class Helper {
  notify: Notify = () => {};
  failure?: string;
  private readonly child = fork(fileURLToPath(packageFile('dist/backends/apart/server.js')), {
    execArgv: [],
    env: plainEnvironment(),
    serialization: 'advanced',
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
  });
  private readonly waiting = new Map<number, (answer: { results?: TrialResults; failure?: string }) => void>();
  private nextId = 0;
  private readonly gone: Promise<void>;

  constructor() {
    // Only the thread that started a process can clear it away.
    const release = beforeEnd(() => this.end());
    this.gone = new Promise<string>((resolve) => {
      this.child.on('error', ({ message }) => resolve(message));
      this.child.on('exit', (status, signal) => resolve(`their process ended with ${signal ?? `status ${status}`}`));
    }).then((failure) => {
      release();
      this.failure = failure;
      for (const settle of this.waiting.values()) settle({ failure });
    });
    this.child.on('message', (answer: Answer) =>
      'note' in answer ? this.notify(answer.note) : this.waiting.get(answer.id)?.(answer),
    );
  }

  get isBusy(): boolean {
    return this.waiting.size > 0;
  }

  send(request: Request): void {
    this.child.send(request, (error) => error && this.child.kill('SIGKILL'));
  }

  ask(question: Question): Promise<TrialResults | undefined> {
    return new Promise((resolve, reject) => {
      if (this.failure) throw new Error(this.failure);
      const id = this.nextId++;
      this.waiting.set(id, ({ results, failure }) => {
        this.waiting.delete(id);
        if (failure === undefined) resolve(results);
        else reject(new Error(failure));
      });
      this.send({ id, question });
    });
  }

  keepHostAlive(keeps: boolean): void {
    for (const handle of [this.child, this.child.channel]) handle?.[keeps ? 'ref' : 'unref']();
  }

  end(): Promise<void> {
    this.keepHostAlive(true);
    this.child.kill('SIGKILL');
    return this.gone;
  }
}

function takeHelper(): Helper {
  const spare = idle;
  idle = undefined;
  clearTimeout(spare?.timer);
  const helper = spare && !spare.helper.failure ? spare.helper : new Helper();
  helper.keepHostAlive(true);
  return helper;
}

async function putBack(helper: Helper): Promise<void> {
  if (helper.isBusy) return helper.end();
  await helper.ask({ close: true }).catch(() => helper.end());
  if (helper.failure || idle) return helper.end();
  helper.keepHostAlive(false);
  const retire = (): void => {
    idle = undefined;
    void helper.end();
  };
  idle = { helper, timer: setTimeout(retire, IDLE_MS).unref() };
}

/** @param spareBytes the memory that the run leaves for the helper and its copy of the data */
export async function openApart(
  { threads, notify }: CpuOptions,
  precision: Precision,
  spareBytes: number,
): Promise<Pick<Backend, 'run' | 'close'>> {
  const tooLarge = 'they need a second process, for which the memory is too small';
  let room = spareBytes - HELPER_BYTES;
  if (room < 0) throw new Error(tooLarge);
  const helper = Object.assign(takeHelper(), { notify });
  const [numbers, keys] = [new Map<NodeJS.TypedArray, number>(), new Map<Simulation, number>()];
  let closing: Promise<void> | undefined;

  function numberOf(array: NodeJS.TypedArray): number {
    if (numbers.has(array)) return numbers.get(array)!;
    if (COPIES * array.byteLength > room || array.byteLength > MOST_ARRAY_BYTES) throw new Error(tooLarge);
    room -= array.byteLength;
    helper.send({ array });
    return numbers.set(array, numbers.size).size - 1;
  }

  async function run(simulation: Simulation, trials: Uint32Array): Promise<TrialResults> {
    if (closing) throw new Error('the back end is closed');
    const packed = keys.has(simulation) ? undefined : pack(simulation, numberOf);
    if (packed) keys.set(simulation, keys.size);
    return (await helper.ask({ key: keys.get(simulation)!, simulation: packed, trials }))!;
  }

  try {
    await helper.ask({ precision, threads });
  } catch (error) {
    await helper.end();
    throw error;
  }
  return { run, close: () => (closing ??= putBack(helper)) };
}
