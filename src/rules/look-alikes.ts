// Names that differ only in letters which look the same, as those pasted from a paper do.
import { InputError } from '../support/errors.js';
import { printable } from '../support/wording.js';
import { ruleError, type RuleSource } from './source.js';
import { SECTIONS } from './syntax.js';
import { type Token, tokenize } from './tokens.js';

/** Cyrillic and Greek letters, and under each the one that it passes for. */
const FOREIGN = 'аеорсухѕіјкАВЕКМНОРСТХοΑΒΕΖΗΙΚΜΝΟΡΤΥΧ';
const LATIN = 'aeopcyxsijkABEKMHOPCTXoABEZHIKMNOPTYX';

/** Subscripts are left as they are, since anyone can tell x₁ from x1. */
function looksOf(name: string): string {
  return name.replace(/[^\p{ASCII}₀-ₜ]/gu, (letter) => {
    const plain = letter.normalize('NFKC');
    return (plain.length === 1 && LATIN[FOREIGN.indexOf(plain)]) || plain;
  });
}

function twinOf(name: string, names: Iterable<string>): string | undefined {
  const looks = looksOf(name);
  return [...names].find((other) => other !== name && looksOf(other) === looks);
}

function likeness(name: string, twin: string): string {
  const [letters, others] = [[...name], [...twin]];
  const at = letters.findIndex((letter, index) => letter !== others[index]);
  const code = (letter: string): string => `U+${letter.codePointAt(0)!.toString(16).toUpperCase().padStart(4, '0')}`;
  return `${name} (with ${code(letters[at])}) and ${twin} (with ${code(others[at])}) only look alike, and are two names`;
}

/** Where each name is first given a value, and first read, and whether z changes after the start. */
function usesIn(source: RuleSource): { set: Map<string, Token>; read: Map<string, Token>; movesZ: boolean } {
  const uses = { set: new Map<string, Token>(), read: new Map<string, Token>(), movesZ: false };
  let section = '';
  for (const { tokens } of tokenize(source)) {
    if (SECTIONS.some((name) => name === tokens[0].text) && tokens[1].text === ':') section = tokens[0].text;
    tokens.forEach((token, at) => {
      if (token.kind !== 'name') return;
      uses.movesZ ||= token.text === 'z' && section !== 'start' && /^[-+*/]?=$/.test(tokens[at + 1].text);
      const found = tokens[at + 1].text === '=' ? uses.set : uses.read;
      if (!found.has(token.text)) found.set(token.text, token);
    });
  }
  return uses;
}

/**
 * Refuses a name that looks like another and is never set, or that is set in the place of z, so that z never moves.
 * @param builtIn the names that every rule has
 * @param entry the experiment's entry for the rule, whose options are checked too
 */
export function refuseLookAlikes(
  source: RuleSource,
  builtIn: string[],
  entry: { place: string; options: object },
): void {
  const options = Object.keys(entry.options);
  if (looksOf(source.text + options.join()) === source.text + options.join()) return;
  const { set, read, movesZ } = usesIn(source);
  const known = new Set(['z', ...builtIn, ...set.keys()]);
  const unset = [...read].filter(([name]) => !known.has(name));
  const mistaken = [...set].filter(([name]) => !movesZ && !read.has(name) && twinOf(name, ['z']));
  for (const [name, at] of [...unset, ...mistaken]) {
    const twin = twinOf(name, known);
    if (twin) throw ruleError(source, at, likeness(name, twin), `Write \`${twin}\` here, as by copying it.`);
  }
  for (const name of options.filter((one) => !set.has(one))) {
    const twin = twinOf(name, set.keys());
    if (twin)
      throw new InputError(`${entry.place}.options.${name}`, likeness(name, twin), `Copy \`${twin}\` from the rule.`);
  }
}

/** Warnings of names that are both set, and so may be meant to differ. */
export function lookAlikeWarnings(source: RuleSource): string[] {
  const { set } = usesIn(source);
  const earlier = ['z'];
  return [...set].flatMap(([name, { line, column }]) => {
    const twin = twinOf(name, earlier);
    earlier.push(name);
    return twin
      ? `${printable(source.place)}:${line}:${column}: ${likeness(name, twin)}. If they are one, write both alike.`
      : [];
  });
}
