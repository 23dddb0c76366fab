import { InputError } from '../../support/errors.js';
import type { DataFileSpec } from '../experiment/schema.js';
import { openMatrix } from '../npy.js';
import { chooseColumns, columnName } from './columns.js';
import { allocateFeatures, FEWER_COLUMNS, noRows, type Rows } from './rows.js';

const SAVE = 'Save one array of numbers, as with numpy.save(path, numpy.column_stack([X, y]).astype(float)).';

export function readNpy(bytes: Uint8Array, spec: DataFileSpec): Rows {
  const { rows, width, type, at } = openMatrix(bytes, spec.file, SAVE);
  if (rows === 0) throw noRows(spec.file);
  const { features: chosen, label, owner } = chooseColumns(spec, null, width);
  const placeOf = (row: number): string => `${spec.file}: row ${row + 1}`;
  const finite = (row: number, column: number): number => {
    const value = at(row, column);
    if (Number.isFinite(value)) return value;
    throw new InputError(
      placeOf(row),
      `the value in ${columnName(null, column)} is missing or not finite`,
      'Fill it in or remove the row.',
    );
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
    labels: cellsOf(label),
    owners: owner === null ? null : cellsOf(owner),
    labelName: columnName(null, label),
    source: { names: null, features: chosen, label },
    placeOf,
    remarks: [`a NumPy array of type ${type}`],
  };
}
