import { InputError } from '../../support/errors.js';
import { LIMITS } from '../../support/limits.js';
import { counted, quote } from '../../support/wording.js';
import { SPACES, splitCells } from '../delimited/cells.js';
import { Lines } from '../delimited/lines.js';
import type { DataFileSpec } from '../experiment/schema.js';
import { delimiterNamed } from './delimiter.js';

/** What a file says of its table before the rows. */
export interface Declared {
  names: string[];
  /** The lines above the rows. */
  skipLines: number;
  delimiter: string;
  /** What the columns hold whose numbers are only codes. */
  codes: Map<number, string>;
  /** The columns of which rasgp 0.2.0 read some value otherwise, or not at all. */
  reread: Set<number>;
}

interface Attribute {
  name: string;
  /** Its line in the header. */
  declaration: string;
  /** In lower case. */
  type: string;
  /** Those of a nominal attribute. */
  values: string[];
}

/** Commas and spaces only separate. What is left of a line after % is a comment. */
const TOKEN = /%.*|'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|[{}]|[^\s,{}%]+/gs;
const ATTRIBUTE = /@attribute\s+('(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|[^\s{]+)(.*)/is;
/** A row without these is cut as a table's is. */
const SPECIAL = /[%\\{]/;
const NUMERIC = ['numeric', 'real', 'integer'];
/** A line break would move the lines below it. */
const ESCAPES: Record<string, string> = { t: '\t', n: ' ', r: ' ' };

function tokensOf(line: string): string[] {
  return (line.match(TOKEN) ?? []).filter((token) => token[0] !== '%');
}

function unquoted(token: string): string {
  if (!/^(['"]).*\1$/s.test(token)) return token;
  return token.slice(1, -1).replace(/\\(.)/gs, (_, mark: string) => ESCAPES[mark] ?? mark);
}

export function isArff(text: string): boolean {
  return /^\s*@(relation|attribute)\b/i.test(new Lines(text).next() ?? '');
}

class ArffReader {
  private readonly lines: Lines;
  private readonly attributes: Attribute[] = [];
  private readonly reread = new Set<number>();

  constructor(
    private readonly text: string,
    private readonly spec: DataFileSpec,
  ) {
    this.lines = new Lines(text);
  }

  read(): { table: string; declared: Declared } {
    const { lines, attributes, reread, spec } = this;
    const beside = this.readHeader();
    const skipLines = lines.number - Number(beside !== null);
    if (beside !== null) attributes.forEach((_, column) => reread.add(column));
    const first = beside ?? lines.next();
    const delimiter = delimiterNamed(spec.delimiter ?? [',', '\t'].find((mark) => first?.includes(mark)) ?? SPACES);
    const table = this.text.split('\n');
    let size = this.text.length;
    for (let line = first; line !== null; line = lines.next()) {
      const row = (table[lines.number - 1] = this.plainRow(line, delimiter));
      if ((size += row.length - line.length) <= LIMITS.textBytes) continue;
      const reason = `with the zeros of its sparse rows, it is larger than the limit of ${LIMITS.textBytes / 2 ** 20} MiB`;
      throw this.refuse(reason, "Save it in LIBSVM form, as Weka's LibSVMSaver does, which stays sparse.");
    }
    const codes = new Map<number, string>();
    attributes.forEach(({ type, values }, column) => {
      if (type === 'date') codes.set(column, 'a date');
      // Any two numbers serve as well as 0 and 1.
      if (values.length > 2) codes.set(column, `a category with ${values.length} values`);
    });
    const names = attributes.map(({ name }) => name);
    return { table: table.join('\n'), declared: { names, skipLines, delimiter, codes, reread } };
  }

  private refuse(reason: string, remedy: string): InputError {
    return new InputError(`${this.spec.file}:${this.lines.number}`, reason, remedy);
  }

  /** Gives the row that stands on the line of @data, if one does. */
  private readHeader(): string | null {
    for (let line; (line = this.lines.next()) !== null;) {
      const rest = /^\s*@data\b[\s,]*(.*)/is.exec(line)?.[1];
      if (rest !== undefined) return /^($|[%#]|\/\/|\W+$)/.test(rest) && !rest.startsWith('{') ? null : rest;
      if (!/^\s*@attribute\s/i.test(line)) continue;
      const [, name, after] = ATTRIBUTE.exec(line) ?? [];
      if (!name) throw this.refuse('this attribute has no name', 'Write @attribute, a name and a type.');
      const [type = '', ...others] = tokensOf(after);
      if (/^relational$/i.test(type))
        throw this.refuse(`the attribute ${quote(unquoted(name))} is a table of its own`, 'Save one flat table.');
      const values = type === '{' ? others.filter((token) => token !== '}').map(unquoted) : [];
      this.attributes.push({ name: unquoted(name).trim(), declaration: line, type: type.toLowerCase(), values });
    }
    throw this.refuse('this ARFF file has no @data line', 'Put one above the rows.');
  }

  /** The row as a table has it. One that Weka would refuse is left as it is, to be read or refused as a table's. */
  private plainRow(line: string, delimiter: string): string {
    const { attributes } = this;
    const plain = splitCells(line, { delimiter }) ?? [];
    if (plain.length === attributes.length) {
      // A class such as <5% needs quotes for Weka, but its declaration shows that no comment is meant.
      const isDeclared = plain.at(-1)!.includes('%') && attributes.at(-1)!.declaration.includes(plain.at(-1)!);
      if (!SPECIAL.test(line) || isDeclared) return line;
    }
    const tokens = this.withoutWeight(tokensOf(line));
    const cells = tokens[0] === '{' ? this.filledIn(tokens) : tokens.map(unquoted);
    if (cells.length !== attributes.length) return line;
    cells.forEach((cell, column) => cell.trim() !== plain[column] && this.reread.add(column));
    return cells.map((cell) => (/^[\w.+-]+$/.test(cell) ? cell : `"${cell.replaceAll('"', '""')}"`)).join(delimiter);
  }

  private withoutWeight(tokens: string[]): string[] {
    if (tokens.length < 4 || tokens.at(-3) !== '{' || tokens.at(-1) !== '}') return tokens;
    if (Number(tokens.at(-2)) === 1) return tokens.slice(0, -3);
    throw this.refuse(
      `this row has the weight ${quote(`{${tokens.at(-2)}}`)}, and rows cannot have weights`,
      'Remove the weights. To count a row twice, repeat it.',
    );
  }

  /** A sparse row lists positions from 0, each with its value. The others are 0, or the first value of a category. */
  private filledIn(tokens: string[]): string[] {
    const cells = this.attributes.map(({ type, values }) => values[0] ?? (NUMERIC.includes(type) ? '0' : '?'));
    const form = `Write rising positions from 0 to ${cells.length - 1}, each with its value, as in {0 1.5, 2 yes}.`;
    if (tokens.at(-1) !== '}' || tokens.length % 2 === 1) throw this.refuse('this sparse row is not complete', form);
    for (let at = 1, last = -1; at < tokens.length - 1; at += 2) {
      const column = /^\d+$/.test(tokens[at]) ? Number(tokens[at]) : -1;
      if (column <= last || column >= cells.length)
        throw this.refuse(`${quote(tokens[at])} is out of place among ${counted(cells.length, 'attribute')}`, form);
      cells[(last = column)] = unquoted(tokens[at + 1]);
    }
    return cells;
  }
}

/** An ARFF file as a plain table, with each row on the line that it had. */
export function arffAsTable(text: string, spec: DataFileSpec): { table: string; declared: Declared } {
  return new ArffReader(text, spec).read();
}
