import { counted, quote } from '../../../support/wording.js';
import { cellValue, isFraction } from '../../delimited/numbers.js';
import type { NamedLinks } from '../named-links.js';
import { areDefaultNames, isNumbering, wholeNumber } from '../names.js';
import { Entries } from './entries.js';
import type { Row, Table } from './table.js';

interface Layout {
  size: number;
  /** How many rows of titles and labels come first. */
  above: number;
  /** The columns' labels, if a row holds them. */
  labels: string[] | null;
  rowLabels: boolean;
  /** Whether words label both rows and columns, which no edge list does. */
  named: boolean;
  /** Whether rows and columns are labelled in different ways, and so are matched by their order. */
  inOrder?: boolean;
}

const isWord = (field: string): boolean => field !== '' && Number.isNaN(cellValue(field));
const sameLabel = (label: string): string => wholeNumber(label) ?? label.normalize();

/** Whether these are names, or the numbers that NumPy, pandas and R give to rows and columns. */
function areLabels(cells: string[]): boolean {
  if (cells.some(isWord)) return new Set(cells).size === cells.length;
  return isNumbering(cells);
}

/** True even of a damaged matrix, so that its reader can say what is wrong with it. */
function isNamedBothWays([top, ...body]: Row[]): boolean {
  const words = new Set(top.cells.filter(isWord).map((word) => word.toLowerCase()));
  const named = body.filter(({ cells }) => words.has(cells[0].toLowerCase()));
  const cells = named.flatMap(({ cells }) => cells.slice(1));
  const distinct = new Set(named.map(({ cells }) => cells[0])).size;
  return distinct >= 2 && 2 * distinct >= body.length && 4 * cells.filter(isWord).length < cells.length;
}

/** How the table is a square matrix with or without labels; null if it is none. */
export function matrixLayout(table: Table, header: boolean | undefined): Layout | null {
  const titles = Math.max(
    table.head.findIndex(({ cells }) => cells.length > 1 || !isWord(cells[0])),
    0,
  );
  const [{ cells: top, line }, second] = table.head.slice(titles);
  const hasLabels = header !== false && second !== undefined;
  // R leaves out the corner cell, and so does text that is separated by spaces.
  const corner = hasLabels && top[0] !== '' && second.cells.length > top.length ? 0 : 1;
  const bothLabelled = { size: top.length - corner, above: titles + 1, labels: top.slice(corner), rowLabels: true };
  if (hasLabels && isNamedBothWays(table.head.slice(titles))) return { ...bothLabelled, named: true };

  const firsts: string[] = [];
  let width = 0;
  for (const row of table.rows()) {
    if (row.line < line) continue;
    width = Math.max(width, row.cells.length);
    if (firsts.push(row.cells[0]) > top.length + 1) return null;
  }
  const rows = firsts.length;
  const bare = { above: titles, labels: null, rowLabels: false, named: false };
  if (hasLabels) {
    const known = new Set(bothLabelled.labels.map(sameLabel));
    const repeated = known.size === rows - 1 && firsts.slice(1).every((label) => known.has(sameLabel(label)));
    // A corner that is a number makes the first row data.
    const marked = header || corner === 0 || Number.isNaN(cellValue(top[0]));
    if (width === rows && repeated && marked) return { ...bothLabelled, named: false };
    if (width === rows && (corner === 0 || top[0] === '')) {
      const sides = [firsts.slice(1), bothLabelled.labels];
      const given = sides.filter((side) => !isNumbering(side) && !areDefaultNames(side));
      if (given.length < 2 && sides.every((side) => side.length === rows - 1 && areLabels(side)))
        return { ...bothLabelled, labels: given[0] ?? sides[0], named: false, inOrder: true };
    }
    if (width === rows - 1 && (header || areLabels(top)))
      return { ...bare, size: width, above: titles + 1, labels: top };
  }
  if (header) return null;
  // An empty corner goes with labels, unless the whole diagonal is left blank.
  const labelledOtherwise = top.slice(1).every(isWord) || (top[0] === '' && second?.cells[1]);
  if (width === rows && !labelledOtherwise) return { ...bare, size: rows };
  return width === rows + 1 && areLabels(firsts) ? { ...bare, size: rows, rowLabels: true } : null;
}

/** An entry (i, j) other than 0 is a link from i to j. */
export function readAdjacency(table: Table, header: boolean | undefined, found: NamedLinks): void {
  const square = 'Give each node one row and one column, under the same label if any.';
  const layout = matrixLayout(table, header);
  if (!layout) {
    throw table.error(
      table.head[0],
      'this is not a square matrix',
      header ? square : `${square} \`header: true\` marks a row of labels.`,
    );
  }
  const { size, above, labels, rowLabels, inOrder } = layout;
  if (inOrder) found.revisions.add('numbered-matrix');
  const entries = new Entries(found, size);
  const body = (): Iterable<Row> => {
    const rows = table.rows();
    for (let skipped = 0; skipped < above; skipped++) rows.next();
    return rows;
  };
  const top = table.head[Math.max(above - 1, 0)];
  const ids = labels ?? Array.from(body(), ({ cells }, row) => (rowLabels ? cells[0] : String(row)));
  const nodes = new Map(ids.map((id) => [sameLabel(id), found.node(id)]));
  if (nodes.size !== size || nodes.has('')) throw table.error(top, 'a label is missing or repeated', square);
  const seen = new Set<number>();
  let blankRow: Row | undefined;
  let hasZeros = false;
  for (const row of body()) {
    const from = rowLabels && !inOrder ? nodes.get(sameLabel(row.cells[0])) : seen.size;
    if (from === undefined || seen.has(from)) {
      throw table.error(row, `${quote(row.cells[0])} has ${from === undefined ? 'no column' : 'two rows'}`, square);
    }
    seen.add(from);
    const cells = row.cells.slice(Number(rowLabels));
    const width = cells.length > size ? cells.length : Math.min(row.width - Number(rowLabels), size);
    if (width !== size) {
      throw table.error(
        row,
        `this row has ${counted(width, 'number')} for ${size} nodes`,
        'Give one for each, 0 for no link.',
      );
    }
    for (let to = 0; to < size; to++) {
      const value = cells[to] ? found.weight(cells[to]) : 0;
      if (Number.isNaN(value)) {
        throw table.error(
          row,
          `the matrix has ${quote(cells[to])} for an entry`,
          'Write a number there, 0 for no link.',
        );
      }
      if (isFraction(cells[to] ?? '')) found.revisions.add('fractions');
      if (value !== 0) entries.add(from, to, value);
      else if (to !== from && cells[to]) hasZeros = true;
      else if (to !== from) blankRow ??= row;
    }
  }
  if (seen.size < size) throw table.error(top, `${quote(ids.find((_, node) => !seen.has(node)))} has no row`, square);
  // Blanks can stand for no link only where zeros do not.
  if (blankRow && hasZeros) throw table.error(blankRow, 'an entry is missing', 'Write a number there, 0 for no link.');
  found.remarks.push(`an adjacency matrix ${labels || rowLabels ? 'with' : 'without'} labels`);
  entries.finish();
}
