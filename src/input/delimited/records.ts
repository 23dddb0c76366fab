import { InputError } from '../../support/errors.js';
import { LIMITS } from '../../support/limits.js';
import { grouped } from '../../support/numbers.js';
import { type Dialect, splitCells } from './cells.js';
import type { Lines } from './lines.js';

/** A row of a table as written: usually one line, or more where a quoted cell holds line breaks. */
export interface TableRecord {
  line: number;
  text: string;
  cells: string[];
  /** The comment just above it. */
  comment: string | null;
}

/** A quote that is open for longer than this was not meant to be. */
const MOST_LINES_IN_A_RECORD = 100;

/** The next record that has something in it. */
export function nextRecord(lines: Lines, dialect: Dialect, file: string): TableRecord | null {
  for (let text = lines.next(); text !== null; text = lines.next()) {
    const line = lines.number;
    let cells = splitCells(text, dialect);
    while (!cells) {
      const more = lines.nextRaw();
      if (more === null || lines.number - line >= MOST_LINES_IN_A_RECORD) {
        throw new InputError(
          `${file}:${line}`,
          'a quote opens on this line and does not close',
          'Close it or remove it.',
        );
      }
      cells = splitCells((text += `\n${more}`), dialect);
    }
    if (cells.length > LIMITS.dataColumns) {
      const reason = `this line has more than the limit of ${grouped(LIMITS.dataColumns)} columns`;
      throw new InputError(`${file}:${line}`, reason, 'Save one row a line, with only the columns that you need.');
    }
    if (cells.some((cell) => cell !== '')) return { line, text, cells, comment: lines.comment };
  }
  return null;
}
