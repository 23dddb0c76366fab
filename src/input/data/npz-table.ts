import { InputError } from '../../support/errors.js';
import { counted, quote } from '../../support/wording.js';
import { isNumeral } from '../delimited/numbers.js';
import type { DataFileSpec } from '../experiment/schema.js';
import { openArray } from '../npy.js';
import { readTextArray } from '../text-array.js';
import { chooseColumns, columnName } from './columns.js';
import { notFinite } from './npy.js';
import { allocateFeatures, type Cell, FEWER_COLUMNS, noRows, refuseKeys, type Rows } from './rows.js';

const LAYOUT = 'Give each column one number or one text for each row.';
const LABEL_NAME = 'the array y';

/** As in a table of text, a numeral is a number. Empty text is a missing value. */
function cellOf(written: string): Cell {
  const text = written.trim().normalize();
  if (text === '') return NaN;
  return isNumeral(text) ? Number(text) : text;
}

/** The cells of a column of text, or null if the array holds none. */
export function textCells(bytes: Uint8Array, file: string): Cell[] | null {
  return readTextArray(bytes, file)?.map(cellOf) ?? null;
}

export function isTableArchive(members: Map<string, Uint8Array>): boolean {
  return members.has('columns') && members.has('0');
}

/** Reads a data frame: its names in `columns`, an array `0`, `1`, … for each, and perhaps the labels in `y`. */
export function readTableArchive(members: Map<string, Uint8Array>, spec: DataFileSpec): Rows {
  const { file } = spec;
  const header = readTextArray(members.get('columns')!, file)?.map((name) => name.trim());
  if (!header) throw new InputError(file, 'its array `columns` is not text', 'Put the names of the columns there.');
  const hasLabels = members.has('y');
  if (hasLabels) refuseKeys(spec, 'a table with its labels in y', ['label']);
  const names = hasLabels ? [...header, ''] : header;
  const nameOf = (column: number): string => (column === header.length ? LABEL_NAME : columnName(names, column));
  const placeOf = (row: number): string => `${file}: row ${row + 1}`;

  const open = (column: number): { length: number; at(row: number): Cell | undefined } => {
    const place = `${file}: ${nameOf(column)}`;
    const bytes = members.get(column === header.length ? 'y' : String(column));
    if (!bytes) throw new InputError(place, 'it has no array', LAYOUT);
    return textCells(bytes, place) ?? openArray(bytes, place, LAYOUT);
  };
  const columns = chooseColumns(spec, names, names.length);
  if (hasLabels && columns.label !== header.length)
    throw new InputError(file, `its last column is ${LABEL_NAME}, which holds the labels`, 'Name only the others.');
  const rows = open(columns.features[0]).length;
  if (rows === 0) throw noRows(file);
  const reader = (column: number): ((row: number) => Cell) => {
    const cells = open(column);
    if (cells.length !== rows) {
      const reason = `${nameOf(column)} has ${counted(cells.length, 'value')}, and there are ${counted(rows, 'row')}`;
      throw new InputError(file, reason, LAYOUT);
    }
    return (row) => {
      const cell = cells.at(row)!;
      if (typeof cell === 'string' || Number.isFinite(cell)) return cell;
      throw notFinite(file, row, nameOf(column));
    };
  };
  const cellsOf = (at: (row: number) => Cell): Cell[] => Array.from({ length: rows }, (_, row) => at(row));

  const featureCount = columns.features.length;
  const features = allocateFeatures(rows, featureCount, file, FEWER_COLUMNS);
  columns.features.forEach((column, feature) => {
    const at = reader(column);
    for (let row = 0; row < rows; row++) {
      const cell = at(row);
      if (typeof cell === 'string') {
        const remedy = 'Turn that column into numbers, or leave it out with `ignore`.';
        throw new InputError(placeOf(row), `${quote(cell)} in ${nameOf(column)} is not a number`, remedy);
      }
      features[row * featureCount + feature] = cell;
    }
  });
  return {
    featureCount,
    features,
    labels: cellsOf(reader(columns.label)),
    owners: columns.owner === null ? null : cellsOf(reader(columns.owner)),
    labelName: nameOf(columns.label),
    source: { names, features: columns.features, label: columns.label },
    placeOf,
    remarks: [`a table of ${counted(header.length, 'column')}`],
  };
}
