import { spansOf } from '../../support/rich-text.js';
import type { Chart } from './chart.js';

const SCRIPT_MARKS = { base: '', sub: '_', sup: '^' };

/** The text of a figure's caption file, which says all that its title and subtitle do. */
export function captionText(caption: string, { subtitle, warning }: Chart): string {
  const text = [caption, subtitle.length > 0 && `Settings: ${subtitle.join('; ')}.`, warning].filter(Boolean).join(' ');
  const spans = spansOf(text).map(({ text, position }) => SCRIPT_MARKS[position] + text);
  return `${spans.join('')}\n`;
}
