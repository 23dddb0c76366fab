import type { Progress } from '../run/progress.js';

/** What the command's thread tells the main one, which has the terminal. */
export type CommandEvent =
  | { stream: 'stdout' | 'stderr'; chunk: string | Uint8Array }
  | { progress: Progress }
  | { quiet: true }
  | { wantsInput: true };

export interface CommandInput {
  /** Of the terminal, for the help text. */
  columns?: number;
  /** For the build. */
  savesBytecode?: boolean;
}
