import { InputError } from '../../support/errors.js';
import { counted, quote, suggestion } from '../../support/wording.js';
import type { DataFileSpec } from '../experiment/schema.js';

/** What each column of a file is used for, by position from 0. */
export interface Columns {
  features: number[];
  label: number;
  owner: number | null;
}

export function columnName(names: string[] | null, column: number): string {
  return names?.[column] ? `column ${quote(names[column])}` : `column ${column + 1}`;
}

/** A column given by its name, by its position from 1, or from the end by a negative number. */
function findColumn(given: string | number, names: string[] | null, width: number, key: string, file: string): number {
  const refuse = (reason: string, remedy: string): InputError => new InputError(`problem.data.${key}`, reason, remedy);
  const wanted = String(given).trim().normalize();
  const named = (names ?? []).flatMap((name, column) => (name.normalize() === wanted ? [column] : []));
  if (typeof given === 'number') {
    const column = given < 0 ? width + given : given - 1;
    if (named.length > 0 && !named.includes(column)) {
      throw refuse(
        `${given} could be a position, or the column of ${file} with that name`,
        `Write "${given}" in quotes for the name.`,
      );
    }
    if (column >= 0 && column < width) return column;
    throw refuse(
      `${file} has ${counted(width, 'column')}, and none is number ${given}`,
      'Count from 1, or from −1 at the end.',
    );
  }
  if (named.length === 1) return named[0];
  if (named.length > 1) throw refuse(`${file} has several columns named ${quote(given)}`, 'Give its position, from 1.');
  if (!names)
    throw refuse(`${file} has no header, so no column is named ${quote(given)}`, 'Give its position, from 1.');
  throw refuse(`${file} has no column named ${quote(given)}`, suggestion(given, names));
}

/** The columns of a range such as 3-10, with both its ends. Null for anything else, or if a column has that name. */
function findRange(
  given: string | number,
  names: string[] | null,
  width: number,
  key: string,
  file: string,
): number[] | null {
  const text = String(given).trim();
  const [, from, mark, to] = /^(\d+) *(-|–|:|\.\.) *(\d+)$/.exec(text) ?? [];
  if (!mark || names?.includes(text)) return null;
  const refuse = (reason: string, remedy: string): InputError => new InputError(`problem.data.${key}`, reason, remedy);
  const [first, last] = [Number(from), Number(to)];
  // With a colon, NumPy's users and MATLAB's would mean different columns.
  if (mark === ':' || first < 1 || last < first)
    throw refuse(
      `${quote(given)} is not a range of columns`,
      'Write the first and the last, counted from 1, as in 3-10.',
    );
  if (last > width)
    throw refuse(`${file} has ${counted(width, 'column')}, and ${text} goes past them`, 'Count from 1.');
  return Array.from({ length: last - first + 1 }, (_, step) => first - 1 + step);
}

/** `unused` are columns that are neither the label nor a feature unless the experiment names them. */
export function chooseColumns(
  spec: DataFileSpec,
  names: string[] | null,
  width: number,
  unused: number[] = [],
): Columns {
  const uses = new Map<number, string>();
  const claim = (given: string | number, key: string): number =>
    use(findColumn(given, names, width, key, spec.file), key);
  const use = (column: number, key: string): number => {
    const earlier = uses.get(column);
    if (earlier) {
      throw new InputError(
        `problem.data.${key}`,
        `${columnName(names, column)} is already used by \`${earlier}\``,
        'Name each column once.',
      );
    }
    uses.set(column, key);
    return column;
  };
  const owner = spec.partition.kind === 'column' ? claim(spec.partition.column, 'partition.column') : null;
  const namedLabel = spec.label === undefined ? undefined : claim(spec.label, 'label');
  const claimAll = (key: 'columns' | 'ignore'): number[] | undefined =>
    spec[key]?.flatMap((given) =>
      (findRange(given, names, width, key, spec.file) ?? [findColumn(given, names, width, key, spec.file)]).map(
        (column) => use(column, key),
      ),
    );
  const chosen = claimAll('columns');
  claimAll('ignore');
  const passedOver = new Set(unused);
  const rest = Array.from({ length: width }, (_, column) => column).filter(
    (column) => !uses.has(column) && !passedOver.has(column),
  );
  const label = namedLabel ?? rest.pop();
  if (namedLabel === undefined && label !== undefined && chosen?.some((column) => column > label)) {
    const reason = `it includes the last column of ${spec.file}, which is the label unless another is named`;
    throw new InputError('problem.data.columns', reason, 'Name the label with `label`, and list only features here.');
  }
  const features = chosen ?? rest;
  if (label !== undefined && features.length > 0) return { features, label, owner };
  throw new InputError(
    spec.file,
    'its columns do not make both a label and a feature',
    'Check `label`, `columns` and `ignore`.',
  );
}
