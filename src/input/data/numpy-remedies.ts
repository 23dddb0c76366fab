// The conversion that suits the arrays which a NumPy file really holds.
import {
  asNpy,
  asSparse,
  asText,
  conversion,
  DENSE,
  literal,
  opened,
  type Origin,
  SPARSE,
  WORDY,
} from '../conversions.js';
import { type ArrayHeader, headerOf } from '../npy.js';

const ONE_ARRAY = 'Save one array of real numbers, with a row for each sample and its label last.';
const TWO_ARRAYS = 'Save real numbers as X, with a row for each sample, and one label for each row as y.';
const AGAIN = 'Fetch it or save it again.';

/** Text, bytes, or Python's objects. */
const isWordy = ({ type }: ArrayHeader): boolean => /^.[USO]/.test(type);
const isReal = ({ type }: ArrayHeader): boolean => /^.(f[248]|[iub]\d)$/.test(type);
/** NumPy pickles a sparse matrix, as a single object. */
export const isPickledSparse = (bytes: Uint8Array): boolean =>
  headerOf(bytes)?.shape.length === 0 && Buffer.from(bytes.subarray(0, 400)).includes('scipy.sparse');

export function loadingOf(origin: Origin, headers: (ArrayHeader | null)[]): string {
  return `numpy.load(${opened(origin)}${headers.some((header) => header?.type === '|O') ? ', allow_pickle=True' : ''})`;
}

function fromOneArray(origin: Origin, bytes: Uint8Array, array: string): string | undefined {
  const header = headerOf(bytes)!;
  const { shape, type } = header;
  const choice = 'set y to the labels';
  if (isPickledSparse(bytes)) return conversion(origin, `X = ${array}.item()`, SPARSE, choice);
  if (type === 'records' && shape.length === 1)
    return conversion(origin, `A = ${array}`, asText('A', ', header="\\t".join(A.dtype.names), comments=""'));
  if (isWordy(header) && shape.length === 2) return conversion(origin, '', asText(`${array}.astype(str)`));
  if (isReal(header) && shape.length > 2) return conversion(origin, `X = ${array}`, DENSE, choice);
  return undefined;
}

/** For a .npy file that is refused as data. */
export function arrayRemedy(origin: Origin, bytes: Uint8Array): string {
  const header = headerOf(bytes);
  if (!header) return AGAIN;
  return fromOneArray(origin, bytes, loadingOf(origin, [header])) ?? ONE_ARRAY;
}

/** For an .npz file that is refused as data. Without X and y, it takes the first two arrays that could be them. */
export function archiveRemedy(origin: Origin, members: Map<string, Uint8Array>): string {
  if (members.has('format') && members.has('shape')) {
    const isOtherFormat = !/csr|csc|coo/.test(String.fromCharCode(...members.get('format')!.subarray(-3)));
    return isOtherFormat ? conversion(origin, '', asSparse(`scipy.sparse.load_npz(${opened(origin)})`)) : TWO_ARRAYS;
  }
  const arrays = [...members].flatMap(([name, bytes]) => {
    const header = headerOf(bytes);
    return header ? [{ ...header, name, bytes }] : [];
  });
  if (arrays.length < members.size) return AGAIN;
  const named = (letter: string): (typeof arrays)[0] | undefined =>
    arrays.find(({ name }) => name.toLowerCase() === letter);
  const x = named('x') ?? arrays.find(({ shape, bytes }) => shape.length > 1 || isPickledSparse(bytes)) ?? arrays[0];
  if (!x) return TWO_ARRAYS;
  const isSparse = isPickledSparse(x.bytes);
  const y =
    named('y') ??
    arrays.find((one) => one !== x && one.shape.length === 1 && (isSparse || one.shape[0] === x.shape[0]));
  const archive = loadingOf(origin, [x, y ?? null]);
  if (!y) {
    const array = `${archive}[${literal(x.name)}]`;
    if (!isReal(x) || x.shape.length !== 2) return fromOneArray(origin, x.bytes, array) ?? TWO_ARRAYS;
    return `${TWO_ARRAYS} Or are the labels its last column? ${conversion(origin, '', asNpy(array))}`;
  }
  const rows = y.shape.reduce((product, size) => product * size, 1);
  const isTurned = x.shape.length === 2 && x.shape[0] !== rows && x.shape[1] === rows;
  const fits = isSparse || isTurned || x.shape[0] === rows;
  if (!fits || x === y || ![x, y].every((one) => isReal(one) || isWordy(one))) return TWO_ARRAYS;
  const asRows = isSparse ? '.item()' : isTurned ? '.T' : '';
  const loading = `data = ${archive}; X = data[${literal(x.name)}]${asRows}; y = data[${literal(y.name)}].ravel()`;
  return conversion(origin, loading, isSparse ? SPARSE : isWordy(x) || isWordy(y) ? WORDY : DENSE);
}
