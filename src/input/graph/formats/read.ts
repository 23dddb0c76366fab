import { InputError } from '../../../support/errors.js';
import type { Notify } from '../../../support/notes.js';
import { asText, conversion, NETWORK, opened, type Origin } from '../../conversions.js';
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

const byNetworkx =
  (reader: string) =>
  (origin: Origin): string =>
    conversion(origin, `G = networkx.${reader}(${opened(origin)})`, NETWORK);

/** Versions of NetworkX differ in whether they call the list "links" or "edges". */
const fromNodeLinks = (origin: Origin): string =>
  conversion(
    origin,
    `data = json.load(${opened(origin)}); links = data.get("links", data.get("edges")); ` +
      'G = networkx.node_link_graph({**data, "links": links, "edges": links})',
    NETWORK,
  );

const FOREIGN: [name: string, mark: RegExp, remedy?: (origin: Origin) => string][] = [
  ['GEXF', /<gexf\b/, byNetworkx('read_gexf')],
  ['Graphviz DOT', /^[ \t]*(strict\s+)?(di)?graph\b[^\n[{]*\n?\{(?!['}])/im],
  ['Pajek', /^\*vertices\b/im, byNetworkx('read_pajek')],
  [
    "NetworkX's multiline adjacency list",
    /^# GMT .*\n#.*\n(\S+ 0\n)*\S+ \d+\n\S+ \{/m,
    (origin) =>
      `It does not say whether it is directed, and is taken as undirected here. ${byNetworkx('read_multiline_adjlist')(origin)}`,
  ],
  [
    'a printed array',
    /^\s*(\w+ *= *|(np\.|numpy\.)?array\()?\[\s*\[?\s*-?[\d.][\d./e+-]* +-?[\d.]/,
    () => 'Save it without brackets, as numpy.savetxt does.',
  ],
  ['JSON', /^\s*\{\s*"(?=[^]*nodes"\s*:\s*\[\s*\{)(?![^]*"(adjacency|elements)")/, fromNodeLinks],
  ['JSON', /^\s*\[\s*\[\s*[-\d"]/, (origin) => conversion(origin, '', asText(`json.load(${opened(origin)})`))],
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
  const origin: Origin = { file: spec.file, role: 'graph' };
  const text = await decodeText(bytes, origin, spec.encoding, notify);
  const format = spec.format ?? markedFormat(text.slice(0, OPENING), origin);
  if (format === 'gml') readGml(text, found);
  else if (format === 'graphml') await readGraphMl(text, found);
  else if (format === 'matrix-market') readMatrixMarket(text, found);
  else readDelimited(text, spec, found);
  return found;
}

function markedFormat(opening: string, origin: Origin): Format | undefined {
  const { file } = origin;
  const foreign = FOREIGN.find(([, mark]) => mark.test(opening));
  if (foreign) {
    const remedy =
      foreign[2]?.(origin) ?? 'Save it as an edge list, GraphML, GML, Matrix Market or a matrix of bare numbers.';
    throw new InputError(file, `this looks like ${foreign[0]}, which is not read`, remedy);
  }
  const marked = MARKS.find(([, content]) => content.test(opening));
  return (marked ?? MARKS.find(([, , extension]) => extension.test(file)))?.[0];
}
