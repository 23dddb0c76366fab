import { expect, test } from 'vitest';
import { runExperiment } from '../../src/run/run.js';
import { planOf } from '../helpers/running.js';

test('where rounding in the running sums stalls the reference, and only there, the result says so', async () => {
  const outcome = async (delay, backend) => {
    const network = { delayWeights: [...Array(delay - 1).fill(0), 1] };
    const experiment = {
      trials: 1,
      iterations: 800,
      graph: { kind: 'complete', agents: 3 },
      network,
      problem: 'average',
    };
    const { curves, summary } = await runExperiment(
      { ...experiment, algorithms: ['raps'], metrics: ['agent-error'] },
      { backend, precision: 'f64', threads: 1 },
    );
    return { stalls: curves[0].mean.at(-1) > 1e-6, warns: summary.notes.some(({ text }) => /running sums/.test(text)) };
  };
  expect(await outcome(60, 'reference')).toEqual({ stalls: true, warns: true });
  expect(await outcome(60, 'wasm')).toEqual({ stalls: false, warns: false });
  expect(await outcome(10, 'reference')).toEqual({ stalls: false, warns: false });
});

test("the warning on step size leaves out users' algorithms, for which its bound need not hold", async () => {
  const warnings = async (algorithms) => {
    const { notes } = await planOf({ graph: { agents: 4 }, step: { size: 10, decay: 0 }, algorithms }, 'examples');
    return notes.filter(({ level }) => level === 'warning').map(({ text }) => text);
  };
  const own = { module: './heavy-ball.js' };
  expect(await warnings([own])).toEqual([]);
  expect(await warnings([own, 'rasgp'])).toEqual([expect.stringContaining('The first steps of rasgp are too large')]);
});

test.each([
  ['z = mix(z) - step * grad(z)', []],
  ['Z = mix(z) - step * grad(z)', [/:4:3: Z is set and never read/]],
  ['z = mix(z) + step * grad(z)', [/`error` of mine rose from .* not converging/]],
])('the rule %s gets the warnings %s', async (line, expected) => {
  const algorithms = [{ label: 'mine', equations: `start:\n  z = z0\nwake:\n  ${line}` }];
  const experiment = { trials: 4, iterations: 400, graph: { agents: 4 }, step: { size: 0.02, decay: 0 }, algorithms };
  const { summary } = await runExperiment({ ...experiment, problem: { penalty: 2 } }, { threads: 1 });
  const warnings = summary.notes.filter(({ level }) => level === 'warning').map(({ text }) => text);
  expect(warnings).toEqual(expected.map((pattern) => expect.stringMatching(pattern)));
});
