import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { InputError, runExperiment, traceExperiment } from '../../src/index.js';
import { launch, PROMPTLY_MS, SMALL } from '../cli/support.js';

const folder = 'test/fixtures/stopping';
const caseOf = (name) => parse(readFileSync(`${folder}/${name}.yaml`, 'utf8'));

test('a signal stops a module that hangs, which is named meanwhile', async () => {
  const stop = new AbortController();
  const onNote = ({ text }) => text === 'Still running hang.mjs.' && stop.abort('enough');
  await expect(runExperiment(caseOf('hang'), { folder, onNote, signal: stop.signal })).rejects.toBe('enough');
});

test.each([
  ['a run', (options) => runExperiment(caseOf('slow-start'), options)],
  ['a trace', (options) => traceExperiment(caseOf('slow-start'), 0, options)],
])('a signal stops %s that is solving for z*', async (_, start) => {
  const started = performance.now();
  const signal = AbortSignal.timeout(1000);
  expect(await start({ signal }).catch((error) => error)).toBe(signal.reason);
  expect(performance.now() - started).toBeLessThan(1000 + PROMPTLY_MS);
});

test('a watched run gives the same curves and errors as any other', async () => {
  const { signal } = new AbortController();
  expect((await runExperiment(SMALL, { signal })).curves).toEqual((await runExperiment(SMALL)).curves);
  await expect(runExperiment(caseOf('async'), { folder, signal })).rejects.toBeInstanceOf(InputError);
  const onProgress = () => JSON.parse('{');
  await expect(runExperiment(SMALL, { onProgress })).rejects.toBeInstanceOf(SyntaxError);
});

test("a module cannot end its caller's process, which still can", async () => {
  const script = `const { runExperiment } = await import('./dist/index.js');
    for (const experiment of ${JSON.stringify(['exit-on-load', 'never-loads', 'exit-in-objective'].map(caseOf))}) {
      await runExperiment(experiment, { folder: '${folder}' }).catch(({ name }) => console.log(name));
    }
    process.exit(7);`;
  const outcome = await launch(process.execPath, ['--input-type=module', '-e', script]);
  expect(outcome).toMatchObject({ status: 7, stdout: 'InputError\n'.repeat(3) });
});
