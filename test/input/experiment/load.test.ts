import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, describe, expect, test } from 'vitest';
import { loadExperiment } from '../../../src/input/experiment/load.js';
import { parseExperiment } from '../../../src/input/experiment/parse.js';
import { InputError } from '../../../src/support/errors.js';
import { damaged, refusal, resultOrClearError, seeded } from '../support.js';

const folder = mkdtempSync(join(tmpdir(), 'rasgp-load-'));
afterAll(() => rmSync(folder, { recursive: true }));

function load(extension, content, overrides = []) {
  const file = join(folder, `e.${extension}`);
  writeFileSync(file, content);
  return loadExperiment({ file }, overrides);
}
const loadYaml = (text, ...overrides) => loadExperiment({ text, name: 'e.yaml' }, overrides);

const WRITTEN = {
  trials: 10_000,
  graph: { file: 'graph.edges' },
  network: { lossProbability: 0.3, maxLosses: null },
  algorithms: ['rasgp', { kind: 'r-fast', step: { size: 0.005 } }],
  sweep: { 'network.maxDelay': [1, 3] },
};
const FORMS = {
  yaml: `trials: 10_000
graph: {file: graph.edges}
network:
  lossProbability: 0.3
  maxLosses: null
algorithms:
  - rasgp
  - kind: r-fast
    step:
      size: 0.005
sweep:
  network.maxDelay: [1, 3]
`,
  toml: `trials = 1e4
graph = {file = "graph.edges"}
[network]
lossProbability = 0.3
maxLosses = inf
[[algorithms]]
kind = "rasgp"
[[algorithms]]
kind = "r-fast"
step.size = 0.005
[sweep]
network.maxDelay = [1, 3]
`,
  json: `{ "$schema": "https://example.org/schema.json", "trials": 10000, // a comment
\t"graph": {"file": "graph.edges"},
\t"network": {
\t\t"lossProbability":0.3,
\t\t"maxLosses": null},
\t/* another */ "algorithms": [
\t\t"rasgp",
\t\t{"kind": "r-fast",
\t\t "step": {
\t\t\t"size": 0.005}}],
\t"sweep": {
\t\t"network.maxDelay": [1, 3],},
}`,
};

describe.each(Object.entries(FORMS))('%s', (extension, text) => {
  test('gives the same experiment, also as Windows saves it', async () => {
    const utf16 = Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le');
    for (const content of [text, utf16, text.replace(/(?<=[:=]) /g, '\u00a0')]) {
      expect(await load(extension, content)).toMatchObject({ experiment: parseExperiment(WRITTEN), folder });
    }
  });

  test('errors have their line', async () => {
    const changed = (from, to) => refusal(() => load(extension, text.replace(from, to)));
    expect(await changed('0.3', '30')).toContain(`e.${extension}:4: network.lossProbability: `);
    expect(await changed('size', 'szie')).toContain(`e.${extension}:10: algorithms.1.step.szie: `);
    expect(await changed('[1, 3]', '[1, -3]')).toContain(`e.${extension}:12: sweep.network.maxDelay: `);
    expect(await changed('maxLosses', 'lossProbability')).toContain(`e.${extension}:5: `);
  });

  test('later errors are located by their key, and others left alone', async () => {
    const { locate } = await load(extension, text, ['seed=2']);
    const placeOf = (place) => locate(new InputError(place, 'bad', 'Mend it.')).place.replace(/^.*e\.\w+(?=:)/, '');
    expect(placeOf('graph.file')).toBe(':2: graph.file');
    expect(placeOf('algorithms.r-fast.step.size')).toBe(':10: algorithms.r-fast.step.size');
    expect(placeOf('network.maxDelay')).toBe(':12: network.maxDelay');
    expect(placeOf('noise.width')).toBe(': noise.width');
    expect(placeOf('seed')).toBe('--set seed');
    for (const place of ['graph.edges', 'graph.edges:7', '--threads']) expect(placeOf(place)).toBe(place);
  });

  test('damage gives an experiment or a clear error', async () => {
    const check = async (bytes) => void (await resultOrClearError(() => load(extension, bytes)));
    await fc.assert(fc.asyncProperty(damaged([text]), check), seeded(300));
  });
});

const laughs = Array.from({ length: 12 }, (_, level) => `a${level + 1}: &a${level + 1} [${`*a${level},`.repeat(8)}]`);

test.each([
  ['seed: 9007199254740993', /^e.yaml:1: .*too large to hold exactly/],
  ['graph:\n\tagents: 3', /^e.yaml:2: .*tab/],
  ['seed: 1\n---\nseed: 2', /second document/],
  ['seed: !!python/int 1', /tag/],
  ['name: *.csv', /no anchor/],
  [`a0: &a0 [1]\n${laughs.join('\n')}`, /aliases .* limit of 100/],
  [`a: &a 1\nb: [${'*a,'.repeat(101)}]`, /^e.yaml:2: .*limit of 100/],
  ['graph: &g {graphs: [*g]}', /holds itself/],
  [`a: ${'['.repeat(20_000)}`, /^e.yaml:1: /],
  ['graph: {__proto__: {agents: 3}}', /cannot be a key/],
  ['network: {lossProbability: 0,3}', /without a comma/],
  ['trials = 5', /\.toml/],
])('refuses YAML trap %#', async (text, message) => {
  expect(await refusal(() => loadYaml(text))).toMatch(message);
});

