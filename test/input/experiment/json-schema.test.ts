import { Ajv } from 'ajv';
import { expect, test } from 'vitest';
import { DESCRIPTIONS } from '../../../src/input/experiment/descriptions.js';
import { experimentJsonSchema } from '../../../src/input/experiment/json-schema.js';
import { parseExperiment } from '../../../src/input/experiment/parse.js';
import { refusal } from '../support.js';
import { INVALID, VALID } from './samples.js';

const schema = JSON.parse(JSON.stringify(experimentJsonSchema()));
const validate = new Ajv({ allowUnionTypes: true }).compile(schema);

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
