import { describe, expect, test } from 'vitest';
import { loadExperiment } from '../../../src/input/experiment/load.js';
import { parseExperiment } from '../../../src/input/experiment/parse.js';
import { reproductionPage, runPage } from '../../../src/output/report/pages.js';
import { paperExperiment } from '../../../src/paper/experiments.js';
import { HOSTILE, makeResult } from '../tables/make-result.js';

const FIGURE = { name: 'error', caption: 'A caption.', svg: '<svg/>' };

/** The page as it reads, with a bar after each cell. */
function textOf(page) {
  const text = page
    .replaceAll('\u00A0', ' ')
    .replace(/<\/t[dh]>/g, '|')
    .replace(/<[^>]*>/g, '');
  return text.replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code));
}

function reportOf(input, options = {}, summary = {}) {
  const result = makeResult({ iterations: 300, ...input }, options);
  Object.assign(result.summary, summary);
  return runPage(result, [FIGURE]);
}

describe('the report of a run', () => {
  test('has its errors, ratios, theory, network, messages and notes', () => {
    const algorithm = ({ kind }) =>
      kind === 'dsgd'
        ? { backend: { name: 'reference', precision: 'f64' }, brokenAssumptions: ['No.'] }
        : { transient: 250.5 };
    const notes = [
      { level: 'info', text: 'Read 270 rows.' },
      { level: 'warning', text: 'The steps are too large.' },
    ];
    const text = textOf(
      reportOf({ algorithms: ['rasgp', 'dsgd'] }, { error: () => 2, spread: 1, algorithm }, { notes }),
    );
    for (const expected of [
      'dsgd|350|2 (1 to 4)|0.625 (0.5 to 0.75)|0 of 1,000|reference, f64|',
      'rasgp|50/k|701|7|200|250|',
      'dsgd|50/k|701|7|–|not within the run|',
      'dsgd: No.',
      '50|100|3|0.25|1|2|1, −2|',
      'rasgp|2,000|1,400|70.0%|',
      'network.maxDelay|1|',
      ...notes.map((note) => note.text),
    ]) {
      expect(text).toContain(expected);
    }
  });

  test('cites the methods that ran, and no others', () => {
    const keys = (algorithms) => textOf(reportOf({ algorithms })).match(/(?<=@\w+\{)\w+/g);
    expect(keys(['rasgp', 'centralized'])).toEqual(['spiridonoff2020robust']);
    expect(keys(['r-fast', 'gradient-push', 'dsgd']).slice(1)).toEqual([
      'zhu2023rfast',
      'nedic2016stochastic',
      'lian2017can',
    ]);
  });

  test.each([
    [
      "rasgp run 'my file.yaml' --set 'name=it'\\''s --set' --out x",
      "rasgp trace 'my file.yaml' --set 'name=it'\\''s --set'",
    ],
    ['rasgp reproduce lossy --quick --set seed=2', 'rasgp init lossy | rasgp trace - --set seed=2'],
    ['rasgp run -', 'rasgp trace experiment.json'],
    [null, 'rasgp trace experiment.json'],
  ])('says how to replay a spike of `%s`', (command, trace) => {
    const input = { algorithms: ['centralized', { kind: 'rasgp', label: 'a b' }], sweep: { seed: [1, 2] } };
    const text = textOf(
      reportOf(input, { algorithm: () => ({ spikes: [{ trial: 17, k: 250.5, value: null }] }) }, { command }),
    );
    expect(text).toContain(`trial 17: diverged at k = 250|${trace} --case 1 --algorithm 'a b' --trial 17 --from 200|`);
    expect(text).toContain(
      trace.endsWith('.json') ? 'rasgp run experiment.json --backend wasm --precision f32' : command,
    );
  });

  test('holds its experiment as a file that can be run', () => {
    const input = { name: '</code>', iterations: 300, sweep: { seed: [1, 2] } };
    const [file] = /(?<=<\/summary>).*(?=<\/details>)/s.exec(reportOf(input));
    expect(parseExperiment(JSON.parse(textOf(file)))).toEqual(parseExperiment(input));
  });

  test('keeps users’ text as text, and fetches nothing', () => {
    const hostile = `${HOSTILE[1]}${HOSTILE[2]}"'`;
    const input = {
      name: hostile,
      algorithms: [{ kind: 'rasgp', label: hostile }, 'dsgd'],
      sweep: { 'algorithms.1.label': HOSTILE },
    };
    const summary = { command: `rasgp run ${hostile}`, notes: [{ level: 'warning', text: hostile }], version: hostile };
    const page = reportOf(input, { algorithm: () => ({ brokenAssumptions: [hostile] }) }, summary);
    expect(page).not.toMatch(/<script|<image|<\/text/);
    expect(textOf(page)).toContain(`${hostile}|350|`);
    expect(page.match(/(?<= (src|href)=")[^:"]*/g)).toEqual(['data', 'data']);
  });
});

test.each([
  [['rasgp', 'dsgd'], true, false],
  [['rasgp', 'centralized'], false, true],
  [['centralized', 'rasgp', 'dsgd'], false, true],
  [['rasgp', 'dsgd', 'centralized'], true, true],
])('the ratios of %j are called paired only where they share draws', (algorithms, paired, unpaired) => {
  const text = textOf(runPage(makeResult({ algorithms }), []));
  expect([text.includes('is paired'), text.includes('is not paired')]).toEqual([paired, unpaired]);
});

test('the report opens with a summary, and has each cost to the target and all that tuning tried', () => {
  const tried = [0.1, 9].map((size, at) => ({
    values: { 'step.size': size },
    value: at ? null : 0.25,
    diverged: 2 * at,
    trials: at ? 2 : undefined,
    settledAt: null,
  }));
  const outcomes = [
    {
      costToTarget: { k: { value: 300, low: 200, high: null } },
      tuned: tried[0].values,
      tuning: { metric: 'gap', trials: 8, chosen: 0, tried },
    },
    { costToTarget: { k: { value: null, low: null, high: null } } },
  ];
  const input = { metrics: ['gap'], algorithms: [{ kind: 'dgd', tune: { 'step.size': [0.1, 9] } }, 'extra'] };
  const result = makeResult(input, {
    error: ({ position }) => 1 + position,
    algorithm: ({ position }) => outcomes[position],
  });
  result.summary.target = { metric: 'gap', value: 1.5 };
  const [opening, rest] = textOf(runPage(result, [FIGURE])).split('Figures');
  expect(opening).toContain('The lowest final objective gap is that of DGD, 1 (0.909 to 1.1). By the medians');
  expect(opening).toContain('It is not reached by EXTRA.');
  for (const row of [
    'at most 1.5',
    'dgd|300 (200 to not reached)|',
    'extra|not reached|',
    '0.1|0.25|8|–|chosen|',
    '9|diverged|2|2 of 2|–|',
  ]) {
    expect(rest).toContain(row);
  }
});

test('the report of a reproduction gives verdicts, and says what was left out or changed', async () => {
  const overrides = ['trials=60', 'noise.width=2'];
  const { experiment } = await loadExperiment({ text: paperExperiment('synchronous'), name: 'paper' }, overrides);
  const results = [{ name: 'synchronous', result: makeResult(experiment), drawn: [FIGURE] }];
  const text = textOf(await reproductionPage(results, 'rasgp reproduce synchronous'));
  for (const expected of [
    'too few trials or rounds to tell: 1; not tested: 15; held: 2',
    'not run: lossy, asynchronous',
    'synchronous|heldon one draw of the datawith settings that are not the paper’s|Edist/Ec is 1 (0.826 to 1.21) at k = 20,050.|',
    'trials|1000|60|',
    'noise.width|4|2|',
    'rasgp reproduce synchronous',
  ]) {
    expect(text).toContain(expected);
  }
});
