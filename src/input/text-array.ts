import { InputError } from '../support/errors.js';
import { isNpy } from './npy.js';

const HEADER = /^\{'descr': '([<>])U(\d+)', 'fortran_order': \w+, 'shape': \((\d+),(?: 1)?\)/;

/** The entries of a .npy file that holds one column of text. Null for any other file. */
export function readTextArray(bytes: Uint8Array, file: string): string[] | null {
  if (!isNpy(bytes) || bytes.length < 12) return null;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const [headerStart, headerLength] = bytes[6] === 1 ? [10, view.getUint16(8, true)] : [12, view.getUint32(8, true)];
  const header = HEADER.exec(String.fromCharCode(...bytes.subarray(headerStart, headerStart + 128)));
  if (!header) return null;
  const [start, width, length] = [headerStart + headerLength, Number(header[2]), Number(header[3])];
  const damaged = (): InputError => new InputError(file, 'its array of text is damaged', 'Save it again.');
  if (width === 0 || start + 4 * width * length !== bytes.length) throw damaged();
  // NumPy gives each entry `width` code points of four bytes, and fills the rest with zeros.
  return Array.from({ length }, (_, entry) => {
    let text = '';
    for (let letter = 0; letter < width; letter++) {
      const code = view.getUint32(start + 4 * (entry * width + letter), header[1] === '<');
      if (code > 0x10ffff) throw damaged();
      if (code > 0) text += String.fromCodePoint(code);
    }
    return text;
  });
}
