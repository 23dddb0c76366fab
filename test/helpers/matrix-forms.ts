import { Matrix } from 'ml-matrix';
import { trialStarter } from '../../src/backends/reference/simulator.js';

/** Entry (i, j) of `hears` is 1 for a link from j to i. Without `bothEnds`, the weights are uniform. */
export function metropolis(hears, bothEnds = true) {
  const degrees = hears.sum('row');
  const W = Matrix.zeros(hears.rows, hears.rows).apply(function (i, j) {
    this.set(i, j, hears.get(i, j) / (1 + Math.max(degrees[i], bothEnds ? degrees[j] : 0)));
  });
  return W.add(Matrix.diag(W.sum('row').map((sum) => 1 - sum)));
}

/** The default W and the column-stochastic C, from their definitions. */
export function linkMatrices({ agents, outStart, targets }) {
  const hears = Matrix.zeros(agents, agents);
  for (let from = 0; from < agents; from++) {
    for (const to of targets.subarray(outStart[from], outStart[from + 1])) hears.set(to, from, 1);
  }
  const shares = hears.sum('column').map((degree) => degree + 1);
  return { W: metropolis(hears, hears.isSymmetric()), C: Matrix.add(hears, Matrix.eye(agents)).divRowVector(shares) };
}

/** The agents' estimates as the rows of a matrix, at the start and after each round of trial 0 on the reference. */
export async function statesOf(simulation, rounds) {
  const trial = (await trialStarter(simulation))(0);
  const state = () => new Matrix(trial.estimates().map((z) => Array.from(z)));
  return [state(), ...Array.from({ length: rounds }, () => (trial.advance(), state()))];
}

export const LOSS_VALUES = {
  svm: (score, label) => (label * score < 0 ? 0.5 - label * score : Math.max(1 - label * score, 0) ** 2 / 2),
  logistic: (score, label) => Math.max(-label * score, 0) + Math.log1p(Math.exp(-Math.abs(score))),
  'least-squares': (score, target) => (score - target) ** 2 / 2,
};
