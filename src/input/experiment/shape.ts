import * as z from 'zod';
import { kindOf, kindRuleOf } from './kinds.js';
import { experimentSchema } from './schema.js';
import { childOf, type Path } from './values.js';

/** What the schema expects at some place. */
export type Shape = z.core.$ZodType;

/** The shape without its defaults and conversions. */
export function coreOf(shape: Shape): Shape {
  if (shape instanceof z.ZodPipe) return coreOf(shape.out instanceof z.ZodTransform ? shape.in : shape.out);
  const isWrapper =
    shape instanceof z.ZodDefault ||
    shape instanceof z.ZodPrefault ||
    shape instanceof z.ZodOptional ||
    shape instanceof z.ZodNullable;
  return isWrapper ? coreOf(shape.unwrap()) : shape;
}

const forms = new WeakMap<Shape, Shape[]>();

/** The alternatives of a union, or the shape alone. They are kept, since every case of a sweep asks again. */
export function formsOf(shape: Shape): Shape[] {
  if (!forms.has(shape)) {
    const core = coreOf(shape);
    forms.set(shape, core instanceof z.ZodUnion ? core.options.flatMap(formsOf) : [core]);
  }
  return forms.get(shape) as Shape[];
}

export function mappingsOf(shape: Shape): z.ZodObject[] {
  return formsOf(shape).filter((form) => form instanceof z.ZodObject);
}

/** The fixed words that the shape accepts. */
export function wordsOf(shape: Shape): string[] {
  return formsOf(shape).flatMap((form) => {
    if (form instanceof z.ZodEnum) return form.options.map(String);
    return form instanceof z.ZodLiteral ? [...form.values].map(String) : [];
  });
}

export function kindsOf(shape: Shape): string[] {
  return mappingsOf(shape).flatMap((mapping) => (mapping.shape.kind ? wordsOf(mapping.shape.kind) : []));
}

/** The keys that this value may have, given its kind. */
export function keysFor(shape: Shape, value: unknown): Record<string, Shape> {
  const rule = kindRuleOf(coreOf(shape));
  const mappings = mappingsOf(shape);
  const chosen = rule ? mappings.find((form) => kindsOf(form).includes(kindOf(value, rule) as string)) : mappings[0];
  return chosen?.shape ?? {};
}

export function stepInto(shape: Shape, value: unknown, step: string): Shape | undefined {
  const keys = keysFor(shape, value);
  if (Object.hasOwn(keys, step)) return keys[step];
  const items = formsOf(shape).flatMap((form) => {
    if (form instanceof z.ZodRecord) return [form.valueType];
    if (form instanceof z.ZodTuple) return form.def.items.slice(Number(step), Number(step) + 1);
    return form instanceof z.ZodArray && Array.isArray(value) ? [form.element] : [];
  });
  return items.length > 1 ? z.union(items) : items[0];
}

/** What is expected at a path of this experiment, as far as the schema says. */
export function shapeAt(root: unknown, path: Path): Shape | undefined {
  let shape: Shape | undefined = experimentSchema;
  let value = root;
  for (const step of path) {
    shape &&= stepInto(shape, value, step);
    value = childOf(value, step);
  }
  return shape;
}

/** The path of every key, of any kind, with 0 for a position in a list. */
export function allKeys(shape: Shape = experimentSchema, path: Path = []): Path[] {
  return formsOf(shape).flatMap((form) => {
    if (form instanceof z.ZodArray) return allKeys(form.element, [...path, '0']);
    if (!(form instanceof z.ZodObject)) return [];
    return Object.entries(form.shape).flatMap(([key, child]) => [[...path, key], ...allKeys(child, [...path, key])]);
  });
}
