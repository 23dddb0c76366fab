import { InputError } from '../support/errors.js';
import {
  asNpy,
  conversion,
  DENSE,
  literal,
  NETWORK,
  opened,
  type Origin,
  type Saving,
  SPARSE,
  WORDY,
} from './conversions.js';

interface Format {
  name: string;
  /** A function gives the conversion of data or a graph. Text applies to any file. */
  remedy: string | ((origin: Origin, bytes: Buffer) => string);
  /** Tested on the file's first bytes, as Latin-1. */
  start: RegExp;
  /** Needed too, where the start alone says too little. */
  extension?: RegExp;
}

const asCsv = (frame: string): Saving => ['csv', (path) => `${frame}.to_csv(${path})`];

const fromSheet = (): string => 'Save the sheet as CSV.';

function fromMatlab({ role }: Origin): string {
  return `In MATLAB, load it and save ${role === 'data' ? 'the features X and the labels y with writematrix(full([X y])' : 'the matrix W with writematrix(full(W)'}, "out.csv").`;
}

/** For a file whose arrays only its owner can tell apart. */
function fromContainer(origin: Origin, loading: string, data = DENSE, matrix = 'W'): string {
  return origin.role === 'data'
    ? conversion(origin, `data = ${loading}`, data, 'set X to the features and y to the labels')
    : conversion(origin, `data = ${loading}`, asNpy(matrix), 'set W to the matrix');
}

function fromPickle(origin: Origin, bytes: Buffer): string {
  // Latin-1 lets Python 3 load the arrays of Python 2.
  const loading = `pickle.load(${opened(origin)}, encoding="latin1")`;
  // A pickle of one object starts with its module and ends by building it. That of a tuple or a dictionary ends otherwise.
  const isOne = bytes.toString('latin1', bytes.length - 2) === 'b.';
  const only = isOne ? /networkx|pandas|scipy\.sparse|numpy/.exec(bytes.toString('latin1', 0, 100))?.[0] : '';
  if (only === 'networkx' && origin.role === 'graph') return conversion(origin, `G = ${loading}`, NETWORK);
  if (only === 'pandas') return conversion(origin, '', asCsv(`pandas.read_pickle(${opened(origin)})`));
  if (only === 'numpy') return conversion(origin, '', asNpy(loading));
  if (bytes.includes('scipy.sparse')) return fromContainer(origin, loading, SPARSE, 'W.toarray()');
  return fromContainer(origin, loading, WORDY);
}

const IDX_TYPES: Record<number, string> = { 8: 'u1', 9: 'i1', 11: '>i2', 12: '>i4', 13: '>f4', 14: '>f8' };

/** Images and labels are in two files, whose names differ as MNIST's do. */
function fromIdx(origin: Origin, [, , type, dimensions]: Buffer): string {
  if (origin.role !== 'data') return 'Check that it is the right file.';
  const values = (file: string, code: number, axes: number): string =>
    `numpy.frombuffer(${opened({ ...origin, file })}.read(), "${IDX_TYPES[code]}", offset=${4 + 4 * axes})`;
  const isLabels = dimensions === 1;
  const other = origin.file.replace(/(images|labels)([-._]idx)[13]/, isLabels ? 'images$23' : 'labels$21');
  const named = other === origin.file ? (isLabels ? 'IMAGES' : 'LABELS') : other;
  const own = values(origin.file, type, dimensions);
  const [images, labels] = isLabels ? [values(named, 8, 3), own] : [own, values(named, 8, 1)];
  const remedy = conversion(origin, `y = ${labels}; X = ${images}.reshape(len(y), -1)`, DENSE);
  return `${literal(named)} stands for the file of its ${isLabels ? 'images' : 'labels'}. ${remedy} To classify, choose two labels with \`classes\`.`;
}

