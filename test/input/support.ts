import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { expect } from 'vitest';
import { InputError } from '../../src/support/errors.js';
import { drawn } from '../helpers/long.js';

export const bytesOf = (content) => (typeof content === 'string' ? new TextEncoder().encode(content) : content);

export function memoryFiles(contents) {
  const read = async (path, key) => {
    if (!(path in contents)) throw new InputError(key, `there is no file ${path}`, 'Check the path.');
    return bytesOf(contents[path]);
  };
  const sha256 = async (path, key) =>
    createHash('sha256')
      .update(await read(path, key))
      .digest('hex');
  return { read, sha256, moduleUrl: async (path) => path };
}

/** The message of the InputError that the action must throw. */
export async function refusal(action) {
  const error = await (async () => action())().then(
    () => 'no error',
    (thrown) => thrown,
  );
  expect(error).toBeInstanceOf(InputError);
  return error.message;
}

/** The action's value, or null after checking that it failed with a short, plain message. */
export async function resultOrClearError(action) {
  try {
    return await action();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    // A mistake in a formula is followed by its line, and a mark under the place.
    expect(error.message.replace(/\n {4}.*\n +\^$/, '')).toMatch(/^[^\p{Cc}]{20,1500}[.?]$/u);
    expect(error.message).not.toMatch(/undefined|\[object|Invalid input|Cannot read prop/);
    return null;
  }
}

const SCRAPS = [
  ...',;:\t \n\r"\'#%-.0e=[]{}&*!|?\\\0\x1b',
  'NaN',
  '1e999',
  '99999999999',
  'null',
  '__proto__',
  '<<: ',
  'é',
];

/** One of the samples after a few cuts, repeats, insertions and changed bytes. */
export function damaged(samples) {
  const edit = fc.tuple(fc.nat(5), fc.noBias(fc.nat(9_999)), fc.nat(255));
  return fc
    .tuple(fc.constantFrom(...samples), fc.array(edit, { minLength: 1, maxLength: 4 }))
    .map(([sample, edits]) => {
      const bytes = [...bytesOf(sample)];
      for (const [kind, where, what] of edits) {
        const at = Math.floor((where / 10_000) * bytes.length);
        if (kind === 0) bytes.splice(at, 1 + (what % 12));
        else if (kind === 1) bytes.length = at;
        else if (kind === 2) bytes[at] = what;
        else if (kind === 3) bytes.splice(at, 0, ...bytes.slice(at, at + (what % 40)));
        else bytes.splice(at, kind - 4, ...bytesOf(SCRAPS[what % SCRAPS.length]));
      }
      return Uint8Array.from(bytes);
    });
}

export const seeded = (numRuns) => ({ seed: 2020, numRuns: drawn(numRuns) });

export function npy(matrix, fortran = false) {
  const shape = `(${matrix.length}, ${matrix[0].length})`;
  const header = `{'descr': '<f8', 'fortran_order': ${fortran ? 'True' : 'False'}, 'shape': ${shape}, }\n`;
  const values = Float64Array.from((fortran ? matrix[0].map((_, i) => matrix.map((row) => row[i])) : matrix).flat());
  const start = `\x93NUMPY\x01\0${String.fromCharCode(header.length)}\0${header}`;
  return Buffer.concat([Buffer.from(start, 'latin1'), Buffer.from(values.buffer)]);
}
