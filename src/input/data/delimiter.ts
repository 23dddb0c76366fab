import { InputError } from '../../support/errors.js';
import { SPACES } from '../delimited/cells.js';
import { Lines } from '../delimited/lines.js';
import { isNumberOrTruth, looksNumeric } from '../delimited/numbers.js';
import { nextRecord, type TableRecord } from '../delimited/records.js';
import type { DataFileSpec } from '../experiment/schema.js';

const SAMPLE_RECORDS = 100;
const SAMPLE_CELLS = 300_000;
/** A tie goes to the earlier one. */
const CANDIDATES = ['\t', ';', '|', ',', SPACES];
const NAMES = new Map([
  ['\t', 'tabs'],
  [';', 'semicolons'],
  [',', 'commas'],
  [SPACES, 'spaces'],
]);

/** The start of a table under one delimiter. */
export interface Sample {
  delimiter: string;
  records: TableRecord[];
  /** The number of cells in the records that hold most of the numbers. */
  width: number;
  /** Tells the cells of data from names and titles. */
  isValue: (cell: string) => boolean;
  /** What cut the sample short. */
  fault?: InputError;
}

export function delimiterName(delimiter: string): string {
  return NAMES.get(delimiter) ?? JSON.stringify(delimiter);
}

/** The delimiter that the key `delimiter` stands for. */
export function delimiterNamed(given: string): string {
  return /^(tab|\\t)$/.test(given) ? '\t' : given === 'space' ? SPACES : given;
}

function sampleWith(
  text: string,
  { file, skipLines }: DataFileSpec,
  delimiter: string,
  isValue: Sample['isValue'],
): Sample & { score: number } {
  const lines = new Lines(text, skipLines);
  const records: TableRecord[] = [];
  let fault: InputError | undefined;
  try {
    for (let cells = 0; records.length < SAMPLE_RECORDS && cells < SAMPLE_CELLS;) {
      const record = nextRecord(lines, { delimiter }, file);
      if (!record) break;
      records.push(record);
      cells += record.cells.length;
    }
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    fault = error;
  }
  const scores = new Map<number, number>();
  for (const { cells } of records) {
    const share = cells.length < 2 ? 0 : cells.filter(isValue).length / cells.filter((cell) => cell !== '').length;
    scores.set(cells.length, (scores.get(cells.length) ?? 0) + share);
  }
  const [width, score] = [...scores].reduce((best, one) => (one[1] > best[1] ? one : best), [0, 0]);
  return { delimiter, records, width, score, isValue, fault };
}

function regularRows({ records, width }: Sample): number {
  return records.filter(({ cells }) => cells.length === width).length;
}

function hasDecimalCommas({ records }: Sample): boolean {
  const rows = records.filter(
    ({ cells }) => cells.length > 1 && cells.some((cell) => /\d,\d/.test(cell) && looksNumeric(cell)),
  );
  // One such line in a long file may be a title.
  return rows.length > records.length / 4;
}

/** Takes the delimiter that is given, or that Excel's `sep=` line names, or that turns most of the text into numbers. */
function bestSample(text: string, spec: DataFileSpec, isValue: Sample['isValue']): Sample {
  const given = spec.delimiter ?? /^"?sep=([^\n"])/i.exec(text)?.[1];
  if (given !== undefined) return sampleWith(text, spec, delimiterNamed(given), isValue);
  const samples = CANDIDATES.map((delimiter) => sampleWith(text, spec, delimiter, isValue));
  // Splitting at all spaces would hide an empty cell between two tabs, and cut a label such as "class 1" in two.
  if (regularRows(samples[0]) > samples[0].records.length / 2 && regularRows(samples[0]) >= regularRows(samples[4]) - 1)
    samples.pop();
  const best = samples.reduce((leader, sample) => (sample.score > leader.score + 1e-9 ? sample : leader));
  const rival =
    best.delimiter === ',' && best.score > 0 && samples.find((sample) => sample !== best && hasDecimalCommas(sample));
  if (rival) {
    const reason = `its commas could separate the values, or start fractions between ${delimiterName(rival.delimiter)}`;
    throw new InputError(spec.file, reason, `Set \`delimiter\` to "," or ${JSON.stringify(rival.delimiter)}.`);
  }
  return best.score > 0 ? best : (samples.find(({ fault }) => fault) ?? best);
}

/** A column may be named "true", so truth values show where the data is only in a table that has no numbers. */
export function sampleTable(text: string, spec: DataFileSpec): Sample {
  const sample = bestSample(text, spec, looksNumeric);
  return sample.width > 0 ? sample : bestSample(text, spec, isNumberOrTruth);
}
