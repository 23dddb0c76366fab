import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { DESCRIPTIONS } from '../../../src/input/experiment/descriptions.js';
import { experimentJsonSchema } from '../../../src/input/experiment/json-schema.js';
import { loadExperiment } from '../../../src/input/experiment/load.js';
import { parseExperiment } from '../../../src/input/experiment/parse.js';
import { blocksOf } from '../../helpers/pages.js';
import { scratch } from '../../helpers/scratch.js';
import { refusal } from '../support.js';
import { INVALID, VALID } from './samples.js';

const schema = JSON.parse(JSON.stringify(experimentJsonSchema()));
// An editor takes .inf for a number.
const validate = new Ajv({ allowUnionTypes: true, strictNumbers: false }).compile(schema);

test.each(VALID)('accepts %j, as written and as parsed', (input) => {
  expect(validate(input)).toBe(true);
  expect(validate(parseExperiment(input))).toBe(true);
});

test.each(INVALID)('rejects %j, as the parser does', async (input) => {
  expect(validate(input)).toBe(false);
  await refusal(() => parseExperiment(input));
});

test('every key has a description, and every description a key', () => {
  const used = new Set();
  JSON.stringify(schema, (key, value) => {
    if (key === 'properties') for (const inner of Object.values(value)) used.add(inner.description);
    return value;
  });
  expect(used).toEqual(new Set(Object.values(DESCRIPTIONS)));
});

const filesIn = (folder, ending) =>
  readdirSync(folder, { recursive: true }).flatMap((name) => (name.endsWith(ending) ? [`${folder}/${name}`] : []));

function errorsInEditor(text) {
  // A block that only names the schema is empty.
  return validate(parse(text, { version: '1.2', schema: 'core' }) ?? {}) ? [] : validate.errors;
}

test.each([
  ...filesIn('examples', '.yaml').map((name) => ({ name, code: readFileSync(name, 'utf8') })),
  ...['README.md', ...filesIn('docs', '.md')].flatMap(blocksOf).filter(({ language }) => /^ya?ml$/.test(language)),
])('an editor accepts $name', ({ code }) => {
  expect(errorsInEditor(code)).toEqual([]);
});

test.each([
  ['iterations: 2_000', true],
  ['step: { size: 1_000.5 }', true],
  ['network: { maxLosses: .inf, maxWakeGap: 1_000 }', true],
  ['{ name: 2024, algorithms: [{ kind: dsgd, label: 0.5 }] }', true],
  ['iterations: 20_00', false],
  ['iterations: many', false],
  ['iterations: .inf', false],
  ['network: { lossProbability: 1_000 }', false],
])('an editor and the reader agree on %s', async (text, isValid) => {
  const read = loadExperiment({ file: join(scratch({ 'a.yaml': text }), 'a.yaml') }, []);
  const isRead = await read.then(Boolean, () => false);
  expect([errorsInEditor(text).length === 0, isRead]).toEqual([isValid, isValid]);
});
