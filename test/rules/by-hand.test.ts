// Every operator, function and compressor against values that were worked out by hand, on every back end.
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { openBackend } from '../../src/backends/open.js';
import { compressedBits } from '../../src/rules/compression.js';
import { noAdapter } from '../backends/webgpu/adapter.js';
import { LONG } from '../helpers/long.js';
import { planOf } from '../helpers/running.js';

/** `a` is 2, `b` is −3, `o` is 0 and `v` is (3, −4, 0, 12), and the compiler knows none of them. */
const VALUES = {
  'a + b': -1,
  'a - b': 5,
  'a * b': -6,
  'b / a': -1.5,
  '-a': -2,
  '7 % a': 1,
  'b % a': 1,
  '7 % b': -2,
  '6 % b': 0,
  'a ** 3': 8,
  'b ** 2': 9,
  'a ** b': 0.125,
  '-a ** 2': -4,
  '(8 * a) ** 0.5': 4,
  '(4 * a) ** (a / 3)': 4,
  'o ** o': 1,
  'a ** -2': 0.25,
  'b ** (a + 1)': -27,
  '1 - a - b': 2,
  '12 / a / b': -2,
  'a ** a ** 3 / 64': 4,
  'a < 2': 0,
  'a <= 2': 1,
  'a > 2': 0,
  'a >= 2': 1,
  'b < a': 1,
  'b <= a': 1,
  'b > a': 0,
  'b >= a': 0,
  'a > b': 1,
  'a <= b': 0,
  'a == 2': 1,
  'a == b': 0,
  'a != 2': 0,
  'a != b': 1,
  'a and b': 1,
  'a and o': 0,
  'o or b': 1,
  'o or o': 0,
  'not a': 0,
  'not o': 1,
  'a or o and o': 1,
  'abs(b)': 3,
  'sqrt(-3 * b)': 3,
  'exp(a)': 7.38905609893065,
  'exp(o)': 1,
  'log(a)': 0.6931471805599453,
  'tanh(a)': 0.9640275800758169,
  'tanh(100 * b)': -1,
  '1e6 * tanh(a / 1e6)': 2 - 8e-12 / 3,
  'softplus(o)': 0.6931471805599453,
  'softplus(500 * a)': 1000,
  '1e13 * softplus(10 * b)': 0.9357622968839737,
  'floor(b / a)': -2,
  'floor(a)': 2,
  'floor(-b / a)': 1,
  'sign(b)': -1,
  'sign(o)': 0,
  'sign(a)': 1,
  'min(a, b)': -3,
  'min(b, a)': -3,
  'max(a, b)': 2,
  'max(b, a)': 2,
  'max(b, 0)': 0,
  'min(1, a)': 1,
  'where(b, a, 5)': 2,
  'where(o, a, 5)': 5,
  'where(o, 1 / o, a)': 2,
  'norm(v)': 13,
  'dot(v, v)': 169,
  'dot(v, 1)': 11,
  'dot(v, a)': 22,
  'dot(max(v, 0), 1)': 15,
  'dot(v >= 0, 1)': 3,
  'dot(exp(0 * v), 1)': 4,
  'n + 10 * d': 41,
  k: 7,
  step: 0.5,
  // With F = ‖z‖²/2 − 1ᵀz + ‖z‖₁/2.
  'f(v)': 73.5,
  'dot(grad(v), v)': 158,
  'dot(abs(prox(v, 7)), 1)': 9,
  'dot(prox(v, a) == 0, 1)': 1,
};
const NANS = [
  'min(o / o, a)',
  'min(a, o / o)',
  'max(o / o, 0)',
  'max(0, o / o)',
  'sign(o / o)',
  'abs(o / o)',
  'tanh(o / o)',
  'softplus(o / o)',
  'floor(o / o)',
  'exp(o / o)',
  'log(o / o)',
  'dot(prox(v * o / o, 1), 1)',
];

const SETTING = 'start:\n  z = z0\nwake:\n  v = prox(z0, 0)\n  o = 0 * norm(z0)\n  a = o + 2\n  b = o - 3\n';
const STUDY = {
  graph: { agents: 1 },
  problem: { kind: 'quadratic', file: 'identity.npz', l1: 0.5 },
  start: [3, -4, 0, 12],
  noise: 'none',
  step: { size: 0.5, decay: 0 },
  statistics: { window: 1 },
};

const BACKENDS = [
  { backend: 'reference', precision: 'f64', digits: 13 },
  { backend: 'wasm', precision: 'f64', digits: 13 },
  { backend: 'wasm', precision: 'f32', digits: 4 },
  ...(noAdapter ? [] : [{ backend: 'webgpu', precision: 'f32', digits: 4 }]),
];

