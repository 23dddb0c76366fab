import { Lines } from '../../delimited/lines.js';
import type { NamedLinks } from '../named-links.js';
import type { Table } from './table.js';

/** Turns "1: 2, 3" and "1: [2, 3]" into "1 2 3"; null unless every line starts with a name and a colon. */
export function withoutColons(text: string): string | null {
  const lines = new Lines(text);
  for (let line; (line = lines.next()) !== null;) if (!/^\s*[^\s:,;]+ *:(\s|$)/.test(line)) return null;
  return text.replace(/:(?=\s|$)|[,[\]]/g, ' ');
}

export interface ListShape {
  /** Whether the lines are of different lengths. */
  ragged: boolean;
  widest: number;
  /** Whether every node that is named has a line, and no line names one twice. */
  closed: boolean;
}

/** Null if two lines start with the same node, as they do in most edge lists and matrices. */
export function listShape(table: Table): ListShape | null {
  const firsts = new Set<string>();
  const widths = new Set<number>();
  for (const { cells } of table.rows()) {
    if (firsts.has(cells[0])) return null;
    firsts.add(cells[0]);
    widths.add(cells.length);
  }
  const shape = { ragged: widths.size > 1, widest: Math.max(...widths), closed: false };
  const named = new Set<string>();
  for (const { cells } of table.rows()) {
    if (new Set(cells).size < cells.length || !cells.every((id) => firsts.has(id))) return shape;
    for (const id of cells.slice(1)) named.add(id);
  }
  // A list that gives each undirected link once is ragged, and never names its first node again.
  return { ...shape, closed: shape.ragged || named.size === firsts.size };
}

/** Each line is a node, and then the nodes that it sends to. */
export function readAdjacencyList(table: Table, header: boolean | undefined, found: NamedLinks): void {
  for (const row of table.rows()) {
    if (header && row.line === table.head[0].line) continue;
    if (row.cells.includes('')) throw table.error(row, 'a node is missing', 'Remove the empty field.');
    const [from, ...others] = row.cells.map((id) => found.node(id));
    for (const to of others) found.link(from, to);
  }
  found.remarks.push('an adjacency list, the first node of a line sending to the others');
}
