import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runExperiment, traceExperiment } from '../../src/index.js';
import { loadExperiment } from '../../src/input/experiment/load.js';
import { loadResult } from '../../src/output/tables/read.js';
import { rasgp, SMALL, table } from '../cli/support.js';
import { scratch } from '../helpers/scratch.js';
import { merge, run, shard } from './store/support.js';

const RULE = '# <b>damped</b>\noption γ = 1\nstart:\n  z = z0\nwake:\n  z = mix(z) - γ * step * grad(z)\n';
const SWEPT = { algorithms: [{ rule: 'mine.rule' }], sweep: { 'algorithms.mine.options.γ': [0.5, 0.25] } };

test('a rule is swept, resumed and sharded, and an edit is not merged with what came before', async () => {
  const inputFolder = scratch({ 'mine.rule': RULE });
  const [whole, first, second, joined] = [scratch(), scratch(), scratch(), scratch()];
  await run(whole, { ...SWEPT, trials: 8 }, { inputFolder });
  expect((await run(whole, { ...SWEPT, trials: 16 }, { inputFolder })).computed).toBe(2 * 8);
  await run(first, { ...SWEPT, trials: 16 }, { inputFolder, ...shard(1, 2) });
  await run(second, { ...SWEPT, trials: 16 }, { inputFolder, ...shard(2, 2) });

  writeFileSync(join(inputFolder, 'mine.rule'), RULE.replace('mix', 'spread'));
  const edited = scratch();
  await run(edited, { ...SWEPT, trials: 16 }, { inputFolder, ...shard(2, 2) });
  await expect(merge([first, edited], scratch())).rejects.toThrow('the content of mine.rule has changed');
  const { result } = await merge([first, second], joined, { figures: true });
  expect(table(joined)).toBe(table(whole));
  expect(result.curves[0].mean).not.toEqual(result.curves[1].mean);
  expect(result.summary.cases[1].algorithms[0].rule).toEqual({ equations: RULE, options: { γ: 0.25 } });
  const report = readFileSync(join(joined, 'report.html'), 'utf8');
  expect(report).toContain('z = mix(z) - γ * step * grad(z)');
  expect(report).toContain('γ = 0.5 or 0.25');
  expect(report).not.toContain('<b>');
});

test('a trace of a rule has the values that its trial had in the run', async () => {
  const experiment = {
    ...SMALL,
    trials: 1,
    metrics: ['agent-error'],
    statistics: { window: 1 },
    algorithms: [{ equations: RULE }],
  };
  const { curves } = await runExperiment(experiment, { precision: 'f64', threads: 1 });
  const { errors } = (await traceExperiment(experiment, 0)).states.at(-1);
  expect(errors.reduce((sum, error) => sum + error) / errors.length / curves[0].mean.at(-1)).toBeCloseTo(1, 10);
});

test('`rasgp rule` prints a rule that runs as the built-in does', async () => {
  const { stdout } = await rasgp(scratch(), 'rule dsgd');
  const { curves } = await runExperiment(
    { ...SMALL, algorithms: ['dsgd', { equations: stdout }] },
    { precision: 'f64', threads: 1 },
  );
  expect(curves.at(-1).mean.at(-1) / curves[curves.length / 2 - 1].mean.at(-1)).toBeCloseTo(1, 10);
  expect(await rasgp(scratch(), 'rule centralized')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('dsgd'),
  });
});

test('a mistake in a rule stops the command with its line', async () => {
  const cwd = scratch({ 'mine.rule': RULE.replace('step', 'stpe'), 'e.yaml': 'algorithms: [{rule: mine.rule}]' });
  const { status, stderr } = await rasgp(cwd, 'run e.yaml');
  expect(status).toBe(2);
  // On a busy machine a line of status may come first.
  expect(stderr).toMatch(
    /^error: mine\.rule:6:20: the name stpe is not known.*\n +z = mix\(z\) - γ \* stpe \* grad\(z\)\n {23}\^\n$/m,
  );
});

test('a rule that reads k takes f64 where f32 cannot count', async () => {
  const experiment = {
    ...SMALL,
    firstIteration: 2 ** 24,
    algorithms: [{ equations: RULE.replace('γ * ', '(k % 2) * ') }],
  };
  expect((await runExperiment(experiment, { threads: 1 })).summary.backend.precision).toBe('f64');
  await expect(runExperiment(experiment, { threads: 1, precision: 'f32' })).rejects.toThrow('cannot count');
});

test('a shard that version 0.1.0 saved of the algorithms that are now rules continues to its result', async () => {
  const [released, folder] = ['test/fixtures/released', scratch()];
  cpSync(join(released, 'half-done'), folder, { recursive: true });
  const { experiment } = await loadExperiment({ file: join(released, 'rivals.yaml') }, []);
  expect((await run(folder, {}, { experiment })).computed).toBe(3 * 8);
  const expected = table(released)
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => Number(line.split(',')[7]));
  const means = (await loadResult(folder)).curves.flatMap(({ mean }) => mean);
  expect(means).toHaveLength(6);
  means.forEach((mean, row) => expect(Math.abs(mean / expected[row] - 1)).toBeLessThan(1e-9));
});

test("a module's generator differs by trial and agent, and repeats with the seed", async () => {
  const module = 'export default { init: (agent) => [agent.random.normal()], wake() {}, estimate: (z) => z };';
  const folder = scratch({ 'draw.mjs': module });
  const experiment = {
    trials: 2,
    iterations: 1,
    graph: { agents: 2 },
    problem: 'average',
    algorithms: [{ module: 'draw.mjs' }],
  };
  const draws = async (trial) => [...(await traceExperiment(experiment, trial, { folder })).states[0].z];
  expect(new Set([...(await draws(0)), ...(await draws(1))]).size).toBe(4);
  expect(await draws(1)).toEqual(await draws(1));
});
