import { beforeEnd } from '../support/supervised.js';

/** If the command is stopped during `work`, that hears of it and is waited for, so that it can save. */
export async function interruptible<Value>(work: (signal: AbortSignal) => Promise<Value>): Promise<Value> {
  const stop = new AbortController();
  const working = work(stop.signal);
  const release = beforeEnd(async () => {
    stop.abort();
    await working.catch((error: unknown) => {
      if (error !== stop.signal.reason) throw error;
    });
  });
  const value = await working.finally(release);
  stop.signal.throwIfAborted();
  return value;
}
