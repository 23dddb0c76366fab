import { InputError } from '../../support/errors.js';
import { LIMITS } from '../../support/limits.js';
import { grouped } from '../../support/numbers.js';
import { quote } from '../../support/wording.js';
import { isMissing } from '../delimited/cells.js';
import { Lines } from '../delimited/lines.js';
import { plainNumber } from '../delimited/numbers.js';
import type { DataFileSpec } from '../experiment/schema.js';
import { chooseColumns } from './columns.js';
import { allocateFeatures, type Cell, FEWER_COLUMNS, noRows, type Rows } from './rows.js';

/** Whether most of the first lines are a label, then only index:value pairs. */
export function looksLikeLibsvm(text: string, skipLines?: number): boolean {
  const lines = new Lines(text, skipLines);
  let lead = 0;
  for (let seen = 0, line; seen < 20 && (line = lines.next()) !== null; seen++) {
    const tokens = tokensOf(line.slice(0, 1_000)).slice(1, 4);
    if (tokens.length > 0) lead += tokens.every((token) => /^(\d+|qid):[^:,;]*$/.test(token)) ? 1 : -1;
  }
  return lead > 0;
}

function tokensOf(line: string): string[] {
  return line
    .split('#', 1)[0]
    .trim()
    .split(/\s+/, LIMITS.dataColumns + 3);
}

interface Visitor {
  row(label: Cell, line: number): void;
  entry(index: number, value: number): void;
}

function walk(text: string, { file, skipLines }: DataFileSpec, visitor: Visitor): void {
  const lines = new Lines(text, skipLines);
  const refuse = (reason: string, remedy: string): InputError =>
    new InputError(`${file}:${lines.number}`, reason, remedy);
  const form = 'A LIBSVM line is one label and then index:value pairs, as in +1 1:0.5 3:-2.';
  const lineOfIndex = new Uint32Array(LIMITS.dataColumns);
  for (let line; (line = lines.next()) !== null;) {
    const [label, ...pairs] = tokensOf(line);
    if (/[:,]/.test(label) || isMissing(label))
      throw refuse(`the line starts with ${quote(label)}, which is not a label`, form);
    visitor.row(Number.isFinite(plainNumber(label)) ? Number(label) : label, lines.number);
    for (const pair of pairs) {
      if (pair.startsWith('qid:')) continue;
      const colon = pair.indexOf(':');
      if (!/^\d+:/.test(pair)) throw refuse(`${quote(pair)} is not an index:value pair`, form);
      const [index, value] = [Number(pair.slice(0, colon)), plainNumber(pair.slice(colon + 1))];
      if (!Number.isFinite(value))
        throw refuse(`the value of ${quote(pair)} is missing or is not a finite number`, 'Mend it or remove the row.');
      if (index >= LIMITS.dataColumns) {
        throw refuse(
          `the index of ${quote(pair)} is past the limit of ${grouped(LIMITS.dataColumns - 1)}`,
          'Save fewer features.',
        );
      }
      if (lineOfIndex[index] === lines.number) throw refuse(`the index ${index} comes twice`, 'Keep one.');
      lineOfIndex[index] = lines.number;
      visitor.entry(index, value);
    }
  }
}

/** Reads it as a table of the features, absent ones as 0, followed by the label. Indices start at 1, or at 0 if one is 0. */
export function readLibsvm(text: string, spec: DataFileSpec): Rows {
  const labels: Cell[] = [];
  const lineOfRow: number[] = [];
  let [lowest, highest] = [1, 0];
  walk(text, spec, {
    row(label, line) {
      labels.push(label);
      lineOfRow.push(line);
    },
    entry(index) {
      lowest = Math.min(lowest, index);
      highest = Math.max(highest, index);
    },
  });
  if (labels.length === 0) throw noRows(spec.file);
  const width = highest - lowest + 2;
  const columns = chooseColumns(spec, null, width);
  if (columns.label !== width - 1) {
    throw new InputError(
      'problem.data.columns',
      `${spec.file} has ${grouped(width - 1)} features, and its label is not one`,
      'Name only features, from 1.',
    );
  }
  const featureCount = columns.features.length;
  const features = allocateFeatures(labels.length, featureCount, spec.file, FEWER_COLUMNS);
  const slots = new Int32Array(width).fill(-1);
  columns.features.forEach((column, slot) => (slots[column] = slot));
  const owners = columns.owner === null ? null : labels.map(() => 0);
  let row = -1;
  walk(text, spec, {
    row: () => row++,
    entry(index, value) {
      const column = index - lowest;
      if (slots[column] >= 0) features[row * featureCount + slots[column]] = value;
      else if (owners && column === columns.owner) owners[row] = value;
    },
  });
  return {
    featureCount,
    features,
    labels,
    owners,
    labelName: 'the start of each line',
    source: null,
    placeOf: (at) => `${spec.file}:${lineOfRow[at]}`,
    remarks: [`LIBSVM with indices from ${lowest}`],
  };
}
