import type { Progress } from '../run/progress.js';
import type { Note, Notify } from '../support/notes.js';
import { grouped } from '../support/numbers.js';
import { printable } from '../support/wording.js';

const BAR_WIDTH = 20;
/** In a log, lines come this far apart, and ever further as a run goes on. */
const LOG_SECONDS = { first: 2, least: 5, most: 300 };
const ERASE_LINE = '\r\x1b[K';

let isBarShown = false;

function eraseBar(): void {
  if (isBarShown) process.stderr.write(ERASE_LINE);
  isBarShown = false;
}

function writeLines(stream: NodeJS.WriteStream, lines: string[]): void {
  eraseBar();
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

function describe({ fraction, trialsDone, trials, trialsPerSecond, secondsLeft }: Progress): string {
  const parts = [`${Math.floor(100 * fraction)}%`, `${grouped(trialsDone)}/${grouped(trials)} trials`];
  if (secondsLeft !== null) {
    const rate = trialsPerSecond < 10 ? trialsPerSecond.toPrecision(2) : grouped(Math.round(trialsPerSecond));
    parts.push(`${rate} trials/s`, trialsDone === trials ? 'done' : `${formatDuration(secondsLeft)} left`);
  }
  return parts.join('  ');
}

/** Draws a bar on a terminal, and otherwise writes a plain line now and then. */
export function progressPrinter(): (progress: Progress) => void {
  let firstTimed: number | undefined;
  let nextLine = LOG_SECONDS.first;
  return (progress) => {
    const isDone = progress.trialsDone === progress.trials;
    if (process.stderr.isTTY && process.env.TERM !== 'dumb') {
      if (isDone) return eraseBar();
      const bar = '█'.repeat(Math.round(BAR_WIDTH * progress.fraction)).padEnd(BAR_WIDTH, '░');
      process.stderr.write(ERASE_LINE + `${bar} ${describe(progress)}`.slice(0, (process.stderr.columns || 80) - 1));
      isBarShown = true;
      return;
    }
    if (progress.secondsLeft === null) return;
    // The first trials carry the cost of starting, so a forecast from them alone would be many times too long.
    const elapsed = (performance.now() - (firstTimed ??= performance.now())) / 1000;
    if (nextLine === Infinity || (elapsed < nextLine && !isDone)) return;
    nextLine = isDone ? Infinity : elapsed + Math.min(LOG_SECONDS.most, Math.max(LOG_SECONDS.least, elapsed / 10));
    writeLines(process.stderr, [describe(progress)]);
  };
}
