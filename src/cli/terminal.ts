import type { Note, Notify } from '../support/notes.js';
import { printable } from '../support/wording.js';

function writeLines(stream: NodeJS.WriteStream, lines: string[]): void {
  stream.write(lines.map((line) => `${printable(line)}\n`).join(''));
}

export function print(...lines: string[]): void {
  writeLines(process.stdout, lines);
}

/** Later lines are indented, so that a line break in a user's text cannot pass for a message of its own. */
export function printError(message: string): void {
  writeLines(process.stderr, message.replace(/\n(?! )/g, '\n  ').split('\n'));
}

export function formatDuration(seconds: number): string {
  if (seconds < 9.95) return `${seconds.toFixed(1)} s`;
  if (seconds < 59.5) return `${Math.round(seconds)} s`;
  const [whole, minutes] = [Math.round(seconds), Math.round(seconds / 60)];
  return whole < 3600
    ? `${Math.floor(whole / 60)} min ${whole % 60} s`
    : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/** Aligns the first `textColumns` columns left and the others right. */
export function formatTable(rows: string[][], textColumns: number): string[] {
  const cells = rows.map((row) => row.map(printable));
  const widths = cells[0].map((_, column) => Math.max(...cells.map((row) => row[column].length)));
  return cells.map((row) =>
    row
      .map((cell, column) => (column < textColumns ? cell.padEnd(widths[column]) : cell.padStart(widths[column])))
      .join('  ')
      .trimEnd(),
  );
}

/** Prints each note once. When quiet, it prints only warnings. */
export function notePrinter(quiet = false): Notify {
  const seen = new Set<string>();
  return ({ level, text }: Note) => {
    if (seen.has(text) || (quiet && level === 'info')) return;
    seen.add(text);
    writeLines(process.stderr, [level === 'warning' ? `warning: ${text}` : text]);
  };
}
