// As ../input/offered-keys.test.ts, for what the experiment's checks, the back ends, tuning and the warnings offer.
import { totalmem } from 'node:os';
import v8 from 'node:v8';
import { expect, test, vi } from 'vitest';
import { runExperiment } from '../../src/run/run.js';
import { InputError } from '../../src/support/errors.js';
import { noAdapter } from '../backends/webgpu/adapter.js';
import { keyTextsIn } from '../helpers/key-texts.js';
import { scratch } from '../helpers/scratch.js';

vi.mock('node:os', async (original) => {
  const os = await original();
  return { ...os, totalmem: vi.fn(os.totalmem) };
});

const table = (rows, columns, cell) =>
  Array.from({ length: rows }, (_, i) => `${Array.from({ length: columns }, (_, j) => cell(i, j))},${i % 2}\n`).join(
    '',
  );
const bowl = (gradient, more = '') =>
  `export default () => ({ dimension: 1, gradient: (i, [z]) => [${gradient}], ${more} });`;
const FILES = {
  'wide.csv': table(400, 200, (i, j) => (i * j + 3) % 7),
  'huge.csv': table(6, 2, (i, j) => (1 + ((i * i + j) % 5)) * (j ? 1 : 1e200)),
  'raw.csv': table(8, 2, (i, j) => 100 * ((i * i + j) % 5)),
  'separable.csv': table(8, 1, (i) => (i % 2) + i / 100),
  'twins.csv': table(8, 2, (i) => (i * i) % 5),
  'bowl.mjs': bowl('z - 2'),
  'misplaced.mjs': bowl('z - 2', 'optimum: [5]'),
  'placed.mjs': bowl('z - 2', 'optimum: [2]'),
  'holed.mjs': bowl('z === 1 ? NaN : z - 2'),
  'holed-placed.mjs': bowl('z === 1 ? NaN : z - 2', 'optimum: [2]'),
  'count.rule': 'start:\n  z = z0\nwake:\n  z = mix(z) - grad(z) / (100 + k)\n',
  'spike.rule': 'start:\n  z = z0\nwake:\n  z = mix(z) * 1e30 * (1e20 + k) / 1e30 / (1e20 + k)\n',
  'skip.rule': 'start:\n  z = z0\nwake:\n  send(z)\n  if k % 2:\n    z = (z + received(z)) / (1 + inDegree)\n',
  'read.rule': 'start:\n  z = z0\nwake:\n  send(z)\n  mail = received(z)\n  if k % 2:\n    z = (z + mail) / (1 + inDegree)\n',
  'gain.rule': 'option gain = 1\nstart:\n  z = z0\nwake:\n  z = gain * mix(z)\n',
}; // prettier-ignore

const SMALL = { trials: 2, iterations: 20, graph: { agents: 4 }, statistics: { window: 1 } };
const AVERAGE = { problem: { kind: 'average' } };
const FIT = { problem: { kind: 'logistic', regularization: 0.1 }, step: { size: 0.05, decay: 0 }, algorithms: ['dgd'] };
const MODULE = { problem: { module: 'bowl.mjs' }, algorithms: ['rasgp'] };
const BATCH = { noise: { kind: 'minibatch', size: 1 } };
const GPU = { backend: 'webgpu' };
const DOUBLES = { backend: 'wasm', precision: 'f64' };
const tuned = (tune, entry = { kind: 'dgd' }) => ({ algorithms: [{ ...entry, tune }] });
const gains = (...values) => ({ ...FIT, ...tuned({ 'options.gain': values }, { rule: 'gain.rule' }) });
const written = (loss) => ({ ...FIT, problem: { loss, regularization: 0.1 } });
const unpenalized = (kind, file, regularization = 0) => ({
  ...onData({ file }, { kind, regularization }),
  metrics: ['error'],
});
const SQUARES = { ...FIT, problem: { kind: 'least-squares', regularization: 0.1 } };
const STEEP = { ...SQUARES, step: { size: 50, decay: 0 } };
const COMPRESSED = { kind: 'beer', compression: 'sign' };
const COMING_AND_GOING = { ...FIT, network: { presenceProbability: 0.5 } };
const SYMMETRIC = { network: { presenceProbability: 0.5, symmetric: true } };
const LASSO = { ...FIT, problem: { kind: 'least-squares', l1: 0.1 }, algorithms: ['gradient-tracking'] };
const numberAfter = (words, said) => parseFloat(said.split(words)[1]);
const onData = (data, problem) => ({ ...FIT, problem: { ...FIT.problem, ...problem, data } });

