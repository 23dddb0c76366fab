import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { traceExperiment } from '../../src/run/trace/experiment.js';
import { LONG } from '../helpers/long.js';
import { planOf, runHere } from '../helpers/running.js';
import { scratch } from '../helpers/scratch.js';
import { asCsv, asLibsvm, sparseRows } from '../input/data/support.js';
import { merge, run, shard } from './store/support.js';

const rows = sparseRows(90, 40, 0.1);
const SMALL = { trials: 2, iterations: 60, graph: { agents: 3 }, statistics: { window: 20 } };

test.each(['svm', 'logistic', 'least-squares'])('sparse and dense rows give the same results for %s', async (kind) => {
  const folder = scratch({ sparse: asLibsvm(rows), dense: asCsv(rows) });
  const [sparse, dense] = await Promise.all(
    ['sparse', 'dense'].map((file) =>
      runHere(
        {
          ...SMALL,
          problem: { kind, penalty: 5, data: { file, test: 0.2, partition: 'shuffled' } },
          noise: { kind: 'minibatch', size: 2 },
          algorithms: ['rasgp', { kind: 'dsgd', gradient: 'none' }],
          metrics: kind === 'least-squares' ? ['error', 'gap'] : ['error', 'gap', 'accuracy'],
        },
        { folder },
      ),
    ),
  );
  expect(sparse.summary.notes[0].text).toMatch(/held sparse/);
  const numbersOf = ({ curves, summary }) => {
    const { plateau, bound } = summary.cases[0].algorithms[0];
    return [...curves.flatMap(({ estimate }) => [...estimate]), plateau, ...(bound ? [bound] : [])];
  };
  const expected = numbersOf(dense);
  numbersOf(sparse).forEach((value, at) => expect(value / expected[at]).toBeCloseTo(1, 11));
});

test.each([true, false])(
  'sparse and dense rows get the same advice on the step, with an intercept: %s',
  async (intercept) => {
    const folder = scratch({ sparse: asLibsvm(rows), dense: asCsv(rows) });
    const adviceFor = async (file) => {
      const problem = { kind: 'logistic', penalty: 500, intercept, data: { file } };
      const { notes } = await planOf({ ...SMALL, graph: { agents: 30 }, problem, algorithms: ['extra'] }, folder);
      return /start from.*/.exec(notes.map(({ text }) => text).join('\n'))[0];
    };
    expect(await adviceFor('sparse')).toBe(await adviceFor('dense'));
  },
);

test('past the size of a matrix there is a bound, no plateau, and a note', async () => {
  const folder = scratch({ d: '1 5:0.1 47236:0.3\n-1 7:0.2 900:0.4\n' });
  const { summary } = await runHere({ ...SMALL, problem: { data: { file: 'd' } }, algorithms: ['rasgp'] }, { folder });
  const { plateau, bound } = summary.cases[0].algorithms[0];
  expect(plateau).toBeNull();
  expect(bound).toBeCloseTo((3 * 47_237 * 16) / 12, 6);
  expect(summary.notes.map(({ text }) => text).join()).toMatch(/not given past d = 2,000/);
});

test('the centralized method, laid out for one agent, runs on wide data of many', async () => {
  const input = {
    trials: 1,
    iterations: 2,
    problem: { data: { features: 200, pointsPerAgent: 2 } },
    algorithms: ['centralized'],
  };
  const [kernels, reference] = await Promise.all([
    runHere(input, { precision: 'f64' }),
    runHere(input, { backend: 'reference' }),
  ]);
  expect(kernels.curves[0].mean[0] / reference.curves[0].mean[0]).toBeCloseTo(1, 10);
});

test.runIf(LONG).each([30, 50, 100, 200])(
  'a rule that is too large for %i agents is refused with its size',
  async (agents) => {
    const folder = scratch({ d: '1 5:0.1 1000000:0.3\n-1 7:0.2 900:0.4\n'.repeat(100) });
    const input = { ...SMALL, graph: { agents }, problem: { data: { file: 'd' } }, algorithms: ['gradient-tracking'] };
    await expect(runHere(input, { folder, precision: 'f64' })).rejects.toThrow(/would need [\d.]+ GB.*--precision f32/);
  },
);

test('accuracy is that of the test file, which is hashed and kept like other inputs', async () => {
  const inputFolder = scratch({ d: '1 1:1\n-1 1:-1\n'.repeat(3), t: '1 1:9\n1 1:8\n-1 1:-9\n-1 1:7\n' });
  const [shards, merged] = [scratch(), scratch()];
  const problem = { penalty: 5, data: { file: 'd', test: 't' } };
  const experiment = { ...SMALL, sweep: {}, problem, noise: 'none', metrics: ['accuracy'], algorithms: ['rasgp'] };
  for (const index of [1, 2]) await run(shards, experiment, { inputFolder, ...shard(index, 2) });
  writeFileSync(join(inputFolder, 't'), '1 1:9\n');
  await expect(run(shards, experiment, { inputFolder })).rejects.toThrow(/the content of t has changed/);
  const { result } = await merge([shards], merged);
  expect(result.curves[0].estimate.at(-1)).toBe(0.75);
});

test.each([
  ['rasgp', 150_000],
  ['add-opt', 2_500],
])('a trace of wide data has the first components, and whole errors: %s', async (kind, width) => {
  const folder = scratch({ narrow: '1 2:1\n-1 10:2\n', wide: `1 2:1\n-1 10:2 ${width}:0\n` });
  const [narrow, wide] = await Promise.all(
    ['narrow', 'wide'].map((file) => {
      const problem = { intercept: false, data: { file } };
      return traceExperiment({ ...SMALL, problem, noise: 'none', algorithms: [kind] }, 0, { folder, to: 102 });
    }),
  );
  expect(wide.states.map(({ z }) => z)).toEqual(narrow.states.map(({ z }) => z));
  // The unused components start at 1, and are 0 in z*.
  expect(wide.states[0].errors[0] - narrow.states[0].errors[0]).toBeCloseTo(width - 10, 3);
});
