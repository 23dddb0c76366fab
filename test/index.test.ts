import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import * as rasgp from '../src/index.js';
import { SMALL } from './cli/support.js';
import { scratch } from './helpers/scratch.js';
import { run } from './run/store/support.js';

test('the exported names', () => {
  expect(Object.keys(rasgp).sort()).toEqual([
    'InputError',
    'RunError',
    'defineAlgorithm',
    'defineObjective',
    'drawFigure',
    'drawTrace',
    'listFigures',
    'loadResult',
    'runExperiment',
    'traceExperiment',
  ]);
});

test('runExperiment gives the curves of a stored run, with progress and notes, and writes nothing', async () => {
  const folder = scratch({ 'ring.edges': 'a b\nb c\nc a\n' });
  const changes = { graph: { file: 'ring.edges' }, sweep: { trials: [10, 21] } };
  const [fractions, notes] = [[], []];
  const result = await rasgp.runExperiment(
    { ...SMALL, ...changes },
    { folder, threads: 2, onProgress: ({ fraction }) => fractions.push(fraction), onNote: (note) => notes.push(note) },
  );
  expect([fractions[0], fractions.at(-1)]).toEqual([0, 1]);
  expect(notes).toEqual(result.summary.notes);
  expect(notes[0].text).toContain('ring.edges');
  expect(readdirSync(folder)).toEqual(['ring.edges']);
  await run(join(folder, 'out'), changes, { inputFolder: folder });
  expect((await rasgp.loadResult(join(folder, 'out'))).curves).toEqual(result.curves);
});

test("an abort rejects with the signal's reason, before or during a run", async () => {
  await expect(rasgp.runExperiment(SMALL, { signal: AbortSignal.abort('early') })).rejects.toBe('early');
  const stop = new AbortController();
  const onProgress = ({ trialsDone }) => trialsDone > 0 && stop.abort('enough');
  const endless = { ...SMALL, trials: 1_000_000, iterations: 20_000 };
  await expect(rasgp.runExperiment(endless, { threads: 1, signal: stop.signal, onProgress })).rejects.toBe('enough');
});

test.each([
  [{ trails: 3 }, {}, 'trials'],
  [SMALL, { threads: 0 }, 'threads'],
  [SMALL, { threads: 1.5 }, 'threads'],
  [SMALL, { precision: 'f16' }, 'precision'],
  [SMALL, { backend: 'cuda' }, 'cuda'],
])('bad input %# is an InputError', async (experiment, options, named) => {
  const error = await rasgp.runExperiment(experiment, options).catch((error) => error);
  expect(error).toBeInstanceOf(rasgp.InputError);
  expect(error.message).toContain(named);
});

test('a result can be drawn, and a trial traced to the values that it had in the run', async () => {
  const single = { ...SMALL, trials: 1, metrics: ['agent-error'], statistics: { window: 1 } };
  const result = await rasgp.runExperiment(single, { backend: 'reference', threads: 1 });
  const [name] = await rasgp.listFigures(result);
  expect(new TextDecoder().decode(await rasgp.drawFigure(result, name, 'svg'))).toContain('<svg');
  const trace = await rasgp.traceExperiment(single, 0);
  expect(new TextDecoder().decode(await rasgp.drawTrace(trace))).toContain('<svg');
  await expect(rasgp.drawTrace(trace, 'jpg')).rejects.toThrow('no such format');
  const { errors } = trace.states.at(-1);
  expect(errors.reduce((sum, error) => sum + error) / errors.length).toBeCloseTo(result.curves[0].mean.at(-1), 12);
});
