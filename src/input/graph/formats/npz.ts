import { InputError } from '../../../support/errors.js';
import { quote } from '../../../support/wording.js';
import { unpackArrays } from '../../data/unpack.js';
import { refuseForeignFormat } from '../../foreign.js';
import { type NumberArray, openArray } from '../../npy.js';
import { readTextArray } from '../../text-array.js';
import type { NamedLinks } from '../named-links.js';
import { wholeNumber } from '../names.js';
import type { FileSpec } from '../specs.js';
import { Entries } from './entries.js';

const SAVE = 'Save a square matrix with scipy.sparse.save_npz(path, W.tocoo()).';

/** Whole numbers are one node however they are spelt, so two such names would lose one. */
function addNodes(names: string[], found: NamedLinks): void {
  const seen = new Set<string>();
  for (const name of names) {
    const plain = wholeNumber(name) ?? name.normalize();
    if (seen.has(plain))
      throw new InputError(found.place, `two nodes have the name ${quote(plain)}`, 'Give each its own.');
    seen.add(plain);
    found.node(name);
  }
}

/** The arrays `row`, `col` and `data`: the entries of a SciPy matrix, or the weighted links between named `nodes`. */
export async function readGraphArchive(bytes: Uint8Array, { file }: FileSpec, found: NamedLinks): Promise<void> {
  const members = await unpackArrays(bytes, file);
  if (!members.has('row')) refuseForeignFormat(bytes, { file, role: 'graph' });
  const open = (name: string): NumberArray => {
    if (members.has(name)) return openArray(members.get(name)!, `${file}: ${name}`, SAVE);
    throw new InputError(file, `this .npz file has no array named ${name}`, SAVE);
  };
  const [rows, columns, values] = ['row', 'col', 'data'].map(open);
  const names = members.has('nodes') ? readTextArray(members.get('nodes')!, file) : null;
  if (names) addNodes(names, found);
  else {
    const shape = open('shape');
    const sizes = Array.from({ length: shape.length }, (_, axis) => shape.at(axis));
    if (sizes.length !== 2 || sizes[0] !== sizes[1])
      throw new InputError(file, `its matrix is ${sizes.join(' × ')}, not square`, 'Give it a row for each node.');
    found.checkNodeCount(sizes[0]);
    for (let node = 0; node < sizes[0]; node++) found.node(String(node));
  }
  const size = found.ids.length;
  const matrix = names ? null : new Entries(found, size);
  const misfit = (): InputError => new InputError(file, 'its arrays do not fit together', SAVE);
  if (rows.length !== values.length || columns.length !== values.length) throw misfit();
  for (let entry = 0; entry < values.length; entry++) {
    const [row, column, value] = [rows.at(entry), columns.at(entry), values.at(entry)];
    if (![row, column].every((node) => Number.isInteger(node) && node >= 0 && node < size)) throw misfit();
    if (!matrix) found.link(row, column, false, value);
    else if (Number.isFinite(value)) matrix.add(row, column, value);
    else
      throw new InputError(file, `its entry [${row}, ${column}] is not finite`, 'Put a number there, 0 for no link.');
  }
  found.remarks.push(names ? 'nodes and links' : 'a SciPy matrix');
  matrix?.finish();
}
