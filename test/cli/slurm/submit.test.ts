import {
  chmodSync,
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test as anywhere } from 'vitest';
import { checkOwnOptions } from '../../../src/cli/slurm/own-options.js';
import { scratch } from '../../helpers/scratch.js';
import { rasgpHere as rasgp } from '../here.js';
import { isWindows, launch, SMALL, table } from '../support.js';

const test = anywhere.skipIf(isWindows);

/** Each notes its arguments, a line each. The PATH holds nothing else, so that no real cluster is reached. */
const FAKES = {
  sbatch:
    'id=$((100 + $(<"$0.count"))); echo $((id - 99)) >"$0.count"; printf "%s\\n" "$@" >"$0.$id"; ' +
    'echo $SLURM_CLUSTERS $SBATCH_WAIT $SBATCH_ARRAY_INX $SBATCH_QOS >"$0.env"; ' +
    'echo $SBATCH_GPUS $SBATCH_GRES >"$0.gpus.$id"; echo $SBATCH_TRES_PER_TASK $SBATCH_CPUS_PER_GPU >"$0.cpus.$id"; source "$0.answer"',
  squeue: 'echo "$@" >"$0.args"; echo "$(<"$0.answer")"',
  scancel: 'echo "$@" >"$0.args"',
};

/** `answer` is the end of sbatch's script. */
function cluster(answer = 'echo $id') {
  const scripts = Object.entries(FAKES).map(([name, body]) => [name, `#!/bin/bash\n${body}\n`]);
  const bin = scratch({
    ...Object.fromEntries(scripts),
    'sbatch.count': '0',
    'sbatch.answer': answer,
    'squeue.answer': '',
  });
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
  const abbreviated = ['--clu=far', '--arr=1-3', '--wai', '--wr=true', '-HW', '-vMfar'];
  for (const option of ['--clusters=far', '-Mfar', '--array=1-3', '--wait', '-Q', '--test-only', ...abbreviated]) {
    expect((await rasgp(folder, `submit small.json --sbatch=${option}`, options)).status).toBe(2);
  }
  expect(submissions()).toBe(0);
  const env = { ...options.env, SBATCH_WAIT: '1', SBATCH_ARRAY_INX: '1-9', SBATCH_CLUSTERS: 'far', SBATCH_QOS: 'long' };
  await rasgp(folder, 'submit small.json --sbatch=--wait-all-nodes=1', { env });
  expect(linesOf('sbatch.env')).toEqual(['far long']);
});

const submitSmall = (more, options, folder = scratch({ 'small.json': SMALL })) =>
  rasgp(folder, `submit small.json --no-figures --out out ${more}`.trim(), options);

test('no way of asking for a GPU reaches the merge job, and all else does', async () => {
  const { options, linesOf } = cluster();
  const forGpus = ['--gpus-per-n=1', '-G', '1', '--cpus-per-gpu=4', '--mem-per-gpu', '8G', '--gpu-bind=closest'];
  const forBoth = ['--mem=1G', '-q', 'long', '--cluster-constraint=x'];
  const own = [...forGpus, '--gres=gpu:a100:1,scratch:10', ...forBoth];
  const env = { ...options.env, SBATCH_GPUS: '1', SBATCH_GRES: 'scratch:5,gpu:1' };
  await submitSmall(own.map((word) => `--sbatch=${word}`).join(' '), { env });
  const [array, merge] = [linesOf('sbatch.100'), linesOf('sbatch.101')];
  expect(array.slice(3, 4 + own.length)).toEqual([...own, expect.stringContaining('--job-name')]);
  expect(merge.slice(3, -5)).toEqual(['--gres=scratch:10', ...forBoth, '--cpus-per-task=1']);
  expect([linesOf('sbatch.gpus.100'), linesOf('sbatch.gpus.101')]).toEqual([['1 scratch:5,gpu:1'], ['scratch:5']]);
  const both = await submitSmall('--cpus 2 --sbatch=--cpus-per-gpu=4', options);
  expect(both).toMatchObject({ status: 2, stderr: expect.stringContaining('only one') });
});

