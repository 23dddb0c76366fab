import { InputError } from '../../../support/errors.js';
import { type Dialect, SPACES, splitCells } from '../../delimited/cells.js';
import { Lines } from '../../delimited/lines.js';
import { isNumeral } from '../../delimited/numbers.js';
import { nextRecord } from '../../delimited/records.js';
import type { Revision } from '../../revisions.js';

export interface Row {
  line: number;
  text: string;
  /** Without the empty ones at the end. */
  cells: string[];
  /** How many there are with those. */
  width: number;
}

/** In order of preference. */
const DIALECTS = ['\t', ';', ',', '|', SPACES].map((delimiter): Dialect => ({ delimiter, ofNodes: true }));
/** The rows, and at most the characters, from which a table's layout is judged. */
const HEAD_ROWS = 200;
const HEAD_CHARACTERS = 100_000;
/** A title and a header take at most this many rows. */
export const MOST_HEADER_ROWS = 6;

/** A delimiter should split a line, and better still into two numbers first. */
function fitness(line: string, dialect: Dialect): number {
  const cells = splitCells(line, dialect) ?? [];
  if (cells.filter(Boolean).length < 2 || (dialect.delimiter === SPACES && /[,;]$/.test(cells[0]))) return 0;
  if (cells[0].includes('(') && !cells[0].includes(')')) return 0;
  return isNumeral(cells[0]) && isNumeral(cells[1]) ? 3 : 2;
}

/** The first of the best. */
function fittest(sample: string[]): Dialect {
  const scores = DIALECTS.map((dialect) => sample.reduce((sum, line) => sum + fitness(line, dialect), 0));
  return DIALECTS[scores.indexOf(Math.max(...scores))];
}

/** A title splits only at spaces, and so tips the scale when names have spaces too. A wrong delimiter cuts them into more names. */
function belowTitle(sample: string[], dialect: Dialect): Dialect {
  if (dialect.delimiter !== SPACES) return dialect;
  const first = sample.findIndex((line) => fittest([line]) !== dialect && fitness(line, fittest([line])) > 0);
  if (first < 1 || first >= MOST_HEADER_ROWS) return dialect;
  const body = sample.slice(first);
  const other = fittest(body);
  const [whole, cut] = [other, dialect].map(
    (one) => new Set(body.flatMap((line) => splitCells(line, one)?.slice(0, 2) ?? [])),
  );
  return whole.size <= cut.size && [...whole].some((name) => name.includes(' ')) ? other : dialect;
}

/** The rows of a graph's delimited text. */
export class Table {
  readonly head: Row[] = [];
  /** Why rasgp 0.2.0 took another delimiter, if it did. */
  readonly revision?: Revision;
  private readonly text: string;
  private readonly dialect: Dialect;

  constructor(
    text: string,
    readonly file: string,
    private readonly skipLines = 0,
    delimiter?: string,
  ) {
    // Text from a web page has no-break spaces.
    this.text = text.replace(/[^\S\n\t ]/g, ' ');
    const sample: string[] = [];
    const lines = new Lines(this.text, skipLines);
    for (let line, characters = 0; (line = lines.next()) !== null;) {
      characters += line.length;
      if (sample.push(line) === HEAD_ROWS || (characters > HEAD_CHARACTERS && sample.length > 8)) break;
    }
    // The commas among NetworkX's attributes separate no nodes.
    const bare = sample.map((line) => line.replace(/ \{['"].*\}\s*$/, ''));
    const likeliest = fittest(bare);
    this.dialect = delimiter ? { delimiter, ofNodes: true } : belowTitle(bare, likeliest);
    if (this.dialect !== likeliest) this.revision = 'spaced-names';
    else if (bare.some((line, at) => line !== sample[at]) && likeliest !== fittest(sample))
      this.revision = 'attributes';
    for (const row of this.rows()) if (this.head.push(row) >= sample.length) break;
    if (this.head.length === 0) throw new InputError(file, 'the file lists no links', 'Give one link a line.');
  }

  /** Whether it opens with the KONECT collection's mark of an undirected graph. */
  get symmetric(): boolean {
    return /^% ?sym\b/.test(this.text);
  }

  get spaceSeparated(): boolean {
    return this.dialect.delimiter === SPACES;
  }

  *rows(): Generator<Row> {
    // Excel may name the delimiter on the first line.
    const lines = new Lines(this.text, this.skipLines || Number(/^"?sep=."? *(\n|$)/i.test(this.text)));
    for (let record; (record = nextRecord(lines, this.dialect, this.file));) {
      const { line, text, cells } = record;
      const width = cells.length;
      while (cells.at(-1) === '') cells.pop();
      if (!cells[0].startsWith('#')) yield { line, text, cells, width };
    }
  }

  error({ line }: Row, reason: string, remedy: string): InputError {
    return new InputError(`${this.file}:${line}`, reason, remedy);
  }
}
