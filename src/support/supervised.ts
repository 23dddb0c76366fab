// The side of supervision on which the work is done. Where there is no supervisor, these functions have no effect.
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { type PackedError, packError } from './errors.js';

/** How the work ended. Null means that it stopped as it was asked to. */
export type Outcome = { value: unknown } | { error: PackedError } | null;

export type Report =
  | { event: unknown }
  | { activity: string | null }
  | { leftover: string }
  | { isDelicate: boolean }
  | { ending: true }
  | { outcome: Outcome };

interface Duty {
  perform: () => Promise<unknown>;
  isDelicate: boolean;
}

let supervisor: MessagePort | null = null;
const duties = new Set<Duty>();

function report(message: Report): void {
  supervisor?.postMessage(message);
}

/** Says what is being done from now on, in words that can follow "Still". Null asks for silence. */
export function announce(activity: string | null): void {
  report({ activity });
}

/** Hands the supervisor's caller something of its own. */
export function emit<Event>(event: Event): void {
  report({ event });
}

/** Has the supervisor remove a file that this thread may be given no time to remove. */
export function removeAtEnd(path: string): void {
  report({ leftover: path });
}

/**
 * Has `perform` done before the thread ends, until the returned function is called.
 * @param isDelicate whether ending the thread without it would crash the process
 */
export function beforeEnd(perform: Duty['perform'], isDelicate = false): () => void {
  const duty = { perform, isDelicate };
  const update = (): void => report({ isDelicate: [...duties].some((each) => each.isDelicate) });
  duties.add(duty);
  update();
  return () => void (duties.delete(duty) && update());
}

/** The whole of a thread that `supervise` started. */
export function serve<Input>(work: (input: Input) => Promise<unknown>): void {
  let isEnding = false;
  async function end(outcome: Outcome): Promise<void> {
    if (isEnding) return;
    isEnding = true;
    report({ ending: true });
    const performed = await Promise.allSettled(Array.from(duties, ({ perform }) => perform()));
    const failed = performed.find((each) => each.status === 'rejected');
    report({ outcome: failed ? { error: packError(failed.reason) } : outcome });
  }
  const fail = (error: unknown): void => void end({ error: packError(error) });

  supervisor = parentPort!;
  // Were the port to keep the thread alive, work that waits for nothing would wait for ever.
  supervisor.on('message', () => void end(null)).unref();
  process.on('uncaughtException', fail);
  work(workerData as Input).then((value) => end({ value }), fail);
}
