import { listed, quote } from '../../support/wording.js';
import type { DataFileSpec } from '../experiment/schema.js';
import { columnName } from './columns.js';
import type { Rows } from './rows.js';

/** Fewer rows than this may count upwards, or all differ, by chance. */
export const SHORTEST_COUNT = 5;
/** Whole numbers that reach this and hardly repeat are seldom measurements. */
const LEAST_CODE = 10_000;
/** Measurements that should have about this many equal pairs all differ once in a thousand files. */
const EXPECTED_REPEATS = 7;

const ID_NAME = /(^| )(ids?|uid|uuid|identifier)( |$)/;
/** These may also name a quantity, so their values must be distinct too. */
const CODE_NAME = /(^| )(index|idx|row|key|code|serial|no|nr|number)$|id$|^(patient|subject|sample|case|record|obs)$/;
const NO_NAME = /^((v|x|var|col|column|unnamed)? ?\d+)?$/;

function wordsOf(name: string): string {
  return name
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .replace(/[^\p{L}\d]+/gu, ' ')
    .trim();
}

/** Why a column may tell the rows apart, and measure nothing; null if nothing suggests that. */
function signOfIds(name: string, count: number, at: (row: number) => number): string | null {
  let [least, most] = [Infinity, 0];
  for (let row = 0; row < count; row++) {
    const value = at(row);
    if (!Number.isInteger(value) || value < 0) return null;
    least = Math.min(least, value);
    most = Math.max(most, value);
  }
  const words = wordsOf(name);
  if (ID_NAME.test(words) && most > 1) return 'is named like an ID';
  const range = most - least + 1;
  if (count < SHORTEST_COUNT || range < 0.9 * count) return null;
  const values = Float64Array.from({ length: count }, (_, row) => at(row));
  const distinct = new Set(values).size;
  if (distinct === count && range === count && least <= 1) return 'counts the rows';
  const isUnnamed = NO_NAME.test(words);
  const isUnlikely = range === count || (count * count) / (2 * range) > EXPECTED_REPEATS;
  if (distinct === count && (CODE_NAME.test(words) || (isUnnamed && isUnlikely)))
    return 'has another whole number in every row';
  // Some rows of a study are of the same subject, and prices are round.
  const areCodes = most >= LEAST_CODE && distinct >= 0.9 * count && values.some((value) => value % 10 !== 0);
  return areCodes && (isUnnamed || CODE_NAME.test(words)) ? 'holds large whole numbers that hardly repeat' : null;
}

/** The remedy for doubtful columns, out of `featureCount` features. */
export function leaveOutOrKeep(spec: DataFileSpec, keys: (string | number)[], featureCount: number): string {
  const them = keys.length === 1 ? 'it' : 'them';
  const keep = `${them} by listing the features in \`columns\`.`;
  if (keys.length === featureCount) return `No other feature is left. Keep ${keep}`;
  return `Leave ${them} out with \`ignore: [${[...(spec.ignore ?? []), ...keys].map(quote).join(', ')}]\`, or keep ${keep}`;
}

/** Warnings of features that may be IDs or codes. They stay features, since they may as well be counts or grades. */
export function featureWarnings(rows: Rows, spec: DataFileSpec): string[] {
  const { source, featureColumns = source?.features, features, featureCount, labels, codes } = rows;
  if (!featureColumns || spec.columns) return [];
  const names = source?.names ?? null;
  const warnOf = (signOf: (column: number, feature: number) => string | null, doubts: string[]): string[] => {
    const found = featureColumns.flatMap((column, feature) => {
      const [name, sign] = [names?.[column] ?? '', signOf(column, feature)];
      if (!sign) return [];
      const isUnique = name !== '' && names?.indexOf(name) === names?.lastIndexOf(name);
      return [{ text: `${columnName(names, column)} ${sign}`, key: isUnique ? name : column + 1 }];
    });
    if (found.length === 0) return [];
    const [signs, keys] = [found.map(({ text }) => text), found.map(({ key }) => key)];
    return [
      `${listed(signs, 'and', 4)}, ${doubts[Number(keys.length > 1)]}. ${leaveOutOrKeep(spec, keys, featureCount)}`,
    ];
  };
  return [
    ...warnOf(
      (column, feature) =>
        signOfIds(names?.[column] ?? '', labels.length, (row) => features[row * featureCount + feature]),
      ['so it may be an ID and no feature', 'so they may be IDs and no feature'],
    ),
    ...warnOf(
      (column) => (codes?.has(column) ? `is declared as ${codes.get(column)}` : null),
      ['but its codes are used as quantities', 'but their codes are used as quantities'],
    ),
  ];
}

/** Warnings of a numeric target that is unlikely to be the one that was meant. */
export function targetWarnings({ source, labels, labelName, codes }: Rows, spec: DataFileSpec): string[] {
  if (spec.classes || labels.length < 2 || typeof labels[0] !== 'number') return [];
  if (labels.every((label) => label === labels[0])) {
    const remedy = source
      ? 'If the target is another column, name it with `label`.'
      : 'Check that it is the right file.';
    return [`the target is constant: ${labelName} is ${labels[0]} in every row, so there is nothing to fit. ${remedy}`];
  }
  const coded = source && codes?.get(source.label);
  if (coded) return [`the target, ${labelName}, is declared as ${coded}, but its codes are fitted as quantities.`];
  if (!source || spec.label !== undefined) return [];
  const name = source.names?.[source.label] ?? '';
  const sign = signOfIds(name, labels.length, (row) => labels[row] as number);
  // Large whole numbers are ordinary as targets, and so is any column that has a name of its own.
  const isDoubtful = name ? ID_NAME.test(wordsOf(name)) || CODE_NAME.test(wordsOf(name)) : sign === 'counts the rows';
  return sign && isDoubtful
    ? [`the target, ${labelName}, ${sign}, so it may be an ID. Name the target with \`label\`.`]
    : [];
}
