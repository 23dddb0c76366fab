import { InputError } from '../../support/errors.js';
import { quote } from '../../support/wording.js';
import { isMapping, type Path, placeOf } from './values.js';

/** How many more brackets it opens than it closes. */
function openBrackets(text: unknown): number {
  return typeof text === 'string' ? text.split('(').length - text.split(')').length : 0;
}

/** Between { } or [ ], YAML ends a value at any comma, and takes the rest for further keys or items. */
export function refuseCutFormulas(value: unknown, path: Path = []): void {
  if (!isMapping(value) && !Array.isArray(value)) return;
  const pieces: unknown[] = Array.isArray(value) ? value : Object.keys(value);
  for (const [key, item] of Object.entries(value)) {
    const name = Array.isArray(value) ? path.at(-1)! : key;
    const isFormula = /(^|\.)(loss|regularizer|formula)$/.test(name);
    if (isFormula && openBrackets(item) > 0 && pieces.some((piece) => openBrackets(piece) < 0)) {
      const reason = `YAML cut this formula at a comma, after ${quote(item)}`;
      throw new InputError(placeOf([...path, key]), reason, 'Put the whole formula in quotes.');
    }
    refuseCutFormulas(item, [...path, key]);
  }
}
