import { InputError } from '../../../support/errors.js';
import { type Dialect, SPACES, splitCells } from '../../delimited/cells.js';
import { Lines } from '../../delimited/lines.js';
import { isNumeral } from '../../delimited/numbers.js';
import { nextRecord } from '../../delimited/records.js';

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

/** The rows of a graph's delimited text. */
export class Table {
  readonly head: Row[] = [];
  /** Whether rasgp 0.2.0 took another delimiter. */
  readonly isRevised: boolean;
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
    this.dialect = delimiter ? { delimiter, ofNodes: true } : fittest(bare);
    this.isRevised = bare.some((line, at) => line !== sample[at]) && this.dialect !== fittest(sample);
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
