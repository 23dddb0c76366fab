import { InputError } from '../../../support/errors.js';
import { isNumeral } from '../names.js';

export interface Line {
  /** From 1. */
  number: number;
  text: string;
}

export interface Row {
  line: number;
  /** Trimmed and unquoted, without the empty ones at the end. */
  fields: string[];
  /** How many there are with those. */
  width: number;
}

/** One at a time, so that a large file is not held twice. Blank lines and comments are left out. */
export function* linesOf(text: string): Generator<Line> {
  for (let start = 0, number = 1; start < text.length; number++) {
    const found = text.indexOf('\n', start);
    const end = found < 0 ? text.length : found;
    const line = text.slice(start, end);
    if (!/^\s*($|#|%|\/\/)/.test(line)) yield { number, text: line };
    start = end + 1;
  }
}

/** In order of preference. A space stands for any run of white space. */
const DELIMITERS = ['\t', ';', ',', '|', ' '];
/** The rows, and at most the characters, from which a table's layout is judged. */
const HEAD_ROWS = 200;
const HEAD_CHARACTERS = 100_000;
const CLOSING_QUOTES: Record<string, string> = { '"': '"', "'": "'", '“': '”', '‘': '’' };

/** Delimited text as graph tools write it: with quotes, comments at the end of a line and NetworkX's attributes. */
export class Table {
  readonly head: Row[] = [];
  private readonly delimiter: string;

  constructor(
    private readonly text: string,
    readonly file: string,
  ) {
    const sample: string[] = [];
    let characters = 0;
    for (const line of linesOf(text)) {
      characters += line.text.length;
      if (sample.push(line.text) === HEAD_ROWS || (characters > HEAD_CHARACTERS && sample.length > 8)) break;
    }
    const scores = DELIMITERS.map((delimiter) => sample.reduce((sum, line) => sum + fitness(line, delimiter), 0));
    this.delimiter = DELIMITERS[scores.indexOf(Math.max(...scores))];
    for (const row of this.rows()) if (this.head.push(row) >= sample.length) break;
    if (this.head.length === 0) throw new InputError(file, 'the file lists no links', 'Give one link a line.');
  }

  /** Whether it opens with the KONECT collection's mark of an undirected graph. */
  get symmetric(): boolean {
    return /^% ?sym\b/.test(this.text);
  }

  get spaceSeparated(): boolean {
    return this.delimiter === ' ';
  }

  *rows(): Generator<Row> {
    for (const { number, text } of linesOf(this.text)) {
      // Excel's own mark of the delimiter.
      if (number === 1 && /^"?sep=."?\s*$/i.test(text)) continue;
      const fields = split(text.replaceAll('\u00a0', ' '), this.delimiter);
      if (!fields) {
        const remedy = 'Close the quote before the next separator, and write a quote inside a name twice.';
        throw new InputError(`${this.file}:${number}`, 'a quoted name is not closed', remedy);
      }
      const width = fields.length;
      while (fields.at(-1) === '') fields.pop();
      if (fields.length > 0 && !fields[0].startsWith('#')) yield { line: number, fields, width };
    }
  }

  error({ line }: Row, reason: string, remedy: string): InputError {
    return new InputError(`${this.file}:${line}`, reason, remedy);
  }
}

/** A cell's number, with a decimal point or comma, or as a truth value; NaN for other text. */
export function cellValue(field: string): number {
  const numeral = field.replace(',', '.').replace('−', '-');
  if (isNumeral(numeral)) return Number(numeral);
  return /^(true|false)$/i.test(field) ? Number(/^t/i.test(field)) : NaN;
}

/** A delimiter should split a line, and better still into two numbers first. */
function fitness(line: string, delimiter: string): number {
  const fields = split(line, delimiter) ?? [];
  if (fields.filter(Boolean).length < 2 || (delimiter === ' ' && /[,;]$/.test(fields[0]))) return 0;
  if (fields[0].includes('(') && !fields[0].includes(')')) return 0;
  return isNumeral(fields[0]) && isNumeral(fields[1]) ? 3 : 2;
}

/** Null if a quote is left open. */
function split(line: string, delimiter: string): string[] | null {
  const spaced = delimiter === ' ';
  const isSeparator = (at: number): boolean =>
    at >= line.length || (spaced ? isSpace(line[at]) : line[at] === delimiter);
  const fields: string[] = [];
  for (let at = 0; at <= line.length; at++) {
    while (at < line.length && line[at] !== (spaced ? '' : delimiter) && isSpace(line[at])) at++;
    if (spaced && (at === line.length || (line[at] === '#' && fields.length >= 2))) break;
    if (line[at] === '{' && fields.length >= 2) break;
    const quoted = readQuoted(line, at);
    let end = quoted?.end ?? at;
    while (quoted && !isSeparator(end) && isSpace(line[end])) end++;
    if (quoted && isSeparator(end)) fields.push(quoted.text.trim());
    // An apostrophe that opens no quotation is part of a name, as in 's-Hertogenbosch.
    else if (line[at] === '"') return null;
    else {
      for (end = at; !isSeparator(end);) end++;
      const field = line.slice(at, end);
      // After a number, # can only start a comment; after a word it may belong to a name, as in Room #2.
      const commented = /^([\d.]+)\s*#/.exec(field);
      fields.push(commented ? commented[1] : field.trim());
      if (commented) break;
    }
    at = end;
  }
  return fields;
}

function isSpace(character: string): boolean {
  return character === ' ' || ((character < ' ' || character > '~') && /\s/.test(character));
}

function readQuoted(line: string, start: number): { text: string; end: number } | null {
  // NetworkX writes the nodes of a grid as (0, 1), without quotes.
  const tuple = line[start] === '(' && /^\([^()]*\)/.exec(line.slice(start));
  if (tuple) return { text: tuple[0], end: start + tuple[0].length };
  const closing = CLOSING_QUOTES[line[start]];
  if (!closing) return null;
  let end = line.indexOf(closing, start + 1);
  while (end >= 0 && line[end + 1] === closing) end = line.indexOf(closing, end + 2);
  return end < 0 ? null : { text: line.slice(start + 1, end).replaceAll(closing + closing, closing), end: end + 1 };
}
