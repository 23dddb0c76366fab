import type { Progress } from '../run/progress.js';
import type { Message } from './messages.js';

/** What the command's thread tells the main one, which has the terminal. */
export type CommandEvent =
  | { stream: 'stdout' | 'stderr'; chunk: string | Uint8Array }
  | { progress: Progress }
  | { message: Message }
  | { quiet: true }
  | { wantsInput: true };

export interface CommandInput {
  /** Of the terminal, for the help text. */
  columns?: number;
  /** For the build. */
  savesBytecode?: boolean;
}
