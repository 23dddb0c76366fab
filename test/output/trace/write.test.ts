import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import Papa from 'papaparse';
import { afterAll, expect, test } from 'vitest';
import { buildProgram } from '../../../src/cli/program.js';
import { drawTrace } from '../../../src/output/figures/trace.js';
import { replaceableFiles, writeTrace } from '../../../src/output/trace/write.js';
import { traceExperiment } from '../../../src/run/trace/experiment.js';
import { refusal } from '../../input/graph/support.js';

const root = mkdtempSync(join(tmpdir(), 'rasgp-trace-'));
afterAll(() => rmSync(root, { recursive: true }));

const NAMES = ['=1+1', '<b>"x", y</b>', 'c'];
const EXPERIMENT = {
  trials: 5,
  iterations: 12,
  firstIteration: 3000,
  graph: { links: NAMES.map((name, index) => [name, NAMES[(index + 1) % 3]]) },
  network: { wakeProbability: 0.6, maxWakeGap: 2, maxLosses: 2, maxDelay: 2 },
  algorithms: ['centralized', 'rasgp'],
  sweep: { 'network.lossProbability': [0, 0.5] },
};

async function save(name, options) {
  const folder = join(root, name);
  const trace = await traceExperiment(EXPERIMENT, 4, options);
  await writeTrace(trace, folder, { earlier: await replaceableFiles(folder), figures: false });
  const text = (file) => readFileSync(join(folder, file), 'utf8');
  const table = (file) => Papa.parse(text(file), { header: true, dynamicTyping: true, skipEmptyLines: true }).data;
  return { folder, trace, text, table };
}

test('the files alone are enough to repeat the rounds by multiplying', async () => {
  const { text, table } = await save('whole', { case: 1, from: 3004, matrices: true });
  const entriesOf = (file) => {
    const lines = text(file).trim().split('\n');
    const [size, ...entries] = lines.filter((line) => line[0] !== '%').map((line) => line.split(' ').map(Number));
    expect([lines[0], size[0], size[2]]).toEqual([
      '%%MatrixMarket matrix coordinate real general',
      table('rows.csv').length,
      entries.length,
    ]);
    return entries;
  };
  const rowOf = table('rows.csv').flatMap(({ row, holds }) => (holds === 'agent' ? [row] : []));
  let chi = new Map(entriesOf('start.mtx').flatMap(([row, column, value]) => (column === 2 ? [[row, value]] : [])));
  const states = table('states.csv');
  for (let k = 3004; k <= 3012; k++) {
    const now = states.filter((state) => state.k === k);
    expect(now).toHaveLength(3);
    for (const { agent, x_1, delta_1 } of now) {
      expect(chi.get(rowOf[agent])).toBeCloseTo(x_1, 13);
      chi.set(rowOf[agent], chi.get(rowOf[agent]) + delta_1);
    }
    const next = new Map();
    for (const [row, column, value] of k < 3012 ? entriesOf(`M-${k}.mtx`) : []) {
      next.set(row, (next.get(row) ?? 0) + value * (chi.get(column) ?? 0));
    }
    chi = next;
  }
  const senders = table('wakings.csv').flatMap(({ k, agent, awake }) => (awake ? [[k, agent]] : []));
  expect(table('messages.csv').map(({ k, from }) => [k, from])).toEqual(senders);
  expect(table('messages.csv').map(({ fate }) => fate)).toContain('lost');
  expect(JSON.parse(text('trace.json'))).toMatchObject({
    ...{ trial: 4, from: 3004, to: 3011, Ld: 3, parameters: { 'network.lossProbability': 0.5 } },
    experiment: { algorithms: [{ label: 'rasgp' }] },
  });
});

test('names stay text in the tables and the picture', async () => {
  const { table, trace } = await save('names');
  expect(table('agents.csv').map(({ name }) => name)).toEqual(["'=1+1", NAMES[1], 'c']);
  const svg = new TextDecoder().decode(await drawTrace(trace, 'svg'));
  expect(svg).toContain('agent &lt;b&gt;"x", y&lt;/b&gt;');
  expect(svg).toContain('(b) Weights');
});

test('a trial that diverges is drawn up to that point', async () => {
  const trace = await traceExperiment({ iterations: 300, graph: { agents: 12 }, step: { size: 1e4, decay: 0 } }, 0);
  expect(trace.states.at(-1).errors.some(Number.isFinite)).toBe(false);
  const svg = new TextDecoder().decode(await drawTrace(trace, 'svg'));
  expect(svg).toContain('median and range');
  expect(svg).not.toMatch(/NaN|Infinity/);
});

test("a trace replaces an earlier one whole, but not a user's own file", async () => {
  const { folder } = await save('twice', { matrices: true });
  writeFileSync(join(folder, 'notes.txt'), '');
  await save('twice', { algorithm: 'centralized' });
  expect(readdirSync(folder).sort()).toEqual(['messages.csv', 'notes.txt', 'states.csv', 'trace.json', 'wakings.csv']);
  rmSync(join(folder, 'trace.json'));
  expect(await refusal(replaceableFiles(folder))).toContain('--overwrite');
  expect(await replaceableFiles(folder, true)).toHaveLength(3);
});

test('the command passes on its options', async () => {
  const [file, out] = [join(root, 'experiment.json'), join(root, 'command')];
  writeFileSync(file, JSON.stringify(EXPERIMENT));
  const options = '--trial 2 --case 1 --from 3001 --to 3002 --set seed=9 --matrices --no-figures --quiet';
  await buildProgram().parseAsync(['trace', file, '--out', out, ...options.split(' ')], { from: 'user' });
  expect(
    readdirSync(out)
      .filter((name) => /^(M-|trace)/.test(name))
      .sort(),
  ).toEqual(['M-3001.mtx', 'M-3002.mtx', 'trace.json']);
  expect(JSON.parse(readFileSync(join(out, 'trace.json'), 'utf8'))).toMatchObject({
    trial: 2,
    experiment: { seed: 9, network: { lossProbability: 0.5 } },
  });
});

test.each([
  [5, {}, /^--trial: .*0 to 4/],
  [0, { case: 2 }, /^--case: .*0 to 1/],
  [0, { algorithm: 'rasg' }, /^--algorithm: .*Did you mean "rasgp"/],
  [0, { from: 3005, to: 3004 }, /^--to: .*from 3005 to 3011/],
])('trial %i with %j is refused', async (trial, options, message) => {
  expect(await refusal(traceExperiment(EXPERIMENT, trial, options))).toMatch(message);
});
