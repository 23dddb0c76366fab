import * as z from 'zod';
import { InputError } from '../../support/errors.js';
import { counted, quote, suggestion } from '../../support/wording.js';
import { defaultAlgorithms, defaultLabel } from './defaults.js';
import { kindOf, kindRuleOf } from './kinds.js';
import { DEFAULT_PENALTY, experimentSchema, OWN_OBJECTIVE_KEYS } from './schema.js';
import { coreOf, keysFor, type Shape, stepInto } from './shape.js';
import { childOf, isMapping, type Mapping, type Path, placeOf, plainCopy, startsWith } from './values.js';

function labelOf(entry: unknown): string {
  return String(childOf(entry, 'label') ?? defaultLabel(entry));
}

/** A dotted key as a path, with an algorithm's label, which may itself hold dots, replaced by its position. */
export function pathOf(key: string, algorithms: unknown): Path {
  const steps = key.replace(/\[(\d+)\]/g, '.$1').split('.');
  if (steps[0] !== 'algorithms' || !Array.isArray(algorithms)) return steps;
  const labels = algorithms.map(labelOf);
  for (let end = steps.length; end > 1; end--) {
    const index = labels.indexOf(steps.slice(1, end).join('.'));
    if (index >= 0) return withTunedKey(['algorithms', String(index), ...steps.slice(end)]);
  }
  return withTunedKey(steps);
}

/** All that follows an entry's `tune` is one dotted key. */
function withTunedKey(path: Path): Path {
  return path[2] === 'tune' && path.length > 3 ? [...path.slice(0, 3), path.slice(3).join('.')] : path;
}

/** What stands in for a value that was left out, when a path leads through it. */
function implicitValue(shape: Shape | undefined): unknown {
  const fallback: unknown = shape instanceof z.ZodDefault ? shape.def.defaultValue : undefined;
  return Array.isArray(fallback) ? [...fallback] : {};
}

/** Changes an experiment, checked or not, one dotted key at a time, as `--set` and `sweep` do. */
export class Draft {
  readonly input: Mapping;
  private readonly assigned: Path[] = [];

  constructor(input: Mapping) {
    this.input = plainCopy(input) as Mapping;
  }

  pathOf(key: string): Path {
    return pathOf(key, this.input.algorithms ?? defaultAlgorithms(this.input));
  }

  set(path: Path, value: unknown): void {
    if (path.some((step) => step === '' || step === '__proto__')) {
      throw new InputError(
        placeOf(path),
        'this is not a path of keys',
        'Join keys with single dots, as in graph.agents.',
      );
    }
    if (path[0] === 'algorithms') this.input.algorithms ??= defaultAlgorithms(this.input);
    let holder = this.input;
    let shape: Shape | undefined = experimentSchema;
    for (const [depth, step] of path.entries()) {
      if (Array.isArray(holder)) checkPosition(holder, path.slice(0, depth), step);
      if (depth === path.length - 1) break;
      shape &&= stepInto(shape, holder, step);
      holder = holder[step] = opened(childOf(holder, step), shape, path.slice(0, depth + 1));
    }
    this.assigned.push(path);
    const key = path[path.length - 1];
    const stale = shape && isMapping(holder) ? staleKeys(shape, holder, key, value) : [];
    for (const other of stale) {
      if (!this.assigned.some((earlier) => startsWith(earlier, [...path.slice(0, -1), other]))) delete holder[other];
    }
    holder[key] = plainCopy(value, path);
  }
}

function checkPosition(list: unknown[], path: Path, step: string): void {
  if (/^(0|[1-9]\d*)$/.test(step) && Number(step) < list.length) return;
  const place = placeOf([...path, step]);
  if (path.join() === 'algorithms' && list.length > 0 && !/^\d+$/.test(step)) {
    throw new InputError(place, `no algorithm has the label ${quote(step)}`, suggestion(step, list.map(labelOf)));
  }
  const reason = `${placeOf(path)} is a list of ${counted(list.length, 'value')}, and has no entry ${quote(step)}`;
  throw new InputError(place, reason, 'Count from 0, or set the whole list.');
}

/** The value as something that has keys or positions. */
function opened(value: unknown, shape: Shape | undefined, path: Path): Mapping {
  if (value === undefined || value === null) return implicitValue(shape) as Mapping;
  if (typeof value === 'object') return value as Mapping;
  if (typeof value === 'string' && shape && kindRuleOf(coreOf(shape))) return { kind: value };
  if (path.join('.') === 'network.lossProbability') return { default: value };
  throw new InputError(placeOf(path), `it is ${quote(value)}, and has no keys inside it`, 'Set it as a whole.');
}

/** The keys of a mapping that only made sense before `key` took this value. */
function staleKeys(shape: Shape, before: Mapping, key: string, value: unknown): string[] {
  if (before[key] === value) return [];
  if (key === 'delayWeights' && value !== null) return ['maxDelay'];
  if (key === 'penalty' || key === 'regularization') {
    return Object.hasOwn(keysFor(shape, before), key) ? [key === 'penalty' ? 'regularization' : 'penalty'] : [];
  }
  if (key === 'file' && before.kind === 'quadratic') return ['sha256'];
  const rule = kindRuleOf(coreOf(shape));
  const filled = OWN_OBJECTIVE_KEYS.includes(key) && before.penalty === DEFAULT_PENALTY ? ['penalty'] : [];
  if (!rule || (key !== 'kind' && !rule.implying.includes(key))) return filled;
  const kind = key === 'kind' ? value : key;
  const kept = keysFor(shape, { kind });
  const stale = Object.keys(keysFor(shape, before)).filter((other) => !Object.hasOwn(kept, other));
  if (kind !== kindOf(before, rule)) stale.push('kind');
  if (before.label === defaultLabel(before)) stale.push('label');
  return key === 'kind' ? stale : [...stale, ...filled, 'sha256'];
}
