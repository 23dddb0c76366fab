import { isCollection, isMap, isNode, isPair, isScalar, isSeq, LineCounter, parseDocument, visit } from 'yaml';
import type { Document, ScalarTag, YAMLError } from 'yaml';
import { InputError } from '../../support/errors.js';
import { LIMITS } from '../../support/limits.js';
import { printable, quote } from '../../support/wording.js';
import type { SourceDocument } from './document.js';
import { GROUPED_NUMBER, type Path } from './values.js';

const groupedNumber: ScalarTag = {
  tag: 'tag:yaml.org,2002:float',
  default: true,
  test: GROUPED_NUMBER,
  resolve: (text) => Number(text.replaceAll('_', '')),
};

const INDENT = 'Indent the keys of one section alike, and put quotes around text that holds a colon.';
const QUOTE = 'Put the text in single quotes.';
const SYNTAX: Partial<Record<YAMLError['code'], [string, string]>> = {
  TAB_AS_INDENT: ['this line is indented with a tab, which YAML forbids', 'Indent with spaces.'],
  MULTIPLE_DOCS: ['a second document starts here', 'Keep one experiment in a file; `sweep` runs several cases.'],
  BLOCK_AS_IMPLICIT_KEY: ['a key follows a value here or on the next line', INDENT],
  MULTILINE_IMPLICIT_KEY: ['this line is not a key with its value', 'Write a colon and a space after the key.'],
  BAD_DQ_ESCAPE: ['a backslash between double quotes starts an escape', 'Write / in paths, or \\\\ for a backslash.'],
  BAD_SCALAR_START: ['text cannot start with this character', QUOTE],
  TAG_RESOLVE_FAILED: ['a value that starts with ! is a tag, and this one is not known', `Remove the tag. ${QUOTE}`],
  RESOURCE_EXHAUSTION: [`it is nested deeper than the limit of ${LIMITS.nesting} levels`, 'Flatten it.'],
};

type Refuse = (offset: number | undefined, reason: string, remedy: string) => never;

/** In the name, an algorithm's label and a hash, 2024 and 1.10 are text, as typed. */
function holdsText(key: unknown, ancestors: readonly unknown[]): boolean {
  const path = [...ancestors.filter(isPair).map((pair) => pair.key), key].join('.');
  return path === 'name' || path === 'algorithms.label' || key === 'sha256';
}

/** Refuses what YAML would silently lose or blow up. */
function vet(document: Document, lineAt: (offset?: number) => number, refuse: Refuse): void {
  const anchors = new Set<string | undefined>();
  let aliases = 0;
  visit(document, {
    Alias(_key, { source, range }) {
      if (!anchors.has(source)) refuse(range?.[0], `the alias ${quote(`*${source}`)} has no anchor above it`, QUOTE);
      if (++aliases > LIMITS.yamlAliases) refuseAliases(refuse, range?.[0]);
    },
    Pair(_key, { key, value }, ancestors) {
      if (isScalar(key) && isScalar(value) && value.value !== null && holdsText(key.value, ancestors))
        value.value = value.source;
    },
    Value(_key, node) {
      anchors.add(node.anchor);
      if (
        isScalar(node) &&
        typeof node.value === 'number' &&
        /^[-+]?[\d_]+$/.test(node.source ?? '') &&
        !Number.isSafeInteger(node.value)
      ) {
        const reason = `the whole number ${quote(node.source)} is too large to hold exactly`;
        refuse(
          node.range?.[0],
          reason,
          `Use one up to ${Number.MAX_SAFE_INTEGER}, or put it in quotes if it is a name.`,
        );
      }
      if (!isMap(node)) return;
      const starts = new Map<string, number | undefined>();
      for (const { key } of node.items) {
        const start = (isNode(key) ? key : node).range?.[0];
        if (isCollection(key))
          refuse(start, 'a list or a mapping stands where a key should', 'Remove the extra brackets.');
        const name = String(key);
        if (starts.has(name)) {
          refuse(
            start,
            `the key ${quote(name)} is already given on line ${lineAt(starts.get(name))}`,
            'Keep one of them.',
          );
        }
        starts.set(name, start);
      }
    },
  });
}

function refuseAliases(refuse: Refuse, offset?: number): never {
  refuse(offset, `its aliases expand past the limit of ${LIMITS.yamlAliases} uses`, 'Write the values out.');
}

function offsetOf(node: unknown, path: Path): number | undefined {
  if (isSeq(node)) {
    const item = node.items[Number(path[0])];
    return isNode(item) ? (offsetOf(item, path.slice(1)) ?? item.range?.[0]) : undefined;
  }
  // A key may hold dots, as those under `sweep` do.
  for (let steps = path.length; isMap(node) && steps > 0; steps--) {
    const pair = node.items.find(({ key }) => String(key) === path.slice(0, steps).join('.'));
    if (pair && isNode(pair.key)) return offsetOf(pair.value, path.slice(steps)) ?? pair.key.range?.[0];
  }
  return undefined;
}

/** Reads YAML, and so JSON too. `placeAt` names a line for an error. */
export function readYaml(text: string, placeAt: (line: number) => string): SourceDocument {
  const lineCounter = new LineCounter();
  const lineAt = (offset = 0): number => Math.max(lineCounter.linePos(offset).line, 1);
  const refuse: Refuse = (offset, reason, remedy) => {
    throw new InputError(placeAt(lineAt(offset)), reason, remedy);
  };
  let document: Document;
  let value: unknown;
  try {
    // The library's own check for repeated keys takes quadratic time.
    const options = { lineCounter, merge: true, uniqueKeys: false, prettyErrors: false, logLevel: 'error' } as const;
    document = parseDocument(text, { ...options, customTags: [groupedNumber] });
    const fault = document.errors[0] ?? document.warnings.find(({ code }) => code === 'TAG_RESOLVE_FAILED');
    if (fault) {
      const general = `it cannot be read here (${printable(fault.message.slice(0, 120))})`;
      const [reason, remedy] = SYNTAX[fault.code] ?? [
        general,
        'Check the indentation, commas, quotes and brackets on this line and the one above.',
      ];
      refuse(fault.pos[0], reason, remedy);
    }
    vet(document, lineAt, refuse);
    value = document.toJS({ maxAliasCount: LIMITS.yamlAliases + 1 });
  } catch (error) {
    if (error instanceof InputError) throw error;
    if (error instanceof ReferenceError) refuseAliases(refuse);
    refuse(
      0,
      `it cannot be read (${printable((error as Error).message)})`,
      'Check its nesting, and what each << merges.',
    );
  }
  return {
    value,
    lineOf(path) {
      const offset = offsetOf(document.contents, path);
      return offset === undefined ? undefined : lineAt(offset);
    },
  };
}

/** JSON as editors allow it, with comments and trailing commas. */
export function readJson(text: string, placeAt: (line: number) => string): SourceDocument {
  const bare = text.replace(/"[^"\\\n]*(?:\\.[^"\\\n]*)*"?|\/\/.*|\/\*[^]*?(?:\*\/|$)|\t/g, (token) =>
    token.startsWith('"') ? token : token.replace(/[^\n]/g, ' '),
  );
  if (bare.trim() === '') throw new InputError(placeAt(1), 'the file is empty', 'Write {} for all the defaults.');
  return readYaml(bare, placeAt);
}
