import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseExperiment } from '../../../src/input/experiment/parse.js';
import { allKeys } from '../../../src/input/experiment/shape.js';
import { refusal, resultOrClearError, seeded } from '../support.js';
import { VALID } from './samples.js';

test("the defaults are the paper's synchronous setting", () => {
  expect(parseExperiment({})).toMatchObject({
    name: 'experiment',
    seed: 1,
    trials: 1000,
    iterations: 20_000,
    firstIteration: 100,
    graph: { kind: 'cycle', agents: 50 },
    network: { wakeProbability: 1, maxWakeGap: null, lossProbability: 0, maxLosses: null, maxDelay: 1 },
    problem: { kind: 'svm', penalty: 500 },
    noise: { kind: 'uniform', width: 4 },
    step: { size: null, decay: 1 },
    algorithms: [
      { label: 'rasgp', sleep: 'catch-up' },
      { label: 'centralized', noise: 'pooled' },
    ],
    metrics: ['error'],
    statistics: { batches: 20, window: 100 },
    sweep: {},
  });
});

test.each([
  [{ problem: 'average' }, { firstIteration: 0, noise: { kind: 'none' }, algorithms: [{ kind: 'raps' }] }],
  [{ problem: { kind: 'average' }, firstIteration: 7 }, { firstIteration: 7 }],
  [{ algorithms: [{ module: '../lib/my.method.mjs' }] }, { algorithms: [{ kind: 'module', label: 'my.method' }] }],
  [{ network: { maxDelay: 0 } }, { network: { maxDelay: 1 } }],
  [{ network: { delayWeights: [1, 0, 2] } }, { network: { maxDelay: 3 } }],
  [{ network: { maxLosses: Infinity, maxWakeGap: 'unbounded' } }, { network: { maxLosses: null, maxWakeGap: null } }],
  [{ problem: { kind: 'average', values: Float64Array.of(1, 2) } }, { problem: { values: [1, 2] } }],
])('%j implies %j', (input, implied) => {
  expect(parseExperiment(input)).toMatchObject(implied);
});

test.each(VALID)('parsing the JSON of a parsed experiment gives the same JSON: %j', (input) => {
  const before = structuredClone(input);
  const stored = JSON.stringify(parseExperiment(input));
  expect(JSON.stringify(parseExperiment(JSON.parse(stored)))).toBe(stored);
  expect(input).toEqual(before);
});

const loop = { problem: { module: 'a.js', options: {} } };
loop.problem.options.self = loop;

test.each([
  [{ trails: 5 }, /^trails: .*Did you mean `trials`/],
  [{ agents: 5 }, /`agents` under `graph`/],
  [{ problem: { file: 'a.csv' } }, /`file` under `problem.data`/],
  [{ network: { Pf: 0.3 } }, /^network.Pf: .*`lossProbability`/],
  [{ graph: { linkProbability: 0.3 } }, /only for the kind random/],
  [{ graph: 'net.edges' }, /write \{file: "net.edges"\}/],
  [{ algorithms: ['rasgp', 'centralised'] }, /^algorithms.1: .*Did you mean "centralized"/],
  [{ metrics: ['eror'] }, /Did you mean "error"/],
  [
    { network: { lossProbability: 30 } },
    /^network.lossProbability: it must be a number from 0 to 1, not 30. For 30%, write 0.3/,
  ],
  [{ network: { wakeProbability: [1, -1] } }, /^network.wakeProbability.1: .*from 0 to 1/],
  [{ network: { burst: { enterProbability: 0.1 } } }, /leaveProbability: this key is missing/],
  [{ network: { maxDelay: 2, delayWeights: [1, 1, 1] } }, /^network.maxDelay: .*up to 3/],
  [{ step: 0.1 }, /\{size: 0.1\}/],
  [{ step: { size: 0 } }, /a number above 0/],
  [{ trials: '100' }, /Write 100, without quotes/],
  [{ graph: { agents: 1e9 } }, /from 1 to 1,000,000/],
  [{ algorithms: ['raps'] }, /^algorithms.0: .*kind: average/],
  [{ problem: 'average', algorithms: ['raps', 'dsgd'] }, /^algorithms.1: dsgd follows gradients/],
  [{ problem: 'average', noise: 'uniform' }, /^noise: /],
  [{ problem: { module: 'f.js' }, noise: 'minibatch' }, /^noise: a minibatch/],
  [{ noise: 'minibatch', algorithms: [{ kind: 'centralized', noise: 'single-agent' }] }, /^algorithms.0.noise: /],
  [{ algorithms: ['rasgp', { kind: 'rasgp', sleep: 'skip' }] }, /^algorithms.1: .*own `label`/],
  [{ metrics: ['error', 'error'] }, /listed twice/],
  [{ iterations: 1e9 }, /^statistics.window: /],
  [{ iterations: 1e7, statistics: { batches: 1000 } }, /^statistics: .*40,000,000/],
  [{ iterations: 1e7, sweep: { seed: [...Array(11).keys()] } }, /^statistics: .*40,000,000/],
  [loop, /holds itself/],
  [[], /keys with their values/],
  [{ network: { lossProbability: [0.1, 0.2] } }, /By link, write/],
])('refuses bad experiment %# with its cause', async (input, message) => {
  expect(await refusal(() => parseExperiment(input))).toMatch(message);
});

test('any value at any key gives an experiment or a clear error', async () => {
  const nest = (path, value) => path.reduceRight((inner, step) => (step === '0' ? [inner] : { [step]: inner }), value);
  const word = fc.constantFrom(
    'average',
    'file',
    'module',
    'log',
    'sequence',
    'unbounded',
    'constructor',
    NaN,
    -Infinity,
  );
  const value = fc.oneof(fc.jsonValue({ maxDepth: 2 }), word, fc.nat(5));
  const paths = fc.constantFrom(...allKeys());
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...VALID), paths, value, fc.boolean(), async (base, path, odd, isSwept) => {
      const change = isSwept ? { sweep: { [path.join('.')]: [odd] } } : nest(path, odd);
      const parsed = await resultOrClearError(() => parseExperiment({ ...base, ...change }));
      if (parsed) expect(parseExperiment(parsed)).toEqual(parsed);
    }),
    seeded(1_000),
  );
});
