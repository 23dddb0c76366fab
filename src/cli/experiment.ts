import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { isatty } from 'node:tty';
import { loadExperiment, type LoadedExperiment } from '../input/experiment/load.js';
import { PAPER_FIGURES } from '../paper/experiments.js';
import type { Request } from '../run/store/request.js';
import { InputError } from '../support/errors.js';
import { LIMITS } from '../support/limits.js';
import { shellCommand } from '../support/shell.js';
import { announce, emit } from '../support/supervised.js';
import type { CommandEvent } from './events.js';
import type { ExperimentFlags } from './options.js';
import { notePrinter } from './terminal.js';

const STANDARD_INPUT = 'standard input';
const LONGEST_NAME = 60;

export async function readStandardInput(): Promise<string> {
  const chunks: Buffer[] = [];
  let size = 0;
  emit<CommandEvent>({ wantsInput: true });
  if (!isatty(0)) announce('reading standard input');
  for await (const chunk of process.stdin as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size > LIMITS.experimentFileBytes) {
      throw new InputError(
        STANDARD_INPUT,
        'it is too long for an experiment',
        'Keep data and graphs in their own files.',
      );
    }
    chunks.push(chunk);
  }
  // A failed command before the pipe must not start the default experiment.
  if (size === 0) throw new InputError(STANDARD_INPUT, 'it is empty', 'Pipe an experiment in, or name a file.');
  return (await import('../input/text.js')).decodeScript(Buffer.concat(chunks), STANDARD_INPUT);
}

export async function loadArgument(file: string, overrides: string[] = []): Promise<LoadedExperiment> {
  if (PAPER_FIGURES.some((name) => name === file) && !existsSync(file)) {
    const remedy = `For the paper's figure, use \`rasgp reproduce ${file}\`; \`rasgp init ${file}\` prints its file.`;
    throw new InputError(file, 'there is no such file', remedy);
  }
  return loadExperiment(file === '-' ? { text: await readStandardInput(), name: STANDARD_INPUT } : { file }, overrides);
}

/** Gives errors about an experiment's keys their file and line. */
export async function located<Value>({ locate }: LoadedExperiment, work: Promise<Value>): Promise<Value> {
  try {
    return await work;
  } catch (error) {
    throw error instanceof InputError ? locate(error) : error;
  }
}

/** One harmless path component, whatever the text. */
export function folderName(text: string): string {
  const plain = [...text.replace(/[^\p{L}\p{N}._=+]+/gu, '-')].slice(0, LONGEST_NAME).join('');
  return plain.replace(/^[.-]+|[.-]+$/g, '') || 'experiment';
}

/** The command that gives the same result. It leaves out how the work was spread, and --overwrite. */
export function repeatCommand(
  words: string[],
  { set = [], backend, adapter, precision, audit, out }: ExperimentFlags,
): string {
  const named = Object.entries({ backend, adapter, precision, out }).flatMap(([flag, value]) =>
    value ? [`--${flag}`, value] : [],
  );
  if (audit === false) named.push('--no-audit');
  return shellCommand(['rasgp', ...words, ...set.flatMap((change) => ['--set', change]), ...named]);
}

export function requestFor({ experiment, folder }: LoadedExperiment, flags: ExperimentFlags, command: string): Request {
  const { backend, adapter, precision, audit, overwrite, figures } = flags;
  return {
    experiment,
    inputFolder: folder,
    folder: flags.out ?? join('results', folderName(experiment.name)),
    backend,
    adapter,
    precision,
    audit,
    overwrite,
    figures,
    command,
    notify: notePrinter(flags.quiet),
  };
}
