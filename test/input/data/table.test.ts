import fc from 'fast-check';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { damaged, refusal, resultOrClearError, seeded } from '../support.js';
import { build, ROWS, rowsOf } from './support.js';

const body = (write = (row) => row.join()) => `${ROWS.map(write).join('\n')}\n`;
const CLEAN = `x,y,label\n${body()}`;
const labelled = (low, high) => body(([x, y, label]) => [x, y, label < 0 ? low : high].join());
const european = (text) => text.replaceAll(',', ';').replaceAll('.', ',');

const ORDINARY = {
  clean: CLEAN,
  'no header': body(),
  tabs: CLEAN.replaceAll(',', '\t'),
  bars: CLEAN.replaceAll(',', '|'),
  'aligned with spaces': body((row) => row.map((value) => String(value).padStart(9)).join('')),
  'aligned with tabs': body((row, index) => row.join('\t'.repeat(1 + (index % 3)))),
  'spaces after commas': CLEAN.replaceAll(',', ', '),
  'all quoted': CLEAN.replace(/[^,\n]+/g, '"$&"'),
  'decimal commas': european(CLEAN),
  'decimal commas, no header': european(body()),
  'decimal commas between spaces': european(body()).replaceAll(';', ' '),
  'quoted decimal commas': body((row) => row.map((value) => `"${String(value).replace('.', ',')}"`).join()),
  'thousands marks': european(CLEAN).replace('1250,25', '1.250,25'),
  'thousands spaces and a typographic minus': CLEAN.replace('1250', '1\u202f250').replaceAll('-', '−'),
  'Fortran exponents': body((row) => row.map((value) => value.toExponential().replace('e', 'D')).join(' ')),
  "Excel's sep line": `sep=;\n${european(CLEAN)}`,
  "Excel's Unicode text": iconv.encode(CLEAN.replaceAll(',', '\t').replaceAll('\n', '\r\n'), 'utf-16le', {
    addBOM: true,
  }),
  'a code page': iconv.encode(`größe,höhe,güte\n${labelled('böse', 'schön')}`, 'windows-1252'),
  'a title': `SavedWork of 2024, part 2\n\n${CLEAN}`,
  'a title with as many commas as the header': `Height, weight, and outcome\n${CLEAN}`,
  'a padded title': `SavedWork,,\nRows,6,\n,,\n${CLEAN}`,
  'a title and no header': `SavedWork of 2024\n${body()}`,
  'a title over spaces': `SavedWork of the year 2024\n${CLEAN.replaceAll(',', ' ')}`,
  comments: `# a, b\n% c\n${CLEAN.replace('\n4', '\n# 1,1,1\n4')}`,
  'empty rows': `\n${CLEAN.replace('\n4', '\n\n  \n,,\n4')},,\n`,
  'a delimiter after every row': CLEAN.replaceAll('\n', ',\n'),
  'a delimiter after the rows only': `x,y,label\n${body((row) => `${row},`)}`,
  'a header over two lines': `"x\n(""cm"")","y, in m",label\n${body()}`,
  'a pandas index': `,x,y,label\n${body((row, index) => [9 - index, ...row].join())}`,
  'a pandas index saved twice': `,Unnamed: 0,x,y,label\n${body((row, index) => [index, index, ...row].join())}`,
  "pandas' numbers for both": `,0,1,2\n${body((row, index) => [index, ...row].join())}`,
  "R's row names": `"x" "y" "label"\n${body((row, index) => [`"${index + 1}"`, ...row].join(' '))}`,
  'an id column': `id,x,y,label\n${body((row, index) => [`p${index}`, ...row].join())}`,
  "scikit-learn's counts": `6,2,ill,well\n${labelled(0, 1)}`,
  'labels spelt several ways': CLEAN.replace(',1\n', ',+1\n').replace(',-1\n', ',-1.0\n'),
  'labels 2 and 10': labelled(2, 10),
  'labels as words': labelled('no', 'Yes'),
  'labels with spaces between tabs': labelled('class 1', 'class 2').replaceAll(',', '\t'),
};

test.each(Object.entries(ORDINARY))('%s reads as the clean file does', async (_name, content) => {
  expect(rowsOf(await build(content))).toEqual(ROWS);
});

