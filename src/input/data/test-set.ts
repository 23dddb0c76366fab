import type { Dataset } from '../../model/problem/dataset.js';
import { openStream, Purpose } from '../../model/random.js';
import { InputError } from '../../support/errors.js';
import type { Notify } from '../../support/notes.js';
import { grouped } from '../../support/numbers.js';
import { counted, quote } from '../../support/wording.js';
import type { DataFileSpec } from '../experiment/schema.js';
import type { InputFiles } from '../files.js';
import { type Targets, targetsLike } from './labels.js';
import { groupByAgent, shuffle } from './partition.js';
import { readRows } from './read.js';
import type { Rows } from './rows.js';

type Undealt = Omit<Dataset, 'rowStart'>;

function withOneOwner(rows: Undealt): Dataset {
  return groupByAgent(rows, new Uint32Array(rows.targets.length), 1);
}

/** Takes a fraction of the rows in use at random. Their targets become NaN in `rows`, so that they are not dealt. */
export function holdOut(rows: Undealt, fraction: number, seed: number): Dataset {
  const { targets } = rows;
  const used = new Uint32Array(targets.length).map((_, row) => row).filter((row) => !Number.isNaN(targets[row]));
  const count = Math.round(fraction * used.length);
  if (count === 0 || count === used.length) {
    const reason = `${fraction} of ${counted(used.length, 'row')} leaves none to ${count === 0 ? 'test' : 'train'} on`;
    throw new InputError('problem.data.test', reason, 'Choose a fraction nearer to 0.5, or use more rows.');
  }
  const held = new Float64Array(targets.length).fill(NaN);
  for (const row of shuffle(used, openStream(seed, Purpose.holdOut)).subarray(0, count))
    [held[row], targets[row]] = [targets[row], NaN];
  return withOneOwner({ ...rows, targets: held });
}

function checkSameFeatures(test: Rows, training: Rows, file: string): void {
  const refuse = (reason: string, remedy: string): InputError => new InputError('problem.data.test', reason, remedy);
  if (test.featureCount !== training.featureCount) {
    const reason = `${file} has ${counted(test.featureCount, 'feature')}, and the training file has ${grouped(training.featureCount)}`;
    throw refuse(reason, 'Save both in the same format, with the same columns.');
  }
  const [here, there] = [test, training].map(({ source }) =>
    source?.names ? [...source.features, source.label].map((column) => source.names![column]) : null,
  );
  const odd = here && there ? here.findIndex((name, at) => name !== there[at]) : -1;
  if (odd < 0) return;
  const reason = `${file} has the column ${quote(here![odd])} where the training file has ${quote(there![odd])}`;
  const byName = there!.every((name) => here!.includes(name)) ? ', or name the columns with `columns` and `label`' : '';
  throw refuse(reason, `Give both the same header${byName}.`);
}

/** Reads a test file with the keys of the training file, and with its columns and classes. */
export async function readTestSet(
  spec: DataFileSpec,
  training: Rows,
  { classes }: Targets,
  { files, notify }: { files: InputFiles; notify: Notify },
): Promise<{ test: Dataset } & Pick<Rows, 'remarks' | 'revisions'>> {
  const rows = await readRows(await files.read(spec.file, 'problem.data.test'), spec, notify, training.extent);
  checkSameFeatures(rows, training, spec.file);
  const test = withOneOwner({ ...rows, targets: targetsLike(rows, spec, classes) });
  if (test.targets.length === 0)
    throw new InputError('problem.data.test', `no row of ${spec.file} is of the two classes`, 'Check `classes`.');
  const [own, known] = [rows, training].map(({ extent }) => extent?.width ?? NaN);
  const others = rows.labels.length - test.targets.length;
  const remarks = [
    ...rows.remarks,
    ...(own > known ? [`left out ${counted(own - known, 'feature')} past the last of the training file`] : []),
    ...(others > 0 ? [`left out ${counted(others, 'row')} of other classes`] : []),
  ];
  return { test, remarks, revisions: rows.revisions };
}
