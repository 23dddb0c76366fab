import { InputError } from '../../support/errors.js';
import { counted, quote } from '../../support/wording.js';
import { isMissing, SPACES, splitCells } from '../delimited/cells.js';
import { truthValue } from '../delimited/numbers.js';
import type { TableRecord } from '../delimited/records.js';
import type { DataFileSpec } from '../experiment/schema.js';
import { delimiterName, type Sample } from './delimiter.js';
import { noRows } from './rows.js';

/** Where a table's data starts, and what its columns are called. */
export interface Layout {
  /** One for each column, or null without a header. */
  names: string[] | null;
  /** The records above the data, other than the header. */
  titles: TableRecord[];
  /** The sample's rows of data. */
  body: TableRecord[];
}

const filledCount = (cells: string[]): number => cells.filter((cell) => cell !== '').length;

/** Whether these are consecutive whole numbers. */
export function countsUp(cells: string[], from: number): boolean {
  return cells.every((cell, index) => cell === String(from + index));
}

/** Finds the header and the titles from what the columns hold further down. */
class LayoutFinder {
  private readonly records: TableRecord[];
  /** The later records of the usual width, which are taken to be data. */
  private readonly typical: TableRecord[];
  private readonly numberColumns: number[];
  /** The width without the empty cells that end every row. */
  private readonly usedWidth: number;

  constructor(
    private readonly sample: Sample,
    private readonly spec: DataFileSpec,
  ) {
    this.records = sample.records;
    const full = this.records.filter(({ cells }) => cells.length === sample.width && cells.some(sample.isValue));
    this.typical = full.slice(Math.floor(full.length / 2));
    const columns = Array.from({ length: sample.width }, (_, column) => this.typical.map(({ cells }) => cells[column]));
    this.usedWidth = columns.findLastIndex((cells) => filledCount(cells) > 0) + 1;
    this.numberColumns = columns.flatMap((cells, column) =>
      cells.filter(sample.isValue).length * 2 > cells.length ? [column] : [],
    );
  }

  find(): Layout {
    const { records, spec } = this;
    const firstClean = records.findIndex(
      ({ cells }) => this.fits(cells) && this.numbersIn(cells) === this.numberColumns.length,
    );
    const lead = records.slice(0, firstClean < 0 ? records.indexOf(this.typical[0]) : firstClean);
    const header = spec.header === false ? undefined : (this.headerAmong(lead) ?? this.numericHeader(lead.length));
    if (header) {
      const at = records.indexOf(header);
      return { names: this.namesFrom(header.cells), titles: records.slice(0, at), body: records.slice(at + 1) };
    }
    const start = records.findIndex((record, index) => index >= lead.length || !this.isTitle(record));
    const body = records.slice(start);
    return {
      names: spec.header === false ? null : this.commentedHeader(body[0]),
      titles: records.slice(0, start),
      body,
    };
  }

  private fits(cells: string[]): boolean {
    return cells.length >= this.usedWidth && filledCount(cells.slice(this.sample.width)) === 0;
  }

  private numbersIn(cells: string[]): number {
    return this.numberColumns.filter((column) => this.sample.isValue(cells[column] ?? '')).length;
  }

  /** R leaves the column of row names out of the header. */
  private namesFrom(cells: string[]): string[] | null {
    const firsts = this.typical.map((record) => record.cells[0]);
    const hasRowNames =
      firsts.length > 1 &&
      (countsUp(firsts, Number(firsts[0])) ||
        (!this.numberColumns.includes(0) && new Set(firsts).size === firsts.length));
    const names = hasRowNames && cells.length === this.usedWidth - 1 ? ['', ...cells] : cells;
    return this.fits(names) ? Array.from({ length: this.sample.width }, (_, column) => names[column] ?? '') : null;
  }

