import { crc32 } from 'node:zlib';
import type { Font } from 'fontkit';
import type { Config, TopLevelSpec } from 'vega-lite';
import { InputError } from '../../support/errors.js';
import { spansOf } from '../../support/rich-text.js';
import type { Chart } from './chart.js';
import { layOut } from './layout.js';

export const FIGURE_FORMATS = ['svg', 'png', 'pdf'] as const;
export type FigureFormat = (typeof FIGURE_FORMATS)[number];

const FONT = 'DejaVu Sans';
/** An SVG's unit is 1/96 inch. */
const POINTS_PER_UNIT = 72 / 96;
const PIXELS_PER_INCH = 300;
const PIXELS_PER_UNIT = PIXELS_PER_INCH / 96;
/** A PNG's signature and its first chunk. */
const PNG_HEADER_BYTES = 33;
const FITTING_PASSES = 3;
const SCRIPT_SIZE = 0.75;
const SCRIPT_DROP = { base: 0, sub: 0.22, sup: -0.38 };

/** Only the regular face is loaded, so nothing may be bold. Verdana has much the same widths. */
const STYLE: Config = {
  font: `${FONT}, Verdana, sans-serif`,
  background: 'white',
  aria: false,
  padding: 10,
  view: { stroke: '#444444', strokeWidth: 0.8 },
  title: { fontSize: 13, fontWeight: 'normal', anchor: 'start', subtitleFontSize: 10, subtitleColor: '#444444' },
  axis: {
    domain: false,
    gridColor: '#e6e6e6',
    gridWidth: 0.6,
    tickColor: '#444444',
    tickWidth: 0.8,
    labelFontSize: 10,
    titleFontSize: 11,
    titleFontWeight: 'normal',
  },
  legend: { labelFontSize: 10, titleFontSize: 11, titleFontWeight: 'normal' },
  header: { labelFontSize: 11, titleFontSize: 11, titleFontWeight: 'normal' },
};

function once<T>(load: () => Promise<T>): () => Promise<T> {
  let loaded: Promise<T> | undefined;
  return () => (loaded ??= load());
}

const loadFont = once(async () => (await import('./assets.js')).readFont());

const loadVega = once(async () => {
  const [vega, { compile }, fontkit] = await Promise.all([import('vega'), import('vega-lite'), import('fontkit')]);
  const font = fontkit.create(await loadFont()) as Font;
  const ems = (text: string): number =>
    font.glyphsForString(text).reduce((sum, glyph) => sum + glyph.advanceWidth, 0) / font.unitsPerEm;
  // Without a canvas Vega guesses the width of text, and misplaces legends and titles.
  const { textMetrics } = vega as unknown as {
    textMetrics: { width(item: { fontSize?: number; limit?: number }, text: unknown): number };
  };
  textMetrics.width = ({ fontSize = 11, limit }, text) => {
    const spans = spansOf(String(text ?? ''));
    const width = spans.reduce((sum, span) => sum + ems(span.text) * (span.position === 'base' ? 1 : SCRIPT_SIZE), 0);
    return Math.min(width * fontSize, limit || Infinity);
  };
  return { vega, compile, font };
});

const loadRasterizer = once(async () => {
  const { initWasm, Resvg } = await import('@resvg/resvg-wasm');
  await initWasm(await (await import('./assets.js')).readRasterizer());
  return Resvg;
});

/** For a caller that has time to spare before it draws. */
export async function loadDrawingTools(): Promise<void> {
  await loadVega();
  await loadRasterizer();
  await Promise.all([import('pdfkit'), import('svg-to-pdfkit')]);
}

/** Turns marked subscripts and superscripts into spans. It shifts by dy, since Firefox ignores baseline-shift. */
function typeset(svg: string): string {
  return svg.replace(/(<text [^>]*font-size="([\d.]+)px"[^>]*>)(.*?)<\/text>/g, (_, tag, size, content: string) => {
    const set = (line: string): string => {
      let drop = 0;
      const spans = spansOf(line).map(({ text, position }) => {
        const dy = (SCRIPT_DROP[position] - drop) * size;
        drop = SCRIPT_DROP[position];
        const fontSize = position === 'base' ? size : size * SCRIPT_SIZE;
        return dy === 0 ? text : `<tspan dy="${dy.toFixed(2)}" font-size="${fontSize}px">${text}</tspan>`;
      });
      // A line that ends off the baseline would drag the next one with it.
      return spans.join('') + (drop === 0 ? '' : `<tspan dy="${(-drop * size).toFixed(2)}">\u200B</tspan>`);
    };
    return `${tag}${content.replace(/(?<=^|>)[^<]+/g, set)}</text>`;
  });
}

