// Data in the shapes of three public sets: a9a, two digits of MNIST, and rcv1.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { openStream, Purpose, type Sfc32 } from '../dist/model/random.js';

export interface Shape {
  name: string;
  rows: number;
  /** Writes the file, and returns its path. */
  write(folder: string): string;
}

/** A whole number whose logarithm is uniform. */
export function drawSize(random: Sfc32, low: number, high: number): number {
  return Math.round(low * (high / low) ** random.uniform());
}

type Entry = [column: number, value: number];

/** Labels follow a fixed direction, with noise. */
function labelOf(entries: Entry[], random: Sfc32): number {
  const score = entries.reduce((sum, [column, value]) => sum + value * Math.sin(1 + column * column), 0);
  return score + random.normal() / 2 > 0 ? 1 : -1;
}

function libsvm(name: string, rows: number, drawRow: (random: Sfc32, row: number) => Entry[]): Shape {
  function write(folder: string): string {
    const random = openStream(1, Purpose.data);
    const lines = Array.from({ length: rows }, (_, row) => {
      const entries = drawRow(random, row);
      return `${labelOf(entries, random)} ${entries.map(([column, value]) => `${column + 1}:${value}`).join(' ')}\n`;
    });
    writeFileSync(join(folder, `${name}.svm`), lines.join(''));
    return join(folder, `${name}.svm`);
  }
  return { name, rows, write };
}

const GROUPS = [5, 8, 5, 16, 5, 7, 14, 6, 5, 2, 2, 2, 5, 41];

/** Fourteen categories, each as a value among zeros, of which a few are missing. */
function census(name: string, valueOf: (random: Sfc32) => number): Shape {
  return libsvm(name, 32_561, (random) => {
    let first = 0;
    const entries = GROUPS.map((size): Entry => [
      (first += size) - 1 - Math.floor(size * random.uniform() ** 3),
      valueOf(random),
    ]);
    return entries.filter(() => random.uniform() > 0.01);
  });
}

export const CENSUS = census('a9a-like', () => 1);
export const VALUED_CENSUS = census('a9a-like with values', (random) => Number((0.5 + random.uniform()).toFixed(3)));

const WORDS = 47_236;

/** Between 25 and 125 words a row, some far more common than others. */
export const TEXT = libsvm('sparse', 20_000, (random, row) => {
  const columns = new Set(row === 0 ? [WORDS - 1] : []);
  for (const count = 25 + random.below(101); columns.size < count;)
    columns.add(Math.floor(WORDS * random.uniform() ** 3));
  const valueOf = (): number => Number(((0.5 + random.uniform()) / Math.sqrt(columns.size)).toFixed(5));
  return [...columns].sort((a, b) => a - b).map((column) => [column, valueOf()]);
});

/** Normal features, in a .npy file. */
export function denseShape(rows: number, width: number): Shape {
  const name = `${rows} × ${width}`;
  function write(folder: string): string {
    const random = openStream(1, Purpose.data);
    const table = new Float32Array(rows * (width + 1));
    for (let row = 0; row < rows; row++) {
      const entries = Array.from({ length: width }, (_, column): Entry => [column, random.normal() / Math.sqrt(width)]);
      table.set([...entries.map(([, value]) => value), labelOf(entries, random)], row * (width + 1));
    }
    const header = `{'descr': '<f4', 'fortran_order': False, 'shape': (${rows}, ${width + 1}), }`.padEnd(117);
    const file = join(folder, `dense-${rows}-${width}.npy`);
    writeFileSync(
      file,
      Buffer.concat([Buffer.from(`\x93NUMPY\x01\x00\x76\x00${header}\n`, 'latin1'), Buffer.from(table.buffer)]),
    );
    return file;
  }
  return { name, rows, write };
}

export const IMAGES = denseShape(12_000, 784);
