import { InputError } from '../../../support/errors.js';
import { openMatrix } from '../../npy.js';
import type { NamedLinks } from '../named-links.js';
import type { FileSpec } from '../specs.js';
import { Entries } from './entries.js';

const SAVE = 'Save one square array of numbers, as with numpy.save(path, W), or W.toarray() if it is sparse.';
const AS_TEXT =
  'If it lists links, save them as text, one a line, with numpy.savetxt(path, links), or links.T if they are its columns.';

/** A square NumPy array, read as an adjacency matrix. */
export function readNpyMatrix(bytes: Uint8Array, { file, format }: FileSpec, found: NamedLinks): void {
  const { rows, width, type, at } = openMatrix(bytes, file, SAVE);
  if (rows !== width) throw new InputError(file, `its array is ${rows} × ${width}, not square`, `${SAVE} ${AS_TEXT}`);
  if (format && format !== 'adjacency')
    throw new InputError(file, 'a NumPy array is only read as a matrix', `Remove \`format\`. ${AS_TEXT}`);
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
