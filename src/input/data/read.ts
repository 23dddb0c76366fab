import { InputError } from '../../support/errors.js';
import type { Notify } from '../../support/notes.js';
import type { DataFileSpec } from '../experiment/schema.js';
import { isNpy } from '../npy.js';
import { decodeText } from '../text.js';
import { isArff, readArffHeader } from './arff.js';
import { looksLikeLibsvm, readLibsvm } from './libsvm.js';
import { readNpy } from './npy.js';
import { readNpz } from './npz.js';
import { refuseKeys, type Rows } from './rows.js';
import { readTable } from './table.js';
import { isNpz, unpack, unpackArrays } from './unpack.js';

const TEXT_KEYS: (keyof DataFileSpec)[] = ['header', 'delimiter', 'decimal', 'skipLines', 'encoding'];
const FROM_MATRIX_MARKET =
  'Convert it with scipy.sparse.save_npz("out.npz", scipy.sparse.csr_matrix(scipy.io.mmread(path))), and name the column of labels with `label`.';

/** A data file's rows. Its format is told from its content, since extensions say little. */
export async function readRows(
  packed: Uint8Array,
  spec: DataFileSpec,
  notify: Notify,
  training?: Rows['extent'],
): Promise<Rows> {
  const bytes = await unpack(packed, spec.file);
  if (isNpz(bytes)) {
    refuseKeys(spec, 'a NumPy archive', TEXT_KEYS);
    return readNpz(await unpackArrays(bytes, spec.file), spec, notify, training);
  }
  if (spec.format ? spec.format === 'npy' : isNpy(bytes)) {
    refuseKeys(spec, 'a NumPy array', TEXT_KEYS);
    return readNpy(bytes, spec);
  }
  const text = await decodeText(bytes, spec.file, spec.encoding, notify);
  // With one of these keys, the experiment says itself where the table starts.
  if ([spec.format, spec.header, spec.skipLines].every((key) => key === undefined)) {
    if (isArff(text)) return readTable(text, spec, notify, readArffHeader(text, spec.file));
    if (/^%%MatrixMarket\s/i.test(text))
      throw new InputError(
        spec.file,
        'this is a Matrix Market file, which is read only as a graph',
        FROM_MATRIX_MARKET,
      );
  }
  if (spec.format ? spec.format === 'table' : !looksLikeLibsvm(text, spec.skipLines))
    return readTable(text, spec, notify);
  refuseKeys(spec, 'in LIBSVM form', ['header', 'delimiter', 'decimal', 'label']);
  return readLibsvm(text, spec, training);
}
