import { quote } from '../../../support/wording.js';
import type { NamedLinks } from '../named-links.js';
import { Declarations } from './declared.js';

const ENTITIES: Record<string, string> = { amp: '&', quot: '"', lt: '<', gt: '>', apos: "'" };
const KEPT_KEYS = new Set(['id', 'label', 'source', 'target', 'directed', 'weight', 'value']);
const WHOLE_FILE = 'Check that the file is whole, and that it is GML.';

interface Block {
  key: string;
  line: number;
  values: Map<string, string>;
}

function* tokensOf(text: string): Generator<{ token: string; line: number }> {
  let line = 1;
  for (const [token] of text.matchAll(/\n|#[^\n]*|"[^"]*"?|[[\]]|[^\s[\]"]+/g)) {
    if (token === '\n') line++;
    else if (token[0] !== '#') yield { token, line };
    if (token[0] === '"') line += token.split('\n').length - 1;
  }
}

function unquote(token: string): string {
  return token.slice(1, -1).replace(/&(#\d{1,7}|#x[\da-f]{1,6}|[a-z]{2,4});/gi, (entity, name: string) => {
    if (name[0] !== '#') return Object.hasOwn(ENTITIES, name) ? ENTITIES[name] : entity;
    const code = Number(`0${name.slice(1)}`);
    return code <= 0x10ffff ? String.fromCodePoint(code) : entity;
  });
}

/** Nested lists of keys and values. A graph is undirected unless it says `directed 1`, and labels name its nodes. */
export function readGml(text: string, found: NamedLinks): void {
  const declared = new Declarations(found);
  const directedIn = ({ line, values }: Block): boolean | undefined => {
    const value = values.get('directed');
    if (value === undefined) return undefined;
    if (/^(0|1|true|false)$/i.test(value)) return /^[1t]/i.test(value);
    throw declared.error(line, `"directed" is ${quote(value)}`, 'Write 0 or 1.');
  };
  const open: Block[] = [];
  let graph: Block | undefined;
  let key: string | undefined;
  for (const { token, line } of tokensOf(text)) {
    if (key === undefined && token === ']' && open.length > 0) {
      const block = open.pop()!;
      const { values } = block;
      if (open.length === 1 && open[0] === graph && block.key === 'node') {
        declared.node(block.line, values.get('id'), values.get('label'));
      } else if (open.length === 1 && open[0] === graph && block.key === 'edge') {
        const [source, target] = [values.get('source'), values.get('target')];
        const weight = values.get('weight') ?? values.get('value');
        declared.edge({ line: block.line, source, target, directed: directedIn(block), weight });
      }
    } else if (key === undefined) {
      if (!/^[\p{L}_]/u.test(token)) throw declared.error(line, `expected a key, not ${quote(token)}`, WHOLE_FILE);
      key = token.toLowerCase();
    } else if (token === '[') {
      open.push({ key, line, values: new Map() });
      if (open.length === 1 && key === 'graph') {
        if (graph) throw declared.error(line, 'a second graph starts here', 'Keep one graph in a file.');
        graph = open[0];
      } else if ((key === 'node' || key === 'edge') && (open.length !== 2 || open[0] !== graph)) {
        throw declared.error(line, `this ${key} is not directly inside the graph`, 'Check the brackets above it.');
      }
      key = undefined;
    } else {
      const quoted = token[0] === '"';
      if (token === ']' || (quoted && (token.length < 2 || !token.endsWith('"')))) {
        throw declared.error(line, `the key ${quote(key)} has no complete value`, WHOLE_FILE);
      }
      if (KEPT_KEYS.has(key)) open.at(-1)?.values.set(key, quoted ? unquote(token).trim() : token);
      key = undefined;
    }
  }
  const unclosed = open.at(-1);
  if (unclosed) throw declared.error(unclosed.line, `the list ${quote(unclosed.key)} is never closed`, WHOLE_FILE);
  if (!graph) throw declared.error(1, 'the file has no "graph [ … ]"', WHOLE_FILE);
  declared.finish('GML', directedIn(graph) ?? false);
}
