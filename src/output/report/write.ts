import { join } from 'node:path';
import type { Result } from '../../analysis/result.js';
import type { NamedResult } from '../../paper/findings.js';
import { writeAtomically } from '../../support/atomic.js';
import { replaceDrawings } from '../drawings.js';
import type { Figure } from '../figures/chart.js';
import { figuresOf } from '../figures/figures.js';
import { layOut } from '../figures/layout.js';
import { convertSvg, FIGURE_FORMATS, renderSvg } from '../figures/render.js';
import { type DrawnFigure, reproductionPage, runPage } from './pages.js';

const REPORT = 'report.html';

async function draw(figures: Figure[]): Promise<DrawnFigure[]> {
  const drawn: DrawnFigure[] = [];
  for (const { name, caption, chart } of figures) drawn.push({ name, caption, svg: await renderSvg(layOut(chart())) });
  return drawn;
}

/** Writes each figure as SVG, PNG and PDF, and report.html, in the place of earlier ones. Returns their paths. */
export async function writeFigures(result: Result, folder: string): Promise<string[]> {
  const drawn = await draw(figuresOf(result));
  const files = new Map<string, Uint8Array | string>();
  for (const { name, svg } of drawn) {
    for (const format of FIGURE_FORMATS) files.set(`${name}.${format}`, await convertSvg(svg, format));
  }
  files.set(REPORT, runPage(result, drawn));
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