test('the note says what was read and what was passed over', async () => {
  const { notes } = await build(
    `SavedWork\n,x,y,ill\n${body((row, index) => [index, row[0], row[1], row[2] > 0 ? 'yes' : 'no'].join())}`,
  );
  expect(notes).toMatch(
    /^d: 6 rows of 2 features; the label is column "ill", with "no" as −1 \(3 rows\) and "yes" as \+1/,
  );
  expect(notes).toMatch(/features "x" and "y".*skipped line 1 \("SavedWork"\); left out column 1 as an index/);
});

const rowsWith = (cell) => `x;label\n${cell};0\n2${cell};1\n`;

// Each is refused without the keys, in a message that names the first, and read with them.
test.each([
  [`0,1,2\n${body()}`, { header: true }, ROWS],
  [`400,410,label\n${body()}`, { header: true }, ROWS],
  [`x,2020,label\n${body()}`, { header: true }, ROWS],
  [`7,2,ill,well\n${body()}`, { skipLines: 1 }, ROWS],
  [body((row, index) => [index, ...row].join()), { ignore: [1] }, ROWS],
  [`name,x,y,label\n${body((row) => `Ann,${row}`)}`, { ignore: ['name'] }, ROWS],
  [`class,x,y\n${body(([x, y, label]) => [label, x, y].join())}`, { label: 'class' }, ROWS],
  [`${CLEAN}9,9,0\n`, { classes: [-1, 1] }, ROWS],
  [labelled('-', '+'), { classes: ['-', '+'] }, ROWS],
  [
    'x label\n0,5 no\n1,25 yes\n',
    { delimiter: 'space' },
    [
      [0.5, -1],
      [1.25, 1],
    ],
  ],
  [CLEAN.replaceAll(',', '::'), { delimiter: '::' }, ROWS],
  [
    rowsWith('1,234'),
    { decimal: ',' },
    [
      [1.234, -1],
      [21.234, 1],
    ],
  ],
  [
    rowsWith('1,234'),
    { decimal: '.' },
    [
      [1234, -1],
      [21_234, 1],
    ],
  ],
  [
    rowsWith('1.234'),
    { decimal: ',' },
    [
      [1234, -1],
      [21_234, 1],
    ],
  ],
  [
    '0.5,0\n"1,234",1\n',
    { decimal: '.' },
    [
      [0.5, -1],
      [1234, 1],
    ],
  ],
])('ambiguous file %# is settled by a key', async (content, keys, rows) => {
  expect(await refusal(() => build(content))).toContain(`\`${Object.keys(keys)[0]}`);
  expect(rowsOf(await build(content, keys))).toEqual(rows);
});

test.each(['', 'NA', 'nan', '?', '#N/A', '#DIV/0!', 'inf', '1e999', 'abc', '0x10', '5%', '1.2.3'])(
  'the cell %j is refused with its line, wherever it is',
  async (cell) => {
    for (const header of ['', 'x,y,label\n']) {
      for (const [row, column] of [
        [0, 0],
        [0, 1],
        [3, 0],
        [5, 1],
      ]) {
        const content = header + body((values, index) => (index === row ? values.with(column, cell) : values).join());
        expect(await refusal(() => build(content))).toMatch(new RegExp(`^d:${row + (header ? 2 : 1)}: `));
      }
    }
  },
);

test.each([
  ['', {}, /no rows/],
  ['x,y,label\n', {}, /no rows/],
  ['x,label\n1,5,1\n2,5,0\n7,25,1\n', {}, /^d:1: .*decimal comma/],
  [`0.5,1\n${body()}`, {}, /^d:1: this line has 2 values/],
  [`${CLEAN}1,2\n`, {}, /^d:8: this line has 2 values/],
  [`${CLEAN}1,2,1,4\n`, {}, /^d:8: this line has 4 values/],
  [`${CLEAN}1,2,\n`, {}, /^d:8: .*"label" is missing/],
  [CLEAN.replaceAll(',', '\t').replace('\t3\t', '\t\t'), {}, /^d:4: .*"y" is missing/],
  [`abc,def,no\n${labelled('no', 'yes')}`, {}, /^d:1: "abc"/],
  [`x,y,label\n-,-,-\n${body()}`, {}, /^d:2: .*units/],
  [`${CLEAN}${CLEAN}`, {}, /^d:8: .*repeats the header/],
  [`${CLEAN}1,"2,1\n`, {}, /^d:8: a quote opens/],
  [`${CLEAN}9,9,0\n`, {}, /^d:8: .*3 classes/],
  ['x,note,label\n1,a,0\n2,"b,1\n3,"c,0\n4,d,1\n', { ignore: ['note'] }, /^d:3: a quote opens/],
  [`x,y,label,note\n${body((row) => `${row},ok`)}`, {}, /two values in column "label"/],
  [CLEAN, { label: 'lable' }, /^problem.data.label: .*Did you mean "label"/],
  [CLEAN, { label: 0 }, /Count from 1/],
  [CLEAN, { columns: ['x', 'label'] }, /^problem.data.columns: /],
  [CLEAN, { columns: ['x', 1] }, /already used/],
  [CLEAN, { classes: [1, 2] }, /no row has the label 2/],
  [`0,1,2\n${body()}`, { header: true, label: 2 }, /a position, or the column/],
  [`${'1,'.repeat(200_000)}1\n`, {}, /limit of 100,000 columns/],
  [`${'1.5,'.repeat(9_999)}0\n`.repeat(3) + 'x\n'.repeat(300_000), {}, /300,003 dense rows of 9,999 features .*limit/],
])('bad file %# is refused', async (content, keys, message) => {
  expect(await refusal(() => build(content, keys))).toMatch(message);
});

