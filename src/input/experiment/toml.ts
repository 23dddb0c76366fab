import { parse, TomlError } from 'smol-toml';
import { InputError } from '../../support/errors.js';
import { printable } from '../../support/wording.js';
import type { SourceDocument } from './document.js';
import type { Path } from './values.js';

const dotted = (key: string): string =>
  key
    .replace(/["']/g, '')
    .split('.')
    .map((step) => step.trim())
    .join('.');

/** The line of each table and key, by dotted path. The parser keeps none; a key in an inline table gets that table's. */
function keyLines(text: string): Map<string, number> {
  const lines = new Map<string, number>();
  const lastEntry = new Map<string, number>();
  let table = '';
  for (const [index, line] of text.split('\n').entries()) {
    const [, brackets, header] = /^\s*(\[\[?)\s*([A-Za-z"'][^[\],]*)\]\]?\s*(#|$)/.exec(line) ?? [];
    const key = /^[\w"'$. \t-]+(?==)/.exec(line)?.[0];
    if (header) {
      const name = dotted(header);
      if (brackets === '[[') lastEntry.set(name, (lastEntry.get(name) ?? -1) + 1);
      const list = [...lastEntry.keys()].findLast((one) => `${name}.`.startsWith(`${one}.`));
      table = list ? `${list}.${lastEntry.get(list)}${name.slice(list.length)}.` : `${name}.`;
    } else if (!key) continue;
    const steps = (header ? table.slice(0, -1) : table + dotted(key as string)).split('.');
    for (let end = steps.length; end > 0 && !lines.has(steps.slice(0, end).join('.')); end--) {
      lines.set(steps.slice(0, end).join('.'), index + 1);
    }
  }
  return lines;
}

function syntaxError(error: TomlError, line: string, place: string): InputError {
  if (/=\s*(null|none|nil)\b/i.test(line)) {
    return new InputError(place, 'TOML has no null', 'Leave the key out, or write "unbounded" for no bound.');
  }
  const cause = printable(error.message.split('\n')[0].replace('Invalid TOML document: ', ''));
  const remedy = /redefine/.test(cause)
    ? 'Give each key and table once.'
    : 'Write key = value, with text in quotes, / in paths, and numbers as 0.5 or 20000.';
  return new InputError(place, `it is not valid TOML (${cause})`, remedy);
}

export function readToml(text: string, placeAt: (line: number) => string): SourceDocument {
  const lineOf = (path: Path): number | undefined => {
    const lines = keyLines(text);
    return path.map((_, index) => lines.get(path.slice(0, index + 1).join('.'))).findLast((line) => line !== undefined);
  };
  try {
    return { value: parse(text), lineOf };
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    throw syntaxError(error, text.split('\n')[error.line - 1] ?? '', placeAt(error.line));
  }
}
