import { InputError } from '../../../support/errors.js';
import { counted, quote } from '../../../support/wording.js';
import { Lines } from '../../delimited/lines.js';
import { isNumeral } from '../../delimited/numbers.js';
import type { NamedLinks } from '../named-links.js';
import { Entries } from './entries.js';

const BANNER =
  /^\s*%+ ?MatrixMarket\s+matrix\s+(coordinate|array)\s+(real|double|(?:unsigned-)?integer|complex|pattern)\s+(general|symmetric|skew-symmetric|hermitian)\b/i;

/** An entry (i, j) other than 0 is a link from i to j. The nodes keep the format's numbers, from 1, as their names. */
export function readMatrixMarket(text: string, found: NamedLinks): void {
  const fail = (line: number, reason: string, remedy: string): never => {
    throw new InputError(`${found.place}:${line}`, reason, remedy);
  };
  const banner = BANNER.exec(text.slice(0, 1000).toLowerCase());
  const example = 'Start with a line such as "%%MatrixMarket matrix coordinate pattern general", or set `format`.';
  const [, storage, field, symmetry] =
    banner ?? fail(1, 'this is not the first line of a Matrix Market matrix', example);
  const sparse = storage === 'coordinate';
  const lines = new Lines(text);
  const numbersOf = (line: string, count: number): number[] => {
    const fields = line.trim().split(/\s+/);
    if (fields.length === count && fields.every((field) => isNumeral(field.replace(/d/i, 'e')))) {
      return fields.map((field) => Number(field.replace(/d/i, 'e')));
    }
    const reason = `expected ${counted(count, 'number')}, not ${quote(line)}`;
    return fail(lines.number, reason, `Make the line agree with the declared "${storage} ${field}".`);
  };

  const sizes = lines.next() ?? fail(1, 'the matrix has no size', 'Add a line of rows and columns.');
  const sizeLine = lines.number;
  const [size, columns, listed] = numbersOf(sizes, sparse ? 3 : 2);
  if (size !== columns || !Number.isInteger(size) || size < 1) {
    fail(sizeLine, `the matrix is ${size} × ${columns}`, 'Give a square matrix, with a row for each node.');
  }
  found.checkNodeCount(size);
  for (let node = 1; node <= size; node++) found.node(String(node));

  // A dense matrix goes by columns, and one with symmetry starts each on the diagonal or, if skew, below it.
  const skew = Number(symmetry === 'skew-symmetric');
  const topOf = (column: number): number => (symmetry === 'general' ? 1 : column + skew);
  const expected = sparse ? listed : symmetry === 'general' ? size * size : (size * (size + 1)) / 2 - skew * size;
  const valueCount = field === 'complex' ? 2 : Number(field !== 'pattern');
  const matrix = new Entries(found, size, symmetry !== 'general');
  let [row, column, entries, zeros] = [topOf(1) - 1, 1, 0, 0];
  for (let line; (line = lines.next()) !== null;) {
    const values = numbersOf(line, valueCount + (sparse ? 2 : 0));
    if (sparse) [row, column] = values.splice(0, 2);
    else if (++row > size) row = topOf(++column);
    if (++entries > expected) break;
    if (![row, column].every((index) => Number.isInteger(index) && index >= 1 && index <= size)) {
      fail(lines.number, `(${row}, ${column}) is outside the matrix`, `Number rows and columns from 1 to ${size}.`);
    }
    if (valueCount === 1) found.digits.see(line.trim().split(/\s+/).at(-1)!);
    if (valueCount > 0 && values.every((value) => value === 0)) zeros++;
    else if (valueCount === 1) matrix.add(row - 1, column - 1, values[0]);
    else found.link(row - 1, column - 1, symmetry !== 'general');
  }
  if (entries !== expected) {
    const reason = `this line declares ${expected} entries, but the file has ${entries > expected ? 'more' : entries}`;
    fail(sizeLine, reason, 'Check that the file is whole, and correct the count.');
  }
  found.remarks.push(`Matrix Market, ${symmetry}`);
  matrix.finish();
  if (sparse && zeros > 0) found.remarks.push(`${counted(zeros, 'stored zero')} left out`);
}
