import * as z from 'zod';
import { isMapping } from './values.js';

/** How a mapping that leaves out `kind` gets one: from a key of the same name as the kind, or else the fallback. */
export interface KindRule {
  fallback?: string;
  implying: string[];
}

const rules = new WeakMap<object, KindRule>();

export function kindRuleOf(union: object): KindRule | undefined {
  return rules.get(union);
}

export function kindOf(value: unknown, { fallback, implying }: KindRule): unknown {
  if (typeof value === 'string') return value;
  if (!isMapping(value)) return fallback;
  return 'kind' in value ? value.kind : (implying.find((key) => key in value) ?? fallback);
}

/** Lets `kind` be left out by the rule, and lets a bare name stand for `{kind: name}`. */
export function byKind<Union extends z.ZodType>(rule: KindRule, union: Union): z.ZodPreprocess<Union> {
  rules.set(union, rule);
  return z.preprocess((value) => {
    if (typeof value === 'string') return { kind: value };
    return isMapping(value) ? { kind: kindOf(value, rule), ...value } : value;
  }, union);
}
