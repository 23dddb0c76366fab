import { LIMITS } from '../../support/limits.js';

/** The delimiter that stands for any run of spaces and tabs. */
export const SPACES = ' ';

function isSpace(character: string | undefined): boolean {
  return character === ' ' || character === '\t';
}

/** Where a quoted cell that opens at `start` closes, or −1. Inside it, a doubled quote stands for one. */
function closingQuote(line: string, start: number): number {
  let at = line.indexOf('"', start + 1);
  while (at >= 0 && line[at + 1] === '"') at = line.indexOf('"', at + 2);
  return at;
}

function cellEnd(line: string, from: number, delimiter: string): number {
  let at = from;
  while (at < line.length && !(delimiter === SPACES ? isSpace(line[at]) : line.startsWith(delimiter, at))) at++;
  return at;
}

function splitQuoted(line: string, delimiter: string): string[] | null {
  const cells: string[] = [];
  for (let at = 0; at <= line.length && cells.length <= LIMITS.dataColumns;) {
    while (isSpace(line[at]) && (delimiter === SPACES || line[at] !== delimiter)) at++;
    const close = line[at] === '"' ? closingQuote(line, at) : at;
    if (close < 0) return null;
    const end = cellEnd(line, close, delimiter);
    const isQuoted = close > at && line.slice(close + 1, end).trim() === '';
    // Two stray quotes must not swallow the rows between them.
    if (!isQuoted && line.slice(at, end).includes('\n')) return null;
    cells.push((isQuoted ? line.slice(at + 1, close).replaceAll('""', '"') : line.slice(at, end)).trim());
    at = end + delimiter.length;
  }
  return cells;
}

/** A line's cells, trimmed and unquoted, or null if a quote is still open at its end. It stops one past the limit. */
export function splitCells(line: string, delimiter: string): string[] | null {
  const text = delimiter === SPACES ? line.trim() : line;
  if (text.includes('"')) return splitQuoted(text, delimiter);
  if (delimiter === SPACES) return text.split(/[ \t]+/, LIMITS.dataColumns + 1);
  return text.split(delimiter, LIMITS.dataColumns + 1).map((cell) => cell.trim());
}

const MISSING = /^(|[?.\-–—]|--|[-+]?nan|n\/?a|<na>|null|\\n|#n\/a|#[a-z/0]{3,8}[!?])$/i;

/** Whether this is how some program writes a missing value. */
export function isMissing(cell: string): boolean {
  return MISSING.test(cell);
}
