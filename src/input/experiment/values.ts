import { InputError } from '../../support/errors.js';
import { LIMITS } from '../../support/limits.js';
import { printable } from '../../support/wording.js';

export type Mapping = Record<string, unknown>;
/** The steps from the top of an experiment to one of its values: keys, and positions in lists from 0. */
export type Path = readonly string[];

/** YAML 1.2 reads 10_000 as text; YAML 1.1, TOML, Python and JavaScript all read a number. */
export const GROUPED_NUMBER = /^[-+]?\d{1,3}(_\d{3})+(\.\d*)?$/;

export function isMapping(value: unknown): value is Mapping {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function childOf(value: unknown, step: string): unknown {
  return typeof value === 'object' && value !== null && Object.hasOwn(value, step)
    ? (value as Mapping)[step]
    : undefined;
}

export function valueAt(root: unknown, path: Path): unknown {
  return path.reduce(childOf, root);
}

export function startsWith(path: Path, start: Path): boolean {
  return start.every((step, index) => path[index] === step);
}

/** The key of an error's place, which for a formula is followed by a line and a column within it. */
export function keyOfPlace(place: string): string {
  return place.replace(/:\d+:\d+$/, '');
}

export function placeOf(path: Path): string {
  return path.length > 0 ? printable(path.join('.')) : 'experiment';
}

/** A deep copy in JSON's terms, with infinity as `unbounded` outside modules' options. It refuses endless nesting. */
export function plainCopy(value: unknown, path: Path = []): unknown {
  if (value === Infinity && !path.some((step) => /\boptions\b/.test(step))) return 'unbounded';
  if (typeof value === 'bigint') return Number(value);
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof Date) return value.toJSON();
  if (path.length > LIMITS.nesting) {
    const reason = `it holds itself, or is nested deeper than the limit of ${LIMITS.nesting} levels`;
    throw new InputError(placeOf(path.slice(0, 2)), reason, 'Flatten it.');
  }
  if (Array.isArray(value) || ArrayBuffer.isView(value)) {
    return Array.from(value as ArrayLike<unknown>, (item, index) => plainCopy(item, [...path, String(index)]));
  }
  if (Object.hasOwn(value, '__proto__')) {
    throw new InputError(placeOf([...path, '__proto__']), 'this name cannot be a key', 'Rename it.');
  }
  const entries = Object.entries(value).filter(([, item]) => item !== undefined);
  return Object.fromEntries(entries.map(([key, item]) => [key, plainCopy(item, [...path, key])]));
}
