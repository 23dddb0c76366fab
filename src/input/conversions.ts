// Lines of Python that turn a file which is not read into one that is.
import { printable } from '../support/wording.js';

/** A file, and what it was given as. */
export interface Origin {
  file: string;
  /** A script is an experiment or a rule. */
  role: 'data' | 'graph' | 'script';
  /** The Python module that unpacks it. */
  packing?: 'gzip' | 'bz2';
}

const MODULES = ['bz2', 'gzip', 'h5py', 'json', 'networkx', 'numpy', 'pandas', 'pickle', 'scipy.io', 'scipy.sparse', 'torch']; // prettier-ignore

export function literal(text: string): string {
  return printable(JSON.stringify(text));
}

/** Code as a message shows it, with the imports that it needs. */
function shown(code: string): string {
  const bare = code.replace(/"(?:[^"\\]|\\.)*"/g, '');
  const used = MODULES.filter((name) => bare.includes(`${name}.`));
  return `\`import ${used.join(', ')}; ${code}\``;
}

/** The file as an open stream of its bytes. */
export function opened({ file, packing }: Origin): string {
  return packing ? `${packing}.open(${literal(file)})` : `open(${literal(file)}, "rb")`;
}

/** Code that writes a file with this ending to the path that it is given. */
export type Saving = [ending: string, code: (path: string) => string];

export const asNpy = (array: string): Saving => ['npy', (path) => `numpy.save(${path}, ${array})`];

export const asText = (table: string, more = ''): Saving => [
  'txt',
  (path) => `numpy.savetxt(${path}, ${table}, fmt="%s", delimiter="\\t", encoding="utf-8"${more})`,
];

export const asSparse = (matrix: string): Saving => [
  'npz',
  (path) => `scipy.sparse.save_npz(${path}, ${matrix}.tocsr())`,
];

const ROWS_OF_X = 'numpy.asarray(X).reshape(len(X), -1)';
export const DENSE: Saving = ['npz', (path) => `numpy.savez(${path}, X=${ROWS_OF_X}, y=y)`];
/** For X and y of any type. */
export const WORDY = asText(`numpy.column_stack([${ROWS_OF_X}.astype(str), numpy.asarray(y).astype(str)])`);
/** Words become 0, 1, … in their order. */
export const SPARSE: Saving = [
  'npz',
  (path) =>
    'y = numpy.ravel(y); y = numpy.unique(y, return_inverse=True)[1] if isinstance(y[0], (str, bytes)) else y; ' +
    asSparse('scipy.sparse.hstack([X, y.astype(float)[:, None]])')[1](path),
];
/** An edge list would lose the nodes that have no link, and GraphML cannot hold every attribute. */
export const NETWORK: Saving = [
  'graphml',
  (path) =>
    'H = networkx.DiGraph(); H.add_nodes_from(G); H.add_weighted_edges_from(G.to_directed().edges(data="weight", default=1)); ' +
    `networkx.write_graphml(H, ${path})`,
];

/**
 * A remedy that converts the file, and never writes over it.
 * @param choice what only the user can do between loading and saving, as a clause
 */
export function conversion({ file }: Origin, loading: string, saving: Saving, choice?: string): string {
  const path = literal(`${file.replace(/(\.[a-z]\w*)?(\.gz|\.bz2)?$/i, '')}-converted.${saving[0]}`);
  const save = saving[1](path);
  const steps = choice
    ? `${shown(loading)}, ${choice}, and run ${shown(save)}`
    : shown([loading, save].filter(Boolean).join('; '));
  return `In Python, run ${steps}. Then use ${path}${saving === SPARSE ? ' with `label: -1`' : ''}.`;
}
