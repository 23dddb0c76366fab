import { InputError } from '../../support/errors.js';
import { quote } from '../../support/wording.js';

type Mark = '.' | ',';

const PLAIN = /^[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?$/;
/** 1,234 and 1.234 are each a fraction in some countries and over a thousand in others. */
const TWO_FACED = /^[-+]?[1-9]\d{0,2}[.,]\d{3}$/;
const GROUPED = { '.': /^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/, ',': /^[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?$/ };
const SPACED = /^[-+]?[1-9]\d{0,2}([ \u00a0\u2009\u202f'’]\d{3})+([.,]\d*)?$/;

/** A number with a decimal point and nothing else that `Number` would take, such as 0x1F or a blank; or NaN. */
export function plainNumber(text: string): number {
  return PLAIN.test(text) ? Number(text) : NaN;
}

export function isNumeral(text: string): boolean {
  return PLAIN.test(text);
}

/** Undoes a typographic minus, Fortran's 1.0D+00, and spaces or apostrophes between thousands. */
function respelled(cell: string): string {
  const text = cell.replaceAll('−', '-').replace(/(?<=\d)[dD](?=[-+]\d+$)/, 'e');
  return SPACED.test(text) ? text.replace(/[^-+\d.,]/g, '') : text;
}

function withMark(text: string, mark: Mark): number {
  const other = mark === '.' ? ',' : '.';
  if (text.includes(other) && !GROUPED[mark].test(text)) return NaN;
  return plainNumber(text.replaceAll(other, '').replace(',', '.'));
}

/** A cell's number under either decimal mark; NaN for other text. */
function numberIn(cell: string): number {
  if (PLAIN.test(cell)) return Number(cell);
  const text = respelled(cell);
  const withComma = withMark(text, ',');
  return Number.isNaN(withComma) ? withMark(text, '.') : withComma;
}

export function looksNumeric(cell: string): boolean {
  return !Number.isNaN(numberIn(cell));
}

/** 1 for true and 0 for false, in any case; NaN for other text. */
export function truthValue(cell: string): number {
  return /^(true|false)$/i.test(cell) ? Number(/^t/i.test(cell)) : NaN;
}

export function isNumberOrTruth(cell: string): boolean {
  return looksNumeric(cell) || !Number.isNaN(truthValue(cell));
}

export function isFraction(cell: string): boolean {
  return /^[-+]?\d+\/[1-9]\d*$/.test(cell);
}

/** As `numberIn`, with true and false as 1 and 0, and with fractions such as 1/3. */
export function cellValue(cell: string): number {
  const value = numberIn(cell);
  if (!Number.isNaN(value)) return value;
  return isFraction(cell) ? parseInt(cell) / Number(cell.split('/')[1]) : truthValue(cell);
}

const SET_MARK = 'Set `decimal` to "." or ",", whichever starts a fraction; the other may only separate thousands.';

interface Sighting {
  line: number;
  cell: string;
}

/** Reads a table's numbers. Unless told the decimal mark, it takes each as written and then checks that they agree. */
export class NumberReader {
  /** The first cell with each mark, and whether any such cell could only be a fraction. */
  private readonly first: Partial<Record<Mark, Sighting>> = {};
  private readonly isCertain = { '.': false, ',': false };

  constructor(
    private readonly file: string,
    private readonly given: Mark | undefined,
  ) {}

  get usesCommas(): boolean {
    return this.given === ',' || this.first[','] !== undefined;
  }

  /** NaN if the cell is not a number. */
  read(cell: string, line: number): number {
    const isPlain = PLAIN.test(cell);
    if (isPlain && (this.given === '.' || this.isCertain['.'] || !cell.includes('.'))) return Number(cell);
    const text = isPlain ? cell : respelled(cell);
    const mark = this.given ?? (text.lastIndexOf(',') > text.lastIndexOf('.') ? ',' : '.');
    const value = withMark(text, mark);
    if (Number.isNaN(value)) {
      if (looksNumeric(cell))
        throw this.markError(
          { line, cell },
          this.given ? `does not fit \`decimal: "${mark}"\`` : 'has marks between its thousands',
        );
    } else if (!this.given && text.includes(mark)) {
      this.first[mark] ??= { line, cell };
      this.isCertain[mark] ||= !TWO_FACED.test(text);
    }
    return value;
  }

  /** Call after the last cell. A point is taken on trust, except between semicolons, which go with decimal commas. */
  checkMarks(delimiter: string): void {
    const { '.': point, ',': comma } = this.first;
    if (point && comma) {
      const [earlier, later] = point.line <= comma.line ? [point, comma] : [comma, point];
      const complaint = `has another mark than ${quote(earlier.cell)} on line ${earlier.line}`;
      // Where both marks start fractions, no key can settle it.
      const areFractions = this.isCertain['.'] && this.isCertain[','];
      throw this.markError(later, complaint, areFractions ? 'Write every fraction with the same mark.' : SET_MARK);
    }
    const doubtful = comma ? !this.isCertain[','] && comma : delimiter === ';' && !this.isCertain['.'] && point;
    if (doubtful) throw this.markError(doubtful, 'could be a fraction or a number over a thousand');
  }

  private markError({ line, cell }: Sighting, complaint: string, remedy = SET_MARK): InputError {
    return new InputError(`${this.file}:${line}`, `${quote(cell)} ${complaint}`, remedy);
  }
}