/**
 * What is added to SMALL, a part of what is said, and then each way of following that, which may depend on what was said. Beside the experiment's keys,
 * `run` has the flags, `memory` the machine's bytes, and `heap` those that Node allows a thread.
 */
const EXPERIMENTS = [
  [{ ...onData({ file: 'wide.csv' }), instances: 2 }, 'every instance would be the same', { instances: undefined }, { graph: { kind: 'random', agents: 4, undirected: true } }, onData({ file: 'wide.csv', partition: 'shuffled' })],
  [{ instances: 2, trials: 1e8 }, 'Lower `trials`', { trials: 2 }],
  [{ instances: 2, seed: Number.MAX_SAFE_INTEGER }, 'smaller `seed`', { seed: 1 }],
  [{ instances: 1000, iterations: 20_000 }, 'fewer instances', { instances: 2, statistics: { window: 'log' } }],
  [{ ...onData({ file: 'wide.csv', partition: 'shuffled' }), instances: 1000, memory: 2e8 }, 'data of 1,000 instances', { instances: 2 }],
  [{ algorithms: ['raps'] }, 'Set `problem: {kind: average}`, or use rasgp', AVERAGE, { algorithms: ['rasgp'] }],
  [{ ...AVERAGE, algorithms: ['dgd'] }, 'choose another kind of `problem`', { algorithms: ['raps'] }, { algorithms: ['perturbed-raps'] }, FIT],
  [{ ...BATCH, algorithms: [{ kind: 'centralized', noise: 'single-agent' }] }, 'Use `noise: pooled`', { algorithms: [{ kind: 'centralized', noise: 'pooled' }] }, { noise: { kind: 'gaussian', sd: 1 } }],
  [{ ...AVERAGE, noise: 'gaussian' }, 'Leave `noise` out', { noise: undefined }],
  [{ ...MODULE, ...BATCH }, 'Use uniform or gaussian noise, or none', { noise: 'uniform' }, { noise: 'none' }],
  [{ ...AVERAGE, start: 'zeros' }, 'set `problem.values`', { start: undefined, problem: { kind: 'average', values: [0, 1, 2, 3] } }],
  [{ problem: { kind: 'average', values: [1, 2] } }, 'leave `values` out', AVERAGE],
  [{ algorithms: ['rasgp', 'rasgp'] }, 'Give each its own `label`', { algorithms: ['rasgp', { kind: 'rasgp', label: 'b' }] }],
  [{ network: { maxDelay: 5, delayWeights: [1, 1] } }, 'Leave `maxDelay` out', { network: { delayWeights: [1, 1] } }],
  [{ problem: { kind: 'svm', penalty: 1, regularization: 1 } }, 'Keep one', { problem: { kind: 'svm', penalty: 1 } }, { problem: { kind: 'svm', regularization: 1 } }],
  [{ iterations: 100_001 }, 'a window of 2 or more, or `window: log`', { statistics: { window: 2, batches: 2 } }, { statistics: { window: 'log' } }],
  [{ ...AVERAGE, graph: { agents: 2 }, trials: 500, iterations: 81_000, metrics: ['error'], statistics: { window: 1, batches: 500 } }, 'Widen `statistics.window`', { statistics: { window: 'log', batches: 500 } }],
  [{ problem: { kind: 'average', penalty: 1 } }, 'Remove it or change `kind`', AVERAGE, { problem: { kind: 'svm', penalty: 1 } }],
  [{ trails: 3 }, 'Did you mean `trials`', { trails: undefined, trials: 3 }],
  [{ network: { Pf: 0.1 } }, 'Did you mean `lossProbability`', { network: { lossProbability: 0.1 } }],
  [{ agents: 5 }, '`agents` under `graph`', { agents: undefined, graph: { agents: 5 } }],
  [{ network: { seed: 5 } }, '`seed` at the top level', { network: undefined, seed: 5 }],
  [{ algorithms: [{ label: 'a' }] }, 'Add `kind`', { algorithms: [{ label: 'a', kind: 'rasgp' }] }],
  [{ ...FIT, algorithms: ['count.rule'] }, 'write {rule: "count.rule"}', { algorithms: [{ rule: 'count.rule' }] }],
  [{ network: { lossProbability: 30 } }, 'write 0.3', { network: { lossProbability: 0.3 } }],
  [{ network: { maxLosses: -1 } }, 'write "unbounded"', { network: { maxLosses: 'unbounded' } }],
  [{ network: { lossProbability: [0.1] } }, 'By link, write', { network: { lossProbability: { default: 0.1, links: [{ from: 0, to: 1, probability: 0.5 }] } } }],
  [{ step: 0.1 }, 'as in {size: 0.1}', { step: { size: 0.1 } }],
  [{ metrics: 'gap, error' }, 'Write it as a list', { metrics: ['gap', 'error'] }],
  [{ ...written('(score - target)**2'), metrics: ['accuracy'] }, 'write the loss with `label`', written('(score - label)**2')],
  [{ ...AVERAGE, metrics: [{ label: 'a', formula: 'rows' }] }, '`rows` counts', { metrics: undefined }],
  [{ ...FIT, problem: { l1: 0.1, penalty: 1 } }, 'For a ridge, give `regularization`', { problem: { l1: 0.1, regularization: 1 } }],
  [{ ...LASSO, algorithms: ['extra'], metrics: ['gradient-norm'] }, '`gap` does not', { metrics: ['gap'] }],
  [written('logistic'), 'Write `kind: logistic`', FIT],
  [{ problem: { kind: 'quadratic', file: 'q.npz', condition: 2 } }, 'this one has a `file`', { problem: { kind: 'quadratic', condition: 2 } }],
  [{ problem: { intercept: false, penalizeIntercept: false } }, 'since `intercept` is false', { problem: { intercept: false } }],
  [{ ...written('score**2 - log(score**2)'), start: 'zeros', metrics: ['objective'] }, 'choose another `start`', { start: 'ones' }],
  [{ problem: { kind: 'quadratic', regularization: 1e308 } }, 'Rescale the matrices', { problem: { kind: 'quadratic' } }],
  [{ metrics: ['mean(norm(z))'] }, 'list it as {label: mine', { metrics: [{ label: 'mine', formula: 'mean(norm(z))' }] }],
  [{ figures: { x: 'bits' } }, 'Add bits to `metrics`', { metrics: ['error', 'bits'] }],
  [{ ...MODULE, metrics: ['bits'], figures: { target: 1 } }, 'Add error to `metrics`', { metrics: ['bits', 'error'] }],
  [{ ...MODULE, metrics: ['bits'], ...tuned({ 'step.size': [1] }, { kind: 'rasgp' }) }, 'Add error to `metrics`', { metrics: ['bits', 'error'] }],
  [{ sweep: { metrics: [['gap'], ['error']] } }, 'List them all under `metrics`', { sweep: undefined, metrics: ['gap', 'error'] }],
  [{ sweep: { sweep: [{ seed: [1, 2] }] } }, 'directly under `sweep`', { sweep: { seed: [1, 2] } }],
  [{ ...FIT, ...tuned({ kind: ['dgd', 'extra'] }) }, 'its own entry of `algorithms`', { algorithms: ['dgd', 'extra'] }],
  [{ problem: { module: 'bowl.mjs', sha256: 'a'.repeat(64) } }, 'remove the recorded hash', MODULE],
  [{ problem: { module: 'misplaced.mjs' } }, 'Mend it, or leave it out', { problem: { module: 'placed.mjs' } }, MODULE],
  [{ problem: { module: 'holed.mjs' } }, 'give `optimum` in the module', { problem: { module: 'holed-placed.mjs' } }],
  [onData({ file: 'huge.csv' }), 'Set `problem.data.standardize: true`', onData({ file: 'huge.csv', standardize: true })],
  [{ problem: { kind: 'least-squares', penalty: 1e308 } }, 'Rescale the data, or lower `problem.penalty`', { problem: { kind: 'least-squares', penalty: 1 } }],

  [{ ...onData({ file: 'wide.csv' }), memory: 1e6 }, 'Choose fewer features with `columns`', onData({ file: 'wide.csv', columns: [2, 3] })],
  [{ ...AVERAGE, graph: { agents: 200 }, network: { maxDelay: 1000 }, memory: 4e6 }, 'a smaller `network.maxDelay`', { network: { maxDelay: 2 } }, { graph: { agents: 4 } }],
  [{ ...AVERAGE, graph: { agents: 200 }, network: { maxDelay: 1000 }, memory: 1e8, run: { threads: 64 } }, 'Use --threads', { run: { threads: 2 } }],
  [{ problem: { kind: 'average', dimension: 2000 }, graph: { agents: 300 }, network: { maxDelay: 1000 } }, 'address 2 GB. Use fewer', { network: { maxDelay: 2 } }],
  [{ problem: { kind: 'average', dimension: 2000 }, graph: { agents: 300 }, network: { maxDelay: 1000 }, run: DOUBLES }, '`--precision f32` can need half', { network: { maxDelay: 2 }, run: { precision: 'f32' } }],
  [{ network: { maxDelay: 100 }, heap: 1e5, run: { backend: 'reference' } }, 'far less on `--backend wasm`', { run: {} }, { network: { maxDelay: 2 } }],
  [{ run: { backend: 'reference', precision: 'f32' } }, 'Leave it out, or use --backend wasm', { run: { backend: 'reference' } }, { run: { precision: 'f32' } }],
  [{ run: { adapter: 'x' } }, 'Add `--backend webgpu`, or leave it out', { run: {} }],
  [{ run: { ...GPU, precision: 'f64' } }, 'Use `--precision f32`, or `--backend wasm`', { run: DOUBLES }, { run: { ...GPU, precision: 'f32' } }],
  [{ ...FIT, algorithms: [{ rule: 'count.rule' }], firstIteration: 2 ** 24, run: { precision: 'f32' } }, 'Use `--backend wasm --precision f64`', { run: DOUBLES }],
  [{ problem: { kind: 'average', values: [1e40, 0, 0, 0] }, run: GPU }, 'or use `--backend wasm --precision f64`', { run: DOUBLES }],

  [unpenalized('logistic', 'separable.csv'), 'Set `metrics: [objective, gradient-norm]`, or give', { metrics: ['objective', 'gradient-norm'] }, unpenalized('logistic', 'separable.csv', 0.1)],
  [unpenalized('least-squares', 'twins.csv'), 'Set `metrics: [gap, gradient-norm]`, or give', { metrics: ['gap', 'gradient-norm'] }, unpenalized('least-squares', 'twins.csv', 0.1)],
  [written('1 / (1 + exp(label * score))'), 'which `gradient-norm` would show', { metrics: ['gradient-norm'] }],
  [LASSO, 'never calls `prox`', ...['dgd', 'extra', 'exact-diffusion'].map((kind) => ({ algorithms: [kind] })), { problem: { kind: 'least-squares', regularizer: '0.1 * abs(z)' }, metrics: ['objective'] }],
  [COMING_AND_GOING, 'Set `network.symmetric: true`, or take', SYMMETRIC, { algorithms: ['add-opt', 'sgp'] }],
  [{ ...FIT, ...SYMMETRIC, weights: 'uniform' }, 'Set `weights: metropolis`, or take', { weights: 'metropolis' }, { algorithms: ['add-opt', 'sgp'] }],
  [{ ...COMING_AND_GOING, graph: { kind: 'directed-cycle', agents: 4 }, weights: 'uniform' }, "Make every round's graph undirected", { ...SYMMETRIC, graph: { kind: 'cycle', agents: 4 }, weights: 'metropolis' }, { algorithms: ['add-opt', 'sgp'] }],
  [{ algorithms: ['extra'] }, 'start from `step: {size: ', (said) => ({ step: { size: numberAfter('{size: ', said), decay: 0 } })],
  [{ algorithms: [COMPRESSED] }, 'set `step.decay: 0` and let `tune` try', { step: { decay: 0 }, ...tuned({ 'step.size': [1e-4, 1e-3] }, COMPRESSED) }],
  [{ ...STEEP, algorithms: [COMPRESSED] }, 'To mend it, let `tune` try', tuned({ 'step.size': [1e-4, 1e-3] }, COMPRESSED)],
  [{ ...STEEP, step: { size: 50, decay: 1 } }, 'raise `firstIteration` to about', (said) => ({ firstIteration: numberAfter('`firstIteration` to about ', said) }), (said) => ({ step: { size: numberAfter('`step.size` to about ', said), decay: 1 } })],
  [{ ...SQUARES, algorithms: [{ kind: 'dgd', step: STEEP.step }] }, 'the `step.size` of dgd to about', (said) => ({ algorithms: [{ kind: 'dgd', step: { size: numberAfter('to about ', said), decay: 0 } }] })],
  [onData({ file: 'raw.csv' }, SQUARES.problem), 'Setting `problem.data.standardize: true`', onData({ file: 'raw.csv', standardize: true }, SQUARES.problem)],
  [{ ...STEEP, iterations: 400 }, 'the steps are too large (lower `step.size`)', { step: { size: 0.01, decay: 0 } }],
  [{ ...STEEP, step: { size: 1e3, decay: 1 }, iterations: 400 }, '(lower `step.size`, or raise `firstIteration`)', { step: { size: 0.01, decay: 1 } }, { firstIteration: 1e5 }],
  [{ ...AVERAGE, iterations: 400, algorithms: [{ rule: 'skip.rule' }] }, '(read it in every round)', { algorithms: [{ rule: 'read.rule' }] }],

  [{ ...FIT, problem: { kind: 'least-squares' }, iterations: 200, ...tuned({ 'step.size': [1e3, 1e4] }) }, 'Add smaller steps to its `tune`', tuned({ 'step.size': [1e-4, 1e3, 1e4] })],
  [gains(1e100, 1e200), 'Add other values to its `tune`', gains(1, 1e100, 1e200)],
  [gains(2, 3), 'extend its `tune`', gains(-3, 1, 2, 3)],
  [{ ...FIT, algorithms: [{ rule: 'spike.rule' }], run: { precision: 'f32' } }, '(try `--backend wasm --precision f64`)', { run: DOUBLES }],
  [{ ...FIT, algorithms: [{ rule: 'spike.rule' }], run: { precision: 'f32', audit: true } }, 'run it again with `--backend wasm --precision f64`', { run: { ...DOUBLES, audit: true } }],
  [{ iterations: 3000, network: { lossProbability: 0.999 } }, 'set or lower `network.maxLosses`', { network: { lossProbability: 0.999, maxLosses: 2 } }],
  [{ network: { maxDelay: 40 }, run: { backend: 'reference' } }, 'on `--backend wasm --precision f64`', { run: DOUBLES }],
  [{ ...AVERAGE, iterations: 400, metrics: ['agent-error'], statistics: { window: 200 } }, 'Use a shorter `statistics.window`', { statistics: { window: 2 } }],
  [{ ...AVERAGE, metrics: ['error'] }, 'Add `agent-error` to `metrics`', { metrics: ['error', 'agent-error'] }],
]; // prettier-ignore

