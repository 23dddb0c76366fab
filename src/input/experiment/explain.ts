import * as z from 'zod';
import { InputError } from '../../support/errors.js';
import { grouped } from '../../support/numbers.js';
import { listed, nearest, printable, quote, suggestion } from '../../support/wording.js';
import { allKeys, formsOf, keysFor, kindsOf, mappingsOf, type Shape, shapeAt, wordsOf } from './shape.js';
import { isMapping, type Path, placeOf, startsWith, valueAt } from './values.js';

type Issue = z.core.$ZodIssue;

/** The paper's symbols, and other names that people try. */
export const SYNONYMS = new Map(
  Object.entries({
    pw: 'wakeProbability',
    lu: 'maxWakeGap',
    pf: 'lossProbability',
    loss: 'lossProbability',
    lf: 'maxLosses',
    ldel: 'maxDelay',
    k0: 'firstIteration',
    n: 'agents',
    nodes: 'agents',
    rounds: 'iterations',
    runs: 'trials',
    type: 'kind',
    path: 'file',
    topology: 'graph',
    normalize: 'standardize',
    sep: 'delimiter',
    separator: 'delimiter',
  }),
);

function numberRange(shape: z.ZodNumber): string {
  const noun = shape.format === 'safeint' ? 'a whole number' : 'a number';
  const least = shape.minValue ?? -Infinity;
  const most = shape.maxValue ?? Infinity;
  if (least <= -Number.MAX_SAFE_INTEGER) return noun;
  if (most < Infinity) return `${noun} from ${least} to ${grouped(most)}`;
  return shape.safeParse(least).success ? `${noun} of ${least} or more` : `${noun} above ${least}`;
}

function describeForm(form: Shape): string[] {
  if (form instanceof z.ZodNumber) return [numberRange(form)];
  if (form instanceof z.ZodString) return ['text'];
  if (form instanceof z.ZodBoolean) return ['true', 'false'];
  if (form instanceof z.ZodLiteral && form.values.has(false)) return ['false'];
  if (form instanceof z.ZodTuple) return [`a list of ${form.def.items.length} values`];
  if (form instanceof z.ZodArray) return ['a list'];
  if (form instanceof z.ZodObject && form.shape.kind) return ['the name of a kind', 'keys with their values'];
  if (form instanceof z.ZodObject || form instanceof z.ZodRecord) return ['keys with their values'];
  return wordsOf(form).map(quote);
}

/** For a single value where one is allowed, the forms with lists and keys would only distract. */
function expectationOf(shape: Shape | undefined, value: unknown): string {
  const all = shape ? formsOf(shape) : [];
  const single = all.filter((form) => !(form instanceof z.ZodObject || form instanceof z.ZodArray));
  const forms = new Set((typeof value !== 'object' && single.length > 0 ? single : all).flatMap(describeForm));
  return forms.size > 0 ? listed([...forms], 'or') : 'a finite number, text, a list, or keys with their values';
}

