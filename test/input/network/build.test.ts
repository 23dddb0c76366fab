import { expect, test } from 'vitest';
import { CERTAIN } from '../../../src/model/network/network.js';
import { networkOf, refusal } from '../graph/support.js';

const FLAWLESS = { wake: null, maxWakeGap: 1, presence: null, burst: null, loss: null, maxLosses: 0 };
const burst = { enterProbability: 0.125, leaveProbability: 0.375 };
const lossOn = (...links) => ({ links: links.map(([from, to, probability]) => ({ from, to, probability })) });

test.each([
  {},
  { maxDelay: 0, maxWakeGap: 5, maxLosses: 5 },
  { wakeProbability: [1, 1, 1, 1] },
  { lossProbability: lossOn([0, 1, 0]) },
  { burst: { ...burst, lossProbability: 0 } },
  { burst: { enterProbability: 0, leaveProbability: 0 } },
  { delayWeights: [3, 0, 0] },
])('%j has no faults and takes no draws', async (spec) => {
  const { network, notes } = await networkOf(spec);
  expect([network, notes]).toEqual([{ ...FLAWLESS, delayCuts: new Uint32Array(0) }, []]);
});

test.each([
  [{ wakeProbability: 0, maxWakeGap: 1 }, 'network.maxWakeGap: 1 allows no sleep'],
  [{ lossProbability: 1, maxLosses: 0, burst }, 'network.maxLosses: 0 allows no loss'],
])('%j cancels its own fault, with a warning', async (spec, text) => {
  const { network, notes } = await networkOf(spec);
  expect(network).toEqual({ ...FLAWLESS, delayCuts: new Uint32Array(0) });
  expect(notes).toEqual([{ level: 'warning', text: expect.stringContaining(text) }]);
});

test("the paper's asynchronous setting", async () => {
  const spec = { wakeProbability: 0.5, maxWakeGap: 3, lossProbability: 0.3, maxLosses: 3, maxDelay: 3 };
  const { network, notes } = await networkOf(spec);
  expect(notes).toEqual([]);
  expect(network).toEqual({
    ...FLAWLESS,
    wake: new Uint32Array(4).fill(32_768),
    maxWakeGap: 3,
    loss: new Uint32Array(8).fill(19_661),
    maxLosses: 3,
    delayCuts: Uint32Array.of(21_845, 43_691),
  });
});

test('a burst starts from its stationary share, and brings loss with it', async () => {
  const { network } = await networkOf({ burst, maxLosses: 4 });
  expect(network.burst).toEqual({ start: CERTAIN / 4, enter: CERTAIN / 8, leave: (3 * CERTAIN) / 8, loss: CERTAIN });
  expect(network.loss).toEqual(new Uint32Array(8));
});

test('delay weights keep inner zeros and lose trailing ones', async () => {
  expect([...(await networkOf({ delayWeights: [0, 1, 0, 3, 0] })).network.delayCuts]).toEqual([0, 16_384, 16_384]);
  expect([...(await networkOf({ delayWeights: [1e308, 1e308] })).network.delayCuts]).toEqual([32_768]);
  expect((await networkOf({ maxDelay: 1000 })).notes).toEqual([]);
});

test('links are named as the graph names its agents', async () => {
  const lossesOf = async (links, entry) => [
    ...(await networkOf({ lossProbability: lossOn(entry) }, { links })).network.loss,
  ];
  const ring = (a, b, c) => [[a, b], [b, c], [c, a]]; // prettier-ignore
  expect(await lossesOf(ring('x', 'y', 'z'), ['y', 'z', 0.5])).toEqual([0, 32_768, 0]);
  expect(await lossesOf(ring('x', 'y', 'z'), [1, 2, 0.5])).toEqual([0, 32_768, 0]);
  expect(await lossesOf(ring(1, 2, 3), [1, '2', 0.5])).toEqual([32_768, 0, 0]);
  expect(await refusal(lossesOf(ring(1, 2, 3), [0, 1, 0.5]))).toMatch(/links.0.from: .*no agent.*from 1 to 3/);
});

test.each([
  [{ lossProbability: 0.00002, maxLosses: 3 }, /0.00002 is run as 0.00001525879/],
  [{ presenceProbability: 0.99998 }, /0.99998 is run as 0.9999847/],
  [{ delayWeights: [1, 0.00002] }, /^network.delayWeights: .*is run as/],
  [{ lossProbability: lossOn([0, 1, 1]) }, /every message is lost on 1 link/],
])('%j gives a warning', async (spec, text) => {
  expect((await networkOf(spec)).notes[0]).toEqual({ level: 'warning', text: expect.stringMatching(text) });
});

test.each([
  [{ lossProbability: 1e-5 }, /^network.lossProbability: .*within 1\/65536 of 0/],
  [{ wakeProbability: [1, 1 - 1e-5, 1, 1] }, /^network.wakeProbability.1: .*within 1\/65536 of 1/],
  [{ burst: { ...burst, leaveProbability: 1e-9 } }, /^network.burst.leaveProbability: /],
  [{ delayWeights: [1, 1e-5] }, /^network.delayWeights.1: /],
  [{ delayWeights: [0, 0] }, /every weight is 0/],

  [{ wakeProbability: [1, 1] }, /2 values, but the graph has 4 agents/],
  [{ wakeProbability: 0 }, /no agent would wake.*maxWakeGap/],
  [{ wakeProbability: [1, 1, 0, 1] }, /agent 2 would never wake/],
  [{ lossProbability: 1 }, /every link.*maxLosses/],
  [{ lossProbability: lossOn([0, 1, 1], [2, 1, 1]) }, /agent 1 never hears from agent 0/],
  [{ burst: { ...burst, leaveProbability: 0 } }, /^network.burst: every message is lost/],
  [{ presenceProbability: 0 }, /no link would ever exist/],
  [{ lossProbability: lossOn([0, 2, 0.5]) }, /no link from 0 to 2/],
  [{ lossProbability: lossOn([0, 1, 0.5], [0, 1, 0.2]) }, /links.1: .*listed twice/],
])('%j is refused', async (spec, message) => {
  expect(await refusal(networkOf(spec))).toMatch(message);
});
