// Each message that offers Python is provoked, its code is run as it stands, and the file that it writes is used.
import { spawn } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { scratch } from '../helpers/scratch.js';
import { attempt, CASES, ran } from './attempt.js';
import { ROWS, rowsOf } from './data/support.js';
import { linksOf } from './graph/support.js';

const PYTHON = process.env.RASGP_TEST_PYTHON ?? (existsSync('/usr/bin/python3') ? '/usr/bin/python3' : 'python3');
/** Runs each request with no names but its own, so that a missing import shows. */
const SERVER = `
import json, os, sys, traceback
for line in sys.stdin:
    folder, code = json.loads(line)
    os.chdir(folder)
    try:
        exec(code, {})
        answer = ""
    except Exception:
        answer = traceback.format_exc()
    os.chdir(os.sep)
    print(json.dumps(answer), flush=True)
`;

let python;
let answers;
beforeAll(() => {
  python = spawn(PYTHON, ['-X', 'utf8', '-c', SERVER], { stdio: ['pipe', 'pipe', 'ignore'] });
  python.on('error', () => python.stdout.push(null));
  python.stdin.on('error', () => {});
  answers = createInterface(python.stdout)[Symbol.asyncIterator]();
});
afterAll(() => void python.stdin.end());

async function inPython(folder, code, skip) {
  python.stdin.write(`${JSON.stringify([folder, code])}\n`);
  const { value, done } = await answers.next();
  if (done) skip(`${PYTHON} does not run`);
  const failure = JSON.parse(value);
  const missing = /No module named .*/.exec(failure);
  if (missing) skip(missing[0]);
  expect(failure).toBe('');
}

const GIVEN = `
import bz2, gzip, json, pickle, numpy as np, scipy.io, scipy.sparse as sp
A = np.array(${JSON.stringify(ROWS)}); X, y = A[:, :2], A[:, 2]; words = np.where(y > 0, "yes", "no")
W = np.array([[0, 1, 0, 0], [0, 0, 1, 0], [1, 0, 0, 1], [1, 0, 0, 0.]]); links = np.argwhere(W)
def dump(value, opener=open):
    with opener(f, "wb") as out: pickle.dump(value, out)
`;

/** `making` writes the file, or is null for a fixture. `choice` is what the message leaves to the user. */
async function converted(kind, file, making, choice, skip) {
  const folder = scratch();
  const filesIn = () => Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name))]));
  const under = kind === 'data' ? 'problem.data' : 'graph';
  if (making) await inPython(folder, `${GIVEN}f = ${JSON.stringify(file)}\n${making}`, skip);
  else for (const name of [file, 'labels-idx1.gz', 'images-idx3.gz']) writeFileSync(join(folder, name), CASES[name]);
  const first = await attempt(kind, [`${under}.file=${file}`], filesIn());
  // What is read as it is needs no conversion, and must give the same values.
  if (!first.refusal) return first;
  const { refusal } = first;
  const [loading, ...rest] = Array.from(refusal.matchAll(/`(import [^`]*)`/g), (match) => match[1]);
  expect([loading, rest.length], refusal).toEqual([expect.any(String), Number(Boolean(choice))]);
  await inPython(folder, [loading, choice ?? '', ...rest].join('\n'), skip);
  const keys = [
    `file=${/Then use ("[^"]*")/.exec(refusal)[1]}`,
    ...(/`label(: -1)?`/.test(refusal) ? ['label=-1'] : []),
    ...(refusal.includes('`classes`') ? ['classes=[3, 5]'] : []),
  ];
  return ran(kind, keys.map((key) => `${under}.${key}`), filesIn()); // prettier-ignore
}

const dataOf = ({ simulation }) => rowsOf(simulation.problem.data);

