import { InputError } from '../../support/errors.js';
import { LIMITS } from '../../support/limits.js';
import { grouped } from '../../support/numbers.js';
import { counted } from '../../support/wording.js';
import type { Revision } from '../revisions.js';

/** A cell of the label column or the agent column: a number where it reads as one. */
export type Cell = number | string;

/** A data file's rows, in its order, whatever its format. */
export interface Rows {
  featureCount: number;
  features: Float64Array;
  labels: Cell[];
  /** Each row's cell of the column that names its agent, if there is one. */
  owners: Cell[] | null;
  /** How messages name the label column. */
  labelName: string;
  /** The file's columns that were taken, from 0. Null where the label cannot be another column. */
  source: { names: string[] | null; features: number[]; label: number } | null;
  /** The rule by which these differ from the rows that rasgp 0.1.0 read, if they do. */
  revision?: Revision;
  placeOf(row: number): string;
  /** How the file was understood and what was passed over, a phrase each. */
  remarks: string[];
}

/** Room for the features, if they are within the limits. */
export function allocateFeatures(rows: number, featureCount: number, place: string, remedy: string): Float64Array {
  if (featureCount >= LIMITS.dimension) {
    const reason = `there are ${counted(featureCount, 'feature')}, and the limit is ${grouped(LIMITS.dimension - 1)}`;
    throw new InputError(place, reason, remedy);
  }
  if (rows * (featureCount + 1) > LIMITS.dataValues) {
    const reason = `${counted(rows, 'row')} of ${counted(featureCount, 'feature')} are past the limit of ${grouped(LIMITS.dataValues)} values`;
    throw new InputError(place, reason, remedy);
  }
  return new Float64Array(rows * featureCount);
}

export const FEWER_COLUMNS = 'Choose fewer features with `columns`, or use fewer rows.';

export function noRows(file: string): InputError {
  return new InputError(
    file,
    'it holds no rows of data',
    'Check that it is the right file, and `skipLines` if you set it.',
  );
}
