import { InputError } from '../../support/errors.js';
import type { Origin } from '../conversions.js';
import type { DataFileSpec } from '../experiment/schema.js';
import { type Matrix, openMatrix } from '../npy.js';
import { chooseColumns, columnName, type Columns } from './columns.js';
import { arrayRemedy } from './numpy-remedies.js';
import { allocateFeatures, FEWER_COLUMNS, noRows, type Rows } from './rows.js';

export function notFinite(file: string, row: number, column: string): InputError {
  const reason = `the value in ${column} is missing or not finite`;
  return new InputError(`${file}: row ${row + 1}`, reason, 'Fill it in or remove the row.');
}

export function readNpy(bytes: Uint8Array, spec: DataFileSpec, origin: Origin): Rows {
  const matrix = openMatrix(bytes, spec.file, arrayRemedy(origin, bytes));
  if (matrix.rows === 0) throw noRows(spec.file);
  return rowsOfMatrix(matrix, spec, chooseColumns(spec, null, matrix.width));
}

/** @param labels given where they are not a column of the matrix */
export function rowsOfMatrix(
  { rows, type, at }: Matrix,
  spec: DataFileSpec,
  columns: Columns,
  labels?: Rows['labels'],
): Rows {
  if (rows === 0) throw noRows(spec.file);
  const { features: chosen, label, owner } = columns;
  const placeOf = (row: number): string => `${spec.file}: row ${row + 1}`;
  const finite = (row: number, column: number): number => {
    const value = at(row, column);
    if (Number.isFinite(value)) return value;
    throw notFinite(spec.file, row, columnName(null, column));
  };
  const featureCount = chosen.length;
  const features = allocateFeatures(rows, featureCount, spec.file, FEWER_COLUMNS);
  for (let row = 0; row < rows; row++) {
    for (let c = 0; c < featureCount; c++) features[row * featureCount + c] = finite(row, chosen[c]);
  }
  const cellsOf = (column: number): number[] => Array.from({ length: rows }, (_, row) => finite(row, column));
  return {
    featureCount,
    features,
    labels: labels ?? cellsOf(label),
    owners: owner === null ? null : cellsOf(owner),
    labelName: columnName(null, label),
    source: { names: null, features: chosen, label },
    placeOf,
    remarks: [`a NumPy array of type ${type}`],
  };
}
