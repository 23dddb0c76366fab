import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parseExperiment } from '../../../src/input/experiment/parse.js';
import { jobIds } from '../../../src/run/store/identity.js';

const idsOf = (experiment) => jobIds({ experiment: parseExperiment(experiment), parameters: {} });

// Version 0.1.0 gave these names.
test.each(JSON.parse(readFileSync('test/fixtures/job-ids/format-1.json', 'utf8')))(
  'the jobs of $experiment keep the names that they were stored under',
  ({ experiment, ids }) => expect(idsOf(experiment)).toEqual(ids),
);

test("a module's options count in full, though they look like a path, and its own path does not", () => {
  const idOf = (module, file) => idsOf({ algorithms: [{ module, sha256: '1', options: { file } }] })[0];
  expect(idOf('a.js', 'one.csv')).not.toBe(idOf('a.js', 'two.csv'));
  expect(idOf('a.js', 'one.csv')).toBe(idOf('moved/b.js', 'one.csv'));
});
