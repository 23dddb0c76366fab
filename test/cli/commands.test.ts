import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { shellCommand } from '../../src/support/shell.js';
import { LONG } from '../helpers/long.js';
import { scratch } from '../helpers/scratch.js';
import { rasgpHere } from './here.js';
import { isWindows, launch, MAIN, rasgp, SMALL, summaryIn, table } from './support.js';

const TINY = '--set iterations=200 --set graph.agents=4 --no-figures';

test('run prints progress to stderr, and a table and its files to stdout; plot adds the figures', async () => {
  const folder = scratch({ 'small.json': { ...SMALL, name: 'small' } });
  const { status, stdout, stderr } = await rasgp(folder, 'run small.json --no-figures');
  expect(status).toBe(0);
  expect(stderr).toMatch(/^100% {2}84\/84 trials .* trials\/s/m);
  expect(stdout).toMatch(/^algorithm +k +error.*\nrasgp +150\.5 /m);
  expect(stdout).toContain('In results/small: curves.{csv,parquet} summary.json');
  expect(existsSync(join(folder, 'results/small/report.html'))).toBe(false);

  expect(await rasgp(folder, 'plot results/small --quiet')).toEqual({ status: 0, stdout: '', stderr: '' });
  const endings = readdirSync(join(folder, 'results/small')).map((name) => name.split('.').at(-1));
  expect(endings).toEqual(expect.arrayContaining(['svg', 'png', 'pdf', 'html']));
});

test('a dry run on a finished folder shows no job, as submit would make none', async () => {
  const folder = scratch({ 'small.json': SMALL });
  await rasgpHere(folder, 'run small.json --no-figures --out out');
  expect((await rasgpHere(folder, 'submit small.json --dry-run --out out')).stdout).toMatch(
    /^# Nothing to submit.*\n$/,
  );
});

test('what init prints can be piped to run, which --quiet keeps silent', async () => {
  const folder = scratch();
  const input = (await rasgp(folder, 'init lossy')).stdout;
  const outcome = await rasgp(folder, `run - ${TINY} --quiet`, { input });
  expect(outcome).toEqual({ status: 0, stdout: '', stderr: '' });
  expect(summaryIn(folder, 'results/lossy').experiment.network.lossProbability).toBe(0.3);
});

test.each([
  ['', 'Usage: rasgp'],
  ['rnu small.json', 'Did you mean run?'],
  ['run bad.yaml', /bad\.yaml:2.*trials/],
  ['run -', 'standard input: it is empty'],
  ['run lossy', 'rasgp reproduce lossy'],
  ['run smal.json', 'smal.json: there is no such file. Did you mean "small.json"?'],
  ['run .', '.: it is a folder'],
  ['run small.json --trials 5', /^error: --trials: .* --set trials=VALUE\.\n$/],
  ['reproduce --loss-probability=0.5', '--set network.lossProbability=0.5'],
  ['run small.json --rounds 5', '--set iterations='],
  ['run small.json --treads 2', /Did you mean --threads\?.*\n.*--help/],
  ['run small.json --shard 0/3', 'I from 1 to N'],
  ['run small.json --threads 1.5', 'whole number'],
  ['run small.json --backend cuda', 'wasm, webgpu, reference, auto'],
  ['run small.json --out small.json', 'it is a file, not a folder'],
  ['reproduce lossy losy', 'losy: the paper has no such figure'],
  ['merge a b', "'-o, --out <dir>' not specified"],
  ['merge a b --out c', 'b is missing'],
  ['status .', 'no saved run'],
])('`rasgp %s` exits with 2, says why, and writes nothing', async (line, cause) => {
  const folder = scratch({ 'small.json': SMALL, 'bad.yaml': 'seed: 1\ntrails: 5\n' });
  const { status, stdout, stderr } = await rasgp(folder, line.split(' ').filter(Boolean));
  expect([status, stdout]).toEqual([2, '']);
  expect(stderr).toMatch(cause);
  expect(stderr).not.toMatch(/^\s+at /m);
  expect(readdirSync(folder).sort()).toEqual(['bad.yaml', 'small.json']);
});

test("a name cannot leave results/, and users' control characters do not reach the terminal", async () => {
  const algorithms = [{ kind: 'rasgp', label: 'red\x1b[31m\nline' }];
  const folder = scratch({ 'odd.json': { ...SMALL, name: '../../up\x07', algorithms } });
  const ran = await rasgp(folder, 'run odd.json --no-figures');
  expect(readdirSync(join(folder, 'results'))).toEqual(['up']);
  expect(ran.stdout).toContain('red\\u001b[31m\\u000aline');
  const others = await Promise.all(
    ['status results/up', 'run \x1b[2J', '--\x1b[2J'].map((line) => rasgp(folder, line)),
  );
  for (const { stdout, stderr } of [ran, ...others]) expect(stdout + stderr).not.toMatch(/[^\P{Cc}\n]/u);
});

test.skipIf(isWindows)("the summary's command, given to a shell, repeats the run", async () => {
  const file = `it's "$HOME"\t;.json`;
  const [first, second] = [scratch({ [file]: SMALL }), scratch({ [file]: SMALL })];
  await rasgp(first, ['run', file, '--set', 'metrics=[error, disagreement]', '--out', 'a b', '--no-figures']);
  const script = `rasgp() { ${shellCommand([process.execPath, MAIN])} "$@" --no-figures; }; ${summaryIn(first, 'a b').command}`;
  await launch('bash', ['-c', script], { cwd: second });
  expect(table(second, 'a b')).toBe(table(first, 'a b'));
});

test('status follows shards until they are merged', async () => {
  const folder = scratch({ 'small.json': SMALL });
  const runShards = (...shards) =>
    Promise.all(shards.map((shard) => rasgp(folder, `run small.json -o out --shard ${shard}`)));
  await runShards('1/3', '3/3');
  expect((await rasgp(folder, 'status out')).stdout).toContain('Shards done: 1,3 of 3\nShards missing: 2 of 3\n');
  expect(await rasgp(folder, 'merge out -o out')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('shard 2/3'),
  });
  expect((await rasgp(folder, 'plot out')).stderr).toContain('no result yet');
  await runShards('2/3');
  expect((await rasgp(folder, 'merge out -o out --no-figures')).status).toBe(0);
  expect((await rasgp(folder, 'status out')).stdout).toMatch(/rasgp +42 +42 +0\n[^]*Finished/);
});

test('quick, full and changed reproductions do not meet', async () => {
  const folder = scratch();
  for (const more of ['', ' --quick', ' --quick --set seed=2']) {
    expect((await rasgpHere(folder, `reproduce lossy ${TINY}${more}`)).status).toBe(0);
  }
  const experiments = readdirSync(join(folder, 'results')).map(
    (name) => summaryIn(folder, 'results', name, 'lossy').experiment,
  );
  expect(experiments.map(({ trials, seed }) => [trials === 1000, seed]).sort()).toEqual([
    [false, 1],
    [false, 2],
    [true, 1],
  ]);
});

test.runIf(LONG)("a reproduction's report keeps the figures of an earlier call", async () => {
  const folder = scratch();
  await rasgpHere(folder, `reproduce lossy --quick --out paper ${TINY}`);
  await rasgpHere(folder, `reproduce synchronous --quick --out paper ${TINY.replace(' --no-figures', '')}`);
  expect(readFileSync(join(folder, 'paper/report.html'), 'utf8')).toContain(
    'rasgp reproduce synchronous lossy --quick',
  );
  expect((await rasgpHere(folder, 'status paper')).stdout).toMatch(/^synchronous [^]*\nlossy /);
});
