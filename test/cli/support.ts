import { spawn } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished } from 'vitest';

export const MAIN = fileURLToPath(new URL('../../bin/rasgp.cjs', import.meta.url));

/** For `skipIf`, on tests that need bash or signals. */
export const isWindows = process.platform === 'win32';

/** The promise is a second. This leaves room for a machine that is busy with other tests. */
export const PROMPTLY_MS = 4000;

export const SMALL = {
  trials: 42,
  iterations: 60,
  graph: { kind: 'cycle', agents: 4 },
  network: { wakeProbability: 0.7, maxWakeGap: 3, lossProbability: 0.2, maxLosses: 2, maxDelay: 2 },
  problem: { penalty: 5, data: { pointsPerAgent: 6 } },
  statistics: { batches: 6, window: 20 },
};

export function launch(program, args, { input = '', ...options } = {}) {
  const child = spawn(program, args, { ...options, env: { ...process.env, ...options.env } });
  onTestFinished(() => void child.kill('SIGKILL'));
  const output = { stdout: '', stderr: '' };
  for (const name of Object.keys(output)) child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  child.stdin.on('error', () => {}).end(input);
  const ended = new Promise((resolve) => child.on('close', (status) => resolve({ status, ...output })));
  return Object.assign(ended, { child, output });
}

/** Starts the command line in `cwd`. Awaiting it gives the exit status and the output. */
export function rasgp(cwd, args, options = {}) {
  return launch(process.execPath, [MAIN, ...(typeof args === 'string' ? args.split(' ') : args)], { cwd, ...options });
}

/** Sends a signal to what `launch` started, which must then end promptly. */
export async function stopped(running, signal) {
  const sent = performance.now();
  running.child.kill(signal);
  const outcome = await running;
  expect(performance.now() - sent).toBeLessThan(PROMPTLY_MS);
  return outcome;
}

export async function until(condition) {
  for (let polls = 0; !(await condition()); polls++) {
    if (polls === 4000) throw new Error(`gave up waiting for ${condition}`);
    await sleep(20);
  }
}

export function table(...folder) {
  return readFileSync(join(...folder, 'curves.csv'), 'utf8');
}

export function summaryIn(...folder) {
  return JSON.parse(readFileSync(join(...folder, 'summary.json'), 'utf8'));
}

export function storedFiles(folder, ending) {
  const store = join(folder, 'rasgp-store');
  return readdirSync(store)
    .filter((name) => name.endsWith(ending))
    .map((name) => join(store, name));
}

/**
 * An algorithm that sleeps before each trial for as long as the file `delay` beside it says, so that a test can
 * catch a run half done on a machine of any speed.
 */
export const SLOW_MODULE = `
import { readFileSync } from 'node:fs';
export default {
  init(agent) {
    const delay = agent.id === 0 ? Number(readFileSync(new URL('delay', import.meta.url), 'utf8')) : 0;
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, delay);
    return agent.start();
  },
  wake(z, agent, round) {
    agent.gradient(z).forEach((slope, index) => (z[index] -= round.step * slope));
  },
  estimate: (z) => z,
};
`;
