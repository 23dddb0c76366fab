// The thread on which a command does its work. Its value is the exit status.
import { CommanderError } from 'commander';
import { claimProcess } from '../support/own-process.js';
import { emit, serve } from '../support/supervised.js';
import type { CommandEvent, CommandInput } from './events.js';
import { buildProgram } from './program.js';
import { printError } from './terminal.js';

async function usageStatus(error: CommanderError): Promise<number> {
  if (error.exitCode === 0) return 0;
  const isHelpShown = error.code === 'commander.help';
  if (!isHelpShown) printError((await import('./usage.js')).usageMessage(error, process.argv[2]));
  return 2;
}

/** A thread's own streams hold text back until its event loop turns, which a long computation does not let it. */
function relayOutput(stream: 'stdout' | 'stderr', columns?: number): void {
  const _write = (chunk: string | Uint8Array, _: unknown, done: () => void): void => {
    emit<CommandEvent>({ stream, chunk });
    done();
  };
  Object.assign(process[stream], { _write, _writev: null, isTTY: columns !== undefined, columns });
}

serve(async ({ columns }: CommandInput) => {
  claimProcess();
  relayOutput('stdout', columns);
  relayOutput('stderr');
  const program = buildProgram().hook('preAction', (_, command) => {
    if (command.opts().quiet) emit<CommandEvent>({ quiet: true });
  });
  try {
    await program.parseAsync();
    return 0;
  } catch (error) {
    if (error instanceof CommanderError) return usageStatus(error);
    throw error;
  }
});
