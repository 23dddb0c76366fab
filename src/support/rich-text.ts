/** Vega has no rich text, so these private-use characters mark what the renderer then lowers or raises. */
const LOWER = '\uE000';
const RAISE = '\uE001';
const END = '\uE002';
const SCRIPT = new RegExp(`([${LOWER}${RAISE}])([^${END}]*)${END}?`, 'g');

export const sub = (text: string): string => LOWER + text + END;
export const sup = (text: string): string => RAISE + text + END;

export interface Span {
  text: string;
  position: 'sub' | 'sup' | 'base';
}

export function spansOf(text: string): Span[] {
  const parts = text.split(SCRIPT);
  return parts.flatMap((part, index): Span[] => {
    if (index % 3 === 1 || part === '') return [];
    return [{ text: part, position: index % 3 === 0 ? 'base' : parts[index - 1] === LOWER ? 'sub' : 'sup' }];
  });
}

/** A user's text on one line, without what XML forbids or what would reorder its neighbours, cut in the middle. */
export function plain(text: string, longest = Infinity): string {
  const letters = [...text.replace(/[\p{Cc}\p{Cs}\p{Co}\p{Bidi_Control}\p{Zl}\p{Zp}\uFFFE\uFFFF]/gu, ' ')];
  if (letters.length <= longest) return letters.join('');
  const tail = Math.floor(longest / 3);
  return [...letters.slice(0, longest - tail - 1), '…', ...letters.slice(-tail)].join('');
}
