import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, test } from 'vitest';
import { readStatus } from '../../../src/run/store/status.js';
import { scratch } from '../../helpers/scratch.js';
import { launch, rasgp, SLOW_MODULE, SMALL, storedFiles, table, until } from '../support.js';

/** Set by .ci/run. An sbatch that is merely on the PATH may lead to somebody's real cluster. */
const SLURM_CONF = process.env.RASGP_TEST_SLURM_CONF;

const options = { env: { SLURM_CONF } };

beforeEach(({ skip }) => {
  if (SLURM_CONF) return;
  const reason = 'there is no test cluster; .ci/run starts one and sets RASGP_TEST_SLURM_CONF';
  expect(process.env.CI, reason).not.toBe('true');
  process.stderr.write(`Skipping a test on a real Slurm: ${reason}.\n`);
  skip(reason);
});

test('a real array in which one task is killed and resubmitted gives the local table', async () => {
  const experiment = { ...SMALL, trials: 3000, algorithms: ['rasgp', { module: 'slow.mjs' }] };
  const folder = scratch({ 'slow.json': experiment, 'slow.mjs': SLOW_MODULE, delay: '100' });
  const out = join(folder, `it's 100%a "out"`);
  const resources = ['--partition', 'debug', '--time', '5', '--mem', '500M', '--cpus', '1'];
  const submit = () =>
    rasgp(
      folder,
      ['submit', 'slow.json', '--out', out, '--shards', '3', '--no-figures', '--wait', ...resources],
      options,
    );
  const log = (name) => readFileSync(join(out, 'rasgp-store/slurm', name), 'utf8');

  const first = submit();
  await until(() => /job array \d+/.test(first.output.stdout) || first.child.exitCode !== null);
  expect(first.output.stdout, first.output.stderr).toContain('Submitted shards 1-3 of 3');
  await until(() => storedFiles(out, '.1of3.tally').length === 2);
  const array = /job array (\d+)/.exec(first.output.stdout)[1];
  expect((await launch('scancel', ['--full', '--signal=KILL', `${array}_1`], options)).status).toBe(0);
  await until(async () => !(await readStatus(out)).running.some(({ index }) => index === 1));
  writeFileSync(join(folder, 'delay'), '0');
  expect(await first).toMatchObject({ status: 1, stderr: expect.stringContaining('1 of 3 did not finish') });
  expect(log('merge.log')).toContain('shard 1/3 is missing');

  expect(await submit()).toMatchObject({ status: 0, stdout: expect.stringContaining('Submitted shards 1 of 3') });
  expect(log('shard-1.log')).toMatch(/Resuming[^]*\n100% .*done\n/);
  expect(log('shard-1.log')).not.toMatch(/[^\P{Cc}\n]/u);
  await rasgp(folder, 'run slow.json --no-figures --out local');
  expect(table(out)).toBe(table(folder, 'local'));
});

const logOf = (folder, name) => readFileSync(join(folder, 'out/rasgp-store/slurm', name), 'utf8');

test('CPUs can be asked for by the GPU, and the merge holds no GPU', async () => {
  const telling = `console.log('GPUs:', process.env.SLURM_JOB_GPUS ?? 'none', 'CPUs:', process.env.SLURM_CPUS_ON_NODE);
    export default () => ({ dimension: 1, gradient: (_, [z]) => [z / 4] });`;
  const folder = scratch({ 'own.json': { ...SMALL, problem: { module: 'own.mjs' } }, 'own.mjs': telling });
  const own = '--sbatch=--gres=gpu:1 --sbatch=--cpus-per-gpu=2';
  const outcome = await rasgp(folder, `submit own.json --out out --shards 2 --no-figures --wait ${own}`, options);
  expect(outcome.status, outcome.stderr).toBe(0);
  expect(logOf(folder, 'shard-1.log')).toMatch(/GPUs: \d CPUs: 2/);
  expect(logOf(folder, 'merge.log')).toContain('GPUs: none CPUs: 1');
});

test('a task that holds a GPU refuses a software adapter', async ({ skip }) => {
  if (process.env.RASGP_TEST_ADAPTER === 'system') skip('the adapter may be hardware');
  const folder = scratch({ 'small.json': SMALL });
  const outcome = await rasgp(
    folder,
    'submit small.json --out out --shards 1 --backend webgpu --gpus 1 --wait',
    options,
  );
  expect(outcome.status).toBe(1);
  expect(logOf(folder, 'shard-1.log')).toMatch(/error: .*this Slurm job holds a GPU, but .* is software/);
});

test("Slurm's warning of a time limit saves and stops a task", async () => {
  const experiment = { ...SMALL, trials: 3000, algorithms: [{ module: 'slow.mjs' }] };
  const folder = scratch({ 'slow.json': experiment, 'slow.mjs': SLOW_MODULE, delay: '100' });
  const running = rasgp(folder, 'submit slow.json --out out --shards 1 --wait', options);
  await until(() => /job array \d+/.test(running.output.stdout));
  await until(() => storedFiles(join(folder, 'out'), '.tally').length > 0);
  await launch('scancel', ['--batch', '--signal=USR1', /job array (\d+)/.exec(running.output.stdout)[1]], options);
  expect((await running).status).toBe(1);
  expect(logOf(folder, 'shard-1.log')).toContain('Stopped. Finished trials are saved');
});
