import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readStatus } from '../../../src/run/store/status.js';
import { scratch } from '../../helpers/scratch.js';
import { launch, rasgp, SLOW_MODULE, SMALL, storedFiles, table, until } from '../support.js';

/** Set by .ci/run. An sbatch that is merely on the PATH may lead to somebody's real cluster. */
const SLURM_CONF = process.env.RASGP_TEST_SLURM_CONF;

test('a real array in which one task is killed and resubmitted gives the local table', async ({ skip }) => {
  if (!SLURM_CONF) {
    const reason = 'there is no test cluster; .ci/run starts one and sets RASGP_TEST_SLURM_CONF';
    expect(process.env.CI, reason).not.toBe('true');
    process.stderr.write(`Skipping the test on a real Slurm: ${reason}.\n`);
    skip(reason);
  }
  const options = { env: { SLURM_CONF } };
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
