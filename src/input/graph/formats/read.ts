import { InputError } from '../../../support/errors.js';
import type { Notify } from '../../../support/notes.js';
import { isNpz } from '../../data/unpack.js';
import type { InputFiles } from '../../files.js';
import { isNpy } from '../../npy.js';
import { decodeText } from '../../text.js';
import { NamedLinks } from '../named-links.js';
import type { FileSpec } from '../specs.js';
import { readDelimited } from './delimited.js';
import { readGml } from './gml.js';
import { readGraphMl } from './graphml.js';
import { readMatrixMarket } from './matrix-market.js';
import { readNpyMatrix } from './npy.js';
import { readGraphArchive } from './npz.js';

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
  ["NetworkX's multiline adjacency list", /^# GMT .*\n#.*\n(\S+ 0\n)*\S+ \d+\n\S+ \{/m],
  ['a printed array', /^\s*(\w+ *= *|(np\.|numpy\.)?array\()?\[\s*\[?\s*-?[\d.][\d./e+-]* +-?[\d.]/],
  ['JSON', /^\s*(\{\s*"|\[\s*[[{])/],
];

/** Tells the format from the content, then from the extension, unless `format` gives it. */
export async function readGraphFile(
  spec: FileSpec,
  key: string,
  files: InputFiles,
  notify: Notify,
): Promise<NamedLinks> {
  const bytes = await files.read(spec.file, `${key}.file`);
  const found = new NamedLinks(spec.file);
  if (isNpy(bytes)) {
    readNpyMatrix(bytes, spec, found);
    return found;
  }
  if (isNpz(bytes)) {
    await readGraphArchive(bytes, spec, found);
    return found;
  }
  const text = await decodeText(bytes, spec.file, spec.encoding, notify);
  const format = spec.format ?? markedFormat(text.slice(0, OPENING), spec.file);
  if (format === 'gml') readGml(text, found);
  else if (format === 'graphml') await readGraphMl(text, found);
  else if (format === 'matrix-market') readMatrixMarket(text, found);
  else readDelimited(text, spec, found);
  return found;
}

function markedFormat(opening: string, file: string): Format | undefined {
  const foreign = FOREIGN.find(([, mark]) => mark.test(opening));
  if (foreign) {
    const remedy =
      'Save it as an edge list, GraphML, GML, Matrix Market or a matrix of bare numbers, as with networkx.write_edgelist or numpy.savetxt.';
    throw new InputError(file, `this looks like ${foreign[0]}, which is not read`, remedy);
  }
  const marked = MARKS.find(([, content]) => content.test(opening));
  return (marked ?? MARKS.find(([, , extension]) => extension.test(file)))?.[0];
}
