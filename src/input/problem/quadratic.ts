import type { UnsolvedProblem } from '../../model/problem/problem.js';
import { quadraticLosses, type Quadratics } from '../../model/problem/quadratic.js';
import { openStream, Purpose } from '../../model/random.js';
import { InputError } from '../../support/errors.js';
import { LIMITS } from '../../support/limits.js';
import { dot } from '../../support/matrices.js';
import { grouped } from '../../support/numbers.js';
import { counted } from '../../support/wording.js';
import { isNpz, unpack, unpackArrays } from '../data/unpack.js';
import { DRAWN_QUADRATIC, type ProblemSpec } from '../experiment/schema.js';
import type { InputFiles } from '../files.js';
import { openArray } from '../npy.js';

type Spec = Extract<ProblemSpec, { kind: 'quadratic' }>;

/**
 * The A_i are diagonal, and their mean has entries from 1/condition to 1, evenly spaced on a log scale. z* is normal.
 * The heterogeneity h is the root mean square of ∇f_i(z*), and spreads each entry over the agents by ±min(h, 1)/2 of it.
 */
function drawn(spec: Spec, agents: number, seed: number): Quadratics {
  const { dimension, condition, heterogeneity } = { ...DRAWN_QUADRATIC, ...spec };
  if (agents * dimension > LIMITS.dataValues) {
    const reason = `${counted(agents, 'agent')} times ${dimension} is past the limit of ${grouped(LIMITS.dataValues)} numbers`;
    throw new InputError('problem.dimension', reason, 'Use fewer agents or a lower dimension.');
  }
  const stream = openStream(seed, Purpose.data);
  const optimum = new Float64Array(dimension).map(() => stream.normal());
  const [spreads, slopes] = [() => stream.uniform(), () => stream.normal()].map((draw) => {
    const [values, means] = [new Float64Array(agents * dimension).map(draw), new Float64Array(dimension)];
    values.forEach((value, at) => (means[at % dimension] += value / agents));
    return values.map((value, at) => value - means[at % dimension]);
  });
  const scale = heterogeneity / (Math.sqrt(dot(slopes, slopes) / agents) || 1);
  const mean = (c: number): number => Math.exp((-Math.log(condition) * c) / (dimension - 1 || 1));
  const matrices = spreads.map((spread, at) => mean(at % dimension) * (1 + Math.min(heterogeneity, 1) * spread));
  const vectors = matrices.map((entry, at) => entry * optimum[at % dimension] - scale * slopes[at]);
  return { agents, dimension, matrices, vectors };
}

async function read(file: string, agents: number, files: InputFiles): Promise<Quadratics> {
  const remedy = `Save it with numpy.savez(file, A=A, b=b), where b is n × d, and A is n × d × d, or n × d for diagonals.`;
  const bytes = await unpack(await files.read(file, 'problem.file'), file);
  if (!isNpz(bytes)) throw new InputError(file, 'it is not an .npz archive', remedy);
  const members = await unpackArrays(bytes, file);
  const [A, b] = ['A', 'b'].map((name) => {
    if (!members.has(name)) throw new InputError(file, `it has no array named ${name}`, remedy);
    const { shape, length, isByColumn, at } = openArray(members.get(name)!, `${file}: ${name}`, remedy);
    // An array that lies by column gives each matrix transposed, which leaves zᵀAz as it is.
    const each = length / shape[0];
    const values = new Float64Array(length).map((_, place) =>
      at(isByColumn ? (place % each) * shape[0] + Math.floor(place / each) : place),
    );
    const odd = values.findIndex((value) => !Number.isFinite(value));
    if (odd >= 0)
      throw new InputError(file, `${name}[${Math.floor(odd / each)}] holds ${values[odd]}`, 'Give finite numbers.');
    return { shape, values };
  });
  const [count, dimension] = b.shape;
  if (
    b.shape.length !== 2 ||
    b.values.length === 0 ||
    ![`${b.shape}`, `${b.shape},${dimension}`].includes(`${A.shape}`)
  )
    throw new InputError(file, `A has the shape (${A.shape.join(', ')}), and b (${b.shape.join(', ')})`, remedy);
  if (count !== agents) {
    const reason = `it holds ${counted(count, 'quadratic')}, and the graph has ${counted(agents, 'agent')}`;
    throw new InputError(file, reason, `Give the graph ${counted(count, 'agent')}, or save one for each.`);
  }
  if (A.shape.length === 3 && dimension > LIMITS.dimension)
    throw new InputError(
      file,
      `its matrices have ${dimension} rows, and the limit is ${LIMITS.dimension}`,
      'Save diagonals.',
    );
  return { agents, dimension, matrices: A.values, vectors: b.values };
}

export async function quadraticRows(
  spec: Spec,
  { agents, seed, files }: { agents: number; seed: number; files: InputFiles },
): Promise<Omit<UnsolvedProblem, 'regularizer'>> {
  return quadraticLosses(spec.file ? await read(spec.file, agents, files) : drawn(spec, agents, seed));
}