test('columns are chosen by name or position, in the order given', async () => {
  const expected = ROWS.map(([x, y, label]) => [y, x, -label]);
  expect(rowsOf(await build(CLEAN, { columns: ['y', 1], label: -1, classes: [1, -1] }))).toEqual(expected);
  for (const header of [undefined, true]) {
    expect(
      rowsOf(await build(`# x,y,label\n${body()}`, { header, columns: ['y', 'x'], classes: ['1', '-1'] })),
    ).toEqual(expected);
  }
});

test('a feature that happens to be called index is kept', async () => {
  expect(rowsOf(await build(`index,y,label\n${body()}`))).toEqual(ROWS);
});

test('regression keeps its targets, and refuses a word among them', async () => {
  const values = { targets: 'values' };
  expect(rowsOf(await build(CLEAN, { label: 'x' }, values))).toEqual(ROWS.map(([x, y, label]) => [y, label, x]));
  expect(rowsOf(await build(labelled('a', 'b'), {}, values))).toEqual(ROWS);
  expect(await refusal(() => build(`${CLEAN}1,2,high\n`, {}, values))).toMatch(/^d:8: .*"high"/);
});

test('any table, however it is written, is read exactly or refused', async () => {
  const number = fc.oneof(
    fc.integer({ min: -20, max: 20 }),
    fc.integer({ min: -1e7, max: 1e7 }).map((n) => n / 1000),
  );
  const table = fc
    .integer({ min: 1, max: 4 })
    .chain((width) =>
      fc.array(fc.array(number, { minLength: width, maxLength: width }), { minLength: 2, maxLength: 9 }),
    );
  const marks = fc.constantFrom(',.', ';.', ';,', '\t.', '\t,', ' .', ' ,');
  const classes = fc.constantFrom([0, 1], [-1, 1], ['no', 'yes']);
  let refused = 0;
  await fc.assert(
    fc.asyncProperty(
      table,
      marks,
      classes,
      fc.boolean(),
      fc.boolean(),
      async (rows, [gap, mark], names, hasHeader, hasTitle) => {
        const lines = rows.map((row, index) => [
          ...row.map((value) => String(value).replace('.', mark)),
          names[index % 2],
        ]);
        if (hasHeader) lines.unshift([...rows[0].map((_, column) => `x${column}`), 'label']);
        if (hasTitle) lines.unshift(['Measurements']);
        const data = await resultOrClearError(() => build(lines.map((cells) => cells.join(gap)).join('\n')));
        if (data) expect(rowsOf(data)).toEqual(rows.map((row, index) => [...row, index % 2 ? 1 : -1]));
        else refused++;
      },
    ),
    seeded(600),
  );
  // Only tables whose every fraction looks like 1,234 are in doubt.
  expect(refused).toBeLessThan(seeded(600).numRuns / 4);
});

test('damage gives finite data or a clear error', async () => {
  await fc.assert(
    fc.asyncProperty(damaged(Object.values(ORDINARY)), async (bytes) => {
      const data = await resultOrClearError(() => build(bytes));
      if (data) expect(rowsOf(data).flat().every(Number.isFinite)).toBe(true);
    }),
    seeded(1_000),
  );
});
