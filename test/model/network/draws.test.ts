import { expect, test } from 'vitest';
import { LOST, NetworkDraws, NOT_SENT } from '../../../src/model/network/draws.js';
import { networkOf } from '../../input/graph/support.js';

const ROUNDS = 30_000;
/** Odd out-degrees, so that some words serve two links and some one. */
const GRAPH = { kind: 'complete', agents: 4 };

/** Each agent's wakings and each link's fates, round by round. */
async function record(spec, graphSpec = GRAPH, rounds = ROUNDS) {
  const { graph, network } = await networkOf(spec, graphSpec);
  const draws = new NetworkDraws(graph, network, 11, 0);
  const wakings = Array.from(draws.awake, () => []);
  const fates = Array.from(draws.fate, () => []);
  for (let round = 0; round < rounds; round++) {
    draws.advance();
    draws.awake.forEach((awake, agent) => wakings[agent].push(awake));
    draws.fate.forEach((fate, link) => fates[link].push(fate));
  }
  return { wakings, fates };
}

/** Independent samples take each value 0, 1, … with its probability, within 4 standard errors, and no other value. */
function expectLaw(samples, law) {
  const counts = law.map((_, value) => samples.filter((sample) => +sample === value).length);
  expect(counts.reduce((a, b) => a + b)).toBe(samples.length);
  expect(samples.length).toBeGreaterThan(1000);
  law.forEach((p, value) => {
    expect(Math.abs(counts[value] - p * samples.length)).toBeLessThanOrEqual(
      4 * Math.sqrt(samples.length * p * (1 - p)),
    );
  });
}
const expectChance = (samples, p) => expectLaw(samples, [1 - p, p]);

/** The number of failures before each success. */
function runsBefore(successes) {
  const at = successes.flatMap((success, index) => (success ? [index] : []));
  return at.map((index, nth) => index - (at[nth - 1] ?? -1) - 1);
}

test('sleep is geometric for each agent, cut off at maxWakeGap', async () => {
  const rates = [0.5, 0.1, 0, 1];
  const { wakings, fates } = await record({ wakeProbability: rates, maxWakeGap: 3 });
  rates.forEach((p, agent) => expectLaw(runsBefore(wakings[agent]), [p, (1 - p) * p, (1 - p) * (1 - p)]));
  fates.forEach((link, index) =>
    expect(link.map((fate) => +(fate !== NOT_SENT))).toEqual(wakings[Math.floor(index / 3)]),
  );
});

test('without a bound, agents wake independently of each other and of the past', async () => {
  const [first, second] = (await record({ wakeProbability: 0.3 })).wakings;
  expectChance(
    first.map((awake, round) => awake & second[round]),
    0.09,
  );
  expectChance(
    runsBefore(first).map((sleep) => sleep >= 5),
    0.7 ** 5,
  );
});

test('a delivery is forced after maxLosses losses, not counting the rounds asleep', async () => {
  const { fates } = await record({ wakeProbability: 0.5, lossProbability: 0.6, maxLosses: 2 });
  const runs = fates.flatMap((link) =>
    runsBefore(link.filter((fate) => fate !== NOT_SENT).map((fate) => fate !== LOST)),
  );
  expectLaw(runs, [0.4, 0.24, 0.36]);
});

test('each link has its own loss, independent of the link that shares its word', async () => {
  const { fates } = await record({ lossProbability: { default: 0.2, links: [{ from: 0, to: 2, probability: 0.7 }] } });
  const lost = fates.map((link) => link.map((fate) => fate === LOST));
  lost.forEach((link, index) => expectChance(link, index === 1 ? 0.7 : 0.2));
  expectChance(
    lost[0].map((first, round) => first && lost[1][round]),
    0.14,
  );
});

test.each([
  [{ maxDelay: 3, lossProbability: 0.25 }, [0.25, 0.25, 0.25, 0.25]],
  [{ delayWeights: [0, 5, 0, 2, 1] }, [0, 0, 5 / 8, 0, 2 / 8, 1 / 8]],
])('delays follow %j', async (spec, law) => {
  expectLaw((await record(spec)).fates.flat(), law);
});

test('bursts and calms have geometric lengths', async () => {
  const { fates } = await record({ burst: { enterProbability: 0.1, leaveProbability: 0.3 } });
  const after = (wasLost) =>
    fates.flatMap((link) => link.slice(1).filter((_, round) => (link[round] === LOST) === wasLost));
  expectChance(
    after(false).map((fate) => fate === LOST),
    0.1,
  );
  expectChance(
    after(true).map((fate) => fate !== LOST),
    0.3,
  );
});

test('the Gilbert–Elliott chain is stationary from the first round, and moves while the sender sleeps', async () => {
  const burst = { enterProbability: 0.1, leaveProbability: 0.3, lossProbability: 0.8 };
  const many = { kind: 'complete', agents: 200 };
  const lost = (fates, ...rounds) => fates.map((link) => rounds.every((round) => link[round] === LOST));
  const mean = 0.75 * 0.05 + 0.25 * 0.8;
  const awake = await record({ burst, lossProbability: 0.05 }, many, 4);
  for (const round of [0, 3]) expectChance(lost(awake.fates, round), mean);
  // Losses t rounds apart have covariance π(1 − π)(0.8 − 0.05)²(1 − enter − leave)^t.
  const sleepy = await record({ burst, lossProbability: 0.05, wakeProbability: 0, maxWakeGap: 3 }, many, 6);
  expectChance(lost(sleepy.fates, 2, 5), mean * mean + 0.25 * 0.75 * 0.75 ** 2 * 0.6 ** 3);
});

test('a link is present independently of its losses', async () => {
  const { fates } = await record({ presenceProbability: 0.6, lossProbability: 0.5 });
  expectLaw(
    fates.flat().map((fate) => fate - NOT_SENT),
    [0.4, 0.3, 0.3],
  );
});

test('a sequence starts with its first graph and repeats', async () => {
  const graphs = [{ links: [[0, 1]] }, { links: [[1, 0]] }, { agents: 2 }];
  const { fates } = await record({}, { kind: 'sequence', graphs }, 7);
  expect(fates.map((link) => link.map((fate) => +(fate !== NOT_SENT)).join(''))).toEqual(['1011011', '0110110']);
});
