import { InputError } from '../../support/errors.js';
import { LIMITS } from '../../support/limits.js';
import type { Notify } from '../../support/notes.js';
import { grouped } from '../../support/numbers.js';
import { counted, listed, quote } from '../../support/wording.js';
import type { DataFileSpec } from '../experiment/schema.js';
import { type NumberArray, openArray, openMatrix } from '../npy.js';
import { chooseColumns, columnName } from './columns.js';
import { notFinite, rowsOfMatrix } from './npy.js';
import { isTableArchive, readTableArchive, textCells } from './npz-table.js';
import { type Cell, noRows, refuseKeys, type Rows } from './rows.js';
import { allocateEntries, checkWidth, chooseFeatures, columnOf, type Entries, takeFeatures } from './sparse.js';

const LABEL_NAME = 'the array y';

class Archive {
  constructor(
    private readonly members: Map<string, Uint8Array>,
    readonly file: string,
    readonly remedy: string,
  ) {}

  refuse(reason: string): InputError {
    return new InputError(this.file, reason, this.remedy);
  }

  /** X and y are found in either case. */
  find(name: string): Uint8Array | undefined {
    return [name, name.toLowerCase(), name.toUpperCase()].map((one) => this.members.get(one)).find(Boolean);
  }

  bytesOf(name: string): Uint8Array {
    const bytes = this.find(name);
    if (bytes) return bytes;
    throw this.refuse(`it has no array named ${name}, only ${listed([...this.members.keys()].map(quote), 'and', 6)}`);
  }

  open(name: string): NumberArray {
    return openArray(this.bytesOf(name), `${this.file}: ${name}`, this.remedy);
  }

  labels(rows: number): Cell[] {
    const words = textCells(this.bytesOf('y'), this.file);
    const { shape, length, at } = words
      ? { shape: [words.length], length: words.length, at: (row: number) => words[row] }
      : this.open('y');
    if (length !== rows || !shape.includes(rows))
      throw this.refuse(`y has the shape (${shape.join(', ')}), and X has ${counted(rows, 'row')}`);
    const labels = Array.from({ length }, (_, row) => at(row));
    const odd = labels.findIndex((label) => typeof label === 'number' && !Number.isFinite(label));
    if (odd >= 0) throw notFinite(this.file, odd, LABEL_NAME);
    return labels;
  }
}

type Visit = (row: number, column: number, at: number) => void;

/** Goes through the places of a SciPy matrix's values. */
function walker(archive: Archive, format: string, [rows, width]: number[], count: number): (visit: Visit) => void {
  const misfit = (): InputError => archive.refuse(`the arrays of its ${format} matrix do not fit together`);
  const checked = (index: number, end: number): number => {
    if (Number.isInteger(index) && index >= 0 && index < end) return index;
    throw misfit();
  };
  const open = (name: string, length: number): NumberArray['at'] => {
    const array = archive.open(name);
    if (array.length !== length) throw misfit();
    return array.at;
  };
  if (format === 'coo') {
    const [rowAt, columnAt] = [open('row', count), open('col', count)];
    return (visit) => {
      for (let at = 0; at < count; at++) visit(checked(rowAt(at), rows), checked(columnAt(at), width), at);
    };
  }
  const lines = format === 'csr' ? rows : width;
  const [startOf, indexAt] = [open('indptr', lines + 1), open('indices', count)];
  if (startOf(0) !== 0) throw misfit();
  return (visit) => {
    for (let line = 0, at = 0; line < lines; line++) {
      const end = checked(startOf(line + 1), count + 1);
      if (end < at) throw misfit();
      for (; at < end; at++) {
        if (format === 'csr') visit(line, checked(indexAt(at), width), at);
        else visit(checked(indexAt(at), rows), line, at);
      }
    }
  };
}

function readEntries(archive: Archive): Entries & { format: string; rows: number; width: number } {
  const tail = String.fromCharCode(...archive.bytesOf('format').subarray(-12));
  const format = tail.replaceAll('\0', '').slice(-3);
  if (!['csr', 'csc', 'coo'].includes(format))
    throw archive.refuse(`its sparse matrix has the format ${quote(format)}, and not csr, csc or coo`);
  const [shape, data] = [archive.open('shape'), archive.open('data')];
  const [rows, width] = shape.length === 2 ? [shape.at(0), shape.at(1)] : [NaN, NaN];
  if (![rows, width].every((size) => Number.isInteger(size) && size >= 0))
    throw archive.refuse('its sparse array does not have rows and columns');
  if (rows === 0) throw noRows(archive.file);
  if (width > LIMITS.features)
    throw new InputError(
      archive.file,
      `it has ${counted(width, 'column')}, and the limit is ${grouped(LIMITS.features)}`,
      'Save fewer.',
    );
  const walk = walker(archive, format, [rows, width], data.length);
  const { entryStart, columns, values } = allocateEntries(rows, data.length, archive.file);
  walk((row) => entryStart[row + 1]++);
  for (let row = 0; row < rows; row++) entryStart[row + 1] += entryStart[row];
  const next = entryStart.slice();
  walk((row, column, at) => {
    const value = data.at(at);
    if (!Number.isFinite(value)) throw notFinite(archive.file, row, columnName(null, column));
    columns[next[row]] = column;
    values[next[row]++] = value;
  });
  return { entryStart, columns, values, format, rows, width };
}

function readSparse(archive: Archive, spec: DataFileSpec, notify: Notify, training?: Rows['extent']): Rows {
  const { format, rows, width, ...entries } = readEntries(archive);
  const hasLabels = archive.find('y') !== undefined;
  if (hasLabels) refuseKeys(spec, 'an archive with its labels in y', ['label']);
  checkWidth(width, spec.file);
  const { features, label, owner } = hasLabels
    ? chooseFeatures(spec, training?.width ?? width)
    : chooseColumns(spec, null, width);
  if (!hasLabels && spec.label === undefined) {
    const text = `${spec.file}: a SciPy matrix has no labels of its own, so they are taken from column ${grouped(label + 1)}. If that is right, say so with \`label: ${label + 1}\`. If it holds only X, save it with the labels as one more column.`;
    notify({ level: 'warning', text });
  }
  return {
    labels: hasLabels ? archive.labels(rows) : columnOf(entries, label),
    owners: owner === null ? null : columnOf(entries, owner),
    ...takeFeatures(entries, features),
    extent: hasLabels ? { width } : undefined,
    labelName: hasLabels ? LABEL_NAME : columnName(null, label),
    source: null,
    placeOf: (row) => `${spec.file}: row ${row + 1}`,
    remarks: [`a SciPy ${format} matrix`],
  };
}

/** Reads the arrays X and y, or a matrix from scipy.sparse.save_npz. */
export function readNpz(
  members: Map<string, Uint8Array>,
  remedy: string,
  spec: DataFileSpec,
  notify: Notify,
  training?: Rows['extent'],
): Rows {
  if (isTableArchive(members)) return readTableArchive(members, spec);
  const archive = new Archive(members, spec.file, remedy);
  if (members.has('format') && members.has('shape')) return readSparse(archive, spec, notify, training);
  const matrix = openMatrix(archive.bytesOf('X'), `${spec.file}: X`, remedy);
  refuseKeys(spec, 'an archive with its labels in y', ['label']);
  const labels = archive.labels(matrix.rows);
  const rows = rowsOfMatrix(matrix, spec, chooseFeatures(spec, matrix.width), labels);
  return {
    ...rows,
    labelName: LABEL_NAME,
    source: null,
    featureColumns: rows.source!.features,
    remarks: [`the NumPy arrays X, of type ${matrix.type}, and y`],
  };
}
