import { readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import fc from 'fast-check';
import { parquetMetadata, parquetReadObjects } from 'hyparquet';
import Papa from 'papaparse';
import { beforeEach, describe, expect, test } from 'vitest';
import { cellText, csvRow } from '../../../src/output/tables/csv.js';
import { loadResult } from '../../../src/output/tables/read.js';
import { writeResult } from '../../../src/output/tables/write.js';
import { InputError } from '../../../src/support/errors.js';
import { scratch } from '../../helpers/scratch.js';
import { HOSTILE, makeResult } from './make-result.js';

let folder;
beforeEach(() => void (folder = scratch()));

const read = (name) => readFile(join(folder, name), 'utf8');
const edit = async (name, change) => writeFile(join(folder, name), change(await read(name)));
async function readParquet() {
  const file = new Uint8Array(await readFile(join(folder, 'curves.parquet'))).buffer;
  return { rows: await parquetReadObjects({ file }), metadata: parquetMetadata(file) };
}

describe('a CSV cell', () => {
  test('gives back every number exactly', () => {
    fc.assert(
      fc.property(fc.double(), (value) => Number(csvRow([value])) === value || Number.isNaN(value)),
      { seed: 1, numRuns: 500 },
    );
    expect(csvRow([-1.5, Infinity, NaN, 5e-324])).toBe('-1.5,Infinity,NaN,5e-324\n');
  });

  test('never starts a formula, and keeps different texts apart', () => {
    const text = fc.string({ unit: fc.constantFrom(...`=+-@'", ;\t\r\na`), maxLength: 4 });
    fc.assert(
      fc.property(text, text, (a, b) => {
        const [cells] = Papa.parse(csvRow([a, b]), { delimiter: ',', newline: '\n' }).data;
        expect(cells).toEqual([cellText(a), cellText(b)]);
        expect(cells[0]).not.toMatch(/^\s*[=+\-@]/);
        expect(cells[0] === cells[1]).toBe(a === b);
      }),
      { seed: 1, numRuns: 1000 },
    );
    expect(cellText("'=a")).not.toBe(cellText('=a'));
  });
});

describe('a written result', () => {
  test('has a column for each swept key, then the fixed ones', async () => {
    const sweep = { 'graph.agents': [4, 8], 'problem.data.centres': [[-1, 2]], 'network.maxLosses': [null] };
    await writeResult(makeResult({ iterations: 200, sweep }, { error: () => 0.5, spread: 1 }), folder);
    const lines = (await read('curves.csv')).split('\n');
    expect(lines.slice(0, 2)).toEqual([
      'graph.agents,problem.data.centres,network.maxLosses,algorithm,metric,k,estimate,batch_sd,ci_low,ci_high,mean,se,trials,diverged',
      '4,"[-1,2]",null,rasgp,error,150.5,0.5,0.5,0.25,1,0.505,0.16666666666666666,1000,0',
    ]);
    expect(lines).toHaveLength(1 + 2 * 2 * 2 + 1);
  });

  test('loads again unchanged, with hostile labels and swept values, infinities and NaN', async () => {
    const error = ({ k, position }) => [0, Infinity, Math.PI / k, 1e-320][position % 4];
    const algorithms = HOSTILE.map((label) => ({ kind: 'rasgp', label }));
    for (const input of [{ algorithms }, { sweep: { 'algorithms.0.label': HOSTILE, trials: [1, 2] } }]) {
      const result = makeResult(
        { iterations: 250, metrics: ['error', 'disagreement'], ...input },
        { error, spread: NaN },
      );
      await writeResult(result, folder);
      expect(await loadResult(folder)).toEqual(result);
      const { data, meta } = Papa.parse(await read('curves.csv'), {
        header: true,
        newline: '\n',
        skipEmptyLines: true,
      });
      expect(meta.renamedHeaders).toBeNull();
      expect(data.flatMap(Object.values).filter((cell) => /^\s*[=+\-@]/.test(cell))).toEqual([]);
    }
  });

  test('has the same table in Parquet, typed, with the experiment', async () => {
    const sweep = {
      'graph.agents': [4, 8],
      'network.lossProbability': [0, 0.25],
      'network.maxLosses': [2, null],
      'problem.data.standardize': [true],
      'noise.kind': ['none'],
    };
    const result = makeResult(
      { iterations: 200, sweep, algorithms: [{ kind: 'rasgp', label: '=a' }] },
      { error: ({ k }) => (k > 200 ? Infinity : 1 / 3) },
    );
    await writeResult(result, folder);
    const { rows, metadata } = await readParquet();
    const { data } = Papa.parse(await read('curves.csv'), { header: true, skipEmptyLines: true });
    const asText = (row) => Object.entries(row).map(([column, value]) => [column, String(value)]);
    expect(rows.map(asText)).toEqual(data.map((row) => asText({ ...row, algorithm: '=a' })));
    expect(Object.values(rows.at(-1)).slice(0, 5)).toEqual([8, 0.25, null, true, 'none']);
    expect(JSON.parse(metadata.key_value_metadata.find(({ key }) => key === 'experiment').value)).toEqual(
      result.summary.experiment,
    );
    expect(await readdir(folder)).toEqual(['curves.csv', 'curves.parquet', 'summary.json']);
  });
});

describe('loading', () => {
  const result = makeResult({ iterations: 300 });
  beforeEach(() => writeResult(result, folder));

  test('accepts Windows line ends and a byte-order mark', async () => {
    for (const name of ['curves.csv', 'summary.json'])
      await edit(name, (text) => `\uFEFF${text.replaceAll('\n', '\r\n')}`);
    expect(await loadResult(folder)).toEqual(result);
  });

  test.each(['curves.csv', 'summary.json'])('names a missing %s', async (name) => {
    await rm(join(folder, name));
    await expect(loadResult(folder)).rejects.toThrow(`${name}: there is no such file`);
  });

  test.each([
    ['summary.json', (text) => text.replace('"format": 1', '"format": 2'), /format 2.*Upgrade/],
    ['summary.json', (text) => text.slice(0, 99), /not valid JSON/],
    ['summary.json', () => 'null', /the summary is missing/],
    ['summary.json', (text) => text.replace('"plateau": 7', '"plateau": "7"'), /cases.0.algorithms.0.plateau/],
    ['summary.json', (text) => text.replace('"seed": 1', '"seed": "x"'), /experiment is wrong at seed/],
    ['summary.json', (text) => text.replace('"sweep": {}', '"sweep": {"seed": [1, 2]}'), /cases are not/],
    ['curves.csv', () => '', /ends before/],
    ['curves.csv', (text) => text.replace(/.*\n$/, ''), /ends before/],
    ['curves.csv', (text) => text.slice(0, -1), /ends before/],
    ['curves.csv', (text) => text.slice(0, -30), /csv:7: it has \d+ cells/],
    ['curves.csv', (text) => text + text.split('\n')[1], /csv:8: there are more rows/],
    ['curves.csv', (text) => text.replace('batch_sd', 'sd'), /csv:1: the columns/],
    ['curves.csv', (text) => text.replace('250.5', ''), /csv:3: k is not a number/],
    ['curves.csv', (text) => text.replace('250.5', '50.5'), /csv:3: k is out of order/],
    ['curves.csv', (text) => text.replace('centralized', 'other'), /csv:5: .*should begin "centralized,error"/],
  ])('explains a damaged %s (%#)', async (name, damage, message) => {
    await edit(name, damage);
    const error = await loadResult(folder).catch((caught) => caught);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
  });

  test.each(['curves.csv', 'summary.json'])('gives a result or a clear error for any cut in %s', async (name) => {
    const text = await read(name);
    const cut = fc.tuple(fc.nat(text.length), fc.nat(40), fc.constantFrom('', '"', '0', ',', '\n', '-'));
    const property = fc.asyncProperty(cut, async ([start, length, filler]) => {
      await writeFile(join(folder, name), text.slice(0, start) + filler + text.slice(start + length));
      const outcome = await loadResult(folder).catch((error) => error);
      return outcome instanceof InputError || outcome.curves.every(({ k }) => k.length === 3);
    });
    await fc.assert(property, { seed: 1, numRuns: 100 });
  });
});
