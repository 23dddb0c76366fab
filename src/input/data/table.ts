import { InputError } from '../../support/errors.js';
import type { Notify } from '../../support/notes.js';
import { counted, listed, quote } from '../../support/wording.js';
import { isMissing } from '../delimited/cells.js';
import { Lines } from '../delimited/lines.js';
import { isNumberOrTruth, NumberReader, truthValue } from '../delimited/numbers.js';
import { nextRecord, type TableRecord } from '../delimited/records.js';
import type { DataFileSpec } from '../experiment/schema.js';
import type { Revision } from '../revisions.js';
import type { Declared } from './arff.js';
import { chooseColumns, columnName, type Columns } from './columns.js';
import { delimiterName, type Sample, sampleTable } from './delimiter.js';
import { leaveOutOrKeep, SHORTEST_COUNT } from './doubts.js';
import { countsUp, findLayout, type Layout } from './layout.js';
import { allocateFeatures, type Cell, FEWER_COLUMNS, noRows, type Rows } from './rows.js';

/** What pandas calls an index that it has read back as a column. */
const UNNAMED = /^unnamed: 0(\.\d+)?$/i;
const INDEX_NAME = /^(index|idx|id|row|rownames?|#)$/i;
const LABEL_NAME = /^(label|class|target|outcome)s?$/i;

/** The data sets that come with scikit-learn start with their numbers of rows and features, then the classes' names. */
function statedRows({ cells }: TableRecord, width: number): number | null {
  const isCounts = /^\d+$/.test(cells[0]) && cells[1] === String(width - 1);
  return isCounts && cells.slice(2).every((cell) => /^[a-z]/i.test(cell) || cell === '') ? Number(cells[0]) : null;
}

function findTable(text: string, spec: DataFileSpec, declared?: Declared): Sample & { layout: Layout } {
  if (declared) {
    const { names, skipLines, delimiter } = declared;
    const sample = sampleTable(text, { delimiter, ...spec, skipLines });
    return { ...sample, width: names.length, layout: { names, titles: [], body: sample.records } };
  }
  const sample = sampleTable(text, spec);
  const [first, ...others] = sample.records;
  const hasCounts = others.length > 0 && statedRows(first, sample.width) === new Lines(text, first.line).countRest();
  const layout = findLayout(hasCounts ? { ...sample, records: others } : sample, spec);
  if (hasCounts) layout.titles.unshift(first);
  return { ...sample, layout };
}

class TableReader {
  private readonly delimiter: string;
  private readonly width: number;
  private readonly layout: Layout;
  /** Columns with neither a name nor a value, as a delimiter at the end of every line makes. */
  private readonly blank: number[];
  private readonly used: number[];
  private readonly indexes: number[];
  private readonly columns: Columns;
  private readonly numbers: NumberReader;

  constructor(
    private readonly text: string,
    private readonly spec: DataFileSpec,
    private readonly declared?: Declared,
  ) {
    const sample = findTable(text, spec, declared);
    ({ delimiter: this.delimiter, width: this.width, layout: this.layout } = sample);
    const { names, body } = this.layout;
    if (body.length === 0) throw sample.fault ?? noRows(spec.file);
    const all = Array.from({ length: this.width }, (_, column) => column);
    this.blank = all.filter((column) => !names?.[column] && body.every(({ cells }) => !cells[column]));
    const blank = new Set(this.blank);
    this.used = all.filter((column) => !blank.has(column));
    this.indexes = this.used.filter((column) => this.isIndex(column) && !this.mayBeTarget(column));
    this.checkWidth(body[0]);
    if (names && !declared && !body[0].cells.some(isNumberOrTruth)) {
      throw this.refuse(
        body[0],
        'the line under the header holds no numbers',
        'If it gives units, start it with #; if not, mend or remove it.',
      );
    }
    this.columns = chooseColumns(spec, names, this.width, [...this.blank, ...this.indexes]);
    this.numbers = new NumberReader(spec.file, spec.decimal);
  }

  read(notify: Notify): Rows {
    const { spec, columns, layout } = this;
    const featureCount = columns.features.length;
    const mostRows = new Lines(this.text, layout.body[0].line - 1).countRest();
    const features = allocateFeatures(mostRows, featureCount, spec.file, FEWER_COLUMNS);
    const lineOfRow = new Uint32Array(mostRows);
    const labels: Cell[] = [];
    const owners: Cell[] = [];
    const lines = new Lines(this.text, layout.body[0].line - 1);
    for (let record; (record = nextRecord(lines, { delimiter: this.delimiter }, spec.file));) {
      this.checkWidth(record);
      const row = labels.length;
      for (let c = 0; c < featureCount; c++)
        features[row * featureCount + c] = this.feature(record, columns.features[c]);
      labels.push(this.cell(record, columns.label));
      if (columns.owner !== null) owners.push(this.owner(record, columns.owner));
      lineOfRow[row] = record.line;
    }
    this.numbers.checkMarks(this.delimiter);
    this.checkRoles(notify);
    return {
      featureCount,
      features: features.subarray(0, labels.length * featureCount),
      labels,
      owners: columns.owner === null ? null : owners,
      labelName: this.nameOf(columns.label),
      source: { ...columns, names: layout.names },
      codes: this.declared?.codes,
      skipsFirst: layout.names ? undefined : 'header',
      revisions: this.revisions(),
      placeOf: (row) => `${spec.file}:${lineOfRow[row]}`,
      remarks: this.remarks(lines.comments),
    };
  }

  /** A name such as "index" is not enough: a refractive index has fractions, and a seat's row repeats. */
  private isIndex(column: number): boolean {
    const { names, body } = this.layout;
    if (!names) return false;
    if (UNNAMED.test(names[column]) || (names[column] === '' && column === this.used[0])) return true;
    if (!INDEX_NAME.test(names[column])) return false;
    const cells = body.map((record) => record.cells[column] ?? '');
    return new Set(cells).size === cells.length && !cells.some((cell) => /^-?\d*[.,]\d*[1-9]/.test(cell));
  }

  /** The last column is the label by default, and a price index can be whole numbers that all differ. */
  private mayBeTarget(column: number): boolean {
    if (column !== this.used.at(-1) || this.spec.label !== undefined) return false;
    const cells = this.layout.body.map((record) => record.cells[column]);
    const isPlainly = /^id$/i.test(this.layout.names![column]) || countsUp(cells, 0) || countsUp(cells, 1);
    return !isPlainly || cells.length <= 2 || this.used.length <= 2;
  }

  private revisions(): Revision[] {
    const { features, label, owner } = this.columns;
    const isReread = [...features, label, owner ?? label].some((column) => this.declared?.reread.has(column));
    return [...(this.isRevised() ? ['index-column' as const] : []), ...(isReread ? ['arff' as const] : [])];
  }

  /** Whether a column is left out that rasgp 0.1.0 used: it saw no index in the last column, and no names in ARFF. */
  private isRevised(): boolean {
    const { spec, layout, width, columns } = this;
    const earlier = this.declared ? [] : this.indexes.filter((column) => column !== this.used.at(-1));
    if (earlier.length === this.indexes.length) return false;
    return (
      JSON.stringify(chooseColumns(spec, layout.names, width, [...this.blank, ...earlier])) !== JSON.stringify(columns)
    );
  }

  private nameOf(column: number): string {
    return columnName(this.layout.names, column);
  }

  private refuse({ line }: TableRecord, reason: string, remedy: string): InputError {
    return new InputError(`${this.spec.file}:${line}`, reason, remedy);
  }

  private checkWidth(record: TableRecord): void {
    const { cells, line } = record;
    const isExtra = cells.length > this.width && cells.slice(this.width).some((cell) => cell !== '');
    if (cells.length > (this.used.at(-1) ?? 0) && !isExtra && this.blank.every((column) => !cells[column])) return;
    const values = (count: number): string => counted(count, 'value');
    const blank = new Set(this.blank);
    const found = cells.filter((cell, column) => cell !== '' || (column < this.width && !blank.has(column))).length;
    throw this.refuse(
      record,
      `this line has ${values(found)} separated by ${delimiterName(this.delimiter)}, but the rows have ${values(this.used.length)}`,
      line === this.layout.body[0].line && !this.declared
        ? `If it is a title, set \`skipLines: ${line}\`. If not, mend it, or check \`delimiter\`: a decimal comma needs semicolons or quotes.`
        : 'Mend the line, or start it with # if it is not data.',
    );
  }

  /** How to do without one feature, as a clause that starts with a comma. Empty if it is the only one. */
  private orLeaveOut(): string {
    if (this.columns.features.length === 1) return '';
    return this.spec.columns ? ', or take the column out of `columns`' : ', or leave the column out with `ignore`';
  }

  private missing(record: TableRecord, column: number): InputError {
    const cell = record.cells[column];
    const reason = `the value in ${this.nameOf(column)} is missing${cell ? ` (${quote(cell)})` : ''}`;
    const asClass = column === this.columns.label && cell ? ', or if that is a class, name it in `classes`' : '';
    const other = this.columns.features.includes(column) ? this.orLeaveOut() : asClass;
    return this.refuse(record, reason, `Fill it in or remove the row${other}.`);
  }

  private number(record: TableRecord, column: number): number {
    const cell = record.cells[column] ?? '';
    const value = this.numbers.read(cell, record.line);
    if (Number.isFinite(value)) return value;
    if (isMissing(cell)) throw this.missing(record, column);
    if (Number.isNaN(value) && !/^[-+]?inf(inity)?$/i.test(cell)) return NaN;
    throw this.refuse(record, `${quote(cell)} in ${this.nameOf(column)} is not finite`, 'Mend it or remove the row.');
  }

  private feature(record: TableRecord, column: number): number {
    const value = this.number(record, column);
    if (!Number.isNaN(value)) return value;
    const { names, body } = this.layout;
    const cell = record.cells[column];
    if (!Number.isNaN(truthValue(cell))) return truthValue(cell);
    if (cell === names?.[column]) throw this.refuse(record, 'this line repeats the header', 'Remove it.');
    const isFirst = record.line === body[0].line;
    const asHeader = !names && this.spec.header === undefined ? ' If this line is the header, set `header: true`.' : '';
    const asLabel = this.spec.columns ? '' : 'If that column is the label, name it with `label`. ';
    const remedy = isFirst
      ? `${asLabel}Mend the line, or start it with # if it is not data${this.orLeaveOut()}.${asHeader}`
      : `Mend it${this.orLeaveOut()}.`;
    throw this.refuse(record, `${quote(cell)} in ${this.nameOf(column)} is not a number`, remedy);
  }

  private cell(record: TableRecord, column: number): Cell {
    const text = record.cells[column] ?? '';
    if (text !== '' && isMissing(text) && this.spec.classes?.includes(text)) return text;
    const value = this.number(record, column);
    return Number.isNaN(value) ? text.normalize() : value;
  }

  /** An agent's name stays as written: NA may be a place, and 007 is not 7. */
  private owner(record: TableRecord, column: number): string {
    if (!record.cells[column]) throw this.missing(record, column);
    return record.cells[column];
  }

  /** Looks for a row number among the features, and for a label that is not where it was taken from. */
  private checkRoles(notify: Notify): void {
    const { spec, columns } = this;
    const { names, body } = this.layout;
    const warn = (text: string): void => notify({ level: 'warning', text: `${spec.file}: ${text}` });
    const firsts = body.map(({ cells }) => cells[0]);
    if (
      !names &&
      !spec.columns &&
      columns.features[0] === 0 &&
      firsts.length >= SHORTEST_COUNT &&
      (countsUp(firsts, 0) || countsUp(firsts, 1))
    ) {
      const doubt = `${this.nameOf(0)} counts the rows, so it may be an index and not a feature`;
      throw this.refuse(body[0], doubt, leaveOutOrKeep(spec, [1], columns.features.length));
    }
    const likely = columns.features.find((column) => LABEL_NAME.test(names?.[column] ?? ''));
    if (spec.label === undefined && likely !== undefined && !LABEL_NAME.test(names?.[columns.label] ?? '')) {
      warn(
        `${this.nameOf(likely)} is used as a feature, and ${this.nameOf(columns.label)} as the label. \`label\` names another.`,
      );
    }
  }

  private remarks(comments: number): string[] {
    const { names, titles, body } = this.layout;
    const { features, label, owner } = this.columns;
    const dropped = this.indexes.filter((column) => ![...features, label, owner].includes(column));
    const skipped = titles.map(
      ({ line, cells }) => `line ${line} (${quote(cells.filter(Boolean).join(this.delimiter))})`,
    );
    return [
      ...(this.declared ? ['ARFF'] : []),
      `${delimiterName(this.delimiter)} between the values${this.numbers.usesCommas ? ', decimal commas' : ''}`,
      names
        ? `features ${listed(
            features.map((column) => quote(names[column])),
            'and',
            6,
          )}`
        : 'no header',
      `data from line ${body[0].line}`,
      ...(skipped.length > 0 ? [`skipped ${listed(skipped, 'and', 3)}`] : []),
      ...(comments > 0 ? [`skipped ${counted(comments, 'comment')} among the rows`] : []),
      ...dropped.map((column) => `left out ${this.nameOf(column)} as an index`),
    ];
  }
}

/** Reads CSV, TSV and their kin. */
export function readTable(text: string, spec: DataFileSpec, notify: Notify, declared?: Declared): Rows {
  return new TableReader(text, spec, declared).read(notify);
}
