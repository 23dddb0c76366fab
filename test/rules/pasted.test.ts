import { expect, test } from 'vitest';
import { attempt, CASES, ran } from '../input/attempt.js';

const SETS = ['algorithms.mine.rule=f'];
const waking = (line) => `start:\n  z = z0\nwake:\n  ${line}\n`;
const refusalOf = async (f, sets = []) => (await attempt('rule', [...SETS, ...sets], { f })).refusal;

test.each([
  ['z = z / √k', 'sqrt(k)', 'z = z / sqrt(k)'],
  ['z = z / ‖z‖', 'norm(v)', 'z = z / norm(z)'],
  ['z = z / ||z||', 'norm(v)', 'z = z / norm(z)'],
  ['z = 2 ∗ z', 'a * b', 'z = 2 * z'],
  ['z = 2 ⋅ z', 'a * b', 'z = 2 * z'],
  ['z -= ∇f(z)', 'grad(z)', 'z -= grad(z)'],
  ['z = ½z', '(1 / 2)', 'z = (1 / 2) * z'],
  ['z = ⅔z', '(2 / 3)', 'z = (2 / 3) * z'],
  ['z ← mix(z)', 'z = z0', 'z = mix(z)'],
  ['z = z * k⁻¹', 'x ** -1', 'z = z * k ** -1'],
  ['z = z ÷ 2', 'a / b', 'z = z / 2'],
  ['z *= ⟨z, z⟩', 'dot(a, b)', 'z *= dot(z, z)'],
  ['z *= ⌊k / 2⌋', 'floor(x)', 'z *= floor(k / 2)'],
  ['z *= ⌈k / 2⌉', '-floor(-x)', 'z *= -floor(-k / 2)'],
  ['z ＝ z', 'the plain =', 'z = z'],
  ['z = 2\u2062z', 'Write *', 'z = 2 * z'],
  ['z = z ⊗ z', 'Write the formula with', 'z = z * z'],
])('%s says what to write', async (pasted, advice, mended) => {
  const refusal = await refusalOf(waking(pasted));
  expect(refusal).toContain(advice);
  expect(refusal).not.toContain('Remove');
  await ran('rule', SETS, { f: waking(mended) });
});

test.each([
  ['root.rule', /^f:5:\d+: "√".*sqrt\(k\)/],
  ['pdf-star.rule', /^f:5:\d+: "∗".*a \* b/],
  ['micro.rule', /^f:5:16: μ \(with U\+03BC\) and µ \(with U\+00B5\) only look alike/],
  ['italic-z.rule', /^f:5:3: 𝑧 \(with U\+1D467\) and z \(with U\+007A\) only look alike.*Write `z`/],
])('%s is refused with its cause', async (file, message) => expect(await refusalOf(CASES[file])).toMatch(message));

test.each(['z = z / 𝑘', '𝑧 -= z', 'z = miх(z)', 'z *= ѕtep'])('%s only looks like a rule', async (line) =>
  expect(await refusalOf(waking(line))).toContain('only look alike'),
);

test("an experiment's option may only look like the rule's", async () => {
  const f = String(CASES['micro.rule']).replace('μ', 'µ');
  expect(await refusalOf(f, ['algorithms.mine.options={μ: 1}'])).toMatch(/options\.μ: .*only look alike/);
  await ran('rule', [...SETS, 'algorithms.mine.options={µ: 1}'], { f });
});

test.each([
  ['𝑧 = mix(z)\n  z = 𝑧', [expect.stringContaining('only look alike')]],
  ['𝑑 = grad(z)\n  z -= step * 𝑑', []],
  ['x₁ = z\n  x1 = z\n  ν = 1\n  v = 0\n  z = ν * x₁ + v * x1', []],
])('a rule that uses all its names still runs: %j', async (line, warnings) =>
  expect((await ran('rule', SETS, { f: waking(line) })).warnings).toEqual(warnings),
);

test.each(['𝑧 = mix(z)\n  z -= step * grad(z)', 'g = grad(z)\n  𝑔 = 0\n  z -= step * g'])(
  'a look-alike that is set and never read only warns, if z moves: %j',
  async (line) => expect((await ran('rule', SETS, { f: waking(line) })).said).toContain('only look alike'),
);

test('Latin-1 does no harm in a comment, and elsewhere is refused without a key', async () => {
  expect((await ran('rule')).warnings).toEqual([]);
  await ran('rule', SETS, { f: Buffer.from(waking("z = z#l'été"), 'latin1') });
  const refusal = await refusalOf(Buffer.from(`option µ = 1\n${waking('z *= µ')}`, 'latin1'));
  expect(refusal).toBe('f:1: this line is not valid UTF-8. Save the file as UTF-8.');
  for (const bytes of ['z = \0', '\x80\x04\x95\0'])
    expect(await refusalOf(Buffer.from(bytes, 'latin1'))).toMatch(/Check that it is the right file[^`]*$/);
});
