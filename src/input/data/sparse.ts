import { addRow, type Dataset } from '../../model/problem/dataset.js';
import { InputError } from '../../support/errors.js';
import { checkMemory, sharedDoubles, sharedWords } from '../../support/memory.js';
import { grouped } from '../../support/numbers.js';
import { counted } from '../../support/wording.js';
import type { DataFileSpec } from '../experiment/schema.js';
import { chooseColumns, type Columns } from './columns.js';
import { allocateFeatures, FEWER_COLUMNS, ROW_BYTES, type Rows } from './rows.js';

/** A matrix as lists of entries: row j has those from entryStart[j] up to entryStart[j + 1], in any order. */
export interface Entries {
  entryStart: Uint32Array;
  columns: Uint32Array;
  values: Float64Array;
}

/** A column and a value, held twice while the rows are dealt. */
const ENTRY_BYTES = 24;
/** The vectors with which z* is found. */
const FEATURE_BYTES = 160;

export function allocateEntries(rows: number, count: number, place: string): Entries {
  const what = `${counted(rows, 'row')} with ${counted(count, 'value')}`;
  checkMemory(rows * ROW_BYTES + count * ENTRY_BYTES, place, what, 'Use fewer rows.');
  return { entryStart: sharedWords(rows + 1), columns: sharedWords(count), values: sharedDoubles(count) };
}

/** Chooses among the features of a file that keeps its labels apart. They count as one more column, the last. */
export function chooseFeatures(spec: DataFileSpec, width: number): Columns {
  const columns = chooseColumns(spec, null, width + 1);
  if (columns.label === width) return columns;
  const reason = `${spec.file} has ${grouped(width)} features, and its label is not one`;
  throw new InputError('problem.data.columns', reason, 'Name only features, from 1.');
}

export function checkWidth(width: number, file: string): void {
  checkMemory(width * FEATURE_BYTES, file, counted(width, 'feature'), 'Save fewer features.');
}

/** One column, with its zeros. */
export function columnOf({ entryStart, columns, values }: Entries, column: number): number[] {
  return Array.from({ length: entryStart.length - 1 }, (_, row) => {
    let sum = 0;
    for (let at = entryStart[row]; at < entryStart[row + 1]; at++) if (columns[at] === column) sum += values[at];
    return sum;
  });
}

/** Orders a row's entries by column and adds up those that share one, as SciPy does. Returns its new end. */
function sortRow({ columns, values }: Entries, first: number, end: number): number {
  const sums = new Map<number, number>();
  for (let at = first; at < end; at++) sums.set(columns[at], (sums.get(columns[at]) ?? 0) + values[at]);
  columns.set(Uint32Array.from(sums.keys()).sort(), first);
  for (let at = first; at < first + sums.size; at++) values[at] = sums.get(columns[at])!;
  return first + sums.size;
}

/** The chosen columns in their order, without zeros. It rewrites the entries in place. */
export function takeFeatures(entries: Entries, chosen: number[]): Pick<Rows, 'featureCount' | 'features' | 'sparse'> {
  const { entryStart, columns, values } = entries;
  const slots = new Int32Array(chosen.reduce((most, column) => Math.max(most, column), 0) + 1).fill(-1);
  chosen.forEach((column, slot) => (slots[column] = slot));
  let kept = 0;
  for (let row = 0, at = 0; row + 1 < entryStart.length; row++) {
    let ascends = true;
    for (let last = -1; at < entryStart[row + 1]; at++) {
      const slot = columns[at] < slots.length ? slots[columns[at]] : -1;
      if (slot < 0 || values[at] === 0) continue;
      ascends &&= slot > last;
      columns[kept] = last = slot;
      values[kept++] = values[at];
    }
    entryStart[row + 1] = kept = ascends ? kept : sortRow(entries, entryStart[row], kept);
  }
  const sparse = { entryStart, columns: columns.subarray(0, kept) };
  return { featureCount: chosen.length, features: values.subarray(0, kept), sparse };
}

export function asDense(data: Dataset, place = 'problem.data', remedy = FEWER_COLUMNS): Dataset {
  if (!data.sparse) return data;
  const { featureCount, targets, rowStart } = data;
  const features = allocateFeatures(targets.length, featureCount, place, remedy);
  for (let row = 0; row < targets.length; row++)
    addRow(data, row, 1, features.subarray(row * featureCount, (row + 1) * featureCount));
  return { featureCount, features, targets, rowStart };
}

/** Rows with few zeros take no more memory when they are dense. */
export function inSmallerForm(data: Dataset): Dataset {
  const rows = data.targets.length;
  return 8 * rows * data.featureCount <= 12 * data.features.length + 4 * rows ? asDense(data) : data;
}
