import { InputError } from '../support/errors.js';

interface Format {
  name: string;
  remedy: string;
  /** Tested on the file's first bytes, as Latin-1. */
  start: RegExp;
  /** Needed too, where the start alone says too little. */
  extension?: RegExp;
}

const ONE_ARRAY = 'numpy.save("out.npy", A), where A is the matrix, or numpy.column_stack([X, y]) for data';
const FROM_MATLAB =
  'In MATLAB, load it and save one matrix with writematrix(full(A), "out.csv"), where A is [X y] for data.';
const FROM_PICKLE = `Load it in Python, then use ${ONE_ARRAY}. For a NetworkX graph, use networkx.write_edgelist.`;
const FROM_SHEET = 'Save the sheet as CSV.';

/* eslint-disable no-control-regex -- signatures are made of such bytes */
/** The first that fits applies. */
const FORMATS: Format[] = [
  {
    name: 'a SciPy sparse matrix (.npz)',
    start: /^PK\x03\x04[^]{26}(indices|row|offsets)\.npy/,
    remedy: `Take A = scipy.sparse.load_npz(path).toarray(), then use ${ONE_ARRAY}.`,
  },
  {
    name: 'a NumPy archive (.npz)',
    start: /^PK\x03\x04[^]{26}[^\0]{1,100}\.npy/,
    remedy: `Take its arrays from numpy.load(path), then use ${ONE_ARRAY}.`,
  },
  {
    name: 'a PyTorch file',
    start: /^PK\x03\x04[^]{26}[^\0]{1,100}data\.pkl/,
    remedy: `Take its tensors from torch.load(path), then use ${ONE_ARRAY}.`,
  },
  { name: 'an Excel workbook (.xlsx)', start: /^PK\x03\x04/, extension: /\.xls[xmb]$/i, remedy: FROM_SHEET },
  { name: 'an OpenDocument spreadsheet', start: /^PK\x03\x04/, extension: /\.ods$/i, remedy: FROM_SHEET },
  {
    name: 'a ZIP archive, such as an .xlsx or .npz file',
    start: /^PK\x03\x04/,
    remedy: 'Unpack it with unzip, or save a sheet as CSV, or an array as .npy.',
  },
  { name: 'an Excel workbook (.xls)', start: /^\xd0\xcf\x11\xe0/, remedy: FROM_SHEET },
  {
    name: 'an R data file',
    start: /^(\x1f\x8b|BZh|\xfd7zXZ|RD[XA]\d\n|X\n\0)/,
    extension: /\.(rds|rda|rdata)$/i,
    remedy: 'In R, open it with readRDS or load, and save the table with write.csv.',
  },
  { name: 'a tar archive', start: /^[^]{257}ustar/, remedy: 'Unpack it with tar, and name the file in it.' },
  { name: 'compressed with gzip', start: /^\x1f\x8b/, remedy: 'Unpack it with gunzip.' },
  { name: 'compressed with bzip2', start: /^BZh\d1AY/, remedy: 'Unpack it with bunzip2.' },
  { name: 'compressed with xz', start: /^\xfd7zXZ/, remedy: 'Unpack it with unxz.' },
  { name: 'compressed with zstd', start: /^\x28\xb5\x2f\xfd/, remedy: 'Unpack it with unzstd.' },
  {
    name: 'a Parquet file',
    start: /^PAR1\x15/,
    remedy: 'Save it as CSV, as with pandas.read_parquet(path).to_csv("out.csv").',
  },
  {
    name: 'a Feather file',
    start: /^ARROW1\0/,
    remedy: 'Save it as CSV, as with pandas.read_feather(path).to_csv("out.csv").',
  },
  { name: 'a MATLAB file (.mat)', start: /^MATLAB \d\.\d MAT-file|^MATLAB 5\.0/, remedy: FROM_MATLAB },
  { name: 'a MATLAB file (.mat)', start: /^[^\xff][^]\0\0/, extension: /\.mat$/i, remedy: FROM_MATLAB },
  { name: 'an HDF5 file', start: /^\x89HDF/, remedy: `Take its arrays from h5py.File(path), then use ${ONE_ARRAY}.` },
  { name: 'a Python pickle', start: /^\x80[\x02-\x05]/, remedy: FROM_PICKLE },
  {
    name: 'a Python pickle',
    start: /^(\(?c[\w.]+\n|\([dl]p0|[\]}]q)/,
    extension: /\.(pkl|g?pickle|p)$/i,
    remedy: FROM_PICKLE,
  },
  {
    name: 'an IDX file (the format of MNIST)',
    start: /^\0\0[\x08\x09\x0b-\x0e][\x01-\x04]/,
    remedy:
      'For MNIST, take y = numpy.fromfile(labels, "u1", offset=8) and X = numpy.fromfile(images, "u1", offset=16).reshape(len(y), -1), ' +
      'then use numpy.save("out.npy", numpy.column_stack([X, y])), and choose two digits with `classes`.',
  },
  {
    name: 'a Git LFS pointer',
    start: /^version https:\/\/git-lfs/,
    remedy: 'Fetch the real file with `git lfs pull`.',
  },
];
/* eslint-enable no-control-regex */

/** Refuses a file in a format that is known and not read, with the way to convert it. */
export function refuseForeignFormat(bytes: Uint8Array, file: string): void {
  const opening = String.fromCharCode(...bytes.subarray(0, 300));
  const format = FORMATS.find(({ start, extension }) => start.test(opening) && (extension?.test(file) ?? true));
  if (format) throw new InputError(file, `this is ${format.name}, which is not read`, format.remedy);
}
