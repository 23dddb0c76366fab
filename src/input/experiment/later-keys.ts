import * as z from 'zod';
import { experimentSchema } from './schema.js';
import { keysFor, type Shape, stepInto } from './shape.js';
import { isMapping } from './values.js';

/** The keys that had a default in format 1. Stored jobs are named with these filled in, so the list never changes. */
const FIRST_DEFAULTS = new Set(
  `name seed trials iterations firstIteration graph agents linkProbability degree rewireProbability network
  wakeProbability maxWakeGap lossProbability default maxLosses maxDelay delayWeights burst presenceProbability problem
  penalty data pointsPerAgent centres variance standardize partition concentration options noise width sd size step
  decay algorithms sleep perturbation metrics statistics batches window sweep`.split(/\s+/),
);

function isLaterDefault(key: string, shape: Shape, value: unknown): boolean {
  return (
    !FIRST_DEFAULTS.has(key) &&
    JSON.stringify(z.safeParse(shape, undefined, { jitless: true }).data) === JSON.stringify(value)
  );
}

/**
 * The experiment as format 1 would have held it, as far as it could: a key that came later is left out while it has
 * its default. Such a default must therefore mean what rasgp did before the key was there.
 */
export function withoutLaterDefaults<Value>(value: Value, shape: Shape = experimentSchema): Value {
  const inner = (item: unknown, step: string): unknown => {
    const itemShape = stepInto(shape, value, step);
    return itemShape ? withoutLaterDefaults(item, itemShape) : item;
  };
  if (Array.isArray(value)) {
    return value.map((item, index) => (isMapping(item) ? inner(item, String(index)) : item)) as Value;
  }
  if (!isMapping(value)) return value;
  const keys = keysFor(shape, value);
  const kept = Object.entries(value).flatMap(([key, item]) => {
    // The keys of `options` and `sweep` are the user's.
    if (!Object.hasOwn(keys, key)) return [[key, item]];
    return isLaterDefault(key, keys[key], item) ? [] : [[key, inner(item, key)]];
  });
  return Object.fromEntries(kept) as Value;
}
