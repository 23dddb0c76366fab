import type { CommanderError } from 'commander';
import { SYNONYMS } from '../input/experiment/explain.js';
import { allKeys } from '../input/experiment/shape.js';

/** `trace` is left out, since there `--trials` is more likely a slip for `--trial`. */
const RUNNING_COMMANDS = ['run', 'reproduce', 'submit'];

/** The experiment key that an option such as `--loss-probability` stands for, the shallowest if several do. */
function keyNamed(option: string): string | undefined {
  const word = option.replaceAll('-', '').toLowerCase();
  const wanted = `.${SYNONYMS.get(word)?.toLowerCase() ?? word}`;
  return allKeys()
    .toSorted((one, other) => one.length - other.length)
    .map((path) => path.join('.'))
    .find((key) => `.${key.toLowerCase()}`.endsWith(wanted));
}

/** The parser's complaint, unless it would answer `--trials` with "Did you mean --threads?". */
export function usageMessage({ message }: CommanderError, command: string): string {
  const [, option, value = 'VALUE'] = /^error: unknown option '--([\w.-]+)(?:=(.*))?'/.exec(message) ?? [];
  const key = option && RUNNING_COMMANDS.includes(command) && keyNamed(option);
  if (!key) return `${message}\nAdd --help to see the usage.`;
  return `error: --${option}: this belongs to the experiment, and is not an option. Write --set ${key}=${value}.`;
}
