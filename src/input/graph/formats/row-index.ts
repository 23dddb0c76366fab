import { isNumeral } from '../../delimited/numbers.js';
import { areDefaultNames, isNumbering, wholeNumber } from '../names.js';
import type { Row, Table } from './table.js';

export const AS_INDEXED = 'If the first column only numbers the lines, set `format: indexed-edges`.';

const INDEX_NAME = /^(index|idx|row|(edge|link)([ _]?id)?|unnamed: 0)$/i;

function areNumbered(rows: Row[]): boolean {
  return rows.every(({ cells }) => cells.length > 2) && isNumbering(rows.map(({ cells }) => cells[0]));
}

/** Whether the header shows the first column to be an index: by its name, or as R does, by giving it none. */
export function isIndexUnder({ cells }: Row, rows: Row[]): boolean {
  if (rows.length === 0 || !areNumbered(rows)) return false;
  const missing = rows[0].cells.length - cells.length;
  return missing === 1 ? areDefaultNames(cells) : missing === 0 && INDEX_NAME.test(cells[0]);
}

/** Whether the first column numbers the lines, and the next two would do as links, with nothing to say which is meant. */
export function mayBeIndexed({ head }: Table, header: boolean | undefined): boolean {
  const start = header ? 1 : head.findIndex(({ cells }) => isNumeral(cells[0]));
  const rows = head.slice(Math.max(start, 0));
  if (rows.length < 3 || !areNumbered(rows)) return false;
  const top = head[start - 1];
  if (top && (top.cells[0] === '' || isIndexUnder(top, rows) || /^(w|weights?)$/i.test(top.cells[2] ?? '')))
    return false;
  const isNode = (id: string): boolean => wholeNumber(id) !== null || !isNumeral(id.replace(',', '.'));
  const senders = new Set(rows.map(({ cells }) => cells[1]));
  return (
    rows.every(({ cells }) => isNode(cells[2])) &&
    // Only a list with weights has a use for self-loops.
    rows.every(({ cells }) => cells[1] !== cells[2] || cells.length > 3) &&
    (new Set(rows.map(({ cells }) => cells[2])).size > 1 || !senders.has(rows[0].cells[2])) &&
    (senders.size === 1 || rows.some(({ cells }) => senders.has(cells[2])))
  );
}
