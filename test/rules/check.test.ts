import { describe, expect, test } from 'vitest';
import { openStream, Purpose } from '../../src/model/random.js';
import { compileRule } from '../../src/rules/check.js';
import { InputError } from '../../src/support/errors.js';
import { drawRule, EVERY_CONSTRUCT } from '../helpers/drawn-rule.js';

const SETTING = { options: {}, place: 'algorithms.0', agents: 4, dimension: 3, sleeps: true };
const compile = (text, changes = {}) => compileRule({ place: 'mine.rule', text }, { ...SETTING, ...changes });
const waking = (...lines) => ['start:', '  z = z0', 'wake:', ...lines.map((line) => `  ${line}`)].join('\n');

function messageOf(text, changes = {}) {
  try {
    compile(text, changes);
  } catch (error) {
    expect(error).toBeInstanceOf(InputError);
    return error.message;
  }
  throw new Error('it compiled');
}

test('an error gives the file, line and column, the line itself, and the remedy', () => {
  expect(messageOf(waking('z -= stp * grad(z)'))).toBe(
    [
      'mine.rule:4:8: the name stp is not known. Did you mean `step`? If not, set it first, or declare it at the top, as in `option stp = 1`.',
      '      z -= stp * grad(z)',
      '           ^',
    ].join('\n'),
  );
});

test.each([
  [waking('z = gard(z)'), /:4:7: there is no function gard. Did you mean `grad`/],
  [waking('z = step(z)'), /To multiply, write `step \* /],
  [waking('z = m', 'm = z'), /:4:7: m is read before it is set.*`start:`/],
  [waking('m += z'), /:4:3: m is read before it is set/],
  [waking('if id: m = z', 'z = m'), /:5:7: m may be read before it is set/],
  [`${waking('m = z')}\nsleep:\n  z = m`, /:6:7: m may be read/],
  [
    waking('g = 0', 'if g > 1: z = 0', 'g = z'),
    /:5:8: the condition of `if` must be a number.*line 6 makes g one.*`norm`/,
  ],
  [waking('z /= sqrt(sum(z ** 2))'), /`sum` adds over in-neighbours.*`dot\(v, 1\)`/],
  [waking('z = np.sign(z)'), /:7: a rule has no libraries. Leave out `np.`/],
  [waking('z *= True'), /Write 1 for true/],
  [waking('z = z // 2'), /There is no \/\//],
  [waking('z, y = z, z'), /assigns only one name/],
  [waking('z *= coin(z)'), /a coin's chance must be a number/],
  [waking('z *= norm(step)'), /`norm` needs a vector/],
  ['start:\n  x = z0\nwake:\n  x = mix(x)', /:1:1: `start:` must set `z`.*z = z0/],
  ['', /:1:1: `start:` must set `z`/],
  ['start:\n  z = z0', /no `wake:`/],
  [waking('d = grad(z)'), /:4:3: d has a meaning in every rule/],
  [`option a = 1\n${waking('a = 2')}`, /a is an option/],
  [`option a = 1/2\n${waking('z = a')}`, /:1:12: .*plain number/],
  [waking('z = z ^ 2'), /:4:9: .*x \*\* 2/],
  [waking('z = 2 z'), /:4:9: the statement ends before "z"/],
  [waking('z = (z + 1', 'z = z'), /:4:7: this bracket is never closed/],
  [waking('if 0 < k < 3: z = 0'), /cannot be chained/],
  [waking('if k = 3: z = 0'), /Compare with ==/],
  [waking('if k: z = 0', 'elif id: z = 1'), /:5:3: .*`else:`, with an `if`/],
  [waking('z = z', '  z = z'), /:5:5: this line is indented unlike/],
  [waking('z = min(z)'), /`min` is given 1 argument.*min\(a, b, …\)/],
  [waking('z += normal(0, 1)'), /normal\(\[d\]\)/],
  [waking('repeat id: z = mix(z)'), /must be a constant or an option/],
  [waking('repeat 2.5: z = mix(z)'), /the count of `repeat` is 2.5/],
  [waking('send(z)'), /:4:8: `wake:` never reads what this sends/],
  [waking('z = recovered(z)'), /never sends z/],
  [waking('send(z)', 'send(z)', 'z = received(z)'), /line 4 already sends z/],
  [waking('send(z)', 'z = received(z) + recovered(z)'), /already reads z with `received`/],
  [waking('send(z)', 'z = newest(z, z)'), /inside `sum/],
  [waking('z = sum(grad(z))'), /`grad` cannot stand inside `sum`/],
  [`${waking('z = z')}\nsleep:\n  z = mix(z)`, /:6:7: a sleeping agent can neither send nor read/],
  [waking('z = constructor(__proto__)'), /no function constructor/],
  [waking('repeat 40:', '  repeat 40: z = mix(z)'), /1,600 times in a round, and the limit is 1000/],
  [waking(`z = ${'('.repeat(5000)}z${')'.repeat(5000)}`), /deeper than the limit of 100/],
  [waking(`z = z${'+z'.repeat(5000)}`), /deeper than the limit of 100/],
  [
    waking(...Array.from({ length: 11 }, (_, depth) => `${' '.repeat(depth)}if k:`), `${' '.repeat(11)}z = 0`),
    /limit of 10/,
  ],
  [waking(...Array(33).fill('z = mix(z)')), /limit of 32 exchanges/],
  [waking('z = z').padEnd(20_001), /limit of 20,000 characters/],
])('mistake %# is explained', (text, message) => expect(messageOf(text)).toMatch(message));

