import { isMissing } from '../../delimited/cells.js';
import { cellValue, isFraction } from '../../delimited/numbers.js';
import type { NamedLinks } from '../named-links.js';
import { wholeNumber } from '../names.js';
import { matrixLayout } from './adjacency.js';
import { AS_LIST, findHeader, MOST_PLAIN_COLUMNS } from './edge-list.js';
import type { Row, Table } from './table.js';

/** Whether delimited text is an edge list or an adjacency matrix. A small table of integers can be both, and is refused. */
export function tableFormat(table: Table, header: boolean | undefined, found: NamedLinks): 'edges' | 'adjacency' {
  const { head } = table;
  if (header !== false && findHeader(table)) return 'edges';
  const layout = matrixLayout(table, header);
  if (!layout) return 'edges';
  const { size, labels, rowLabels, above, named } = layout;
  const body = head.slice(above);
  const cells = body.flatMap(({ cells }) => cells.slice(Number(rowLabels)));
  if (layout.inOrder) return indexedFormat(table, body, found);
  if (named || size > MOST_PLAIN_COLUMNS || head[0].cells[0] === '') return 'adjacency';
  if (cells.some((cell) => cell !== '' && Number.isNaN(cellValue(cell)))) return 'edges';
  // Two connected nodes give the same graph either way.
  if (size < 3 && !rowLabels && cells.every((cell) => wholeNumber(cell) !== null)) return 'edges';
  if ((labels && rowLabels) || !body.every(startsWithIntegers)) return 'adjacency';
  if (size < 3 || cells.some(isFraction)) return 'edges';
  if (body.every(startsWithBits)) return 'adjacency';
  throw table.error(
    body[0],
    `this can be read as ${body.length} links with weights, or as a ${size} × ${size} adjacency matrix`,
    `Set \`format: edges\` or \`format: adjacency\` under \`graph\`. ${AS_LIST}`,
  );
}

/** pandas and R put the same index and header around a list of links as around a matrix. */
function indexedFormat(table: Table, body: Row[], found: NamedLinks): 'edges' | 'adjacency' {
  const rows = body.map((row) => ({ ...row, cells: row.cells.slice(1) }));
  if (rows.some(({ cells }) => cells.some((cell) => !isMissing(cell) && Number.isNaN(cellValue(cell))))) return 'edges';
  if (rows.length > MOST_PLAIN_COLUMNS || !rows.every(startsWithIntegers)) return 'adjacency';
  if (rows.length < 3) return 'edges';
  if (rows.every(startsWithBits)) return 'adjacency';
  found.warnings.push(
    `${table.file}: it was read as ${rows.length} links with weights, but it may be a ${rows.length} × ${rows.length} matrix. ` +
      'Set `format: edges` or `format: adjacency` under `graph`.',
  );
  return 'edges';
}

function startsWithIntegers({ cells }: Row): boolean {
  return cells.length >= 2 && cells.slice(0, 2).every((field) => wholeNumber(field) !== null);
}

/** Three or more links among the nodes 0 and 1 alone are a matrix's cells. */
function startsWithBits({ cells }: Row): boolean {
  return cells.slice(0, 2).every((field) => cellValue(field) === 0 || cellValue(field) === 1);
}
