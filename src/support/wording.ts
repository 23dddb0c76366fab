import { distance } from 'fastest-levenshtein';
import { grouped } from './numbers.js';

const LONGEST_QUOTE = 60;

/** Users' text or value as a message shows it: short, on one line, and with nothing that a terminal would act on. */
export function quote(value: unknown): string {
  const text = typeof value === 'number' ? String(value) : (JSON.stringify(value) ?? 'nothing');
  const short = text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE - 2)}…${text.at(-1)}` : text;
  return printable(short);
}

export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Cf}]/gu, (mark) => `\\u${mark.codePointAt(0)?.toString(16).padStart(4, '0')}`);
}

export function counted(count: number, noun: string): string {
  return `${grouped(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/** "a, b and c", cut short after `most` items. */
export function listed(items: readonly string[], conjunction = 'and', most = 16): string {
  const shown = items.length > most ? [...items.slice(0, most), `${grouped(items.length - most)} more`] : items;
  return shown.length < 2 ? shown.join('') : `${shown.slice(0, -1).join(', ')} ${conjunction} ${shown.at(-1)}`;
}

/** The candidate that `word` is most likely a slip for, if any is close. */
export function nearest(word: string, candidates: Iterable<string>): string | undefined {
  const simplify = (text: string): string => text.toLowerCase().replace(/[-_ ]/g, '').slice(0, 100);
  const typed = simplify(word);
  let best: string | undefined;
  let least = Math.max(2, typed.length / 3) + 0.1;
  for (const candidate of candidates) {
    const known = simplify(candidate);
    const isPart = Math.min(typed.length, known.length) >= 4 && (known.includes(typed) || typed.includes(known));
    const edits = distance(typed, known);
    const cost = isPart ? Math.min(edits, 1.5 + edits / 200) : edits;
    if (cost < least && edits < Math.max(typed.length, known.length)) [best, least] = [candidate, cost];
  }
  return best;
}

/** A remedy for a name that is not among the known ones. */
export function suggestion(word: string, candidates: readonly string[]): string {
  const near = nearest(word, candidates);
  return near === undefined ? `Use ${listed(candidates.map(quote), 'or')}.` : `Did you mean ${quote(near)}?`;
}
