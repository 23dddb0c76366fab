import { join } from 'node:path';
import { expect, test } from 'vitest';
import { withKeys } from '../../src/cli/messages.js';
import { scratch } from '../helpers/scratch.js';
import { rasgp, SMALL, summaryIn } from './support.js';

async function call(folder, input) {
  const { status, stdout } = await rasgp(folder, 'call', { input });
  const lines = stdout.trimEnd().split('\n');
  return { status, messages: lines.map((line) => JSON.parse(line)).filter(({ type }) => type !== 'status') };
}

test('a run answers in JSON alone, and knows a file by the name that the request gave it', async () => {
  const folder = scratch({ 'input-0': 'a b\nb c\nc a\n' });
  const { status, messages } = await call(
    folder,
    JSON.stringify({
      action: 'run',
      experiment: SMALL,
      set: { graph: { file: 'mine' } },
      files: { mine: join(folder, 'input-0') },
      out: 'out',
      report: false,
      threads: 1,
    }),
  );
  expect(status).toBe(0);
  expect(messages).toContainEqual({ type: 'note', level: 'info', text: expect.stringMatching(/^mine: 3 agents/) });
  expect(messages.at(-1)).toEqual({ type: 'result', figures: ['error'] });
  expect(summaryIn(folder, 'out').experiment.graph.file).toBe('mine');
});

test('an error comes in its parts', async () => {
  expect(await call(scratch({}), 'trials: 3')).toEqual({
    status: 2,
    messages: [{ type: 'input-error', place: 'request', reason: 'it is not JSON', remedy: 'Send one JSON object.' }],
  });
});

test("advice names a request's keys, not flags", () => {
  expect(withKeys('Use `--backend wasm --precision f64`, or add --overwrite.')).toBe(
    'Use `backend: wasm` and `precision: f64`, or add `overwrite`.',
  );
});
