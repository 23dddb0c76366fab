import { InputError } from '../../support/errors.js';
import { SPACES, splitCells } from '../delimited/cells.js';
import { Lines } from '../delimited/lines.js';

/** What a file says of its table before the rows. */
export interface Declared {
  names: string[];
  /** The lines above the rows. */
  skipLines: number;
  delimiter: string;
}

export function isArff(text: string): boolean {
  return /^\s*@(relation|attribute)\b/i.test(new Lines(text).next() ?? '');
}

/** The attributes' names. Their types are not needed, since every feature must read as a number. */
export function readArffHeader(text: string, file: string): Declared {
  const lines = new Lines(text);
  const refuse = (reason: string, remedy: string): InputError =>
    new InputError(`${file}:${lines.number}`, reason, remedy);
  const names: string[] = [];
  for (let line = lines.next(); !/^\s*@data\b/i.test(line ?? ''); line = lines.next()) {
    if (line === null) throw refuse('this ARFF file has no @data line', 'Put one above the rows.');
    if (!/^\s*@attribute\s/i.test(line)) continue;
    const name = splitCells(line.replace(/\{.*\}\s*$/, ''), { delimiter: SPACES })?.[1];
    if (!name) throw refuse('this attribute has no name', 'Write @attribute, a name and a type.');
    names.push(name);
  }
  const skipLines = lines.number;
  const first = lines.next() ?? '';
  if (/^\s*\{/.test(first)) {
    throw refuse(
      'these are sparse ARFF rows, which are not read',
      "Convert them with Weka's SparseToNonSparse filter.",
    );
  }
  return { names, skipLines, delimiter: [',', '\t'].find((mark) => first.includes(mark)) ?? SPACES };
}
