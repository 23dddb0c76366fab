import { describe, expect, test } from 'vitest';
import { loadExperiment } from '../../src/input/experiment/load.js';
import { CLAIMS } from '../../src/paper/claims.js';
import { PAPER_FIGURES, paperExperiment } from '../../src/paper/experiments.js';
import { departuresOf, judgeReproduction, judgeRun } from '../../src/paper/findings.js';
import { makeResult } from '../output/tables/make-result.js';

const UNDECIDED = 'too few trials or rounds to tell';
const TESTS = CLAIMS.flatMap(({ tests }) => tests).length;

/** k·E over its plateau, for RASGP in a world where the paper is right, and in one where it is wrong throughout. */
const DIFFICULTY = {
  synchronous: 1,
  lossy: 4,
  asynchronous: 2.5,
  'random-graph': 0.5,
  'network-size': 1,
  'network-size-lossy': 4,
};
const RIGHT = (name, n, k) => 1 + (DIFFICULTY[name] * (n / 50) ** 4 * 8000) / k;
const WRONG = (name, n, k) => k / 10 / DIFFICULTY[name];

async function reproduce(excess, { names = PAPER_FIGURES, overrides = [], ...options } = {}) {
  const results = names.map(async (name) => {
    const { experiment } = await loadExperiment({ text: paperExperiment(name), name }, overrides);
    const centralized = (n) => (name.startsWith('network-size') ? n : 1);
    const error = ({ kind, n, k }) => (7 / k) * (kind === 'rasgp' ? excess(name, n, k) : centralized(n));
    return { name, result: makeResult(experiment, { error, ...options }) };
  });
  return Promise.all(results);
}

async function findings(...world) {
  return (await judgeReproduction(await reproduce(...world))).flatMap((judged) => judged.findings);
}

const verdicts = async (...world) => (await findings(...world)).map(({ verdict }) => verdict);
const all = (verdict) => new Array(TESTS).fill(verdict);

test.each([
  [1.7, 'held'],
  [2.4, 'did not hold'],
])('two methods %d times apart perform alike: %s', async (factor, verdict) => {
  const judged = await judgeReproduction(await reproduce(() => factor, { names: ['synchronous'], spread: 0.02 }));
  const alike = judged.find(({ claim }) => claim.statement.includes('very like'));
  expect(alike.findings.map((finding) => finding.verdict)).toEqual([verdict]);
});

describe('every claim', () => {
  test('holds where the paper is right', async () => {
    expect(await verdicts(RIGHT, { spread: 0.05 })).toEqual(all('held'));
  });

  test('fails where it is wrong', async () => {
    expect(await verdicts(WRONG, { spread: 0.05 })).toEqual(all('did not hold'));
  });

  test('is open when the intervals are wide or missing', async () => {
    for (const world of [RIGHT, WRONG]) {
      for (const spread of [1000, NaN]) expect(await verdicts(world, { spread })).toEqual(all(UNDECIDED));
    }
  });

  test('survives a short run', async () => {
    expect(await verdicts(WRONG, { spread: 0.05, overrides: ['iterations=2000'] })).not.toContain('did not hold');
  });

  test('is not held by trials that diverged', async () => {
    expect(await verdicts(() => Infinity)).not.toContain('held');
  });
});

test('an error that is still falling towards the bound and the baseline refutes neither', async () => {
  const [{ result }] = await reproduce((_name, _n, k) => 1e7 / k, { names: ['synchronous'] });
  expect(judgeRun(result).map((judged) => judged.findings[0].verdict)).toEqual(['held', UNDECIDED, UNDECIDED]);
});

test('settings that both end on their plateaus are compared when the first gets there', async () => {
  const options = { names: ['synchronous', 'lossy'], overrides: ['iterations=2000000', 'statistics.window=log'] };
  const slower = async (algorithm) =>
    (await findings(RIGHT, { ...options, algorithm })).find(({ names }) => names.join() === 'synchronous,lossy');
  expect((await slower(() => ({}))).verdict).toBe(UNDECIDED);
  expect((await slower(() => ({ transient: 8000 }))).verdict).toBe('held');
});

