import { expect, test } from 'vitest';
import { brokenAssumptions } from '../../src/analysis/theory/theorems.js';
import { planOf } from '../helpers/running.js';

const rule = (label, line) => ({ label, equations: `start:\n  z = z0\nwake:\n  ${line}` });

function plan(network, algorithms = ['rasgp']) {
  return planOf({ graph: { kind: 'tree', agents: 4 }, problem: { penalty: 2 }, network, algorithms });
}

async function unbounded(...setting) {
  return (await plan(...setting)).notes.filter(({ text }) => text.startsWith('Nothing bounds'));
}

test.each([
  [{ wakeProbability: 0.5 }, /run of sleep\..*Set network.maxWakeGap to/],
  [{ burst: { enterProbability: 0.125, leaveProbability: 0.375 } }, /run of loss\..*Set network.maxLosses to/],
  [{ wakeProbability: 0.5, lossProbability: 0.1 }, /network.maxWakeGap and network.maxLosses/],
  [{ schedule: 'one-agent', lossProbability: 0.1 }, /run of loss\..*Set network.maxLosses to/],
])('%j gives a warning', async (network, text) => {
  expect(await unbounded(network)).toEqual([{ level: 'warning', text: expect.stringMatching(text) }]);
});

test('the warning on unbounded loss names the methods that divide by a weight, and no others', async () => {
  const lossy = { lossProbability: 0.1 };
  const others = ['admm', 'relay-sgd', 'dgd', 'dsgd', 'centralized', rule('mixes', 'z = mix(z)')];
  expect(await unbounded(lossy, others)).toEqual([]);
  for (const entry of [
    'rasgp',
    'gradient-push',
    'sgp',
    'push-saga',
    'add-opt',
    rule('mine', 'z = push(z) / push(1)'),
  ]) {
    const [{ text }] = await unbounded(lossy, [...others, entry]);
    expect(text).toContain(`as in ${entry.label ?? entry}, a weight`);
  }
  expect(await unbounded({ ...lossy, maxLosses: 3 })).toEqual([]);
  expect(await unbounded({ schedule: 'one-link' })).toEqual([]);
});

const [SLEEP, RANDOM] = [/^Sleep is unbounded: `network.schedule`/, /^Links are present at random/];

test.each([
  ['rasgp', { schedule: 'one-agent' }, [SLEEP]],
  ['rasgp', { schedule: 'one-link' }, [SLEEP, RANDOM]],
  ['rasgp', { schedule: 'matching' }, [RANDOM]],
  ['rasgp', { symmetric: true, lossProbability: 0.2, maxLosses: 2 }, []],
  ['gradient-tracking', { schedule: 'matching' }, []],
  ['gradient-tracking', { schedule: 'one-link' }, [/agents sleep/]],
  ['extra', { schedule: 'matching' }, [/links come and go/]],
  ['extra', { schedule: 'one-agent' }, [/agents sleep/]],
  ['admm', { schedule: 'one-agent', lossProbability: 0.2 }, []],
])('%s under %j breaks the assumptions %s', async (kind, network, broken) => {
  const { simulation } = (await plan(network, [kind])).cases[0].jobs[0];
  expect(await brokenAssumptions(simulation)).toEqual(broken.map((pattern) => expect.stringMatching(pattern)));
});
