import { counted, quote } from '../../../support/wording.js';
import { cellValue, isNumeral } from '../../delimited/numbers.js';
import type { NamedLinks } from '../named-links.js';
import { wholeNumber } from '../names.js';
import type { FileSpec } from '../specs.js';
import { AS_INDEXED, isIndexUnder, mayBeIndexed } from './row-index.js';
import { MOST_HEADER_ROWS, type Row, type Table } from './table.js';

/** Two nodes, a weight and a time. Wider rows under no header are more likely something else. */
export const MOST_PLAIN_COLUMNS = 4;
/** What is left of 0 by rounding, beside weights near 1. */
const RESIDUE = 1e-15;

const columnName = (words: string): RegExp => new RegExp(`^(node)?(${words})(node)?(id|name)?$`);
const SOURCE = columnName('source|src|from|sender|origin|start');
const TARGET = columnName('target|tgt|dst|dest|destination|to|receiver|end');
const ARROWS: Record<string, boolean> = { '->': false, '→': false, '<->': true, '--': true, '↔': true };
const MISSING = /^(na|n\/a|nan|null|none|\?|-|#n\/a|<na>)$/i;
const AS_EDGES = 'If the first two fields of each line are a link, set `format: edges` under `graph`.';
export const AS_LIST = 'If each line is a node and its neighbours, set `format: adjacency-list`.';
const WEIGHT = /^(w|weights?)$/i;
/** In NetworkX's dictionary of attributes. */
const WEIGHT_ATTRIBUTE = /\{.*?['"]weight['"]: *(?:np\.\w+\()?([-+.\de]+)/;

interface Columns {
  /** The rows above the links; the last is the header. */
  skipped: Row[];
  source: number;
  target: number;
  /** Gephi's, which is Directed or Undirected. */
  type: number;
}

/** A header that names the source and target columns, perhaps below a title. */
export function findHeader({ head }: Table): Columns | null {
  for (const [index, { cells }] of head.slice(0, MOST_HEADER_ROWS).entries()) {
    const words = cells.map((field) => field.toLowerCase().replace(/[\s_.:-]/g, ''));
    const [source, target] = [SOURCE, TARGET].map((name) => words.findIndex((word) => name.test(word)));
    if (source < 0 || target < 0) continue;
    // R writes a name before each row, and none above them.
    const shift = Number(
      head.length > index + 1 && head.slice(index + 1).every((row, at) => isRowName(row, at, cells)),
    );
    const type = words.indexOf('type');
    const skipped = head.slice(0, index + 1);
    return { skipped, source: source + shift, target: target + shift, type: type < 0 ? -1 : type + shift };
  }
  return null;
}

function isRowName({ cells }: Row, index: number, header: string[]): boolean {
  return cells.length === header.length + 1 && cells[0] === String(index + 1);
}

/** Without known column names, the rows of words above a list of numbered nodes are its title and header. */
function guessColumns({ head }: Table, { header, format }: FileSpec, found: NamedLinks): Columns {
  const isNumbered = ({ cells }: Row): boolean => cells.slice(0, 2).some(isNumeral);
  const first = head.findIndex(isNumbered);
  const wordsAbove = first > 0 && first <= MOST_HEADER_ROWS && head.slice(first).every(isNumbered);
  // pandas writes an index column with an empty name.
  const indexed = head[0].cells[0] === '' && head[0].cells.length > 2;
  const skipped = header === false ? [] : head.slice(0, wordsAbove ? first : Number(header || indexed));
  const top = skipped.at(-1);
  const isIndex = !format && top !== undefined && isIndexUnder(top, head.slice(skipped.length));
  if (isIndex) found.revisions.add('row-index');
  const source = Number(top?.cells[0] === '' || isIndex || format === 'indexed-edges');
  return { skipped, source, target: source + 1, type: -1 };
}

/** The column that is named as the weight, or else the one after the nodes, unless a header names several there. */
function weightColumn({ head }: Table, { skipped, source, target }: Columns, isNamed: boolean): number {
  const names = skipped.at(-1)?.cells ?? [];
  const next = Math.max(source, target) + 1;
  // R has no name above its index.
  const shift = Number(Math.min(source, target) > 0 && head[skipped.length]?.cells.length === names.length + 1);
  const named = names.findIndex((name) => WEIGHT.test(name));
  if (named >= 0) return named + shift;
  return isNamed && names.length + shift > next + 1 ? -1 : next;
}

/** One link a row, from the first field to the second unless a header says otherwise. */
export function readEdgeList(table: Table, spec: FileSpec, found: NamedLinks): void {
  const { header, format } = spec;
  const named = header === false ? null : findHeader(table);
  const columns = named ?? guessColumns(table, spec, found);
  const weight = weightColumn(table, columns, named !== null);
  const { skipped, source, target, type } = columns;
  const lastSkipped = skipped.at(-1)?.line ?? 0;
  const counts = { rows: 0, undirected: 0, extras: 0, zeroWeights: 0, ownWeights: 0 };
  const oddRows = new Map<string, Row>();
  for (const row of table.rows()) {
    if (row.line <= lastSkipped) continue;
    const { cells } = row;
    const arrow = Object.hasOwn(ARROWS, cells[1]) ? ARROWS[cells.splice(1, 1)[0]] : false;
    const [from, to] = [cells[source], cells[target]].map((id) => {
      if (!id) {
        const asTitle = counts.rows === 0 ? 'If it is a title, put # before it. ' : '';
        const remedy = `${asTitle}Give a sender and a receiver on each line. ${AS_LIST}`;
        throw table.error(row, 'this line does not name two nodes', remedy);
      }
      if (oddRows.size <= FEW_ODD_IDS && wholeNumber(id) === null && !oddRows.has(id)) oddRows.set(id, row);
      return found.node(id);
    });
    const bothWays = arrow || table.symmetric || /^(undirected|mutual)$/i.test(cells[type] ?? '');
    const written = cells[weight] ?? (row.text.includes('{') ? WEIGHT_ATTRIBUTE.exec(row.text)?.[1] : undefined);
    const value = written === undefined ? NaN : found.weight(written);
    found.link(from, to, bothWays, value);
    if (from === to && value > 0) counts.ownWeights++;
    counts.rows++;
    if (bothWays) counts.undirected++;
    if (cells.length > Math.max(source, target, type) + (Number.isNaN(value) ? 1 : 2)) counts.extras++;
    if (cells.length === 3 && target === 1 && Math.abs(value) < RESIDUE) counts.zeroWeights++;
  }
  if (format === undefined && !named) checkFractions(table, found);
  if (header === undefined) checkHeader(table, skipped, counts.rows, found);
  if (format === undefined && !named) checkExtraFields(table, columns, found);
  if (named && table.spaceSeparated) checkUnderHeader(table, named);
  checkOddIds(table, oddRows, found);
  // Rows, columns and values with a diagonal are a sparse matrix, as MATLAB's find gives it.
  found.isMatrix = !named && counts.ownWeights > 0;
  found.remarks.push(source === 1 && !named ? 'an edge list after a row index' : 'an edge list');
  const names = skipped.at(-1)?.cells.join(', ');
  if (names) found.remarks.push(`line ${lastSkipped} is a header, ${quote(names)}`);
  if (counts.undirected > 0) found.remarks.push(`${counted(counts.undirected, 'line')} declared undirected`);
  if (counts.extras > 0) found.remarks.push('other columns are not used');
  if (counts.zeroWeights > 0) {
    const text = `${counted(counts.zeroWeights, 'link')} with 0 in the third column, to within rounding, kept like any other`;
    found.warnings.push(`${table.file}: ${text}. Remove those lines if 0 means no link.`);
  }
}

/** A small matrix with one bad entry is no longer square or numeric, and would pass for links between its weights. */
function checkFractions(table: Table, found: NamedLinks): void {
  const fractions = found.ids.filter((id) => cellValue(id) > 0 && cellValue(id) < 1);
  if (fractions.length === 0 || 2 * fractions.length < found.ids.filter((id) => wholeNumber(id) === null).length)
    return;
  const row = table.head.find(({ cells }) => cells.some((cell) => Number.isNaN(cellValue(cell)))) ?? table.head[0];
  const remedy = `Give a number for each row and column. ${AS_EDGES}`;
  const name = quote(fractions[0]);
  if (isMixingMatrix(table)) {
    const reason = `${name} would be a node's name, so this looks like a matrix with an entry that is missing or no number`;
    throw table.error(row, reason, remedy);
  }
  found.warnings.push(`${table.file}: ${name} is read as a node's name. Is this a matrix? ${remedy}`);
}

/** Whether the table is square, and has a whole row or column that sums to 1 in two digits. */
function isMixingMatrix({ head }: Table): boolean {
  const size = head.length;
  if (size < 3 || size !== Math.max(...head.map(({ width }) => width))) return false;
  const rows = head.map(({ cells }) => head.map((_, column) => cellValue(cells[column] ?? '')));
  const columns = rows.map((_, column) => rows.map((row) => row[column]));
  return [...rows, ...columns].some((line) => Math.abs(line.reduce((a, b) => a + b) - 1) <= 0.005 * size);
}

/** Refuses a first line that may as well be a header as a link. */
function checkHeader(table: Table, skipped: Row[], links: number, found: NamedLinks): void {
  const remedy = 'Under `graph`, set `header: true` to skip it, or `header: false` to read it as a link.';
  const [first] = table.head;
  const [a, b] = first.cells;
  if (skipped.length > 0) {
    const row = skipped.find(({ cells }) => cells[0] && cells.slice(0, 2).some((id) => found.has(id)));
    if (row) throw table.error(row, 'this line looks like a header, but it names a node of the graph', remedy);
    return;
  }
  const nodes = found.ids.length;
  const isSize = (count: number): boolean => count === links - 1 || 2 * count === links - 1;
  if (links > 3 && isSize(Number(b)) && nodes - Number(a) >= 0 && nodes - Number(a) <= 2 && countsAreNew(table)) {
    throw table.error(first, 'this line may give the numbers of nodes and links, or be a link', remedy);
  }
  if (links > 2 && !isNumeral(a) && !isNumeral(b) && ![a, b].some((id) => isNamedLater(table, id))) {
    throw table.error(first, `${quote(a)} and ${quote(b)} appear nowhere else, so this may be a header`, remedy);
  }
}

/** A line of counts is not answered by its reverse, as a link in a two-way list would be. */
function countsAreNew(table: Table): boolean {
  const [a, b] = table.head[0].cells;
  for (const { cells } of table.rows()) if (cells[0] === b && cells[1] === a) return false;
  return true;
}

function isNamedLater(table: Table, id: string): boolean {
  for (const { line, cells } of table.rows()) if (line > table.head[0].line && cells.includes(id)) return true;
  return false;
}

/** Further fields are dropped as weights only where they cannot well be nodes, parts of names or a matrix's cells. */
function checkExtraFields(table: Table, { skipped, source }: Columns, found: NamedLinks): void {
  const rows = table.head
    .slice(skipped.length)
    .map((row) => ({ ...row, cells: row.cells.slice(source) }))
    .filter(({ cells }) => !Object.hasOwn(ARROWS, cells[1]));
  const wide = rows.filter(({ cells }) => cells.length > 2);
  if (wide.length === 0) return;
  const remedies = [AS_LIST, ...(mayBeIndexed(table, undefined) ? [AS_INDEXED] : []), AS_EDGES].join(' ');
  const extras = wide.flatMap(({ cells }) => cells.slice(2));
  const numbers = extras.filter((field) => !Number.isNaN(cellValue(field))).length;
  const ragged = rows.some(({ cells }) => cells.length !== rows[0].cells.length);
  if (extras.every((field) => found.has(field)) && (ragged || numbers < extras.length)) {
    const reason = 'this line names more than two nodes, as in an adjacency list or a matrix that is not square';
    const mayBeCut = table.spaceSeparated && numbers < extras.length;
    throw table.error(
      wide[0],
      reason,
      mayBeCut ? `${remedies} Or a name may have a space in it, and must be in quotes.` : remedies,
    );
  }
  const widest = wide.find(({ cells }) => cells.length > MOST_PLAIN_COLUMNS);
  if (2 * numbers >= extras.length && (widest || (rows.length > 2 && found.ids.length <= 2))) {
    const reason = 'these rows look like an adjacency matrix, but its rows do not match its columns';
    throw table.error(
      widest ?? wide[0],
      reason,
      `Make it square, with the same labels if any, and those first. ${remedies}`,
    );
  }
  const worded = wide.find(({ cells }) => Number.isNaN(cellValue(cells[2])) && !isNumeral(cells[1]));
  if (worded && table.spaceSeparated) {
    const reason = `this line has ${worded.cells.length} fields, so a name may have a space in it`;
    throw table.error(worded, reason, `Put such names in quotes. ${remedies}`);
  }
}

/** Words past the header's columns are the ends of names that a space has cut. */
function checkUnderHeader(table: Table, { skipped, source, target }: Columns): void {
  const width = Math.max(skipped.at(-1)!.cells.length, source + 1, target + 1);
  const isWord = (field: string): boolean => Number.isNaN(cellValue(field));
  const cut = table.head
    .slice(skipped.length)
    .find(
      ({ cells }) =>
        cells.length > width &&
        !Object.hasOwn(ARROWS, cells[1]) &&
        isWord(cells[Math.max(source, target) + 1]) &&
        [cells[source], cells[target]].some(isWord),
    );
  if (!cut) return;
  const reason = `this line has ${cut.cells.length} fields and the header has ${width}, so a name may have a space in it`;
  throw table.error(cut, reason, 'Put such names in quotes, or give each column a name.');
}

/** Up to this many names among numbered nodes are taken for slips. */
const FEW_ODD_IDS = 3;

function checkOddIds(table: Table, oddRows: Map<string, Row>, found: NamedLinks): void {
  if (oddRows.size > FEW_ODD_IDS || found.ids.length <= 2 * oddRows.size) return;
  for (const [id, row] of oddRows) {
    if (MISSING.test(id)) throw table.error(row, `a node is missing (${quote(id)})`, 'Complete or remove this line.');
    if (/^[\d.]+[\s,;|]/.test(id)) {
      throw table.error(
        row,
        `${quote(id)} is not one number`,
        'Use one separator on every line, and none inside a number.',
      );
    }
    const text = `${quote(id)} is read as a node's name, though the other nodes are numbered`;
    found.warnings.push(`${table.file}:${row.line}: ${text}.`);
  }
}
