import { counted } from '../../../support/wording.js';
import type { NamedLinks } from '../named-links.js';
import type { FileSpec } from '../specs.js';
import {
  type ListShape,
  listShape,
  readAdjacencyList,
  refuseCutNames,
  withoutColons,
  withSpacedNames,
} from './adjacency-list.js';
import { readAdjacency } from './adjacency.js';
import { AS_LIST, findHeader, MOST_PLAIN_COLUMNS, readEdgeList } from './edge-list.js';
import { mayBeIndexed, AS_INDEXED } from './row-index.js';
import { tableFormat } from './table-format.js';
import { type Row, Table } from './table.js';

/** NetworkX dates the adjacency lists that it writes, and no edge lists. */
const LIST_MARK = /^#.*\n# GMT /;
const LIST_EXTENSION = /\.adj_?list$/i;

/** The one or two lines that give only the number of nodes or of links. */
function countLines(table: Table): Row[] {
  const count = table.head.findIndex(({ cells }) => cells.length > 1 || !/^\d+$/.test(cells[0]));
  return count > 0 && count <= 2 && !findHeader(table) ? table.head.slice(0, count) : [];
}

function checkCounts(table: Table, counts: Row[], found: NamedLinks): void {
  const [nodes, links] = [found.ids.length, found.listedCount];
  const wrong = counts.find(({ cells }) => ![nodes, links, links / 2].includes(Number(cells[0])));
  if (!wrong) return void found.remarks.push(...counts.map(({ line }) => `line ${line} is a count`));
  const asHeader = counts.length === 1 && !found.isMatrix ? ', or set `header: true` under `graph` to skip it' : '';
  throw table.error(
    wrong,
    `this line gives the count ${wrong.cells[0]}, but the file has ${counted(nodes, 'node')} and ${counted(links, 'link')}`,
    `Check that the file is whole and that every node has a link. Then correct or remove this line${asHeader}.`,
  );
}

/** A square of neighbours may as well be a matrix, and short lines of one length may be weighted links. */
function isPlainlyList({ ragged, widest, closed }: ListShape, isMarked: boolean, lines: number): boolean {
  // Lines of two nodes are the same links either way.
  if (isMarked) return ragged || widest > 2;
  return closed && (ragged ? widest > 2 : widest > MOST_PLAIN_COLUMNS && widest < lines);
}

function sameCells(...tables: Table[]): boolean {
  return new Set(tables.map((table) => JSON.stringify(Array.from(table.rows(), ({ cells }) => cells)))).size === 1;
}

/** Reads an edge list, an adjacency matrix or an adjacency list, whichever the text is. */
export function readDelimited(text: string, spec: FileSpec, found: NamedLinks): void {
  const { file, format, header } = spec;
  const mayBeList = !format || format === 'adjacency-list';
  const plain = mayBeList ? withoutColons(text) : null;
  let table = new Table(plain ?? text, file);
  const isMarked = LIST_MARK.test(text) || LIST_EXTENSION.test(file);
  const spaced = mayBeList && !header && withSpacedNames(text, file, isMarked || Boolean(format));
  if (spaced && !sameCells(spaced, table)) {
    found.revisions.add('spaced-names');
    return readAdjacencyList(spaced, header, found);
  }
  if (mayBeList && LIST_MARK.test(text)) refuseCutNames(table);
  if (table.revision) found.revisions.add(table.revision);
  const shape = format ? null : listShape(table);
  if (format === 'adjacency-list' || plain !== null || (shape && isPlainlyList(shape, isMarked, table.head.length))) {
    if (!format) found.revisions.add('adjacency-list');
    return readAdjacencyList(table, header, found);
  }

  const counts = header === undefined ? countLines(table) : [];
  if (counts.length > 0) table = new Table(text, file, counts.at(-1)!.line);
  const kind = format ?? tableFormat(table, header, found);
  if (kind === 'adjacency') readAdjacency(table, header, found);
  else readEdgeList(table, spec, found);
  checkCounts(table, counts, found);

  const others = [
    shape?.closed && shape.widest > 2 && AS_LIST,
    !format &&
      kind === 'edges' &&
      !(header !== false && findHeader(table)) &&
      mayBeIndexed(table, header) &&
      AS_INDEXED,
  ].filter(Boolean);
  if (others.length === 0) return;
  const reading =
    kind === 'edges' ? 'the first two fields of each line were read as a link' : 'it was read as a matrix';
  found.warnings.push(
    `${file}: ${reading}, but it may mean something else. ${others.join(' ')} If it was read rightly, set \`format: ${kind}\`.`,
  );
}
