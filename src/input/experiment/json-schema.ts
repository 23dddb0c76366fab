import * as z from 'zod';
import { DESCRIPTIONS } from './descriptions.js';
import { type KindRule, kindRuleOf } from './kinds.js';
import { experimentSchema } from './schema.js';
import { GROUPED_NUMBER, type Path } from './values.js';

interface JsonSchema {
  [keyword: string]: unknown;
  properties?: Record<string, JsonSchema>;
  required?: string[];
  additionalProperties?: JsonSchema | boolean;
  items?: JsonSchema | JsonSchema[];
  anyOf?: JsonSchema[];
  oneOf?: JsonSchema[];
  kindRule?: KindRule;
}

function descriptionOf(path: Path): string | undefined {
  return path.map((_, start) => DESCRIPTIONS[path.slice(start).join('.')]).find((text) => text !== undefined);
}

function kindsIn({ properties }: JsonSchema): string[] {
  return (properties?.kind.enum ?? [properties?.kind.const]) as string[];
}

/** The forms of a section as the parser takes them: with `kind` left out by the rule, or as a bare name. */
function looseForms(forms: JsonSchema[], { fallback, implying }: KindRule): JsonSchema[] {
  const names = forms.filter(({ required }) => required?.length === 1).flatMap(kindsIn);
  const mappings = forms.map((form) => {
    const isImplied = kindsIn(form).some((kind) => kind === fallback || implying.includes(kind));
    return isImplied ? { ...form, required: form.required?.filter((key) => key !== 'kind') } : form;
  });
  return [...mappings, { type: 'string', enum: names }];
}

/** An editor reads YAML 1.2 and no more, so it sees 2_000 as text, .inf as a number, and the name 2024 as one too. */
function asEditorsRead(schema: JsonSchema, path: Path): JsonSchema {
  const { type, maximum = Infinity, exclusiveMaximum = Infinity } = schema;
  if ((type === 'integer' || type === 'number') && Math.min(Number(maximum), Number(exclusiveMaximum)) >= 1000)
    return { ...schema, type: [type, 'string'], pattern: GROUPED_NUMBER.source };
  if (schema.const === 'unbounded') return { anyOf: [schema, { type: 'number', exclusiveMinimum: Number.MAX_VALUE }] };
  const isTakenAsTyped = /^(name|algorithms\.label)$|\bsha256$/.test(path.join('.'));
  return type === 'string' && isTakenAsTyped ? { ...schema, type: ['string', 'number', 'boolean'] } : schema;
}

function finish({ kindRule, oneOf, ...schema }: JsonSchema, path: Path): JsonSchema {
  const forms = oneOf && kindRule ? looseForms(oneOf, kindRule) : schema.anyOf;
  const inside = (inner: JsonSchema): JsonSchema => finish(inner, path);
  if (forms) schema.anyOf = forms.map(inside);
  if (schema.items) schema.items = Array.isArray(schema.items) ? schema.items.map(inside) : inside(schema.items);
  if (typeof schema.additionalProperties === 'object')
    schema.additionalProperties = inside(schema.additionalProperties);
  if (schema.properties) {
    const entries = Object.entries(schema.properties);
    schema.properties = Object.fromEntries(entries.map(([key, inner]) => [key, finishKey(inner, [...path, key])]));
  }
  return asEditorsRead(schema, path);
}

/** A section may be empty, which YAML reads as null. */
function finishKey(given: JsonSchema, path: Path): JsonSchema {
  const schema = { ...finish(given, path), description: descriptionOf(path) };
  if (given.kindRule) return { ...schema, anyOf: [...(schema as JsonSchema).anyOf!, { type: 'null' }] };
  return given.type === 'object' ? { ...schema, type: ['object', 'null'] } : schema;
}

/** A JSON Schema (draft 7) of experiment files, for editors. It checks each key, but not how keys go together. */
export function experimentJsonSchema(): Record<string, unknown> {
  const strict = z.toJSONSchema(experimentSchema, {
    io: 'input',
    target: 'draft-7',
    override({ zodSchema, jsonSchema }) {
      const kindRule = kindRuleOf(zodSchema);
      if (kindRule) jsonSchema.kindRule = kindRule;
    },
  });
  const schema = finish(strict as JsonSchema, []);
  // TOML reads a dotted key under `sweep` as tables inside each other.
  const sweep = schema.properties!.sweep;
  sweep.additionalProperties = { anyOf: [sweep.additionalProperties as JsonSchema, { $ref: '#/properties/sweep' }] };
  return { title: 'rasgp experiment', ...schema };
}
