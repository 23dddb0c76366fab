import { spansOf } from '../../support/rich-text.js';

const LETTER_WIDTHS: [letters: RegExp, width: number][] = [
  [/[ijlIJ.,:;'’·| ]/, 3.2],
  [/[frt()[\]/-]/, 4],
  [/[a-ln-vx-z0-9]/, 6.3],
  [/[A-LN-VX-Z]/, 7.5],
];

/** About how wide the text is in DejaVu Sans of size 10. Layout needs this before the font is loaded. */
export function textWidth(text: string): number {
  const widthOf = (letter: string): number => LETTER_WIDTHS.find(([letters]) => letters.test(letter))?.[1] ?? 9.5;
  return spansOf(text)
    .flatMap((span) => [...span.text])
    .reduce((sum, letter) => sum + widthOf(letter), 0);
}

/** Joins phrases into lines of at most about `width` at size 10, breaking inside one only if it is too long. */
export function wrap(phrases: string[], separator: string, width: number): string[] {
  const lines: string[] = [];
  for (const phrase of phrases) {
    const last = lines.length - 1;
    if (last >= 0 && textWidth(lines[last] + separator + phrase) <= width) lines[last] += separator + phrase;
    else lines.push(...(separator === ' ' ? [phrase] : wrap(phrase.split(' '), ' ', width)));
  }
  return lines;
}