export async function renderSvg(spec: TopLevelSpec): Promise<string> {
  const { vega, compile } = await loadVega();
  const view = new vega.View(vega.parse(compile(spec, { config: STYLE }).spec), { renderer: 'none' });
  try {
    // Vega writes a solid line as dashes without gaps, which PDFKit refuses.
    return typeset(await view.toSVG()).replaceAll(' stroke-dasharray="1,0"', '');
  } finally {
    view.finalize();
  }
}

/** Only Vega knows how much room the axes take, so a figure of a given width is drawn again with its panels mended. */
export async function renderChart(chart: Chart): Promise<string> {
  let [svg, slack] = [await renderSvg(layOut(chart)), 0];
  const widthOf = (): number => Number(/ width="([\d.]+)"/.exec(svg)![1]);
  for (let pass = 0; pass < FITTING_PASSES && chart.width && widthOf() !== chart.width; pass++) {
    slack += chart.width - widthOf();
    svg = await renderSvg(layOut(chart, slack));
  }
  return svg;
}

/** The letters of a figure that the font of its PNG and PDF cannot draw. */
export async function missingLetters(svg: string): Promise<string[]> {
  const { font } = await loadVega();
  const letters = new Set(svg.match(/[^\p{ASCII}\p{Cf}\p{Co}]/gu));
  return [...letters].filter((letter) => !font.hasGlyphForCodePoint(letter.codePointAt(0)!));
}

/** Adds the chunk that gives the pixels in a metre. Without it a publisher's tools take a PNG to have 72 an inch. */
function withResolution(png: Uint8Array): Uint8Array {
  const chunk = Buffer.alloc(21);
  chunk.writeUInt32BE(9);
  chunk.write('pHYs', 4);
  for (const axis of [8, 12]) chunk.writeUInt32BE(Math.round(PIXELS_PER_INCH / 0.0254), axis);
  chunk.writeUInt8(1, 16);
  chunk.writeUInt32BE(crc32(chunk.subarray(4, 17)), 17);
  return new Uint8Array(Buffer.concat([png.subarray(0, PNG_HEADER_BYTES), chunk, png.subarray(PNG_HEADER_BYTES)]));
}

async function toPng(svg: string): Promise<Uint8Array> {
  const Resvg = await loadRasterizer();
  const rasterizer = new Resvg(svg, {
    fitTo: { mode: 'zoom', value: PIXELS_PER_UNIT },
    font: { fontBuffers: [await loadFont()], defaultFontFamily: FONT },
  });
  const image = rasterizer.render();
  try {
    return withResolution(image.asPng());
  } finally {
    image.free();
    rasterizer.free();
  }
}

async function toPdf(svg: string): Promise<Uint8Array> {
  const [{ default: Document }, { default: addSvg }] = await Promise.all([import('pdfkit'), import('svg-to-pdfkit')]);
  const [width, height] = /viewBox="0 0 (\S+) (\S+)"/
    .exec(svg)!
    .slice(1)
    .map((length) => Number(length) * POINTS_PER_UNIT);
  // A fixed date makes the file repeat byte for byte. The bands are transparent, which takes version 1.4.
  const document = new Document({
    size: [width, height],
    margin: 0,
    pdfVersion: '1.4',
    info: { CreationDate: new Date(0) },
  });
  document.registerFont(FONT, await loadFont());
  addSvg(document, svg, 0, 0, { width, height, fontCallback: () => FONT });
  document.end();
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  for await (const chunk of document) chunks.push(chunk as Uint8Array<ArrayBuffer>);
  return new Uint8Array(await new Blob(chunks).arrayBuffer());
}

export async function convertSvg(svg: string, format: FigureFormat): Promise<Uint8Array> {
  if (!FIGURE_FORMATS.includes(format)) {
    throw new InputError(format, 'figures have no such format', `Choose from ${FIGURE_FORMATS.join(', ')}.`);
  }
  if (format === 'svg') return new TextEncoder().encode(svg);
  return format === 'png' ? toPng(svg) : toPdf(svg);
}

/** Draws a Vega-Lite specification in the house style. Pass users' text through `plain` first. */
export async function renderFigure(spec: TopLevelSpec, format: FigureFormat): Promise<Uint8Array> {
  return convertSvg(await renderSvg(spec), format);
}
