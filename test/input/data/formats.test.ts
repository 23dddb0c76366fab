import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { damaged, refusal, resultOrClearError, seeded } from '../support.js';
import { asLibsvm, build, npy, ROWS, rowsOf } from './support.js';

const libsvm = (firstIndex) => asLibsvm(ROWS, firstIndex);

describe('LIBSVM', () => {
  test.each([libsvm(1), libsvm(0), `# note\n${libsvm(1).replaceAll('1 ', '1 qid:3 ').replaceAll('\n', '# why\r\n')}`])(
    'form %# gives the rows of the table',
    async (content) => expect(rowsOf(await build(content))).toEqual(ROWS),
  );

  test('a row may have no features, and columns can be chosen', async () => {
    expect(rowsOf(await build('a\nb 5000:2 3:1\n', { columns: [5000, 3] }))).toEqual([
      [0, 0, -1],
      [2, 1, 1],
    ]);
  });

  test('numbers are rounded as JavaScript rounds them', async () => {
    const digits = (minLength) =>
      fc.string({ unit: fc.constantFrom(...'0123456789'), minLength, maxLength: 25, size: 'max' });
    const numeral = fc.tuple(fc.constantFrom('', '-', '+'), digits(1), digits(0), fc.constantFrom('', '', 'e-7'));
    const texts = fc
      .sample(numeral, seeded(3000))
      .flatMap(([sign, whole, fraction, power]) => [
        `${sign}${whole}.${fraction}${power}`,
        `${sign}0.${whole}`,
        `${sign}${whole.slice(0, 3)}.${fraction.slice(0, 13)}`,
      ]);
    const { features } = await build(texts.map((text, row) => `${row % 2} 1:${text}\n`).join(''));
    expect([...features]).toEqual(texts.map((text) => Number(text) + 0));
  });

  test('a table that starts with a time of day is not taken for it', async () => {
    const content = ROWS.map((row) => `2024-01-01 12:30,${row}\n`).join('');
    expect(rowsOf(await build(content, { ignore: [1] }))).toEqual(ROWS);
  });

  test.each([
    ['1 1:2 1:3', /^d:7: the index 1 comes twice/],
    ['1 1:nan', /^d:7: .*missing/],
    ['1 1:', /^d:7: .*missing/],
    ['1 2', /^d:7: "2" is not an index:value pair/],
    ['1,2 1:1', /^d:7: .*not a label/],
    ['1 4000000000:1', /^d:7: .*limit/],
    ['1 2:1 1:1 2:1', /^d:7: the index 2 comes twice/],
    ['1 1:.', /^d:7: .*missing/],
    ['1 1:1.2.3', /^d:7: .*missing/],
    ['1 :1', /^d:7: .*not an index:value pair/],
  ])('refuses the line %j', async (line, message) => {
    expect(await refusal(() => build(libsvm(1) + line))).toMatch(message);
  });

  test('refuses keys that are for tables', async () => {
    expect(await refusal(() => build(libsvm(1), { label: 1 }))).toMatch(/^problem.data.label: .*LIBSVM/);
  });
});

describe('.npy', () => {
  const whole = [
    [-300, 2, -1],
    [4, 5, 1],
  ];
  test.each([
    {},
    { type: '>f8' },
    { type: '<f4' },
    { fortran: true },
    { version: 2 },
    { type: '<i8', rows: whole },
    { type: '<i2', rows: whole },
  ])('reads %j', async (form) => expect(rowsOf(await build(npy(form)))).toEqual(form.rows ?? ROWS));

  test('reads half precision', async () => {
    const rows = [
      [0x7bff, 0xbc00],
      [0x0001, 0x3c00],
    ];
    expect(rowsOf(await build(npy({ type: '<f2', rows })))).toEqual([
      [65_504, -1],
      [1 / 16_777_216, 1],
    ]);
  });

  test.each([
    [npy({}).subarray(0, -8), /cut short/],
    [npy({ shape: '(4000000000, 3)' }), /does not match/],
    [npy({ shape: '(18,)' }), /1 dimension/],
    [npy({ type: '|O' }), /not plain numbers/],
    [npy({ rows: [...ROWS, [1, NaN, 1]] }), /^d: row 7: .*column 2/],
  ])('refuses bad array %#', async (bytes, message) => {
    expect(await refusal(() => build(bytes))).toMatch(message);
  });
});

test.each([
  ['libsvm', [libsvm(0), libsvm(1)]],
  ['npy', [npy({}), npy({ type: '<f4', fortran: true, version: 2 })]],
])('damaged %s gives finite data or a clear error', async (format, samples) => {
  await fc.assert(
    fc.asyncProperty(damaged(samples), fc.constantFrom(format, undefined), async (bytes, given) => {
      const data = await resultOrClearError(() => build(bytes, { format: given }));
      if (data) expect(rowsOf(data).flat().every(Number.isFinite)).toBe(true);
    }),
    seeded(500),
  );
});
