import { LIMITS } from '../../support/limits.js';

/** The delimiter that stands for any run of spaces and tabs. */
export const SPACES = ' ';

/** How a file's lines are cut into cells. */
export interface Dialect {
  delimiter: string;
  /** As graph tools write them: a comment or {attributes} may follow two names, and (0, 1) is one name. */
  ofNodes?: boolean;
}

const CLOSING_QUOTES: Record<string, string> = { '"': '"', "'": "'", '“': '”', '‘': '’' };
const NEEDS_CARE = { data: /["'“‘]/, nodes: /["'“‘(#{]/ };

const isSpace = (character = ''): boolean => character === ' ' || character === '\t';

/** The quoted text that opens at `start`, in which a doubled quote stands for one; null if none does, or it stays open. */
function quotedAt(line: string, start: number, { ofNodes }: Dialect): { text: string; end: number } | null {
  const tuple = ofNodes && line[start] === '(' && /^\([^()]*\)/.exec(line.slice(start));
  if (tuple) return { text: tuple[0], end: start + tuple[0].length };
  const closing = CLOSING_QUOTES[line[start]];
  let end = closing ? line.indexOf(closing, start + 1) : -1;
  while (end >= 0 && line[end + 1] === closing) end = line.indexOf(closing, end + 2);
  return end < 0 ? null : { text: line.slice(start + 1, end).replaceAll(closing + closing, closing), end: end + 1 };
}

function splitWithCare(line: string, dialect: Dialect): string[] | null {
  const { delimiter, ofNodes } = dialect;
  const endFrom = (at: number): number => {
    while (at < line.length && !(delimiter === SPACES ? isSpace(line[at]) : line.startsWith(delimiter, at))) at++;
    return at;
  };
  const cells: string[] = [];
  for (let at = 0; at <= line.length && cells.length <= LIMITS.dataColumns;) {
    while (isSpace(line[at]) && (delimiter === SPACES || line[at] !== delimiter)) at++;
    if (ofNodes && cells.length >= 2 && (line[at] === '{' || (line[at] === '#' && delimiter === SPACES))) break;
    const quoted = quotedAt(line, at, dialect);
    if (line[at] === '"' && !quoted) return null;
    let end = endFrom(quoted?.end ?? at);
    if (quoted && line.slice(quoted.end, end).trim() === '') cells.push(quoted.text.trim());
    else {
      // An apostrophe that opens no quotation is part of a name, as in 's-Hertogenbosch.
      if (line[at] !== '"') end = endFrom(at);
      const cell = line.slice(at, end);
      // Two stray quotes must not swallow the rows between them.
      if (cell.includes('\n')) return null;
      // After a number, # can only start a comment; after a word it may belong to a name, as in Room #2.
      const commented = ofNodes ? /^([\d.]+)\s*#/.exec(cell) : null;
      cells.push(commented?.[1] ?? cell.trim());
      if (commented) break;
    }
    at = end + delimiter.length;
  }
  return cells;
}

/** A line's cells, trimmed and unquoted, or null if a quote is still open at its end. It stops one past the limit. */
export function splitCells(line: string, dialect: Dialect): string[] | null {
  const { delimiter, ofNodes } = dialect;
  const text = delimiter === SPACES ? line.trim() : line;
  if (NEEDS_CARE[ofNodes ? 'nodes' : 'data'].test(text)) return splitWithCare(text, dialect);
  if (delimiter === SPACES) return text.split(/[ \t]+/, LIMITS.dataColumns + 1);
  return text.split(delimiter, LIMITS.dataColumns + 1).map((cell) => cell.trim());
}

const MISSING = /^(|[?.\-–—]|--|[-+]?nan|n\/?a|<na>|null|\\n|#n\/a|#[a-z/0]{3,8}[!?])$/i;

/** Whether this is how some program writes a missing value. */
export function isMissing(cell: string): boolean {
  return MISSING.test(cell);
}
