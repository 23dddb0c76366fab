export type Cell = string | number;

/** A spreadsheet would run these as formulas. Earlier apostrophes count too, so that no two texts share a cell. */
const FORMULA = /^['\s]*[=+\-@\t\r]/;

/** The cell's content before quoting. A number reads back exactly, `Infinity` and `NaN` included. */
export function cellText(cell: Cell): string {
  if (typeof cell === 'number') return String(cell);
  return FORMULA.test(cell) ? `'${cell}` : cell;
}

function quoted(text: string): string {
  return /[",;\t\r\n]|^\s|\s$/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** One line of a CSV file, with its line end. Text stays text in a spreadsheet. */
export function csvRow(cells: readonly Cell[]): string {
  return `${cells.map((cell) => (typeof cell === 'number' ? cellText(cell) : quoted(cellText(cell)))).join(',')}\n`;
}
