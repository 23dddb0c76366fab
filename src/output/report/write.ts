import { join } from 'node:path';
import type { Result } from '../../analysis/result.js';
import type { NamedResult } from '../../paper/findings.js';
import { writeAtomically } from '../../support/atomic.js';
import type { Note, Notify } from '../../support/notes.js';
import { sha256 } from '../../support/sha256.js';
import { VERSION } from '../../support/version.js';
import { listed, quote } from '../../support/wording.js';
import { findDrawn, type Provenance, replaceDrawings, REPORT } from '../drawings.js';
import { captionText } from '../figures/caption.js';
import type { Chart } from '../figures/chart.js';
import { figuresOf } from '../figures/figures.js';
import { convertSvg, FIGURE_FORMATS, type FigureFormat, missingLetters, renderChart } from '../figures/render.js';
import { type DrawnFigure, reproductionPage, runPage } from './pages.js';

/** JSON alone would write NaN and both infinities alike. */
function hashOf(chart: Chart): string {
  const spell = (_: string, value: unknown): unknown =>
    typeof value === 'number' && !Number.isFinite(value) ? String(value) : value;
  return sha256(VERSION + JSON.stringify(chart, spell));
}

/** A figure's files in these formats, of which the first is SVG. It is drawn only if none of the folders has it. */
async function draw(
  name: string,
  chart: Chart,
  formats: readonly FigureFormat[],
  folders: string[],
): Promise<{ svg: string; contents: Uint8Array[]; provenance: Provenance }> {
  const hash = hashOf(chart);
  for (const folder of folders) {
    const found = await findDrawn(folder, name, hash, formats);
    if (found)
      return {
        svg: String(found.contents[0]),
        contents: found.contents,
        provenance: { chart: hash, missing: found.missing },
      };
  }
  const svg = await renderChart(chart);
  const contents = [];
  for (const format of formats) contents.push(await convertSvg(svg, format));
  return { svg, contents, provenance: { chart: hash, missing: await missingLetters(svg) } };
}

export function fontWarnings(figures: Pick<Provenance, 'missing'>[]): Note[] {
  const letters = [...new Set(figures.flatMap(({ missing }) => missing))];
  if (letters.length === 0) return [];
  const text = `The figures' font, DejaVu Sans, lacks ${listed(letters.map(quote))}, so the PNGs and PDFs show empty boxes there. Use the SVGs, or other letters in names and labels.`;
  return [{ level: 'warning', text }];
}

/** As `writeFigures`, where the figures of an earlier result may wait in the folder `earlier`. */
export async function writeFiguresAfter(
  earlier: string,
  result: Result,
  folder: string,
  notify?: Notify,
): Promise<string[]> {
  const files = new Map<string, Uint8Array | string>();
  const drawn: DrawnFigure[] = [];
  const provenances: Record<string, Provenance> = {};
  for (const { name, caption, chart: chartOf } of figuresOf(result)) {
    const chart = chartOf();
    const { svg, contents, provenance } = await draw(name, chart, FIGURE_FORMATS, [folder, earlier]);
    FIGURE_FORMATS.forEach((format, at) => files.set(`${name}.${format}`, contents[at]));
    files.set(`${name}.caption.txt`, captionText(caption, chart));
    drawn.push({ name, caption, svg });
    provenances[name] = provenance;
  }
  const warnings = fontWarnings(Object.values(provenances));
  const summary = { ...result.summary, notes: [...result.summary.notes, ...warnings] };
  files.set(REPORT, runPage({ ...result, summary }, drawn));
  for (const warning of warnings) notify?.(warning);
  return replaceDrawings(folder, files, provenances);
}

/** Writes each figure as SVG, PNG and PDF with its caption, and report.html, in the place of earlier ones. Returns their paths. */
export function writeFigures(result: Result, folder: string, notify?: Notify): Promise<string[]> {
  return writeFiguresAfter(folder, result, folder, notify);
}

/** Each result, named after one of the paper's figures, is expected in the subfolder of that name. */
export async function writeReproductionReport(
  results: NamedResult[],
  folder: string,
  command: string | null,
): Promise<string> {
  const illustrated = [];
  for (const named of results) {
    const drawn: DrawnFigure[] = [];
    for (const { name, caption, chart } of figuresOf(named.result).slice(0, 1))
      drawn.push({ name, caption, svg: (await draw(name, chart(), ['svg'], [join(folder, named.name)])).svg });
    illustrated.push({ ...named, drawn });
  }
  const path = join(folder, REPORT);
  await writeAtomically(path, await reproductionPage(illustrated, command));
  return path;
}
