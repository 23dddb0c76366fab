import { InputError } from '../../../support/errors.js';
import { asNpy, asText, conversion, type Origin } from '../../conversions.js';
import { isPickledSparse, loadingOf } from '../../data/numpy-remedies.js';
import { headerOf, openMatrix } from '../../npy.js';
import type { NamedLinks } from '../named-links.js';
import type { FileSpec } from '../specs.js';
import { Entries } from './entries.js';

/** For an array that is no square of numbers. */
function remedyFor(bytes: Uint8Array, origin: Origin): string {
  const square = 'Save one square array of real numbers.';
  const header = headerOf(bytes);
  const array = loadingOf(origin, [header]);
  if (isPickledSparse(bytes)) return conversion(origin, '', asNpy(`${array}.item().toarray()`));
  // A link is two nodes, and perhaps a weight.
  const axis = header?.shape.length === 2 ? header.shape.findLastIndex((size) => size === 2 || size === 3) : -1;
  if (axis < 0) return square;
  const asLinks = conversion(origin, '', asText(axis === 1 ? array : `${array}.T`));
  return `${square} Or are its ${axis === 1 ? 'rows' : 'columns'} links? ${asLinks}`;
}

/** A square NumPy array, read as an adjacency matrix. */
export function readNpyMatrix(bytes: Uint8Array, { file, format }: FileSpec, found: NamedLinks): void {
  const remedy = remedyFor(bytes, { file, role: 'graph' });
  const { rows, width, type, at } = openMatrix(bytes, file, remedy);
  if (rows !== width) throw new InputError(file, `its array is ${rows} × ${width}, not square`, remedy);
  if (format && format !== 'adjacency')
    throw new InputError(file, 'a NumPy array is only read as a matrix', 'Remove `format`, or save the links as text.');
  const entries = new Entries(found, rows);
  for (let row = 0; row < rows; row++) {
    found.node(String(row));
    for (let column = 0; column < rows; column++) {
      const value = at(row, column);
      if (!Number.isFinite(value))
        throw new InputError(file, `its entry [${row}, ${column}] is not finite`, 'Put a number there, 0 for no link.');
      entries.add(row, column, value);
    }
  }
  found.remarks.push(`a NumPy matrix of type ${type}`);
  entries.finish();
}
