import { Matrix } from 'ml-matrix';
import { describe, expect, it } from 'vitest';
import { fitLine } from '../../../src/analysis/statistics/regression.js';
import { wakeGaps } from '../../../src/analysis/theory/waking.js';
import { gradientOf } from '../../../src/model/problem/gradient.js';
import { minimize } from '../../../src/model/problem/minimize.js';
import { smoothObjective } from '../../../src/model/problem/smooth.js';
import { FAULTY, planOf, runHere } from '../../helpers/running.js';

const GENTLE = { penalty: 5, data: { pointsPerAgent: 6, centres: [-0.5, 0.5], partition: 'by-label' } };
const ONE_WAY = { kind: 'directed-cycle', agents: 5 };
const squaredDistance = (a, b) => a.reduce((sum, value, c) => sum + (value - b[c]) * (value - b[c]), 0);

/** ∇f_i as a function of the agent and z, with the simulation that it belongs to. */
async function gradientsOf(input) {
  const { simulation } = (await planOf(input)).cases[0].jobs[0];
  const addGradient = await gradientOf(simulation);
  const gradient = (agent, z) => {
    const sum = new Float64Array(z.length);
    addGradient(agent, z, new Uint32Array(0), sum);
    return sum;
  };
  return { ...simulation, gradient };
}

describe('RAPS', () => {
  const AVERAGING = { trials: 8, graph: ONE_WAY, network: FAULTY, metrics: ['agent-error'] };

  it('brings every agent of every trial to the average, to 1e-12, under loss, delay and sleep', async () => {
    const problem = { kind: 'average', values: [3, 1, 4, 1, 5] };
    const { summary, curves } = await runHere({ ...AVERAGING, problem, iterations: 2000, statistics: { window: 50 } });
    const [{ optimum, algorithms }] = summary.cases;
    expect(optimum).toEqual([2.8]);
    // The sum over trials and agents bounds each of its terms.
    expect(Math.sqrt(8 * 5 * curves[0].mean.at(-1))).toBeLessThan(1e-12);
    expect(algorithms[0].rate.fittedLog10Gap).toBeGreaterThan(algorithms[0].rate.theoremLog10Gap);
  });

  it.each(['f32', 'f64'])('has its rate fitted in %s, to the root that the delayed mixing gives', async (precision) => {
    // Mail takes a round, so the slowest mode of a cycle obeys 3λ² = λ + 2·cos(2π/n).
    const rate = (1 + Math.sqrt(1 + 24 * Math.cos((2 * Math.PI) / 10))) / 6;
    const input = { trials: 1, iterations: 1003, graph: { agents: 10 }, problem: 'average', metrics: ['agent-error'] };
    const { summary } = await runHere({ ...input, statistics: { window: 10 } }, { precision });
    expect(summary.cases[0].algorithms[0].rate.fitted).toBeCloseTo(rate, 3);
  });

  it("has the theorem's rate, where a double can check it", async () => {
    const { summary } = await runHere({ trials: 1, iterations: 1, graph: { agents: 2 }, problem: 'average' });
    const lambda = (1 - 2 * (2 ** -4) ** 6) ** (1 / 8);
    expect(summary.cases[0].algorithms[0].rate.theoremLog10Gap).toBeCloseTo(Math.log10(1 - lambda), 6);
    expect(summary.notes.at(-1).text).toMatch(/No rate was fitted.*agent-error/);
  });

  it('tracks the moving mean when perturbed, as closely as the perturbations are small', async () => {
    const algorithms = [0, 0.5].map((decay) => ({
      kind: 'perturbed-raps',
      label: `${decay}`,
      perturbation: { decay },
    }));
    const input = {
      ...AVERAGING,
      trials: 200,
      iterations: 8000,
      problem: 'average',
      graph: { kind: 'complete', agents: 5 },
    };
    const { curves } = await runHere({ ...input, algorithms, statistics: { window: 500 } });
    [0, -1].forEach((expected, index) => {
      const [k, estimate] = [curves[index].k, curves[index].estimate].map((values) => values.slice(2).map(Math.log));
      const { slope, slopeMargin } = fitLine(k, estimate);
      // The margin is 2.2 standard errors. The mean itself wanders off with a slope of +1, or of about 0.
      expect(slopeMargin).toBeLessThan(0.1);
      expect(Math.abs(slope - expected)).toBeLessThan(1.5 * slopeMargin);
    });
  });
});

