import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { loadExperiment } from '../../../src/input/experiment/load.js';
import { figuresOf } from '../../../src/output/figures/figures.js';
import { runPage } from '../../../src/output/report/pages.js';
import { paperExperiment } from '../../../src/paper/experiments.js';
import { judgeRun } from '../../../src/paper/findings.js';
import { choosePrecision } from '../../../src/run/audit/choose.js';
import { runExperiment } from '../../../src/run/run.js';
import { rasgpHere as rasgp } from '../../cli/here.js';
import { summaryIn, table } from '../../cli/support.js';
import { LONG } from '../../helpers/long.js';
import { planOf } from '../../helpers/running.js';
import { scratch } from '../../helpers/scratch.js';
import { merge, run, shard } from '../store/support.js';

const CASES = 'test/fixtures/precision';
const FAILED = 'f32 failed the audit of precision for';
const notify = () => {};

async function load(name, overrides = []) {
  return (await loadExperiment({ file: join(CASES, `${name}.yaml`) }, overrides)).experiment;
}

async function runCase(name, options = {}, overrides = []) {
  return runExperiment(await load(name, overrides), { folder: CASES, threads: 1, ...options });
}

describe('by default', () => {
  // The values are those of 0.1.0 in f64, to the digits that were noted.
  test.each([...(LONG ? [['verdict', 2, '1.1e-9']] : []), ['rfast', 2, '2.5e-7'], ['rfast-overshoot', 3, '0.105']])(
    '%s gives the answer of f64, and says why',
    async (name, digits, right) => {
      const { curves } = await runCase(name);
      expect(curves[0].estimate.at(-1).toPrecision(digits)).toBe(right);
      const { summary } = await runCase(name, {}, ['trials=100']);
      expect(summary.backend.precision).toBe('f64');
      expect(summary.notes).toContainEqual({ level: 'info', text: expect.stringMatching(/^Chose f64, .* in f32 and/) });
      expect(summary.notes.some(({ text }) => text.includes('in f64 too'))).toBe(name === 'rfast-overshoot');
    },
  );

  test('house-paper-step gives the curves of f64', async () => {
    const [chosen, exact] = [
      await runCase('house-paper-step', {}, ['trials=6']),
      await runCase('house-paper-step', { precision: 'f64' }, ['trials=6']),
    ];
    expect(chosen.curves).toEqual(exact.curves);
    expect(exact.summary.seconds.audit).toBeUndefined();
  });

  test.runIf(LONG)(
    'a step that is lost in rounding is found, though it shows only after very many rounds',
    async () => {
      const experiment = await load('stall', ['trials=100', 'iterations=2000000', 'algorithms=[rasgp]']);
      const { precision, record } = await choosePrecision(await planOf(experiment), { threads: 1, notify });
      const [{ fault }] = Object.values(record.jobs);
      expect(precision).toBe('f64');
      expect(fault.f32).toBeGreaterThan(fault.f64);
    },
  );

  test.each(LONG ? [1, 3] : [1])("the paper's most unstable start stays in f32, with seed %d", async (seed) => {
    const { experiment } = await loadExperiment({ text: paperExperiment('asynchronous'), name: 'paper' }, []);
    const notes = [];
    const choice = await choosePrecision(await planOf({ ...experiment, seed }), { notify: (note) => notes.push(note) });
    expect(choice.precision).toBe('f32');
    expect(notes.filter(({ level }) => level === 'warning')).toEqual([]);
  });

  test('the findings depend on neither the threads nor the trials', async () => {
    const findings = async (threads, trials) => {
      const plan = await planOf({ ...(await load('house-paper-step')), trials, sweep: { seed: [1, 2] } }, CASES);
      return (await choosePrecision(plan, { threads, notify })).record.jobs;
    };
    expect(await findings(4, 5000)).toEqual(await findings(1, 100));
  });

  test('few trials take f64 without an audit, and a folder that grows stays so', async () => {
    const folder = scratch();
    expect((await run(folder, { trials: 39 })).notes).toMatch(/Chose f64, .* few trials/);
    await run(folder);
    const { backend, seconds, notes, cases } = summaryIn(folder);
    expect([backend.precision, seconds.audit, cases[0].algorithms[0].audit]).toEqual(['f64', undefined, undefined]);
    expect(notes.map(({ text }) => text).join()).toContain('few trials');
    for (const [trials, options] of [
      [40, {}],
      [39, { audit: false }],
    ]) {
      await run(folder, { trials }, { overwrite: true, ...options });
      expect(summaryIn(folder).backend.precision).toBe('f32');
    }
  });
});

