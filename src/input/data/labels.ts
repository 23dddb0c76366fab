import { InputError } from '../../support/errors.js';
import { grouped } from '../../support/numbers.js';
import { counted, listed, quote, suggestion } from '../../support/wording.js';
import { plainNumber } from '../delimited/numbers.js';
import type { DataFileSpec } from '../experiment/schema.js';
import { columnName } from './columns.js';
import type { Cell, Rows } from './rows.js';

export interface Targets {
  /** One for each row of the file; NaN for a row of a class that is not wanted. */
  targets: Float64Array;
  /** The labels that became −1 and +1; null where numbers were taken as they are. */
  classes: Cell[] | null;
  description: string;
}

/** Counting stops here, so that a column of measurements costs no memory. */
const MOST_CLASSES = 1_000;

function countClasses(labels: Cell[]): Map<Cell, number> {
  const counts = new Map<Cell, number>();
  for (const label of labels) {
    if (counts.size < MOST_CLASSES || counts.has(label)) counts.set(label, (counts.get(label) ?? 0) + 1);
  }
  return counts;
}

/** Numbers by value, then words by code point without regard to case, which is the same in every locale. */
function lesserFirst(a: Cell, b: Cell): number {
  if (typeof a === 'number') return typeof b === 'number' ? a - b : -1;
  if (typeof b === 'number') return 1;
  const [first, second] = a.toLowerCase() === b.toLowerCase() ? [a, b] : [a.toLowerCase(), b.toLowerCase()];
  return first < second ? -1 : 1;
}

function chosenClasses({ labels, labelName }: Rows, classes: NonNullable<DataFileSpec['classes']>): Cell[] {
  const pair = classes.map((given) => {
    const text = String(given).trim().normalize();
    // YAML has already turned True into true, and a class may be given with the quotes that the file puts around it.
    const found = labels.find(
      (label) =>
        label === text ||
        `'${label}'` === text ||
        label === plainNumber(text) ||
        (typeof given === 'boolean' && (String(label).toLowerCase() === text || label === Number(given))),
    );
    if (found !== undefined) return found;
    const remedy = suggestion(text, [...countClasses(labels).keys()].map(String));
    throw new InputError('problem.data.classes', `no row has the label ${quote(given)} in ${labelName}`, remedy);
  });
  if (pair[0] === pair[1])
    throw new InputError('problem.data.classes', 'it names one class twice', 'Name two different ones.');
  return pair;
}

/** A remedy that names the features with exactly two values, since one of them may be the label. */
function otherLabels({ features, featureCount, source, labels }: Rows): string {
  // Words cannot become a feature in its place.
  const hasWords = labels.some((label) => typeof label === 'string');
  if (!source || (hasWords && featureCount === 1)) return '';
  const featureName = (feature: number): string => columnName(source.names, source.features[feature]);
  const twoValued = Array.from({ length: featureCount }, (_, feature) => feature).filter((feature) => {
    const values = new Set<number>();
    for (let at = feature; at < features.length && values.size < 3; at += featureCount) values.add(features[at]);
    return values.size === 2;
  });
  const hint = twoValued.length > 0 ? ` (there are two values in ${listed(twoValued.map(featureName), 'and', 3)})` : '';
  return ` If the label is another column, name it with \`label\`${hint}${hasWords ? ', and list this one in `ignore`' : ''}.`;
}

function onlyClasses(rows: Rows, file: string): Cell[] {
  const counts = countClasses(rows.labels);
  const classes = [...counts.keys()];
  if (classes.length === 2) return classes.sort(lesserFirst);
  if (classes.length === 1) {
    const reason = `every row has the label ${quote(classes[0])} in ${rows.labelName}`;
    throw new InputError(file, reason, `Use data with two classes.${otherLabels(rows)}`);
  }
  const countOf = (label: Cell): number => counts.get(label) ?? 0;
  const commonest = classes.sort((a, b) => countOf(b) - countOf(a));
  const some = commonest.map((label) => `${quote(label)} (${counted(countOf(label), 'row')})`);
  const row = rows.labels.indexOf(commonest[2]);
  const skip =
    rows.skipsFirst === 'header' ? 'is the header, set `header: true`' : 'is not data, pass over it with `skipLines`';
  const asHeader = rows.skipsFirst && row === 0 && countOf(commonest[2]) === 1 ? ` If this line ${skip}.` : '';
  const asNumbers = rows.labels.every((label) => typeof label === 'number')
    ? ', or fit numbers with `kind: least-squares`'
    : '';
  throw new InputError(
    rows.placeOf(row),
    classes.length < MOST_CLASSES
      ? `the label in ${rows.labelName} has ${classes.length} classes, not two: ${listed(some, 'and', 4)}`
      : `the label in ${rows.labelName} has ${grouped(MOST_CLASSES)} or more different values, not two`,
    `Choose two with \`classes\`${asNumbers}.${otherLabels(rows)}${asHeader}`,
  );
}

/** Labels as ±1, or where numbers are wanted and the file has them, the numbers. */
export function targetsOf(rows: Rows, { classes, file }: DataFileSpec, wanted: 'labels' | 'values'): Targets {
  const { labels, labelName } = rows;
  if (wanted === 'values' && !classes) {
    const word = labels.findIndex((label) => typeof label === 'string');
    if (word < 0)
      return {
        targets: Float64Array.from(labels as number[]),
        classes: null,
        description: `the target is ${labelName}`,
      };
    if (labels.some((label) => typeof label === 'number')) {
      const reason = `the target ${quote(labels[word])} in ${labelName} is not a number`;
      throw new InputError(rows.placeOf(word), reason, `Mend it or remove the row.${otherLabels(rows)}`);
    }
  }
  const pair = classes ? chosenClasses(rows, classes) : onlyClasses(rows, file);
  const targets = new Float64Array(labels.length);
  const counts = [0, 0];
  labels.forEach((label, row) => {
    const side = pair.indexOf(label);
    targets[row] = side < 0 ? NaN : 2 * side - 1;
    if (side >= 0) counts[side]++;
  });
  const [negative, positive] = pair.map(
    (label, side) => `${quote(label)} as ${side ? '+1' : '−1'} (${counted(counts[side], 'row')})`,
  );
  const others = labels.length - counts[0] - counts[1];
  const rest = others > 0 ? `, leaving out ${counted(others, 'row')} of other classes` : '';
  return { targets, classes: pair, description: `the label is ${labelName}, with ${negative} and ${positive}${rest}` };
}

/** The targets of test rows, given the training rows' classes. Another label is a mistake, unless `classes` leaves it out. */
export function targetsLike(
  { labels, labelName, placeOf }: Rows,
  spec: DataFileSpec,
  classes: Cell[] | null,
): Float64Array {
  return Float64Array.from(labels, (label, row) => {
    if (classes ? classes.includes(label) : typeof label === 'number')
      return classes ? 2 * classes.indexOf(label) - 1 : Number(label);
    if (spec.classes) return NaN;
    const wanted = classes ? `one of the training file's, ${listed(classes.map(quote))}` : 'a number';
    const remedy = `Write the labels as the training file does${classes ? ', or leave other classes out with `classes`' : ''}.`;
    throw new InputError(placeOf(row), `the label ${quote(label)} in ${labelName} is not ${wanted}`, remedy);
  });
}