test('aliases, merges, empty sections and names that look like numbers work', async () => {
  const text = 'name: 1.10\nnetwork:\nalgorithms:\n- &a {kind: rasgp, sleep: skip, label: 007}\n- {<<: *a, label: b}';
  const algorithms = ['007', 'b'].map((label) => ({ kind: 'rasgp', sleep: 'skip', label }));
  expect((await loadYaml(text)).experiment).toEqual(parseExperiment({ name: '1.10', algorithms }));
});

test('a code page is fine in a comment, and refused in a value', async () => {
  expect((await load('yaml', Buffer.from('# Größe\nseed: 2 # groß', 'latin1'))).experiment.seed).toBe(2);
  expect(await refusal(() => load('yaml', Buffer.from('\nname: Größe', 'latin1')))).toMatch(/:2: .*UTF-8/);
});

test('TOML is told how to say null', async () => {
  expect(await refusal(() => load('toml', '[network]\nmaxLosses = null'))).toMatch(/:2: .*"unbounded"/);
});

describe('--set', () => {
  const rFast = { kind: 'r-fast', step: { size: 0.1 } };
  test.each([
    ['{}', ['graph.agents=20', 'trials=1e3', 'name=a: b=2'], { graph: { agents: 20 }, name: 'a: b=2' }],
    ['{}', ['algorithms.centralized.period=2'], { algorithms: ['rasgp', { kind: 'centralized', period: 2 }] }],
    ['{}', ['algorithms=[r-fast]', 'algorithms.r-fast.step.size=0.1'], { algorithms: [rFast] }],
    ['algorithms: [dsgd, r-fast]', ['algorithms[1].step.size=0.1'], { algorithms: ['dsgd', rFast] }],
    ['{}', ['problem.kind=average'], { problem: 'average' }],
    ['graph: star', ['graph.agents=5'], { graph: { kind: 'star', agents: 5 } }],
    ['noise: {kind: uniform, width: 4}', ['noise.kind=gaussian'], { noise: 'gaussian' }],
    ['graph: {kind: cycle, agents: 50}', ['graph.file=1.10'], { graph: { file: '1.10' } }],
    ['graph: {file: a, sha256: abc}', ['graph.file=b'], { graph: { file: 'b' } }],
    ['graph: {file: a, undirected: true}', ['graph.kind=star'], { graph: 'star' }],
    ['network: {maxDelay: 1}', ['network.delayWeights=[1,2]'], { network: { delayWeights: [1, 2] } }],
    ['{}', ['problem.data.centres.1=5'], { problem: { data: { centres: [1, 5] } } }],
    ['{}', ['sweep.graph.agents=[3,4]'], { sweep: { 'graph.agents': [3, 4] } }],
    ['sweep: {seed: [1, 2]}', ['seed=5'], { seed: 5, sweep: { seed: [5] } }],
    ['sweep: {seed: [1, 2]}', ['sweep.seed=null'], {}],
  ])('%j with %j', async (text, overrides, written) => {
    expect((await loadYaml(text, ...overrides)).experiment).toEqual(parseExperiment(written));
  });

  test('changing one alias leaves its twin alone', async () => {
    const text = 'step: &s {size: 1}\nalgorithms: [{kind: dsgd, step: *s}]';
    expect((await loadYaml(text, 'step.size=2')).experiment.algorithms[0].step).toEqual({ size: 1 });
  });

  test.each([
    [['trials='], /^--set trials=: .*a key and a value/],
    [['graph.agnts=3'], /^--set graph.agnts: .*`agents`/],
    [['network.lossProbability=30'], /^--set network.lossProbability: .*write 0.3/],
    [['algorithms.rasp.sleep=skip'], /Did you mean "rasgp"/],
    [['algorithms.2.sleep=skip'], /list of 2 values/],
    [['algorithms=rasgp,dsgd'], /\[rasgp,dsgd\]/],
    [['noise.width=2', 'noise.kind=gaussian'], /only for the kind uniform/],
    [['__proto__.polluted=1'], /not a path/],
  ])('refuses %j', async (overrides, message) => {
    expect(await refusal(() => loadYaml('{}', ...overrides))).toMatch(message);
  });

  test('damage gives an experiment or a clear error', async () => {
    const samples = [
      'algorithms.r-fast.step={size: 1}',
      'sweep.graph.kind=[star, cycle]',
      'problem.data.centres[0]=[1,2]',
    ];
    const check = async (bytes) =>
      void (await resultOrClearError(() => loadYaml(FORMS.yaml, new TextDecoder().decode(bytes))));
    await fc.assert(fc.asyncProperty(damaged(samples), check), seeded(300));
  });
});

test.each([
  ['yaml', ''],
  ['yaml', ' \n\n'],
  ['yaml', '\ufeff# trials: 5\n'],
  ['yaml', '---\n'],
  ['toml', ''],
  ['toml', '# trials = 5\n'],
  ['json', '// nothing\n'],
])('the empty %s file %j is refused, and what the message offers gives the defaults', async (extension, content) => {
  const message = await refusal(() => load(extension, content, ['seed=2']));
  const [, least] = /empty.*[Ww]rite (\{\}|name = "\w+")/.exec(message);
  expect((await load(extension, least)).experiment).toEqual(parseExperiment({}));
});

test('text with only comments, as from standard input, is refused', async () => {
  expect(await refusal(() => loadYaml('# nothing\n'))).toMatch(/^e\.yaml: it is empty/);
});
