import { type RevisedFile, REVISIONS } from '../../input/revisions.js';
import { InputError } from '../../support/errors.js';
import { describeCorrections } from './corrections.js';
import { describeJob, type StoredJob } from './manifest.js';

function onlyIn(some: RevisedFile[] = [], others: RevisedFile[] = []): RevisedFile[] {
  return some.filter(({ rule }) => !others.some((other) => other.rule === rule));
}

/** The files that the same jobs read in one way in `stored` ("there"), and in another in `wanted` ("here"). */
export function changedReadings(stored: StoredJob[][], wanted: StoredJob[][]): string[] {
  const namesakes = new Map(wanted.flat().map((job) => [describeJob(job), job]));
  const describe = ({ file, rule }: RevisedFile, side: string): string =>
    `${file} is read differently ${side} (${REVISIONS[rule] ?? rule}), and trials of two readings cannot be mixed`;
  const changes = stored.flat().flatMap((old) => {
    const now = namesakes.get(describeJob(old));
    if (!now) return [];
    return [
      ...onlyIn(now.revisions, old.revisions).map((one) => describe(one, 'now than when those trials ran')),
      ...onlyIn(old.revisions, now.revisions).map((one) => describe(one, 'there, by a later rasgp')),
    ];
  });
  return [...new Set(changes)];
}

/** The jobs of `stored` that ran before a mend which `wanted` has, each with what was mended. */
export function laterCorrections(stored: StoredJob[][], wanted: StoredJob[][]): string[] {
  const namesakes = new Map(wanted.flat().map((job) => [describeJob(job), job]));
  const found = stored
    .flat()
    .flatMap((old) =>
      describeCorrections(namesakes.get(describeJob(old))?.corrections, old.corrections).map(
        (what) => `for ${old.label}, ${what}`,
      ),
    );
  return [...new Set(found)];
}

/** A summary gives the graph and the optimum as they are read now, so it must not be set beside trials of others. */
export function refuseChangedReadings(folder: string, stored: StoredJob[][], planned: StoredJob[][]): void {
  const changes = changedReadings(stored, planned);
  if (changes.length === 0) return;
  const remedy =
    'Run the experiment again, into another folder or with --overwrite. To keep the earlier reading, merge with the rasgp that began it.';
  throw new InputError(folder, changes.join('; '), remedy);
}
