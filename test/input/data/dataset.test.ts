import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { drawShares } from '../../../src/input/data/dirichlet.js';
import { openStream, Purpose } from '../../../src/model/random.js';
import { refusal } from '../support.js';
import { build, rowsOf } from './support.js';

const mean = (values) => values.reduce((a, b) => a + b) / values.length;
const variance = (values) => mean(values.map((value) => value * value)) - mean(values) * mean(values);

/** The first feature of each agent's rows. */
function holdings(data) {
  const firsts = rowsOf(data).map(([first]) => first);
  return Array.from(data.rowStart.subarray(1), (end, agent) => firsts.slice(data.rowStart[agent], end));
}

describe('synthetic data', () => {
  test("is the paper's by default: means and variances within 4 standard errors", async () => {
    const data = await build(null, {}, { agents: 100 });
    expect([...data.rowStart.subarray(0, 3)]).toEqual([0, 50, 100]);
    expect(data.targets.subarray(50, 100).reduce((a, b) => a + b)).toBe(0);
    for (const [label, centre] of [
      [-1, 1],
      [1, 3],
    ]) {
      for (const c of [0, 1]) {
        const values = rowsOf(data)
          .filter((row) => row[2] === label)
          .map((row) => row[c]);
        expect(Math.abs(mean(values) - centre)).toBeLessThan(4 * Math.sqrt(0.75 / 2500));
        expect(Math.abs(variance(values) - 0.75)).toBeLessThan(4 * 0.75 * Math.sqrt(2 / 2500));
      }
    }
  });

  test("an agent's points depend on the seed, and not on n or the objective", async () => {
    const few = rowsOf(await build(null, {}, { agents: 2 }));
    expect(rowsOf(await build(null, {}, { agents: 5, targets: 'values' })).slice(0, 100)).toEqual(few);
    expect(rowsOf(await build(null, {}, { agents: 2, seed: 2 }))[0]).not.toEqual(few[0]);
  });

  test('takes its size and centres from the keys', async () => {
    const data = await build(null, { centres: [[1, 2, 3], 9], variance: 0, pointsPerAgent: 1 }, { agents: 2 });
    expect(rowsOf(data)).toEqual([
      [1, 2, 3, -1],
      [9, 9, 9, 1],
    ]);
    expect(await refusal(() => build(null, { centres: [[1], 2], features: 2 }))).toMatch(/^problem.data.centres: /);
    expect(await refusal(() => build(null, { pointsPerAgent: 1e8 }, { agents: 1e6 }))).toMatch(/limit/);
  });
});

describe('partitions', () => {
  const table = (count) => `x,label\n${Array.from({ length: count }, (_, row) => `${row + 10},${row % 2}\n`).join('')}`;
  const deal = async (partition, count, agents, context) =>
    holdings(await build(table(count), { partition }, { agents, ...context }));

  test('contiguous gives the first agents one more, and by-label sorts first', async () => {
    expect(await deal('contiguous', 7, 3)).toEqual([
      [10, 11, 12],
      [13, 14],
      [15, 16],
    ]);
    expect(await deal('by-label', 7, 3)).toEqual([
      [10, 12, 14],
      [11, 16],
      [13, 15],
    ]);
  });

  test('rows of other classes are left out before dealing', async () => {
    const data = await build('5,c\n6,c\n1,a\n2,b\n', { classes: ['a', 'b'] }, { agents: 2 });
    expect(holdings(data)).toEqual([[1], [2]]);
  });

  test.each(['shuffled', 'dirichlet', { kind: 'dirichlet', concentration: 1e-320 }])(
    '%j deals each row once, by the seed',
    async (partition) => {
      const dealt = await deal(partition, 200, 7);
      expect(dealt.flat().sort((a, b) => a - b)).toEqual((await deal('contiguous', 200, 1))[0]);
      expect(await deal(partition, 200, 7)).toEqual(dealt);
      expect(await deal(partition, 200, 7, { seed: 2 })).not.toEqual(dealt);
    },
  );

  test("Dirichlet dealing ignores the file's order: mean places agree within 4 standard errors", async () => {
    for (const rows of await deal({ kind: 'dirichlet', concentration: 1_000 }, 2_000, 4)) {
      expect(Math.abs(mean(rows) - 1_000)).toBeLessThan((4 * 2_000) / Math.sqrt(12 * rows.length));
    }
  });

  test('a small concentration separates the classes, and a large one mixes them', async () => {
    const skew = async (concentration) => {
      const dealt = await deal({ kind: 'dirichlet', concentration }, 2_000, 20);
      return dealt.reduce((sum, rows) => sum + Math.abs(rows.reduce((net, x) => net + (x % 2 ? 1 : -1), 0)), 0) / 2_000;
    };
    expect(await skew(0.02)).toBeGreaterThan(0.8);
    expect(await skew(1_000)).toBeLessThan(0.05);
  });

  test.each([0.1, 1, 5])('Dirichlet(%d) shares have the right second moment, within 4 standard errors', (alpha) => {
    const stream = openStream(1, Purpose.partition);
    const squares = Array.from({ length: 20_000 }, () => drawShares(4, alpha, stream)[0] ** 2);
    const exact = (alpha + 1) / (4 * (4 * alpha + 1));
    expect(Math.abs(mean(squares) - exact)).toBeLessThan(4 * Math.sqrt(variance(squares) / squares.length));
  });

  test('agents without rows are reported', async () => {
    expect((await build(table(4), {}, { agents: 6 })).notes).toMatch(/leaves 2 of the 6 agents without rows/);
  });

  test('a column names agents by the graph, by id, or by first appearance', async () => {
    const owned = (sites, context) => {
      const content = `x,label,site\n${sites.map((site, row) => `${row}.5,${row % 2},${site}\n`).join('')}`;
      return build(content, { partition: { column: 'site' } }, { agents: 2, ...context });
    };
    expect(holdings(await owned(['NA', 'EU', 'NA']))).toEqual([[0.5, 2.5], [1.5]]);
    expect(holdings(await owned([10, 9, '10.0']))).toEqual([[1.5], [0.5, 2.5]]);
    expect(holdings(await owned(['NA', 'EU'], { agents: 3, names: ['EU', 'AS', 'NA'] }))).toEqual([[1.5], [], [0.5]]);
    expect(await refusal(() => owned(['Oslo', 'Rom'], { names: ['Oslo', 'Rome'] }))).toMatch(
      /^d:3: .*Did you mean "Rome"/,
    );
    expect(await refusal(() => owned(['a', 'b', 'c']))).toMatch(/Set `graph.agents` to 3/);
    expect(await refusal(() => build(null, { partition: { column: 1 } }))).toMatch(/synthetic/);
  });
});

test('standardizing gives mean 0 and variance 1 at any scale, and 0 for a constant', async () => {
  const data = await build('1e300,1000000001,0.1,0\n-1e300,1000000002,0.1,1\n0,1000000003,0.1,1\n', {
    standardize: true,
  });
  const root = Math.sqrt(1.5);
  const expected = [root, -root, 0, -root, 0, 0, 0, root, 0];
  data.features.forEach((value, index) => expect(value).toBeCloseTo(expected[index], 14));
  expect(data.notes).toMatch(/1 constant feature/);
});

test('a long file is read to the last bit', async () => {
  const text = readFileSync(new URL('../../fixtures/instances/svm50.csv', import.meta.url), 'utf8');
  const expected = text
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => line.split(',').map(Number));
  expect(rowsOf(await build(text, {}, { agents: 50 }))).toEqual(expected);
});
