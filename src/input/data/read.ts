import { InputError } from '../../support/errors.js';
import type { Notify } from '../../support/notes.js';
import { asSparse, conversion, opened, type Origin } from '../conversions.js';
import type { DataFileSpec } from '../experiment/schema.js';
import { isNpy } from '../npy.js';
import { decodeText } from '../text.js';
import { arffAsTable, isArff } from './arff.js';
import { looksLikeLibsvm, readLibsvm } from './libsvm.js';
import { readNpy } from './npy.js';
import { readNpz } from './npz.js';
import { archiveRemedy } from './numpy-remedies.js';
import { refuseKeys, type Rows } from './rows.js';
import { readTable } from './table.js';
import { isNpz, packingOf, unpack, unpackArrays } from './unpack.js';

const TEXT_KEYS: (keyof DataFileSpec)[] = ['header', 'delimiter', 'decimal', 'skipLines', 'encoding'];

function refuseMatrixMarket(origin: Origin): never {
  const remedy = conversion(origin, '', asSparse(`scipy.sparse.coo_matrix(scipy.io.mmread(${opened(origin)}))`));
  const reason = 'this is a Matrix Market file, which is read only as a graph';
  throw new InputError(origin.file, reason, `${remedy} Name its column of labels with \`label\`.`);
}

/** A data file's rows. Its format is told from its content, since extensions say little. */
export async function readRows(
  packed: Uint8Array,
  spec: DataFileSpec,
  notify: Notify,
  training?: Rows['extent'],
): Promise<Rows> {
  const origin: Origin = { file: spec.file, role: 'data', packing: packingOf(packed) };
  const bytes = await unpack(packed, spec.file);
  if (isNpz(bytes)) {
    refuseKeys(spec, 'a NumPy archive', TEXT_KEYS);
    const members = await unpackArrays(bytes, spec.file);
    return readNpz(members, archiveRemedy(origin, members), spec, notify, training);
  }
  if (isNpy(bytes)) {
    if (spec.format !== 'npy') refuseKeys(spec, 'a NumPy array', ['format']);
    refuseKeys(spec, 'a NumPy array', TEXT_KEYS);
    return readNpy(bytes, spec, origin);
  }
  const text = await decodeText(bytes, origin, spec.encoding, notify);
  if (spec.format === 'npy') refuseKeys(spec, 'text, and no .npy file', ['format']);
  // With one of these keys, the experiment says itself where the table starts.
  if ([spec.format, spec.header, spec.skipLines].every((key) => key === undefined)) {
    if (isArff(text)) {
      const { table, declared } = arffAsTable(text, spec);
      return readTable(table, spec, notify, declared);
    }
    if (/^%%MatrixMarket\s/i.test(text)) refuseMatrixMarket(origin);
  }
  if (spec.format ? spec.format === 'table' : !looksLikeLibsvm(text, spec.skipLines))
    return readTable(text, spec, notify);
  refuseKeys(spec, 'in LIBSVM form', ['header', 'delimiter', 'decimal', 'label']);
  return readLibsvm(text, spec, training);
}
