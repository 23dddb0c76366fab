import { InputError } from '../support/errors.js';

export const RULE_LIMITS = {
  characters: 20_000,
  /** Blocks inside each other. */
  blocks: 10,
  /** Operations and brackets inside each other, in one statement. */
  depth: 100,
  /** The product of the counts of `repeat`s inside each other. */
  repeats: 1_000,
  exchanges: 32,
} as const;

/** A rule as it was written. */
export interface RuleSource {
  /** Its file, or its key in the experiment. */
  place: string;
  text: string;
}

/** Both count from 1, and a column counts characters. */
export interface Position {
  line: number;
  column: number;
}

/** A long line is shown only this far on either side of the fault. */
const SHOWN_COLUMNS = 60;

export function linesOf({ text }: RuleSource): string[] {
  return text
    .replace(/^\ufeff/, '')
    .normalize()
    .split(/\r\n|\r|\n/);
}

/** An error that shows the line, with a mark under the fault. */
export function ruleError(source: RuleSource, { line, column }: Position, reason: string, remedy: string): InputError {
  const skipped = Math.max(column - 1 - SHOWN_COLUMNS, 0);
  const letters = [...(linesOf(source)[line - 1] ?? '')].slice(skipped, column + SHOWN_COLUMNS);
  const shown = letters.join('').replace(/\p{C}/gu, ' ').trimEnd();
  const excerpt = `\n    ${shown}\n    ${' '.repeat(column - 1 - skipped)}^`;
  return new InputError(`${source.place}:${line}:${column}`, reason, remedy + excerpt);
}