async function attempt({ run, memory, heap, ...keys }) {
  const notes = [];
  if (memory) totalmem.mockReturnValue(memory);
  if (heap) vi.spyOn(v8, 'getHeapStatistics').mockReturnValue({ heap_size_limit: heap });
  const options = { threads: 1, audit: false, ...run, folder: scratch(FILES), onNote: ({ text }) => notes.push(text) };
  const refusal = await runExperiment(JSON.parse(JSON.stringify({ ...SMALL, ...keys })), options).then(
    () => undefined,
    (error) => (error instanceof InputError ? error.message : Promise.reject(error)),
  );
  vi.resetAllMocks();
  return { refusal, said: [...notes, refusal ?? ''].join('\n') };
}

const needsAdapter = ({ run }) => run?.backend === 'webgpu' && run.precision !== 'f64';
const heard = new Map();
async function provoke(given) {
  if (!heard.has(given)) heard.set(given, (await attempt(given)).said);
  return heard.get(given);
}

test.for(EXPERIMENTS.map(([given, offer, ...ways]) => ({ given, offer, ways })))(
  '%# $offer',
  async ({ given, offer, ways }, { skip }) => {
    skip(noAdapter && [given, ...ways].some(needsAdapter));
    expect(await provoke(given)).toContain(offer);
    for (const way of ways) {
      const { refusal, said } = await attempt({
        ...given,
        ...(typeof way === 'function' ? way(await provoke(given)) : way),
      });
      expect(refusal).toBeUndefined();
      expect(said).not.toContain(offer);
    }
  },
);