describe.each(BACKENDS)('on $backend in $precision', ({ backend: name, precision, digits }) => {
  let backend;
  beforeAll(async () => (backend = await openBackend({ backend: name, precision, threads: 1, notify: () => {} }, [])));
  afterAll(() => backend.close());

  async function valuesOf(lines, formula, changes = {}, entry = {}, trials = 1) {
    const equations = SETTING + lines.map((line) => `  ${line}\n`).join('');
    const study = {
      ...STUDY,
      algorithms: [{ equations, ...entry }],
      metrics: [formula].flat().map((one) => ({ label: one, formula: one })),
    };
    const { simulation } = (await planOf({ ...study, iterations: 1, ...changes }, 'test/fixtures/numbers')).cases[0]
      .jobs[0];
    return (
      await backend.run(
        simulation,
        Uint32Array.from({ length: trials }, (_, trial) => trial),
      )
    ).values;
  }

  /** Round t works out formula t, in which k stands for 7. */
  function inTurn(formulas) {
    const lines = formulas.map((formula, at) => `if k == ${at + 7}: z = ${formula.replace(/^k$/, `k - ${at}`)}`);
    return valuesOf(lines, 'dot(mean(z), mean(z0) == 3)', { iterations: formulas.length, firstIteration: 7 });
  }

  test('operators and functions give their values', async () => {
    const values = await inTurn(Object.keys(VALUES));
    Object.entries(VALUES).forEach(([formula, value], at) =>
      expect(values[at] / (Math.abs(value) || 1), formula).toBeCloseTo(Math.sign(value), digits),
    );
  });

  test.each(name === 'webgpu' ? NANS.slice(0, LONG ? 5 : 2) : NANS)('%s is NaN', async (formula) => {
    // A comparison with NaN is false, and one with any number here is true.
    const test = name === 'webgpu' ? formula : `where(abs(${formula}) >= 0, 1, 1 / o)`;
    expect((await inTurn([test]))[0]).toBe(Infinity);
  });

  const COMPONENTS = [3, -4, 0, 12].map((value) => `dot(mean(z), mean(z0) == ${value})`);
  test.each([
    [{ kind: 'top-k', k: 2 }, 'v', [0, -4, 0, 12]],
    [{ kind: 'top-k', k: 2 }, 'sign(v)', [1, -1, 0, 0]],
    [{ kind: 'sign' }, 'v', [4.75, -4.75, 0, 4.75]],
    // With 13 levels no component is rounded, and the divisor is 1 + 4/169.
    [{ kind: 'qsgd', levels: 13 }, 'v', [3, -4, 0, 12].map((value) => (value * 169) / 173)],
    // With one level, and one component that is not 0, the divisor is 1 + √4.
    [{ kind: 'qsgd', levels: 1 }, 'min(v, 0)', [0, -4 / 3, 0, 0]],
  ])('%j compresses %s', async (compression, vector, expected) => {
    const values = await valuesOf([`z = compress(${vector})`], COMPONENTS, {}, { compression });
    expected.forEach((value, c) => expect(values[c]).toBeCloseTo(value, digits - 1));
  });

  test('random-k keeps k components as they are, and each as often', async () => {
    const compression = { kind: 'random-k', k: 1 };
    const values = await valuesOf(['z = compress(0 * v + 1)'], COMPONENTS, { iterations: 400 }, { compression });
    const counts = COMPONENTS.map((_, c) => values.subarray(400 * c, 400 * (c + 1)).reduce((a, b) => a + b));
    expect(counts.reduce((a, b) => a + b)).toBe(400);
    // 4 standard errors.
    for (const count of counts) expect(Math.abs(count - 100)).toBeLessThan(4 * Math.sqrt(75));
  });
});

test.each([
  [{ kind: 'top-k', k: 3 }, 8, 3 * 35],
  [{ kind: 'top-k', k: 3 }, 9, 3 * 36],
  [{ kind: 'top-k', k: 1 }, 1, 32],
  [{ kind: 'random-k', k: 3 }, 8, 96],
  [{ kind: 'qsgd', levels: 3 }, 10, 32 + 10 * 3],
  [{ kind: 'qsgd', levels: 4 }, 10, 32 + 10 * 4],
  [{ kind: 'sign' }, 10, 42],
])('%j of %i numbers costs %i bits', (compression, d, bits) => expect(compressedBits(compression, d)).toBe(bits));
