import { buildDataset } from '../../../src/input/data/dataset.js';
import { parseExperiment } from '../../../src/input/experiment/parse.js';
import { openStream, Purpose } from '../../../src/model/random.js';
import { memoryFiles } from '../support.js';

/** The data set for these `data` keys, with its notes as one text. `content` is that of the file, if there is one. */
export async function build(content, keys = {}, context = {}, others = {}) {
  const notes = [];
  const { data } = parseExperiment({ problem: { data: content === null ? keys : { file: 'd', ...keys } } }).problem;
  const files = memoryFiles({ d: content, ...others });
  const notify = ({ text }) => notes.push(text);
  const dataset = await buildDataset(data, {
    agents: 1,
    names: null,
    targets: 'labels',
    seed: 1,
    files,
    notify,
    ...context,
  });
  return { ...dataset, notes: notes.join('\n') };
}

/** Each row's features, then its target. */
export function rowsOf({ features, featureCount, sparse, targets }) {
  return Array.from(targets, (target, row) => {
    if (!sparse) return [...features.subarray(row * featureCount, (row + 1) * featureCount), target];
    const cells = new Array(featureCount).fill(0);
    for (let at = sparse.entryStart[row]; at < sparse.entryStart[row + 1]; at++)
      cells[sparse.columns[at]] = features[at];
    return [...cells, target];
  });
}

/** Rows of which about `share` of the features are not zero, each followed by a label. Every column is used. */
export function sparseRows(count, features, share, seed = 1) {
  const stream = openStream(seed, Purpose.data);
  return Array.from({ length: count }, (_, row) => {
    const label = stream.uniform() < 0.5 ? -1 : 1;
    const isListed = (c) => c % count === row || stream.uniform() < share;
    return [...Array.from({ length: features }, (_, c) => (isListed(c) ? stream.normal() + 0.3 * label : 0)), label];
  });
}

export function asLibsvm(rows, firstIndex = 1) {
  const pairs = (row) => row.slice(0, -1).flatMap((value, c) => (value === 0 ? [] : `${c + firstIndex}:${value}`));
  return rows.map((row) => `${row.at(-1) > 0 ? '+' : ''}${row.at(-1)} ${pairs(row).join(' ')} \n`).join('');
}

export const asCsv = (rows) => rows.map((row) => `${row.join(',')}\n`).join('');

export const ROWS = [
  [0.5, -2, -1],
  [1250.25, 0, 1],
  [-0.75, 3, 1],
  [0, 1.5, -1],
  [4, -0.125, 1],
  [2.5, 7, -1],
];

export function npy({
  type = '<f8',
  rows = ROWS,
  fortran = false,
  version = 1,
  shape = `(${rows.length}, ${rows[0].length})`,
}) {
  const header = `{'descr': '${type}', 'fortran_order': ${fortran ? 'True' : 'False'}, 'shape': ${shape}, }\n`;
  const start = `\x93NUMPY${String.fromCharCode(version, 0, header.length, 0)}${version > 1 ? '\0\0' : ''}${header}`;
  const values = fortran ? rows[0].flatMap((_, column) => rows.map((row) => row[column])) : rows.flat();
  const Type = { f4: Float32Array, f2: Uint16Array, i8: BigInt64Array, i2: Int16Array }[type.slice(1)] ?? Float64Array;
  const data = Buffer.from(Type.from(type.endsWith('i8') ? values.map(BigInt) : values).buffer);
  return Buffer.concat([Buffer.from(start, 'latin1'), type === '>f8' ? data.swap64() : data]);
}
