import { InputError } from '../../../support/errors.js';
import { counted, quote } from '../../../support/wording.js';
import type { Listing } from '../listing.js';
import { isNumeral } from '../names.js';
import { type Line, linesOf } from './table.js';

const BANNER =
  /^\s*%+ ?MatrixMarket\s+matrix\s+(coordinate|array)\s+(real|double|(?:unsigned-)?integer|complex|pattern)\s+(general|symmetric|skew-symmetric|hermitian)\b/i;

/** An entry (i, j) other than 0 is a link from i to j. The nodes keep the format's numbers, from 1, as their names. */
export function readMatrixMarket(text: string, listing: Listing): void {
  const fail = (line: number, reason: string, remedy: string): never => {
    throw new InputError(`${listing.place}:${line}`, reason, remedy);
  };
  const banner = BANNER.exec(text.slice(0, 1000).toLowerCase());
  const example = 'Start with a line such as "%%MatrixMarket matrix coordinate pattern general", or set `format`.';
  const [, storage, field, symmetry] =
    banner ?? fail(1, 'this is not the first line of a Matrix Market matrix', example);
  const sparse = storage === 'coordinate';
  const numbersOf = (line: Line, count: number): number[] => {
    const fields = line.text.trim().split(/\s+/);
    if (fields.length === count && fields.every((field) => isNumeral(field.replace(/d/i, 'e')))) {
      return fields.map((field) => Number(field.replace(/d/i, 'e')));
    }
    const reason = `expected ${counted(count, 'number')}, not ${quote(line.text)}`;
    return fail(line.number, reason, `Make the line agree with the declared "${storage} ${field}".`);
  };

  const lines = linesOf(text);
  const sizeLine: Line = lines.next().value ?? fail(1, 'the matrix has no size', 'Add a line of rows and columns.');
  const [size, columns, listed] = numbersOf(sizeLine, sparse ? 3 : 2);
  if (size !== columns || !Number.isInteger(size) || size < 1) {
    fail(sizeLine.number, `the matrix is ${size} × ${columns}`, 'Give a square matrix, with a row for each node.');
  }
  listing.checkNodeCount(size);
  for (let node = 1; node <= size; node++) listing.node(String(node));

  // A dense matrix goes by columns, and one with symmetry starts each on the diagonal or, if skew, below it.
  const skew = Number(symmetry === 'skew-symmetric');
  const topOf = (column: number): number => (symmetry === 'general' ? 1 : column + skew);
  const expected = sparse ? listed : symmetry === 'general' ? size * size : (size * (size + 1)) / 2 - skew * size;
  const valueCount = field === 'complex' ? 2 : Number(field !== 'pattern');
  let [row, column, entries, zeros] = [topOf(1) - 1, 1, 0, 0];
  for (const line of lines) {
    const values = numbersOf(line, valueCount + (sparse ? 2 : 0));
    if (sparse) [row, column] = values.splice(0, 2);
    else if (++row > size) row = topOf(++column);
    if (++entries > expected) break;
    if (![row, column].every((index) => Number.isInteger(index) && index >= 1 && index <= size)) {
      fail(line.number, `(${row}, ${column}) is outside the matrix`, `Number rows and columns from 1 to ${size}.`);
    }
    if (valueCount > 0 && values.every((value) => value === 0)) zeros++;
    else listing.link(row - 1, column - 1, symmetry !== 'general');
  }
  if (entries !== expected) {
    const reason = `this line declares ${expected} entries, but the file has ${entries > expected ? 'more' : entries}`;
    fail(sizeLine.number, reason, 'Check that the file is whole, and correct the count.');
  }
  listing.remarks.push(`Matrix Market, ${symmetry}, rows sending to columns`);
  if (sparse && zeros > 0) listing.remarks.push(`${counted(zeros, 'stored zero')} left out`);
}
