import { quote } from '../../../support/wording.js';
import { Lines } from '../../delimited/lines.js';
import { isNumeral } from '../../delimited/numbers.js';
import type { NamedLinks } from '../named-links.js';
import { type Row, Table } from './table.js';

/** Turns "1: 2, 3" and "1: [2, 3]" into "1 2 3"; null unless every line starts with a name and a colon. */
export function withoutColons(text: string): string | null {
  const lines = new Lines(text);
  for (let line; (line = lines.next()) !== null;) if (!/^\s*[^\s:,;]+ *:(\s|$)/.test(line)) return null;
  return text.replace(/:(?=\s|$)|[,[\]]/g, ' ');
}

/** The first name that starts two lines or none, as no node does in a list that gives each its line. */
function strayName(table: Table): { row: Row; name: string } | undefined {
  const firsts = new Set<string>();
  for (const row of table.rows()) {
    if (firsts.size === firsts.add(row.cells[0]).size) return { row, name: row.cells[0] };
  }
  for (const row of table.rows()) {
    const name = row.cells.find((id) => !firsts.has(id));
    if (name !== undefined) return { row, name };
  }
  return undefined;
}

function someRow(table: Table, holds: (cells: string[]) => boolean): boolean {
  for (const { cells } of table.rows()) if (holds(cells)) return true;
  return false;
}

/**
 * The list whose names have spaces in them, if some delimiter gives every name a line of its own. A line with only
 * such a name looks like a link, so the delimiter cannot be told from the lines one by one.
 */
export function withSpacedNames(text: string, file: string, isList: boolean): Table | undefined {
  const first = new Lines(text).next() ?? '';
  const hasColons = /^[^:,;{]+:(\s|$)/.test(first);
  if (!isList && !hasColons) return undefined;
  const plain = hasColons ? text.replace(/:(?=\s|$)/g, ',').replace(/[[\]]/g, '') : text;
  return ['\t', ';', ',', '|']
    .filter((delimiter) => plain.includes(delimiter))
    .map((delimiter) => new Table(plain, file, 0, delimiter))
    .find(
      (table) =>
        someRow(table, ([name]) => /^[^(]\S* /.test(name)) &&
        someRow(table, (cells) => cells.length > 1) &&
        !strayName(table),
    );
}

const QUOTE_NAMES = 'Put such names in quotes, or separate the names with commas and give each node a line.';

/** NetworkX gives every node one line, and does not quote a name with a space in it. */
export function refuseCutNames(table: Table): void {
  const stray = table.spaceSeparated && someRow(table, (cells) => !cells.every(isNumeral)) && strayName(table);
  if (!stray) return;
  const reason = `NetworkX gives each node one line, and ${quote(stray.name)} has none or several, so a name may have a space in it`;
  throw table.error(stray.row, reason, QUOTE_NAMES);
}

/** Warns of a word that is met again and again before one that starts no line, and never without it. */
function cutNameWarnings(table: Table): string[] {
  const firsts = new Set<string>();
  const followers = new Map<string, { next?: string; count: number; line: number }>();
  for (const { cells, line } of table.rows()) {
    firsts.add(cells[0]);
    cells.forEach((word, at) => {
      if (isNumeral(word)) return;
      const seen = followers.get(word) ?? { next: cells[at + 1], count: 0, line };
      const isNumbered = [seen.next, cells[at + 1]].every((next) => isNumeral(next ?? ''));
      followers.set(word, {
        ...seen,
        next: isNumbered || seen.next === cells[at + 1] ? seen.next : undefined,
        count: seen.count + 1,
      });
    });
  }
  const [word, cut] = [...followers].find(([, { next, count }]) => next && count > 1 && !firsts.has(next)) ?? [];
  if (!cut) return [];
  return [
    `${table.file}:${cut.line}: ${quote(`${word} ${cut.next}`)} was read as two nodes, but may be one name. ${QUOTE_NAMES}`,
  ];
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
  if (table.spaceSeparated) found.warnings.push(...cutNameWarnings(table));
  found.remarks.push('an adjacency list, the first node of a line sending to the others');
}