/** A likelier way to write what was meant. */
function hintFor(shape: Shape, value: unknown): string | undefined {
  const accepts = (candidate: unknown): boolean => z.safeParse(shape, candidate).success;
  if (typeof value === 'string' && value.trim() !== '') {
    const near = nearest(value, wordsOf(shape));
    if (near) return `Did you mean ${quote(near)}?`;
    if (accepts(true)) return 'Write true or false, without quotes.';
    if (accepts(Number(value))) return `Write ${Number(value)}, without quotes.`;
    const share = Number(value.replace(/%$/, 'e-2').replace(' ', ''));
    if (accepts(share)) return `Write ${share}.`;
    if (/^[\d.,' ]+$/.test(value)) return 'Write numbers as 0.5, 20000, 20_000 or 2e4.';
  }
  if (typeof value === 'number') {
    const isProbability = formsOf(shape).some((form) => form instanceof z.ZodNumber && form.maxValue === 1);
    if (isProbability && value > 1 && value <= 100) return `For ${value}%, write ${Number(`${value}e-2`)}.`;
    if (Number.isFinite(value) && accepts(String(value))) return `Put it in quotes: "${value}".`;
    if (accepts('unbounded')) return 'For no bound, write "unbounded".';
  }
  if (value !== null && accepts([value])) return `Write it as a list: [${quote(value)}].`;
  if (typeof value === 'string' && accepts(value.split(/, */))) return `Write it as a list: [${printable(value)}].`;
  const keys = Object.keys(keysFor(shape, {}));
  if (Array.isArray(value) && keys.includes('default')) {
    return 'By link, write {default: 0.1, links: [{from: 0, to: 1, probability: 0.5}]}.';
  }
  const key = keys.find((name) => typeof value === 'number' && accepts({ [name]: value }));
  return key && `Say what it sets, as in {${key}: ${String(value)}}.`;
}

function unknownKey(root: unknown, parent: Path, key: string): InputError {
  const refuse = (reason: string, remedy: string): InputError =>
    new InputError(placeOf([...parent, key]), reason, remedy);
  const shape = shapeAt(root, parent) as Shape;
  const own = Object.keys(keysFor(shape, valueAt(root, parent))).filter((name) => name !== '$schema');
  const owners = mappingsOf(shape).filter((mapping) => Object.hasOwn(mapping.shape, key));
  if (owners.length > 0) {
    const kinds = listed(owners.flatMap(kindsOf), 'or');
    const inner = own.find((name) => allKeys().some((path) => placeOf(path) === placeOf([...parent, name, key])));
    const guess = inner ? `Did you mean \`${key}\` under \`${placeOf([...parent, inner])}\`? If not, remove` : 'Remove';
    return refuse(
      `this key is only for the kind ${kinds}`,
      `${guess} it or change \`kind\`. The keys here are ${listed(own)}.`,
    );
  }
  const reason = 'this key is not known';
  if (/^\d+$/.test(key))
    return refuse(reason, 'If it is the end of a number, write that as 0.5 or 20000, without a comma.');
  if (/[:=]/.test(key)) return refuse(reason, 'Write a colon and a space between a key and its value.');
  const meant = SYNONYMS.get(key.toLowerCase()) ?? key;
  // A key that belongs further inside this section is likelier than its namesake in another.
  const distance = (path: Path): number => path.length + (startsWith(path, parent) ? 0 : 100);
  const everywhere = allKeys().sort((a, b) => distance(a) - distance(b));
  const home = (name: string | undefined): Path | undefined =>
    everywhere.find((path) => path.at(-1) === name || path.join('.') === name);
  const ofAnyKind = mappingsOf(shape).flatMap((mapping) => Object.keys(mapping.shape));
  const near = ofAnyKind.includes(meant) || !home(meant) ? nearest(meant, [...own, ...ofAnyKind]) : undefined;
  if (near) return refuse(reason, `Did you mean \`${near}\`?`);
  const elsewhere =
    home(meant) ??
    home(
      nearest(
        meant,
        everywhere.map((path) => path.at(-1) as string),
      ),
    );
  if (!elsewhere) return refuse(reason, `The keys here are ${listed(own)}.`);
  const section = elsewhere.length > 1 ? `under \`${elsewhere.slice(0, -1).join('.')}\`` : 'at the top level';
  return refuse(reason, `Did you mean \`${elsewhere.at(-1)}\` ${section}?`);
}

function unknownKind(root: unknown, parent: Path): InputError {
  const kinds = kindsOf(shapeAt(root, parent) as Shape);
  const holder = valueAt(root, parent);
  const kind = isMapping(holder) ? holder.kind : holder;
  if (kind === undefined) {
    return new InputError(placeOf(parent), 'it has no `kind`', `Add \`kind\` with one of ${listed(kinds, 'or')}.`);
  }
  const place = placeOf(isMapping(holder) ? [...parent, 'kind'] : parent);
  const key = /\.[cm]?js$/.test(String(kind)) ? 'module' : kinds.includes('rule') ? 'rule' : 'file';
  const isPath = typeof kind === 'string' && /[./]/.test(kind) && kinds.includes(key);
  const remedy = isPath ? `For a file, write {${key}: ${quote(kind)}}.` : suggestion(String(kind), kinds);
  return new InputError(place, `${quote(kind)} is not a known kind`, remedy);
}

function badValue(root: unknown, path: Path, issue: Issue): InputError {
  const place = placeOf(path);
  const shape = shapeAt(root, path);
  const value = valueAt(root, path);
  const expected = expectationOf(shape, value);
  if (value === undefined) return new InputError(place, 'this key is missing', `Add it, with ${expected}.`);
  if (value === null || value === '') {
    return new InputError(place, 'it has no value', `Give it ${expected}, or leave it out.`);
  }
  if (issue.code === 'too_big' && Array.isArray(value)) {
    const reason = `the list has ${grouped(value.length)} entries, and the limit is ${grouped(Number(issue.maximum))}`;
    return new InputError(place, reason, 'Shorten it.');
  }
  if (issue.code === 'too_small' && Array.isArray(value)) {
    return new InputError(
      place,
      'the list is too short',
      `Give it at least ${issue.minimum === 1 ? 'one entry' : `${issue.minimum} entries`}.`,
    );
  }
  if (path[0] === 'metrics' && path.length <= 2 && typeof value === 'string' && /[(*/+]/.test(value)) {
    const remedy = `For a formula, list it as {label: mine, formula: ${quote(value)}}.`;
    return new InputError(place, `${quote(value)} is not a built-in metric`, remedy);
  }
  const fallback = issue.code === 'too_big' ? 'Use a value within that limit.' : 'Correct the value.';
  const shown = value === 'unbounded' ? 'an unbounded value' : quote(value);
  return new InputError(place, `it must be ${expected}, not ${shown}`, (shape && hintFor(shape, value)) ?? fallback);
}

/** For a value that fits no form of a union, the complaints of the form that it got furthest into. */
function innermost(issue: Issue): Issue[] {
  if (issue.code !== 'invalid_union') return [issue];
  const entered = issue.errors.find((form) =>
    form.some(({ path, code }) => path.length > 0 || code === 'unrecognized_keys'),
  );
  return entered?.flatMap((inner) => innermost({ ...inner, path: [...issue.path, ...inner.path] })) ?? [issue];
}

/** Puts the schema's most telling complaint in plain words. A misspelt key comes first, as it often causes the rest. */
export function explain(root: unknown, issues: Issue[]): InputError {
  const complaints = issues.slice(0, 100).flatMap(innermost);
  const issue = complaints.find(({ code }) => code === 'unrecognized_keys') ?? complaints[0];
  const path = issue.path.map(String);
  if (issue.code === 'unrecognized_keys') return unknownKey(root, path, issue.keys[0]);
  if (issue.code === 'invalid_union' && issue.discriminator) return unknownKind(root, path.slice(0, -1));
  return badValue(root, path, issue);
}
