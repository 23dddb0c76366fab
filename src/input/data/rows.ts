import type { Dataset } from '../../model/problem/dataset.js';
import { InputError } from '../../support/errors.js';
import { checkMemory, sharedDoubles } from '../../support/memory.js';
import { grouped } from '../../support/numbers.js';
import { counted } from '../../support/wording.js';
import type { DataFileSpec } from '../experiment/schema.js';
import type { Revision } from '../revisions.js';

/** A cell of the label column or the agent column: a number where it reads as one. */
export type Cell = number | string;

/** A data file's rows, in its order, whatever its format. */
export interface Rows extends Pick<Dataset, 'featureCount' | 'features' | 'sparse'> {
  /** What a sparse file leaves unsaid, and its test file must share: its columns, and the index of the first. */
  extent?: { width: number; firstIndex?: number };
  labels: Cell[];
  /** Each row's cell of the column that names its agent, if there is one. */
  owners: Cell[] | null;
  /** How messages name the label column. */
  labelName: string;
  /** The file's columns that were taken, from 0. Null where the label cannot be another column. */
  source: { names: string[] | null; features: number[]; label: number } | null;
  /** The columns that were taken from an array that has only features. */
  featureColumns?: number[];
  /** What the columns hold whose numbers are declared to be codes. */
  codes?: Map<number, string>;
  /** The key that would pass over the first row, where that may be no data. */
  skipsFirst?: 'header' | 'skipLines';
  /** The rules by which these differ from the rows that an earlier rasgp read. */
  revisions?: Revision[];
  placeOf(row: number): string;
  /** How the file was understood and what was passed over, a phrase each. */
  remarks: string[];
}

/** A row's label, line, agent and target, and what is worked out for it while z* is found. */
export const ROW_BYTES = 64;
/** Places in the array are signed 32-bit integers. */
const MOST_VALUES = 2 ** 31 - 1;

/** Room for dense features, if they fit twice, as they must while the rows are dealt. */
export function allocateFeatures(rows: number, featureCount: number, place: string, remedy: string): Float64Array {
  const what = `${counted(rows, 'dense row')} of ${counted(featureCount, 'feature')}`;
  checkMemory(rows * (ROW_BYTES + 16 * featureCount), place, what, remedy);
  if (rows * featureCount <= MOST_VALUES) return sharedDoubles(rows * featureCount);
  throw new InputError(place, `${what} are past the limit of ${grouped(MOST_VALUES)} values`, remedy);
}

export const FEWER_COLUMNS = 'Choose fewer features with `columns`, or use fewer rows.';

export function noRows(file: string): InputError {
  return new InputError(
    file,
    'it holds no rows of data',
    'Check that it is the right file, and `skipLines` if you set it.',
  );
}

export function refuseKeys(spec: DataFileSpec, format: string, keys: (keyof DataFileSpec)[]): void {
  const key = keys.find((one) => spec[one] !== undefined);
  if (key)
    throw new InputError(`problem.data.${key}`, `it does not apply to ${spec.file}, which is ${format}`, 'Remove it.');
}