test('an unknown option is blamed on the experiment', () => {
  expect(messageOf(`option gamma = 1\n${waking('z *= gamma')}`, { options: { gama: 2 } })).toBe(
    'algorithms.0.options.gama: mine.rule has no option "gama". Did you mean `gamma`?',
  );
});

describe('the same program comes from', () => {
  const plain = `option gamma = 0.3\n${waking('if k > 2:', '  z += gamma * (mix(z) - z)')}`;
  const unnamed = (text) => JSON.stringify({ ...compile(text), options: null });
  test.each([
    ['tabs', plain.replaceAll('  ', '\t')],
    ['CRLF and a byte-order mark', `\ufeff${plain.replaceAll('\n', '\r\n')}\r\n`],
    ['Greek names', plain.replaceAll('gamma', 'γ₁')],
    ['comments and blank lines', plain.replaceAll('\n', ' # ¿?\n\n# }\n')],
    ['an indented whole, and a line that goes on in brackets', plain.replace(' - z', '\n- z').replace(/^/gm, '   ')],
  ])('%s', (_, text) => expect(unnamed(text)).toBe(unnamed(plain)));
});

test('a damaged rule compiles, or gives an error at a place in it', () => {
  const random = openStream(1, Purpose.module);
  const scraps = [
    ...'()=:,#\n\t -*.z0\0💥',
    'else',
    'if ',
    'repeat ',
    'option ',
    'send(',
    'sum(',
    'wake:',
    '1e999',
    '**',
  ];
  let refused = 0;
  for (let turn = 0; turn < 3000; turn++) {
    const text = turn % 2 ? EVERY_CONSTRUCT : drawRule(turn % 100);
    const at = random.below(text.length);
    const damaged =
      text.slice(0, at) + (turn % 3 ? scraps[random.below(scraps.length)] : '') + text.slice(at + random.below(6));
    try {
      compile(damaged);
    } catch (error) {
      expect(error, damaged).toBeInstanceOf(InputError);
      expect(error.message, damaged).toMatch(/^mine\.rule:\d+:\d+: .+\. .+\n {4}.*\n +\^$/);
      refused++;
    }
  }
  expect(refused).toBeGreaterThan(2000);
});