describe('with unequal wake rates', () => {
  it('`skip` settles at the optimum of the sum weighted by those rates, and `catch-up` at z*', async () => {
    const input = {
      trials: 40,
      iterations: 40_000,
      graph: { kind: 'complete', agents: 4 },
      network: { wakeProbability: [0.1, 0.1, 1, 1], maxWakeGap: 10 },
      problem: GENTLE,
      noise: { width: 1 },
      algorithms: ['catch-up', 'skip'].map((sleep) => ({ kind: 'rasgp', label: sleep, sleep })),
      statistics: { window: 1000 },
    };
    const { gradient, network, problem } = await gradientsOf(input);
    const gaps = wakeGaps(network, 4);
    const weighted = (agent, z) => gradient(agent, z).map((value) => value / gaps[agent].mean);
    const settled = minimize(smoothObjective({ dimension: 3, gradient: weighted }, 4), problem.optimum);
    const bias = squaredDistance(settled, problem.optimum);
    const [catchUp, skip] = (await runHere(input, { precision: 'f32' })).curves;
    expect(Math.abs(skip.mean.at(-1) - bias)).toBeLessThan(3.5 * skip.se.at(-1));
    expect(catchUp.mean.at(-1)).toBeLessThan(bias / 1000);
  });
});

describe('gradient-push', () => {
  const PAIR = {
    trials: 20,
    iterations: 4000,
    graph: ONE_WAY,
    problem: GENTLE,
    algorithms: ['rasgp', 'gradient-push'],
  };
  const largestRelativeGap = ([a, b]) =>
    Math.max(...a.mean.map((value, window) => Math.abs(b.mean[window] / value - 1)));

  it('follows RASGP without loss or overtaking, and parts from it with overtaking', async () => {
    const sleep = { wakeProbability: 0.5, maxWakeGap: 3 };
    const gapWith = async (maxDelay) =>
      largestRelativeGap((await runHere({ ...PAIR, network: { ...sleep, maxDelay } })).curves);
    expect(await gapWith(1)).toBeLessThan(1e-10);
    expect(await gapWith(2)).toBeLessThan(1e-10);
    expect(await gapWith(4)).toBeGreaterThan(1e-4);
  });

  it('fails under a little loss, while RASGP converges', async () => {
    const { curves, summary } = await runHere({ ...PAIR, network: { lossProbability: 0.05, maxLosses: 2 } });
    const [robust, plain] = curves;
    expect(robust.ciLow.at(-1) * robust.k.at(-1)).toBeLessThan(summary.cases[0].algorithms[0].plateau);
    expect(robust.ciHigh.at(-1)).toBeLessThan(robust.ciLow[0] / 5);
    expect(plain.ciLow.at(-1)).toBeGreaterThan(plain.ciHigh[0]);
  });
});

describe('r-fast', () => {
  it('converges linearly with exact gradients and a constant step, under loss, delay and sleep', async () => {
    const { curves } = await runHere({
      trials: 20,
      iterations: 6000,
      graph: ONE_WAY,
      network: FAULTY,
      problem: GENTLE,
      noise: 'none',
      metrics: ['agent-error'],
      algorithms: [{ kind: 'r-fast', step: { size: 0.05, decay: 0 } }],
      statistics: { window: 500 },
    });
    const { estimate, mean } = curves[0];
    const falls = estimate.slice(2).map((value, window) => Math.log(estimate[window + 1] / value));
    expect(Math.min(...falls)).toBeGreaterThan(0.8 * Math.max(...falls));
    expect(mean.at(-1)).toBeLessThan(1e-18);
  });
});

describe('synchronous dsgd', () => {
  it('is z ← W(z − αg) with Metropolis weights', async () => {
    const input = {
      trials: 1,
      iterations: 30,
      graph: {
        links: [
          [0, 1],
          [1, 2],
          [1, 3],
          [2, 3],
        ],
        undirected: true,
      },
      problem: GENTLE,
      noise: 'none',
      metrics: ['agent-error'],
      algorithms: ['dsgd'],
      statistics: { window: 1 },
    };
    const weights = new Matrix([
      [9, 3, 0, 0],
      [3, 3, 3, 3],
      [0, 3, 5, 4],
      [0, 3, 4, 5],
    ]).div(12);
    const { gradient, problem } = await gradientsOf(input);
    const { k, mean } = (await runHere(input)).curves[0];
    let z = Matrix.ones(4, 3);
    k.forEach((index, round) => {
      const rows = z.to2DArray();
      expect(mean[round]).toBeCloseTo(
        rows.reduce((sum, row) => sum + squaredDistance(row, problem.optimum) / 4, 0),
        12,
      );
      const gradients = new Matrix(rows.map((row, agent) => [...gradient(agent, row)]));
      z = weights.mmul(z.sub(gradients.mul(4 / (index - 1))));
    });
  });
});