describe('forced f32', () => {
  test('warns once, and in the summary, each figure and the report, of what failed and of nothing else', async () => {
    const heard = [];
    const result = await runCase('rfast', { precision: 'f32', onNote: (note) => heard.push(note) });
    const warnings = heard.filter(({ level }) => level === 'warning');
    expect(warnings).toEqual([{ level: 'warning', text: expect.stringContaining(`${FAILED} r-fast:`) }]);
    expect(result.summary.notes).toContainEqual(warnings[0]);
    expect(result.summary.cases[0].algorithms.map(({ audit }) => audit.fault !== null)).toEqual([true, false]);
    expect(figuresOf(result).map(({ chart }) => chart().warning)).toEqual([
      expect.stringContaining(`${FAILED} R-FAST.`),
    ]);
    expect(runPage(result, [])).toContain(`${FAILED} r-fast`);
  });

  test('has its verdicts withheld, and f64 does not', async () => {
    const verdicts = async (precision) =>
      judgeRun(await runCase('verdict', { precision }, ['trials=4', 'metrics=[error, agent-error]'])).map(
        ({ findings }) => findings[0].verdict,
      );
    expect(await verdicts('f32')).toEqual(['withheld', 'withheld', 'withheld']);
    expect(await verdicts('auto')).not.toContain('withheld');
  });

  test('is also what WebGPU gets', async () => {
    const notes = [];
    const options = { backend: 'webgpu', notify: ({ text }) => notes.push(text) };
    expect((await choosePrecision(await planOf(await load('rfast'), CASES), options)).precision).toBe('f32');
    expect(notes.join()).toContain(FAILED);
  });
});

test('an audit of endless trials stops when it is told to', async () => {
  const controller = new AbortController();
  const onNote = ({ text }) => text.startsWith('Auditing') && controller.abort(new Error('enough'));
  const experiment = { iterations: 100_000_000, statistics: { window: 'log' } };
  await expect(runExperiment(experiment, { threads: 1, onNote, signal: controller.signal })).rejects.toThrow('enough');
});

test('the option takes only true or false', async () => {
  await expect(runExperiment({}, { audit: 'no' })).rejects.toThrow(/audit.*true or false/);
});

describe('in a folder', () => {
  /** Averaging falls far below the floor of f32. */
  const AVERAGING = { problem: 'average', algorithms: ['raps'], iterations: 400 };

  test('shards agree on f64, and their merge says why', async () => {
    const [first, second, merged, whole] = [scratch(), scratch(), scratch(), scratch()];
    await run(first, AVERAGING, shard(1, 2));
    await run(second, AVERAGING, shard(2, 2));
    const { summary } = (await merge([first, second], merged)).result;
    await run(whole, AVERAGING, { precision: 'f64' });
    expect(table(merged)).toBe(table(whole));
    expect(summary.notes.map(({ text }) => text).join()).toContain('Chose f64');
  });

  test("a merge carries any shard's warning", async () => {
    const [first, second, merged] = [scratch(), scratch(), scratch()];
    await run(first, AVERAGING, { ...shard(1, 2), audit: false });
    await run(second, AVERAGING, { ...shard(2, 2), precision: 'f32' });
    const { summary } = (await merge([first, second], merged)).result;
    expect(summary.notes).toContainEqual({ level: 'warning', text: expect.stringContaining(FAILED) });
  });

  test('work saved in f32 stays so with a warning, is audited once, and keeps the warning', async () => {
    const folder = scratch();
    expect((await run(folder, AVERAGING, { audit: false })).notes).not.toContain(FAILED);
    expect(await run(folder, AVERAGING)).toEqual({ computed: 0, notes: expect.stringContaining(FAILED) });
    const { backend, seconds } = summaryIn(folder);
    expect(backend.precision).toBe('f32');
    for (const audit of [true, false]) {
      expect((await run(folder, { ...AVERAGING, trials: 50 }, { audit })).notes).toContain(FAILED);
      expect(summaryIn(folder).seconds.audit).toBe(seconds.audit);
    }
    await run(folder, AVERAGING, { overwrite: true });
    expect(summaryIn(folder).backend.precision).toBe('f64');
  });

  test('work saved in f64 stays so, though f32 would pass', async () => {
    const folder = scratch();
    await run(folder, {}, { precision: 'f64' });
    expect((await run(folder)).computed).toBe(0);
    expect(summaryIn(folder).backend.precision).toBe('f64');
  });

  test('submit tells every task the choice', async () => {
    const folder = scratch({ 'run.json': { ...AVERAGING, graph: { agents: 4 } } });
    const script = async (flags) => (await rasgp(folder, `submit run.json --dry-run${flags}`)).stdout;
    expect(await script('')).toContain('--precision f64 --no-figures');
    expect(await script(' --no-audit')).toContain('--precision f32 --no-audit');
  });

  test('the remedy that the terminal gives works, and a redrawn figure keeps the warning', async () => {
    const folder = scratch({ 'run.json': { ...AVERAGING, trials: 4, graph: { agents: 4 } } });
    const { stderr } = await rasgp(folder, 'run run.json --out out --precision f32 --no-figures --quiet');
    await rasgp(folder, 'plot out');
    expect(readFileSync(join(folder, 'out/error.svg'), 'utf8')).toContain(FAILED);
    const flags = [...stderr.matchAll(/`(--[^`]+)`/g)].map(([, words]) => words).join(' ');
    expect(await rasgp(folder, `run run.json --out out --no-figures --quiet ${flags}`)).toMatchObject({ status: 0 });
    expect(summaryIn(folder, 'out').backend.precision).toBe('f64');
  });
});