describe('data', () => {
  const TAKE = 'X, y = data["X"], data["y"]';
  const FRAME = 'import pandas; frame = pandas.DataFrame({"a": X[:, 0], "b": X[:, 1], "y": words}); ';
  test.for([
    ['bytes as labels', 'd.npz', 'np.savez(f, X=X, y=words.astype("S"))'],
    ['objects as labels', 'd.npz', 'np.savez(f, X=X, y=words.astype(object))'],
    ['objects as features', 'd.npz', 'np.savez(f, X=X.astype(object), y=y)'],
    ['arrays without names', 'my data.v1.npz', 'np.savez(f, X, y)'],
    ['other names, labels first', 'd.npz', 'np.savez(f, y_train=y, x_train=X.reshape(6, 2, 1))'],
    ['one array', 'd.npz', 'np.savez(f, A)'],
    ['a column for each sample', 'd.npz', 'np.savez(f, X=X.T, y=y)'],
    ['a sparse X that savez pickled', 'd.npz', 'np.savez(f, X=sp.csr_matrix(X), y=y)'],
    ['the same with words', 'd.npz', 'np.savez(f, X=sp.csr_matrix(X), y=words)'],
    ['a matrix of blocks', 'd.npz', 'sp.save_npz(f, sp.bsr_matrix(A))'],
    ['a sparse X that save pickled', 'd.npy', 'np.save(f, sp.csr_matrix(X))', `y = ${JSON.stringify(ROWS.map((row) => row[2]))}`],
    ['images alone', 'd.npy', 'np.save(f, X.reshape(6, 1, 2))', `y = ${JSON.stringify(ROWS.map((row) => row[2]))}`],
    ['records', 'd.npy', 'np.save(f, np.rec.fromarrays([*X.T, words], names="a,b,y"))'],
    ['packed objects', 'd.npy.gz', 'with gzip.open(f, "wb") as out: np.save(out, A.astype(object))'],
    ['a pickled array', 'd.pkl', 'dump(A)'],
    ['a pickled pair', 'd.pkl', 'dump((X, list(words)))', 'X, y = data'],
    ['a packed pickle', 'd.pkl.bz2', 'dump({"X": X, "y": y}, bz2.open)', TAKE],
    ['a pickled sparse X', 'd.pkl', 'dump((sp.csr_matrix(X), words))', 'X, y = data'],
    ['a pickled frame', 'd.pkl', `${FRAME}frame.to_pickle(f)`],
    ['a pickled frame and series', 'd.pkl', `${FRAME}dump((frame[["a", "b"]], frame.y))`, 'X, y = data'],
    ['Parquet', 'd.parquet', `import pyarrow; ${FRAME}frame.to_parquet(f)`],
    ['Feather', 'd.feather', `import pyarrow; ${FRAME}frame.to_feather(f)`],
    ['HDF5', 'd.h5', 'import h5py\nwith h5py.File(f, "w") as out: out["X"], out["y"] = X, y', TAKE],
    ['PyTorch', 'd.pt', 'import torch; torch.save({"X": torch.tensor(X), "y": torch.tensor(y)}, f)', TAKE],
    ['sparse Matrix Market', 'd.mtx', 'scipy.io.mmwrite(f, sp.coo_matrix(A))'],
    ['packed dense Matrix Market', 'd.mtx.gz', 'with gzip.open(f, "wb") as out: scipy.io.mmwrite(out, A)'],
  ])('%s', async ([, file, making, choice], { skip }) =>
    expect(dataOf(await converted('data', file, making, choice, skip))).toEqual(ROWS),
  ); // prettier-ignore

  test.for(['text-labels.npz', 'text-labels.npy', 'images.npz'])('%s', async (file, { skip }) =>
    expect(dataOf(await converted('data', file, null, null, skip))).toEqual(dataOf(await ran('data'))),
  );

  const idx = (images, labels) =>
    `open(${images}, "wb").write(bytes([0, 0, 8, 3, 0, 0, 0, 3, 0, 0, 0, 1, 0, 0, 0, 2, 10, 20, 30, 40, 50, 250])); ` +
    `open(${labels}, "wb").write(bytes([0, 0, 8, 1, 0, 0, 0, 3, 5, 7, 3]))`;
  test.for([
    ['t10k-images.idx3-ubyte', idx('f', '"t10k-labels.idx1-ubyte"')],
    ['train-labels-idx1-ubyte', idx('"train-images-idx3-ubyte"', 'f')],
  ])('%s', async ([file, making], { skip }) =>
    expect(dataOf(await converted('data', file, making, null, skip))).toEqual([[10, 20, 1], [50, 250, -1]]),
  ); // prettier-ignore

  test('IDX files that are packed, as MNIST is published', async ({ skip }) => {
    const rows = dataOf(await converted('data', 'images-idx3.gz', null, null, skip));
    expect(rows.map((row) => [row.length, row.at(-1)])).toEqual([-1, 1, -1, 1, -1, 1].map((label) => [17, label]));
  });
});

describe('graphs', () => {
  const LINKS = ['0>1', '1>2', '2>0', '2>3', '3>0'];
  const G = 'import networkx as nx; G = nx.DiGraph(links.tolist()); ';
  test.for([
    ['links as rows', 'g.npy', 'np.save(f, links)'],
    ['links as columns', 'g.npy', 'np.save(f, links.T)'],
    ['a sparse matrix that save pickled', 'g.npy', 'np.save(f, sp.csr_matrix(W))'],
    ['a sparse matrix', 'g.npz', 'sp.save_npz(f, sp.csr_matrix(W))'],
    ['an archive', 'g.npz', 'np.savez(f, W=W)', 'W = data["W"]'],
    ['a pickled matrix', 'g.pkl', 'dump(W)'],
    ['a pickled sparse matrix', 'g.pkl', 'dump(sp.csr_matrix(W))', 'W = data'],
    ['a pickled graph', 'g.gpickle', `${G}dump(G)`],
    ['HDF5', 'g.h5', 'import h5py\nwith h5py.File(f, "w") as out: out["W"] = W', 'W = data["W"]'],
    ['GEXF', 'g.gexf', `${G}G.nodes[0]["viz"] = {"size": 2}; nx.write_gexf(G, f)`],
    ['Pajek', 'g.net', `${G}nx.write_pajek(G, f)`],
    ['nodes and links in JSON', 'g.json', `${G}open(f, "w").write(json.dumps(nx.node_link_data(G)))`],
    ['a matrix in JSON', 'g.json', 'open(f, "w").write(json.dumps(W.tolist()))'],
    ['pairs in JSON', 'g.json', 'open(f, "w").write(json.dumps(links.tolist()))'],
  ])('%s', async ([, file, making, choice], { skip }) =>
    expect(linksOf((await converted('graph', file, making, choice, skip)).simulation)).toEqual(LINKS),
  );

  test('an undirected graph keeps both directions', async ({ skip }) => {
    const making = 'import networkx as nx; nx.write_multiline_adjlist(nx.path_graph(3), f)';
    const { simulation } = await converted('graph', 'g.txt', making, null, skip);
    expect(linksOf(simulation)).toEqual(['0>1', '1>0', '1>2', '2>1']);
  });
});
