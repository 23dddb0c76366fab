import { join } from 'node:path';
import type { Result } from '../../analysis/result.js';
import type { NamedResult } from '../../paper/findings.js';
import { writeAtomically } from '../../support/atomic.js';
import type { Note, Notify } from '../../support/notes.js';
import { listed, quote } from '../../support/wording.js';
import { replaceDrawings } from '../drawings.js';
import { captionText } from '../figures/caption.js';
import type { Figure } from '../figures/chart.js';
import { figuresOf } from '../figures/figures.js';
import { convertSvg, FIGURE_FORMATS, missingLetters, renderChart } from '../figures/render.js';
import { type DrawnFigure, reproductionPage, runPage } from './pages.js';

const REPORT = 'report.html';

async function draw(figures: Figure[]): Promise<(DrawnFigure & { text: string })[]> {
  const drawn = [];
  for (const { name, caption, chart: chartOf } of figures) {
    const chart = chartOf();
    drawn.push({ name, caption, svg: await renderChart(chart), text: captionText(caption, chart) });
  }
  return drawn;
}

export async function fontWarnings(drawn: { svg: string }[]): Promise<Note[]> {
  const letters = await missingLetters(drawn.map(({ svg }) => svg).join(''));
  if (letters.length === 0) return [];
  const text = `The figures' font, DejaVu Sans, lacks ${listed(letters.map(quote))}, so the PNGs and PDFs show empty boxes there. Use the SVGs, or other letters in names and labels.`;
  return [{ level: 'warning', text }];
}

/** Writes each figure as SVG, PNG and PDF with its caption, and report.html, in the place of earlier ones. Returns their paths. */
export async function writeFigures(result: Result, folder: string, notify?: Notify): Promise<string[]> {
  const drawn = await draw(figuresOf(result));
  const files = new Map<string, Uint8Array | string>();
  for (const { name, svg, text } of drawn) {
    for (const format of FIGURE_FORMATS) files.set(`${name}.${format}`, await convertSvg(svg, format));
    files.set(`${name}.caption.txt`, text);
  }
  const warnings = await fontWarnings(drawn);
  const summary = { ...result.summary, notes: [...result.summary.notes, ...warnings] };
  files.set(REPORT, runPage({ ...result, summary }, drawn));
  for (const warning of warnings) notify?.(warning);
  return replaceDrawings(folder, files);
}

/** Each result, named after one of the paper's figures, is expected in the subfolder of that name. */
export async function writeReproductionReport(
  results: NamedResult[],
  folder: string,
  command: string | null,
): Promise<string> {
  const illustrated = [];
  for (const named of results) illustrated.push({ ...named, drawn: await draw(figuresOf(named.result).slice(0, 1)) });
  const path = join(folder, REPORT);
  await writeAtomically(path, await reproductionPage(illustrated, command));
  return path;
}
