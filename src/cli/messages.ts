// What `rasgp call` answers: one JSON object a line, as docs/python.md describes.
import type { Progress } from '../run/progress.js';
import { InputError, RunError } from '../support/errors.js';
import type { Note } from '../support/notes.js';

export type Message =
  | ({ type: 'note' } & Note)
  | { type: 'status'; text: string; progress: Progress | null }
  | { type: 'output'; stream: 'stdout' | 'stderr'; text: string }
  | { type: 'result'; figures: string[] }
  | { type: 'input-error'; place: string; reason: string; remedy: string }
  | { type: 'run-error'; text: string };

const FLAG = String.raw`--(?:out|overwrite|threads|backend|precision|adapter)\b(?: (?:wasm|webgpu|f32|f64|\d+))?`;
const FLAGS = new RegExp(`\`${FLAG}(?: ${FLAG})*\`|(?<= )${FLAG}`, 'g');

/** A request has keys where the command line has flags, so `--backend wasm` becomes `backend: wasm`. */
export function withKeys(text: string): string {
  return text.replace(FLAGS, (found) =>
    found
      .match(new RegExp(FLAG, 'g'))!
      .map((flag) => `\`${flag.slice(2).replace(' ', ': ')}\``)
      .join(' and '),
  );
}

export function errorMessage(error: unknown): Message {
  if (error instanceof InputError) {
    const place = error.place.replace(/^--set |^--(\w+).*/s, '$1');
    return { type: 'input-error', place, reason: withKeys(error.reason), remedy: withKeys(error.remedy) };
  }
  const unforeseen = `This was not foreseen; please report it. ${error instanceof Error ? error.stack : String(error)}`;
  return { type: 'run-error', text: error instanceof RunError ? withKeys(error.message) : unforeseen };
}

/** For the main thread. Another hands it the message as an event. */
export function send(message: Message): void {
  process.stdout.write(`${JSON.stringify(message)}\n`);
}