test('the measured value is that of the curves', async () => {
  const [{ result }] = await reproduce(() => 2, { names: ['synchronous'] });
  expect(judgeRun(result)[1].findings[0].measured).toContain('is 14 (12.7 to 15.4) at k = 20,050; the bound is 200');
});

test('both shares of linear speed-up have their digits', async () => {
  const share = /share of linear speed-up is \d\.\d{2,}.* against \d\.\d{2,}/;
  expect((await findings(RIGHT)).map(({ measured }) => measured)).toContainEqual(expect.stringMatching(share));
});

describe('the theorem', () => {
  /** Its verdicts where k times the error of the agents' mean is 7, and k times their own is `perAgent`. */
  async function verdictsOn(statement, perAgent, overrides = [], algorithm = undefined) {
    const results = ['asynchronous', 'random-graph'].map(async (name) => {
      const { experiment } = await loadExperiment({ text: paperExperiment(name), name }, overrides);
      const error = ({ metric, k }) => (metric === 'error' ? 7 : perAgent(name, k)) / k;
      return { name, result: makeResult(experiment, { error, algorithm }) };
    });
    const judged = await judgeReproduction(await Promise.all(results));
    const { findings } = judged.find(({ claim }) => claim.statement.includes(statement));
    return findings.filter(({ measured }) => !measured.startsWith('Needs')).map(({ verdict }) => verdict);
  }
  const worseOnCycle = (name) => (name === 'asynchronous' ? 900 : 20);

  test('is judged on agent-error, and not at all without it', async () => {
    expect(await verdictsOn('theorem’s rate', worseOnCycle)).toEqual(['did not hold', 'held']);
    expect(await verdictsOn('theorem’s rate', worseOnCycle, ['metrics=[error]'])).toEqual(['not tested', 'not tested']);
  });

  test.each([
    ['held', () => 20, []],
    ['did not hold', (name) => (name === 'asynchronous' ? 150 : 20), []],
    [UNDECIDED, (name, k) => (name === 'asynchronous' ? 20 + 2e6 / k : 20), []],
    ['not tested', () => 20, ['graph={kind: cycle, agents: 50}']],
  ])('is free of the graph only by a comparison of two: %s', async (verdict, perAgent, overrides) => {
    expect(await verdictsOn('depend on the graph', perAgent, overrides)).toEqual([verdict]);
  });

  test('is still judged when only the baseline failed the audit', async () => {
    const fault = { metric: 'error', k: 150.5, f32: 2, f64: 1 };
    const spoiled = ({ kind }) => ({ audit: { trials: 2, fault: kind === 'centralized' ? fault : null } });
    expect(await verdictsOn('theorem’s rate', () => 20, [], spoiled)).toEqual(['held', 'held']);
    expect(await verdictsOn('grow closer', () => 20, [], spoiled)).toEqual(['withheld', 'withheld']);
  });
});

test('claims whose experiments were not run are not tested', async () => {
  const found = await findings(RIGHT, { names: ['lossy'] });
  expect(found.filter(({ verdict }) => verdict !== 'not tested').map(({ names }) => names)).toEqual([
    ['lossy'],
    ['lossy'],
  ]);
  expect(found.find(({ names }) => names.join() === 'synchronous,lossy').measured).toBe('Needs synchronous');
});

describe('with overrides', () => {
  test('fewer trials leave the setting the paper’s', async () => {
    const results = await reproduce(RIGHT, {
      names: ['asynchronous'],
      overrides: ['trials=40', 'step.size=50', 'algorithms.1.period=3'],
    });
    expect(await departuresOf(results[0])).toEqual([{ key: 'trials', paper: 1000, here: 40, altersModel: false }]);
  });

  test('a changed model is flagged, and a claim that it no longer fits is not tested', async () => {
    const found = await findings(RIGHT, { overrides: ['network.maxDelay=2'] });
    expect(found.every(({ altered }) => altered)).toBe(true);
    expect(found.filter(({ verdict }) => verdict === 'not tested').map(({ names }) => names)).toEqual([
      ['synchronous'],
    ]);
  });

  test.each(['algorithms=[dsgd, centralized]', 'metrics=[disagreement]', 'step.decay=0.5', 'algorithms.0.sleep=skip'])(
    '%s tests nothing',
    async (override) => expect(await verdicts(RIGHT, { overrides: [override] })).toEqual(all('not tested')),
  );
});
