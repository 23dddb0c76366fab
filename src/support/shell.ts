import { printable } from './wording.js';

/** Spells a character that a terminal would act on by its bytes, outside the quotes. */
function visible(character: string): string {
  if (printable(character) === character) return character;
  const bytes = Array.from(new TextEncoder().encode(character), (byte) => `\\x${byte.toString(16).padStart(2, '0')}`);
  return `'$'${bytes.join('')}''`;
}

function shellQuote(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${Array.from(word.replaceAll("'", "'\\''"), visible).join('')}'`;
}

/** One printable line that gives bash exactly these words. */
export function shellCommand(words: string[]): string {
  return words.map(shellQuote).join(' ');
}
