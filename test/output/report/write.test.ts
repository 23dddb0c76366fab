import { mkdir, readdir, readFile, writeFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { beforeEach, expect, test } from 'vitest';
import { replaceDrawings } from '../../../src/output/drawings.js';
import { drawFigure } from '../../../src/output/figures/figures.js';
import { writeFigures } from '../../../src/output/report/write.js';
import { writeResult } from '../../../src/output/tables/write.js';
import { scratch } from '../../helpers/scratch.js';
import { makeResult } from '../tables/make-result.js';

let folder;
beforeEach(() => void (folder = scratch()));

const listing = async () => (await readdir(folder)).filter((name) => !name.startsWith('.'));
const drawings = (...names) => new Map(names.map((name) => [name, `drawn ${name}`]));

test('a figure is written as SVG, 300 dpi PNG and vector PDF, and repeats byte for byte', async () => {
  // A curve far outside the panel must not trouble the rasterizer.
  const result = makeResult({ iterations: 500 }, { error: ({ k, position }) => (position ? 1e200 : 7 / k) });
  const paths = await writeFigures(result, folder);
  expect(paths.map((path) => basename(path))).toEqual([
    'error.svg',
    'error.png',
    'error.pdf',
    'error.caption.txt',
    'report.html',
  ]);
  const [svg, png, pdf, , report] = await Promise.all(paths.map((path) => readFile(path)));

  const inches = Number(/ width="([\d.]+)"/.exec(svg.toString())[1]) / 96;
  expect(png.toString('latin1', 1, 4)).toBe('PNG');
  expect(Math.abs(png.readUInt32BE(16) - 300 * inches)).toBeLessThan(1);
  // 11,811 pixels a metre on both axes, with the checksum that every writer of 300 dpi gives.
  expect(png.toString('hex', 33, 54)).toBe('000000097048597300002e2300002e230178a53f76');
  const objects = pdf.toString('latin1');
  // Transparency, which `ca` sets, came with version 1.4.
  expect(objects).toMatch(/^%PDF-1\.4\n[^]*\/ca 0\./);
  expect(Number(/MediaBox \[0 0 ([\d.]+)/.exec(objects)[1])).toBeCloseTo(72 * inches, 3);
  expect(objects).toContain('/FontFile2');
  expect(objects).not.toContain('/Subtype /Image');
  expect(report.toString()).toContain(svg.toString('base64'));
  expect(pdf.equals(await drawFigure(result, 'error', 'pdf'))).toBe(true);
});

test('drawing again removes stale figures, and no file that the user added or edited', async () => {
  await replaceDrawings(folder, drawings('error.svg', 'speed-up.svg', 'speed-up.png', 'transient.svg'));
  for (const name of ['mine.png', 'speed-up.pdf', 'transient.svg']) await writeFile(join(folder, name), 'mine');
  await replaceDrawings(folder, drawings('error.svg'));
  expect(await listing()).toEqual(['error.svg', 'mine.png', 'speed-up.pdf', 'transient.svg']);
});

test('a damaged list of figures removes nothing, and none reaches outside its folder', async () => {
  const inner = join(folder, 'inner');
  await replaceDrawings(folder, drawings('error.svg'));
  const list = await readFile(join(folder, '.figures.json'), 'utf8');
  await mkdir(inner);
  for (const text of [list.replace('error.svg', '../error.svg'), list.slice(0, 20), 'null']) {
    await writeFile(join(inner, '.figures.json'), text);
    await replaceDrawings(inner, drawings());
    expect(await listing()).toEqual(['error.svg', 'inner']);
  }
});

test('new curves take the old figures away, and the same curves leave them', async () => {
  await writeResult(makeResult({ iterations: 200 }), folder);
  await replaceDrawings(folder, drawings('error.svg', 'report.html'));
  await writeResult(makeResult({ iterations: 200 }), folder);
  expect(await listing()).toContain('error.svg');
  await writeResult(makeResult({ iterations: 200, trials: 2000 }), folder);
  expect(await listing()).toEqual(['curves.csv', 'curves.parquet', 'summary.json']);
});
