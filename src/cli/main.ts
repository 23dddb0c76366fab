#!/usr/bin/env node
// The main thread keeps to the terminal and the signals, so that it always answers. command.ts does the work.
import { closeSync } from 'node:fs';
import { isatty } from 'node:tty';
import { InputError, RunError } from '../support/errors.js';
import { Supervisor } from '../support/supervisor.js';
import type { CommandEvent, CommandInput } from './events.js';
import { errorMessage, send } from './messages.js';
import { StatusLine } from './status-line.js';
import { printError } from './terminal.js';

/** Slurm warns of a time limit with SIGUSR1, which Node would otherwise answer by opening its debugger. */
const STOPPING_SIGNALS = { SIGINT: 130, SIGTERM: 1, SIGUSR1: 1, SIGUSR2: 1 };
/** npm and the terminal may each deliver the same Ctrl-C, so only a later one gives up on saving. */
const INSISTENCE_MS = 1_500;

const terminals = [0, 1, 2].filter((descriptor) => isatty(descriptor));
const isCall = process.argv[2] === 'call' && process.argv.length === 3;
const statusLine = new StatusLine(isCall ? (text, progress) => send({ type: 'status', text, progress }) : undefined);
let stopped: { status: number; at: number } | undefined;
let outputFailure: RunError | undefined;

function hear(event: CommandEvent): void {
  if ('message' in event) send(event.message);
  else if ('stream' in event && isCall)
    send({ type: 'output', stream: event.stream, text: String(Buffer.from(event.chunk)) });
  else if ('stream' in event) {
    statusLine.erase();
    process[event.stream].write(event.chunk);
  } else if ('progress' in event) statusLine.showProgress(event.progress);
  else if ('quiet' in event) statusLine.close();
  else process.stdin.pipe(command.thread.stdin!);
}

function stop(status: number): void {
  stopped ??= { status, at: performance.now() };
  if (performance.now() - stopped.at > INSISTENCE_MS) command.abandon();
  else command.stop();
}

function printUnfinished(message: string): void {
  printError(message);
  if (process.argv.includes('--overwrite')) printError('To continue and not start again, leave out --overwrite.');
}

/** Reports a failure, and gives the exit status for it. */
function statusOf(error: unknown): number {
  if (isCall) send(errorMessage(error));
  if (error instanceof InputError) {
    printError(`error: ${error.message}`);
    return 2;
  }
  if (error instanceof RunError) {
    printUnfinished(`error: ${error.message}`);
    return 1;
  }
  const detail = process.env.RASGP_DEBUG && error instanceof Error ? error.stack : String(error);
  printError(`error: ${detail}\nThis was not foreseen. Set RASGP_DEBUG=1 to see where it happened, and report it.`);
  return 1;
}

function stoppedStatus(): number {
  const name = process.argv[2];
  if (name === 'run' || name === 'reproduce') {
    printUnfinished('Stopped. Finished trials are saved; run the same command to continue.');
  } else if (name === 'submit') printUnfinished('Stopped. Jobs that were submitted stay in the queue.');
  else printError('Stopped.');
  return stopped!.status;
}

/** Waits for the output, and for nothing else. */
async function exit(status: number): Promise<void> {
  await Promise.all([process.stdout, process.stderr].map((stream) => new Promise((done) => stream.write('', done))));
  if (stopped && !command.isGone) {
    // Exiting would wait for a thread that is stuck, as on a dead disk. Dying of a signal does not.
    const signal = status === STOPPING_SIGNALS.SIGINT ? 'SIGINT' : 'SIGTERM';
    process.removeAllListeners(signal).kill(process.pid, signal);
  }
  process.exit(outputFailure ? statusOf(outputFailure) : status);
}

for (const [signal, status] of Object.entries(STOPPING_SIGNALS)) process.on(signal, () => stop(status));
// Node forgets that nohup had it ignore a hang-up. But nohup also takes the output off the terminal, and on Linux
// the input too. The shell and the system may each tell of a hang-up, so the second time is not insistence.
const hasTerminal = terminals.some((descriptor) => descriptor > 0 || process.platform === 'linux');
process.on('SIGHUP', () => hasTerminal && !stopped && stop(1));
// At its exit Node restores the terminal's settings, and aborts if the terminal has gone.
process.on('exit', () => terminals.forEach((descriptor) => isatty(descriptor) || closeSync(descriptor)));
const workerData: CommandInput = { columns: process.stdout.columns };
const command = new Supervisor<number, CommandEvent>(
  'bin/command.cjs',
  { argv: process.argv.slice(2), stdin: true, workerData },
  { onEvent: hear, onActivity: (activity) => statusLine.showActivity(activity) },
);
// A reader that has gone, as with `| head`, must not cost a run.
process.stderr.on('error', () => {});
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  // A program that has died cannot stop the run that it asked for.
  if (isCall) stop(1);
  else if (error.code !== 'EPIPE') outputFailure ??= new RunError(`Cannot write the output: ${error.message}.`);
});
void command.result
  .finally(() => statusLine.close())
  .then((result) => result?.value ?? stoppedStatus(), statusOf)
  .then(exit);
