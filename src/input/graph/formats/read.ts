import { InputError } from '../../../support/errors.js';
import type { Notify } from '../../../support/notes.js';
import type { InputFiles } from '../../files.js';
import { decodeText } from '../../text.js';
import { NamedLinks } from '../named-links.js';
import type { FileSpec } from '../specs.js';
import { readAdjacency } from './adjacency.js';
import { readEdgeList } from './edge-list.js';
import { readGml } from './gml.js';
import { readGraphMl } from './graphml.js';
import { readMatrixMarket } from './matrix-market.js';
import { tableFormat } from './table-format.js';
import { Table } from './table.js';

type Format = NonNullable<FileSpec['format']>;

/** How much of a file's start is searched for the marks of a format. */
const OPENING = 20_000;

const MARKS: [Format, content: RegExp, extension: RegExp][] = [
  ['matrix-market', /^\s*%+ ?MatrixMarket/i, /\.(mtx|mm)$/i],
  ['graphml', /^\s*<(\?xml|!--|!DOCTYPE|(\w+:)?graphml)/i, /\.graphml$/i],
  ['gml', /^[ \t]*graph\s*\[/im, /\.gml$/i],
];

const FOREIGN: [string, RegExp][] = [
  ['GEXF', /<gexf\b/],
  ['Graphviz DOT', /^[ \t]*(strict\s+)?(di)?graph\b[^\n[{]*\n?\{(?!['}])/im],
  ['Pajek', /^\*vertices\b/im],
  ['JSON', /^\s*(\{\s*"|\[\s*[[{])/],
];

/** Tells the format from the content, then from the extension, unless `format` gives it. */
export async function readGraphFile(
  spec: FileSpec,
  key: string,
  files: InputFiles,
  notify: Notify,
): Promise<NamedLinks> {
  const text = await decodeText(await files.read(spec.file, `${key}.file`), spec.file, spec.encoding, notify);
  const found = new NamedLinks(spec.file);
  const format = spec.format ?? markedFormat(text.slice(0, OPENING), spec.file);
  if (format === 'gml') readGml(text, found);
  else if (format === 'graphml') await readGraphMl(text, found);
  else if (format === 'matrix-market') readMatrixMarket(text, found);
  else {
    const table = new Table(text, spec.file);
    if ((format ?? tableFormat(table, spec.header)) === 'adjacency') readAdjacency(table, spec.header, found);
    else readEdgeList(table, spec, found);
  }
  return found;
}

function markedFormat(opening: string, file: string): Format | undefined {
  const foreign = FOREIGN.find(([, mark]) => mark.test(opening));
  if (foreign) {
    const remedy = 'Save it as an edge list, GraphML, GML, Matrix Market or an adjacency matrix.';
    throw new InputError(file, `this looks like ${foreign[0]}, which is not read`, remedy);
  }
  const marked = MARKS.find(([, content]) => content.test(opening));
  return (marked ?? MARKS.find(([, , extension]) => extension.test(file)))?.[0];
}