  /** Words over the numbers, and nothing over the other columns that also occurs in them. */
  private isHeader(cells: string[]): boolean {
    const names = this.namesFrom(cells);
    if (!names || filledCount(names) < 2 || this.numbersIn(names) > 0) return false;
    // Where the features are all true or false, the only numbers are those of pandas' index, which has no name.
    const isTruth = (cell: string): boolean => !Number.isNaN(truthValue(cell));
    const isOverIndex = names[0] === '' && names.length > 2 && this.typical.every(({ cells }) => isTruth(cells[1]));
    if (
      !isOverIndex &&
      this.numberColumns.every(
        (column) => isMissing(names[column]) || /^[-+]?(inf|infinity|none)$/i.test(names[column]),
      )
    )
      return false;

    const occursBelow = (name: string, column: number): boolean =>
      name !== '' && this.typical.some((row) => row.cells[column] === name);
    return !names.some(occursBelow);
  }

  /** The fullest line of words, and of equals the last, above the first line that is mostly numbers. */
  private headerAmong(lead: TableRecord[]): TableRecord | undefined {
    const firstRow = lead.findIndex(
      ({ cells }) =>
        this.fits(cells) && this.numbersIn(cells) * 2 > this.numberColumns.length && filledCount(cells) > 2,
    );
    const candidates = lead.slice(0, firstRow < 0 ? undefined : firstRow).filter(({ cells }) => this.isHeader(cells));
    const most = Math.max(...candidates.map(({ cells }) => filledCount(cells)));
    return candidates.findLast(({ cells }) => filledCount(cells) === most);
  }

  /** A header that is partly or wholly numbers can only be told from data by `header`, or by pandas' empty corner. */
  private numericHeader(leadLength: number): TableRecord | undefined {
    const first = this.records.find((record, index) => index >= leadLength || !this.isTitle(record)) as TableRecord;
    const cells = first.cells.slice(0, this.usedWidth);
    if (!this.namesFrom(first.cells)) return undefined;
    const isNumbering = countsUp(cells, 0) || (cells.length > 3 && countsUp(cells, 1));
    const hasCorner = cells.length > 2 && cells[0] === '' && countsUp(cells.slice(1, -1), 0);
    if (hasCorner && this.typical.every((row) => /^\d+$/.test(row.cells[0]))) return first;
    if (this.spec.header) return isNumbering || !this.commentedHeader(first) ? first : undefined;
    if (!isNumbering) return undefined;
    const reason = `${quote(cells.join(', '))} could be the columns' numbers or a row of data`;
    throw new InputError(`${this.spec.file}:${first.line}`, reason, 'Set `header` to true or false.');
  }

  /** Whether a line above the data cannot be a damaged row, or a header that fails to match the rows. */
  private isTitle({ cells }: TableRecord): boolean {
    const numbers = cells.filter(this.sample.isValue).length;
    if (this.sample.delimiter === SPACES)
      return !this.fits(cells) && numbers * 2 <= cells.length && !this.sample.isValue(cells[0]);
    return filledCount(cells) === 1 && numbers === 0 && !isMissing(cells[0]);
  }

  /** NumPy writes the header as a comment. */
  private commentedHeader({ comment }: TableRecord): string[] | null {
    const cells =
      comment === null ? null : splitCells(comment.replace(/^\s*(#(?![,;\t|])|%(?= )|\/\/) */, ''), this.sample);
    return cells && this.fits(cells) && this.isHeader(cells) ? this.namesFrom(cells) : null;
  }
}

export function findLayout(sample: Sample, spec: DataFileSpec): Layout {
  const { records, width, delimiter, fault } = sample;
  if (width >= 2) return new LayoutFinder(sample, spec).find();
  if (fault) throw fault;
  const last = records.at(-1);
  if (!last || (records.length === 1 && !/(^|\W)\d/.test(last.cells.join()))) throw noRows(spec.file);
  const tried = spec.delimiter === undefined ? 'commas, semicolons, tabs, bars or spaces' : delimiterName(delimiter);
  throw new InputError(
    `${spec.file}:${last.line}`,
    `none of the ${counted(records.length, 'line')} up to here holds numbers and a label separated by ${tried}`,
    'Set `delimiter`, or `skipLines` if the data starts further down.',
  );
}
