import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratch } from '../../helpers/scratch.js';
import { launch, rasgp, SMALL, table } from '../support.js';

/** Each notes its arguments, a line each. The PATH holds nothing else, so that no real cluster is reached. */
const FAKES = {
  sbatch:
    'id=$((100 + $(<"$0.count"))); echo $((id - 99)) >"$0.count"; printf "%s\\n" "$@" >"$0.$id"; ' +
    'echo $SLURM_CLUSTERS $SBATCH_WAIT $SBATCH_ARRAY_INX $SBATCH_QOS >"$0.env"; echo "$id;home"',
  squeue: 'echo "$(<"$0.answer")"',
  scancel: 'echo "$@" >"$0.args"',
};

function cluster() {
  const scripts = Object.entries(FAKES).map(([name, body]) => [name, `#!/bin/bash\n${body}\n`]);
  const bin = scratch({ ...Object.fromEntries(scripts), 'sbatch.count': '0', 'squeue.answer': '' });
  for (const name of Object.keys(FAKES)) chmodSync(join(bin, name), 0o755);
  const linesOf = (name) => readFileSync(join(bin, name), 'utf8').trimEnd().split('\n');
  return {
    options: { env: { PATH: bin } },
    linesOf,
    submissions: () => Number(linesOf('sbatch.count')[0]),
    setQueue: (...lines) => writeFileSync(join(bin, 'squeue.answer'), lines.join('\n')),
    runJob: (id, task) =>
      launch('bash', [linesOf(`sbatch.${id}`).at(-1)], { cwd: bin, env: { SLURM_ARRAY_TASK_ID: task } }),
  };
}

test('a dry run shows the scripts and every resource, and changes nothing', async () => {
  const folder = scratch({ 'small.json': SMALL });
  const { options, submissions } = cluster();
  const resources = '--partition p --account a --time 1:30:00 --mem 4G --cpus 8 --gpus a100:1 --sbatch=--qos=long';
  const { stdout } = await rasgp(
    folder,
    `submit small.json --dry-run --shards 5 --backend webgpu ${resources}`,
    options,
  );
  const [array, merge] = stdout.match(/^# sbatch .*/gm).map((line) => line.split(' '));
  const shared = ['--partition=p', '--account=a', '--time=1:30:00', '--mem=4G', '--qos=long'];
  expect(array).toEqual(expect.arrayContaining([...shared, '--cpus-per-task=8', '--gpus=a100:1', '--array=1-5']));
  expect(merge).toEqual(expect.arrayContaining([...shared, '--cpus-per-task=1', '--dependency=afterany:ARRAY_ID']));
  expect(merge.join()).not.toContain('gpus');
  expect(stdout).toContain('--shard "$SLURM_ARRAY_TASK_ID/5" --threads "${SLURM_CPUS_PER_TASK:-1}"');
  expect([submissions(), readdirSync(folder)]).toEqual([0, ['small.json']]);
});

test('the scripts keep odd paths and names as text, and the experiment as it was submitted', async () => {
  const odd = `it's "a" $(touch x) \`touch x\` %a\n#SBATCH é`;
  const folder = join(scratch(), odd);
  mkdirSync(folder);
  writeFileSync(join(folder, 'ring.edges'), '0 1\n1 2\n2 0\n');
  const changes = { name: `${odd}\nEXPERIMENT\n`, graph: { file: 'ring.edges' }, sweep: { 'step.size': [1e-7, 3] } };
  writeFileSync(join(folder, 'odd.json'), JSON.stringify({ ...SMALL, ...changes }));
  const { options } = cluster();
  await rasgp(folder, 'run odd.json --no-figures --out local');
  await rasgp(folder, ['submit', 'odd.json', '--shards', '2', '--no-figures', '--out', odd], options);
  writeFileSync(join(folder, 'odd.json'), '{"seed": 5}');
  const script = (name, task) =>
    launch('bash', [join(folder, odd, 'rasgp-store/slurm', name)], { cwd: folder, env: { SLURM_ARRAY_TASK_ID: task } });
  for (const task of await Promise.all([script('array.sh', '1'), script('array.sh', '2')])) expect(task.status).toBe(0);
  await script('merge.sh');
  expect(table(folder, odd)).toBe(table(folder, 'local'));
  expect(existsSync(join(folder, 'x'))).toBe(false);
});

test('a second call submits only what is neither done nor queued', async () => {
  const folder = scratch({ 'small.json': SMALL });
  const { options, linesOf, submissions, setQueue, runJob } = cluster();
  const submit = (more = '') => rasgp(folder, `submit small.json --no-figures --out out${more}`, options);
  await submit(' --shards 4');
  expect(linesOf('sbatch.101')).toContain('--dependency=afterany:100');

  await runJob(100, '2');
  setQueue('100 3 RUNNING', '101 N/A PENDING');
  expect((await submit(' --shards 5')).stderr).toContain('scancel 100 101');
  await submit();
  expect(linesOf('sbatch.102')).toContain('--array=1,4');
  expect(linesOf('sbatch.103')).toContain('--dependency=afterany:100:102');
  expect(linesOf('scancel.args')).toEqual(['--quiet 101']);

  setQueue('100 3 RUNNING', '102 1 PENDING', '102 4 PENDING', '103 N/A PENDING');
  expect((await submit()).stdout).toContain('Already in the queue: shards 1,3-4 of 4');
  await Promise.all([runJob(100, '3'), runJob(102, '1'), runJob(102, '4')]);
  await runJob(103);
  setQueue();
  expect((await submit()).stdout).toContain('out is finished');
  expect(submissions()).toBe(4);
});

test('--wait fails, naming the shards, if the queue empties before they are done', async () => {
  const outcome = await rasgp(
    scratch({ 'small.json': SMALL }),
    'submit small.json --shards 2 --wait',
    cluster().options,
  );
  expect(outcome).toMatchObject({ status: 1, stderr: expect.stringContaining('Shards 1-2 of 2 did not finish') });
});

test('without Slurm, submit says so', async () => {
  const outcome = await rasgp(scratch({ 'small.json': SMALL }), 'submit small.json', { env: { PATH: scratch() } });
  expect(outcome).toMatchObject({ status: 1, stderr: expect.stringContaining('sbatch was not found') });
});

test("Slurm's own variables and options cannot hide or reshape the jobs", async () => {
  const folder = scratch({ 'small.json': SMALL });
  const { options, linesOf, submissions } = cluster();
  for (const option of ['--clusters=far', '-Mfar', '--array=1-3', '--wait']) {
    expect((await rasgp(folder, `submit small.json --sbatch=${option}`, options)).status).toBe(2);
  }
  expect(submissions()).toBe(0);
  const env = { ...options.env, SBATCH_WAIT: '1', SBATCH_ARRAY_INX: '1-9', SBATCH_CLUSTERS: 'far', SBATCH_QOS: 'long' };
  await rasgp(folder, 'submit small.json --sbatch=--wait-all-nodes=1', { env });
  expect(linesOf('sbatch.env')).toEqual(['far long']);
});
