import { InputError } from '../../support/errors.js';
import { LIMITS } from '../../support/limits.js';
import { grouped } from '../../support/numbers.js';
import { quote } from '../../support/wording.js';
import { isMissing } from '../delimited/cells.js';
import { Lines } from '../delimited/lines.js';
import { plainNumber } from '../delimited/numbers.js';
import type { DataFileSpec } from '../experiment/schema.js';
import { type Cell, noRows, type Rows } from './rows.js';
import { allocateEntries, checkWidth, chooseFeatures, columnOf, type Entries, takeFeatures } from './sparse.js';

/** Whether most of the first lines are a label, then only index:value pairs. */
export function looksLikeLibsvm(text: string, skipLines?: number): boolean {
  const lines = new Lines(text, skipLines);
  let lead = 0;
  for (let seen = 0, line; seen < 20 && (line = lines.next()) !== null; seen++) {
    const tokens = line.slice(0, 1_000).split('#', 1)[0].trim().split(/\s+/).slice(1, 4);
    if (tokens.length > 0) lead += tokens.every((token) => /^(\d+|qid):[^:,;]*$/.test(token)) ? 1 : -1;
  }
  return lead > 0;
}

const FORM = 'A LIBSVM line is one label and then index:value pairs, as in +1 1:0.5 3:-2.';
const [SPACE, HASH, MINUS, POINT, ZERO, COLON] = [...' #-.0:'].map((mark) => mark.charCodeAt(0));
/** These are exact, so a whole number below 2⁵³ over one of them is the correctly rounded decimal. */
const POWERS_OF_TEN = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
const TOKEN = /\s*([^\s#]*)/y;

function countOf(mark: string, text: string): number {
  let count = 0;
  for (let at = text.indexOf(mark); at >= 0; at = text.indexOf(mark, at + 1)) count++;
  return count;
}

class LibsvmReader {
  readonly labels: Cell[] = [];
  readonly lineOfRow: number[] = [];
  readonly entries: Entries;
  private readonly lines: Lines;
  private count = 0;
  /** In the line. */
  private at = 0;

  constructor(
    text: string,
    private readonly spec: DataFileSpec,
  ) {
    this.entries = allocateEntries(new Lines(text, spec.skipLines).countRest(), countOf(':', text), spec.file);
    this.lines = new Lines(text, spec.skipLines);
    for (let line; (line = this.lines.next()) !== null;) this.readRow(line);
    this.entries.columns = this.entries.columns.subarray(0, this.count);
  }

  private refuse(reason: string, remedy: string): InputError {
    return new InputError(`${this.spec.file}:${this.lines.number}`, reason, remedy);
  }

  /** Empty at the line's end or its comment. */
  private token(line: string): string {
    TOKEN.lastIndex = this.at;
    const token = TOKEN.exec(line)![1];
    this.at = TOKEN.lastIndex;
    return token;
  }

  private readRow(line: string): void {
    this.at = 0;
    const label = this.token(line);
    const number = plainNumber(label);
    if (!Number.isFinite(number) && (/[:,]/.test(label) || isMissing(label)))
      throw this.refuse(`the line starts with ${quote(label)}, which is not a label`, FORM);
    const first = this.count;
    while (this.readPlainPairs(line) < line.length) {
      const pair = this.token(line);
      if (pair === '') break;
      if (!pair.startsWith('qid:')) this.readPair(pair);
    }
    this.checkRepeats(first);
    this.lineOfRow.push(this.lines.number);
    this.entries.entryStart[this.labels.push(Number.isFinite(number) ? number : label)] = this.count;
  }

  /** Takes pairs such as " 12:-0.5" without making strings of them, and returns where it met anything else. */
  private readPlainPairs(line: string): number {
    const { columns, values } = this.entries;
    const { length } = line;
    while (this.at < length && line.charCodeAt(this.at) === SPACE) {
      let at = this.at + 1;
      let [index, whole, code] = [0, 0, 0];
      for (; at < length && (code = line.charCodeAt(at) - ZERO) >= 0 && code < 10; at++) index = 10 * index + code;
      if (at === this.at + 1 || code !== COLON - ZERO || index > LIMITS.features || ++at === length) break;
      const sign = line.charCodeAt(at) === MINUS ? -1 : 1;
      const start = sign < 0 ? ++at : at;
      let point = -1;
      for (; at < length; at++) {
        code = line.charCodeAt(at);
        if (code >= ZERO && code < ZERO + 10) whole = 10 * whole + (code - ZERO);
        else if (code === POINT && point < 0) point = at;
        else break;
      }
      if (at - start === Number(point >= 0) || (at < length && code !== SPACE && code !== HASH)) break;
      const places = point < 0 ? 0 : at - point - 1;
      const isExact = whole <= Number.MAX_SAFE_INTEGER && places < POWERS_OF_TEN.length;
      const size = isExact ? whole / POWERS_OF_TEN[places] : Number(line.slice(start, at));
      if (size === Infinity) break;
      columns[this.count] = index;
      values[this.count++] = sign * size;
      this.at = at;
    }
    return this.at;
  }

  private readPair(pair: string): void {
    if (!/^\d+:/.test(pair)) throw this.refuse(`${quote(pair)} is not an index:value pair`, FORM);
    const colon = pair.indexOf(':');
    const [index, value] = [Number(pair.slice(0, colon)), plainNumber(pair.slice(colon + 1))];
    if (!Number.isFinite(value)) {
      const reason = `the value of ${quote(pair)} is missing or is not a finite number`;
      throw this.refuse(reason, 'Mend it or remove the row.');
    }
    if (index > LIMITS.features) {
      const reason = `the index of ${quote(pair)} is past the limit of ${grouped(LIMITS.features)}`;
      throw this.refuse(reason, 'Save fewer features.');
    }
    this.entries.columns[this.count] = index;
    this.entries.values[this.count++] = value;
  }

  private checkRepeats(first: number): void {
    const { columns } = this.entries;
    let next = first + 1;
    while (next < this.count && columns[next] > columns[next - 1]) next++;
    if (next >= this.count) return;
    const sorted = columns.slice(first, this.count).sort();
    const repeated = sorted.find((index, at) => index === sorted[at + 1]);
    if (repeated !== undefined) throw this.refuse(`the index ${repeated} comes twice`, 'Keep one.');
  }
}

/** Indices start at 1, or at 0 if one is 0. A test file is given the extent of the training file. */
export function readLibsvm(text: string, spec: DataFileSpec, training?: Rows['extent']): Rows {
  const { labels, lineOfRow, entries } = new LibsvmReader(text, spec);
  if (labels.length === 0) throw noRows(spec.file);
  const { columns, entryStart } = entries;
  const placeOf = (row: number): string => `${spec.file}:${lineOfRow[row]}`;
  const zero = columns.indexOf(0);
  const firstIndex = training?.firstIndex ?? Number(zero < 0);
  if (zero >= 0 && firstIndex > 0) {
    throw new InputError(
      placeOf(entryStart.findIndex((start) => start > zero) - 1),
      'this line has the index 0, and the indices of the training file start at 1',
      'Number both alike. If both start at 0, put 0:0 after the first label of the training file.',
    );
  }
  let ownWidth = 0;
  for (let at = 0; at < columns.length; at++) ownWidth = Math.max(ownWidth, (columns[at] -= firstIndex) + 1);
  const width = training?.width ?? ownWidth;
  checkWidth(width, spec.file);
  const { features, owner } = chooseFeatures(spec, width);
  return {
    owners: owner === null ? null : columnOf(entries, owner),
    ...takeFeatures(entries, features),
    extent: { width: ownWidth, firstIndex },
    labels,
    labelName: 'the start of each line',
    source: null,
    skipsFirst: 'skipLines',
    placeOf,
    remarks: [`LIBSVM with indices from ${firstIndex}`],
  };
}
