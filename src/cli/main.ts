#!/usr/bin/env node
import { CommanderError } from 'commander';
import { InputError, RunError } from '../support/errors.js';
import { handleSignals, Interruption } from './interrupt.js';
import { buildProgram } from './program.js';
import { printError } from './terminal.js';

/** Reports a failure, and gives the exit status for it. */
function statusOf(error: unknown): number {
  if (error instanceof InputError) {
    printError(`error: ${error.message}`);
    return 2;
  }
  if (error instanceof Interruption || error instanceof RunError) {
    printError(error instanceof RunError ? `error: ${error.message}` : error.message);
    if (process.argv.includes('--overwrite')) printError('To continue and not start again, leave out --overwrite.');
    return error instanceof RunError ? 1 : error.status;
  }
  const detail = process.env.RASGP_DEBUG && error instanceof Error ? error.stack : String(error);
  printError(`error: ${detail}\nThis was not foreseen. Set RASGP_DEBUG=1 to see where it happened, and report it.`);
  return 1;
}

async function usageStatus(error: CommanderError): Promise<number> {
  if (error.exitCode === 0) return 0;
  const isHelpShown = error.code === 'commander.help';
  if (!isHelpShown) printError((await import('./usage.js')).usageMessage(error, process.argv[2]));
  return 2;
}

/** Waits for the output, and for nothing else: a GPU driver or a user's timer may keep Node alive. */
async function exit(status: number): Promise<never> {
  await Promise.all([process.stdout, process.stderr].map((stream) => new Promise((done) => stream.write('', done))));
  process.exit(status);
}

// A reader that has gone, as with `| head`, must not cost a run.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error: NodeJS.ErrnoException) => {
    if (stream === process.stdout && error.code !== 'EPIPE') {
      process.exit(statusOf(new RunError(`Cannot write the output: ${error.message}.`)));
    }
  });
}
process.on('uncaughtException', (error) => process.exit(statusOf(error)));
handleSignals();
void buildProgram()
  .parseAsync()
  .then(
    () => Number(process.exitCode ?? 0),
    (error) => (error instanceof CommanderError ? usageStatus(error) : statusOf(error)),
  )
  .then(exit);
