import { InputError } from '../../support/errors.js';
import type { Notify } from '../../support/notes.js';
import type { DataFileSpec } from '../experiment/schema.js';
import { isNpy } from '../npy.js';
import { decodeText } from '../text.js';
import { isArff, readArffHeader } from './arff.js';
import { looksLikeLibsvm, readLibsvm } from './libsvm.js';
import { readNpy } from './npy.js';
import type { Rows } from './rows.js';
import { readTable } from './table.js';

function refuseKeys(spec: DataFileSpec, format: string, keys: (keyof DataFileSpec)[]): void {
  const key = keys.find((one) => spec[one] !== undefined);
  if (key)
    throw new InputError(`problem.data.${key}`, `it does not apply to ${spec.file}, which is ${format}`, 'Remove it.');
}

/** A data file's rows. Its format is told from its content, since extensions say little. */
export async function readRows(bytes: Uint8Array, spec: DataFileSpec, notify: Notify): Promise<Rows> {
  if (spec.format ? spec.format === 'npy' : isNpy(bytes)) {
    refuseKeys(spec, 'a NumPy array', ['header', 'delimiter', 'decimal', 'skipLines', 'encoding']);
    return readNpy(bytes, spec);
  }
  const text = await decodeText(bytes, spec.file, spec.encoding, notify);
  // With one of these keys, the experiment says itself where the table starts.
  if (isArff(text) && [spec.format, spec.header, spec.skipLines].every((key) => key === undefined))
    return readTable(text, spec, notify, readArffHeader(text, spec.file));
  if (spec.format ? spec.format === 'table' : !looksLikeLibsvm(text, spec.skipLines))
    return readTable(text, spec, notify);
  refuseKeys(spec, 'in LIBSVM form', ['header', 'delimiter', 'decimal', 'label']);
  return readLibsvm(text, spec);
}
