import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';

function readFromPackage(path: string): Promise<Buffer> {
  return readFile(createRequire(import.meta.url).resolve(path));
}

/** Figures carry their own font, so that they are the same on a machine that has none. */
export const readFont = (): Promise<Buffer> => readFromPackage('dejavu-fonts-ttf/ttf/DejaVuSans.ttf');
export const readRasterizer = (): Promise<Buffer> => readFromPackage('@resvg/resvg-wasm/index_bg.wasm');
