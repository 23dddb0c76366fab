import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { expect, test } from 'vitest';
import { measureGraph } from '../../../src/analysis/graph/measures.js';
import { allDistances, degreesOf, graphOf, pairsOf } from '../../input/graph/support.js';

const { cos, PI } = Math;
const ringGap = (n) => (2 - 2 * cos((2 * PI) / n)) / 3;

const CLOSED_FORMS = [
  [{ kind: 'complete', agents: 1 }, 0, 1],
  [{ kind: 'complete', agents: 30 }, 1, 1],
  [{ kind: 'cycle', agents: 50 }, 25, ringGap(50)],
  [{ kind: 'cycle', agents: 301 }, 150, ringGap(301)],
  [{ kind: 'directed-cycle', agents: 50 }, 49, 1 - cos(PI / 50)],
  // Ying et al. (2021): 2/(1 + ⌈log₂ n⌉) for even n.
  [{ kind: 'exponential', agents: 32 }, 5, 2 / 6],
  [{ kind: 'star', agents: 40 }, 2, 1 / 2],
  [{ kind: 'torus', agents: 50 }, 7, (2 - 2 * cos((2 * PI) / 10)) / 5],
];

test.each(CLOSED_FORMS)('%j meets its closed forms, however it is numbered', async (spec, diameter, gap) => {
  const { graph } = await graphOf(spec);
  const swap = (agent) => (agent < 2 ? 1 - agent : agent);
  const swapped = graph.agents > 1 ? await graphOf({ links: pairsOf(graph).map((pair) => pair.map(swap)) }) : { graph };
  for (const measures of [measureGraph(graph), measureGraph(swapped.graph)]) {
    expect(measures.diameter).toBe(diameter);
    expect(measures.spectralGap / gap).toBeCloseTo(1, 7);
  }
});

test('a negative eigenvalue can set the gap', async () => {
  const links = [0, 1, 2, 3, 4].flatMap((a) => [5, 6, 7, 8, 9].map((b) => [a, b]));
  const { graph } = await graphOf({ links, undirected: true });
  expect(measureGraph(graph).spectralGap).toBeCloseTo(1 - 4 / 6, 10);
});

test.each(['random', 'geometric', 'small-world', 'random-regular', 'path', 'grid'])(
  'the measures of a %s graph agree with all its eigenvalues and distances',
  async (kind) => {
    for (const agents of [5, 24, 60]) {
      const { graph } = await graphOf(
        kind === 'random' ? { kind, agents, linkProbability: 4 / agents } : { kind, agents },
      );
      const shares = degreesOf(graph).map((degree) => 1 / (degree + 1));
      const matrix = Matrix.diag(shares);
      for (const [from, to] of pairsOf(graph)) matrix.set(to, from, shares[from]);
      const { realEigenvalues, imaginaryEigenvalues } = new EigenvalueDecomposition(matrix);
      const moduli = realEigenvalues.map((real, i) => Math.hypot(real, imaginaryEigenvalues[i])).sort((a, b) => b - a);
      expect(measureGraph(graph)).toEqual({
        diameter: Math.max(...allDistances(agents, pairsOf(graph)).flat()),
        spectralGap: expect.closeTo(1 - moduli[1], 9),
      });
    }
  },
);

test('a large ring is measured, and a large irregular graph is not', async () => {
  const ring = measureGraph((await graphOf({ agents: 10_000 })).graph);
  expect([ring.diameter, ring.spectralGap / ringGap(10_000)]).toEqual([5000, expect.closeTo(1, 6)]);
  const { graph } = await graphOf({ kind: 'random', agents: 5000, linkProbability: 0.003 });
  expect(measureGraph(graph)).toEqual({ diameter: null, spectralGap: null });
});