/* eslint-disable no-control-regex -- signatures are made of such bytes */
/** The first that fits applies. */
const FORMATS: Format[] = [
  {
    name: 'a SciPy sparse matrix in another format than coo',
    start: /^PK\x03\x04[^]{26}(indices|offsets)\.npy/,
    remedy: (origin) => conversion(origin, '', asNpy(`scipy.sparse.load_npz(${opened(origin)}).toarray()`)),
  },
  {
    name: 'a NumPy archive of dense arrays',
    start: /^PK\x03\x04[^]{26}[^\0]{1,100}\.npy/,
    remedy: (origin) => fromContainer(origin, `numpy.load(${opened(origin)})`),
  },
  {
    name: 'a PyTorch file',
    start: /^PK\x03\x04[^]{26}[^\0]{1,100}data\.pkl/,
    remedy: (origin) => fromContainer(origin, `torch.load(${opened(origin)}, map_location="cpu")`),
  },
  { name: 'an Excel workbook (.xlsx)', start: /^PK\x03\x04/, extension: /\.xls[xmb]$/i, remedy: fromSheet },
  { name: 'an OpenDocument spreadsheet', start: /^PK\x03\x04/, extension: /\.ods$/i, remedy: fromSheet },
  {
    name: 'a ZIP archive, such as an .xlsx or .npz file',
    start: /^PK\x03\x04/,
    remedy: 'Unpack it with unzip and name the file in it, or if it is a workbook, save the sheet as CSV.',
  },
  { name: 'an Excel workbook (.xls)', start: /^\xd0\xcf\x11\xe0/, remedy: fromSheet },
  {
    name: 'an R data file',
    start: /^(\x1f\x8b|BZh|\xfd7zXZ|RD[XA]\d\n|X\n\0)/,
    extension: /\.(rds|rda|rdata)$/i,
    remedy: () => 'In R, open it with readRDS or load, and save the table with write.csv.',
  },
  { name: 'a tar archive', start: /^[^]{257}ustar/, remedy: 'Unpack it with tar, and name the file in it.' },
  { name: 'compressed with gzip', start: /^\x1f\x8b/, remedy: 'Unpack it with gunzip.' },
  { name: 'compressed with bzip2', start: /^BZh\d1AY/, remedy: 'Unpack it with bunzip2.' },
  { name: 'compressed with xz', start: /^\xfd7zXZ/, remedy: 'Unpack it with unxz.' },
  { name: 'compressed with zstd', start: /^\x28\xb5\x2f\xfd/, remedy: 'Unpack it with unzstd.' },
  {
    name: 'a Parquet file',
    start: /^PAR1\x15/,
    remedy: (origin) => conversion(origin, '', asCsv(`pandas.read_parquet(${opened(origin)})`)),
  },
  {
    name: 'a Feather file',
    start: /^ARROW1\0/,
    remedy: (origin) => conversion(origin, '', asCsv(`pandas.read_feather(${opened(origin)})`)),
  },
  { name: 'a MATLAB file (.mat)', start: /^MATLAB \d\.\d MAT-file|^MATLAB 5\.0/, remedy: fromMatlab },
  { name: 'a MATLAB file (.mat)', start: /^[^\xff][^]\0\0/, extension: /\.mat$/i, remedy: fromMatlab },
  {
    name: 'an HDF5 file',
    start: /^\x89HDF/,
    remedy: (origin) => fromContainer(origin, `h5py.File(${opened(origin)})`),
  },
  { name: 'a Python pickle', start: /^\x80[\x02-\x05]/, remedy: fromPickle },
  {
    name: 'a Python pickle',
    start: /^(\(?c[\w.]+\n|\([dl]p0|[\]}]q)/,
    extension: /\.(pkl|g?pickle|p)$/i,
    remedy: fromPickle,
  },
  {
    name: 'an IDX file (the format of MNIST)',
    start: /^\0\0[\x08\x09\x0b-\x0e][\x01-\x04]/,
    remedy: fromIdx,
  },
  {
    name: 'a Git LFS pointer',
    start: /^version https:\/\/git-lfs/,
    remedy: 'Fetch the real file with `git lfs pull`.',
  },
];
/* eslint-enable no-control-regex */

/** Refuses a file in a format that is known and not read, with the way to convert it. */
export function refuseForeignFormat(bytes: Uint8Array, origin: Origin): void {
  const { file, role } = origin;
  const opening = String.fromCharCode(...bytes.subarray(0, 300));
  const unpacked = origin.packing ? file.replace(/\.(gz|bz2)$/i, '') : file;
  const format = FORMATS.find(({ start, extension }) => start.test(opening) && (extension?.test(unpacked) ?? true));
  if (!format) return;
  const refuse = (remedy: string): InputError =>
    new InputError(file, `this is ${format.name}, which is not read`, remedy);
  if (typeof format.remedy === 'string') throw refuse(format.remedy);
  if (role === 'script') throw refuse('Check that it is the right file, and save it as plain text.');
  throw refuse(format.remedy(origin, Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)));
}