test.each([
  ['--sbatch=--tres-per-task=cpu=4', {}, ['--tres-per-task=cpu=4'], []],
  [
    '--sbatch=--tres-per --sbatch=gres/gpu:1,cpu:4,license/x=1',
    {},
    ['--tres-per', 'gres/gpu:1,cpu:4,license/x=1'],
    ['--tres-per-task=license/x=1'],
  ],
  ['--sbatch=--tres-per-task=gres/gpu=1', {}, ['--tres-per-task=gres/gpu=1', '--cpus-per-task=1'], []],
  ['', { SBATCH_TRES_PER_TASK: 'cpu=4' }, ['cpu=4'], []],
  ['--cpus 2', { SBATCH_TRES_PER_TASK: 'cpu=4', SBATCH_CPUS_PER_GPU: '3' }, ['--cpus-per-task=2'], []],
])('each job asks for CPUs in one way only: %s %j', async (flags, variables, array, merge) => {
  const { options, linesOf } = cluster();
  await submitSmall(flags, { env: { ...options.env, ...variables } });
  const asked = (id) =>
    [...linesOf(`sbatch.${id}`), ...linesOf(`sbatch.cpus.${id}`)].filter((word) =>
      /^(--tres|--cpus|gres|cpu=|\d)/.test(word),
    );
  expect([asked(100), asked(101)]).toEqual([array, [...merge, '--cpus-per-task=1']]);
});

test.each([
  [{ cpus: 2 }, '--tres-per-task=cpu=4', '--cpus'],
  [{ memory: '4G' }, '--mem-per-cpu=1G', '--mem'],
  [{ memory: '4G' }, '--mem-per-g=1G', '--mem'],
])('%j is refused together with %s', (resources, word, flag) => {
  expect(() => checkOwnOptions([word], resources)).toThrow(`${flag}: Slurm does not take it together with "${word}"`);
  checkOwnOptions([word], {});
});

test('if the merge is refused, the array is named, and the next call adds only the merge', async () => {
  const folder = scratch({ 'small.json': SMALL });
  const { options, linesOf, submissions, setQueue } = cluster(
    '((id != 101)) || { echo QOSMax >&2; exit 1; }; echo $id',
  );
  const failed = await submitSmall('--shards 2', options, folder);
  expect(failed).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/QOSMax[^]*array 100 is in the queue.*scancel 100/),
  });
  setQueue('100 1 PENDING', '100 2 PENDING');
  expect((await submitSmall('', options, folder)).status).toBe(0);
  expect([submissions(), linesOf('sbatch.102').at(-2)]).toEqual([3, '--dependency=afterany:100']);
});

test.each([
  'echo "Submitted batch job $id"',
  'echo Maintenance in; echo 2027; echo "$id"',
  'echo "Submitted batch job $id"; echo Hours left:; echo 5000',
  'printf "\\e[1m $id\\e[0m\\r\\n"',
  'echo "Submitted batch job $id" >&2',
])("the job's id is found after %s", async (answer) => {
  const { options, linesOf } = cluster(answer);
  expect((await submitSmall('', options)).stdout).toContain('job array 100.');
  expect(linesOf('sbatch.101')).toContain('--dependency=afterany:100');
});

test.each(['echo "$id;east"', 'echo "Submitted batch job $id on cluster east"'])(
  'after %s every call stays on that cluster',
  async (answer) => {
    const folder = scratch({ 'small.json': SMALL });
    const { options, linesOf, setQueue } = cluster(answer);
    const env = { ...options.env, SLURM_CLUSTERS: 'west,east' };
    await submitSmall('--shards 2', { env }, folder);
    setQueue('CLUSTER: east', '100 1 RUNNING', '101 N/A PENDING');
    await submitSmall('', { env }, folder);
    expect(linesOf('sbatch.100').join()).not.toContain('--clusters');
    for (const call of ['sbatch.101', 'squeue.args', 'sbatch.102', 'scancel.args', 'sbatch.103']) {
      expect(linesOf(call).join(), call).toContain('--clusters=east');
    }
  },
);

test('--shards 1 is remembered', async () => {
  const folder = scratch({ 'small.json': SMALL });
  const { options } = cluster();
  await submitSmall('--shards 1', options, folder);
  expect((await submitSmall('', options, folder)).stdout).toContain('Submitted shards 1 of 1');
});

test('without the webgpu package nothing is queued', async () => {
  const install = scratch({ 'small.json': SMALL });
  for (const name of ['bin', 'package.json']) cpSync(name, join(install, name), { recursive: true });
  for (const name of ['dist', 'rules']) symlinkSync(resolve(name), join(install, name));
  const { options, submissions } = cluster();
  const args = ['bin/rasgp.cjs', 'submit', 'small.json', '--backend', 'webgpu', '--gpus', '1'];
  const outcome = await launch(process.execPath, args, { ...options, cwd: install });
  expect(outcome).toMatchObject({ status: 2, stderr: expect.stringContaining('`webgpu` is not installed') });
  expect(submissions()).toBe(0);
});