/** These offer no key, or need a GPU that is missing, broken or too small, and offer WASM. */
const ELSEWHERE =
  /`rasgp |leaves `optimum` empty|`sweep` runs|[Uu]se `--backend wasm`|`webgpu`|npm install|apptainer|module load/;

test.skipIf(noAdapter)('no other message names a key that is not followed here', async () => {
  let said = '';
  for (const [given] of EXPERIMENTS) said += await provoke(given);
  const texts = keyTextsIn(/^(input\/(experiment\/(?!descriptions)|problem)|model\/windows|backends|run\/([\w-]*warnings|objective|tuning|audit))/); // prettier-ignore
  expect(texts.length).toBeGreaterThan(40);
  expect(texts.filter((text) => !said.includes(text) && !ELSEWHERE.test(text))).toEqual([]);
});

test.each([
  [{ ...AVERAGE, figures: { x: 'epochs' } }, 'epochs count rows', '`metrics`'],
  [{ ...AVERAGE, graph: { agents: 5000 }, memory: 1e6 }, 'one thread', /maxDelay|features/],
  [{ ...MODULE, heap: 1e3 }, 'Node allows it', 'less on'],
  [{ ...AVERAGE, graph: { kind: 'complete', agents: 4 } }, 'No rate was fitted', 'shorter'],
  [gains(1e100, 1e200), 'Every value tried', 'smaller steps'],
])('%# what cannot work is not offered', async (given, cause, remedy) => {
  const { said } = await attempt(given);
  expect(said).toContain(cause);
  expect(said).not.toMatch(remedy);
});
