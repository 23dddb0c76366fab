import { expect, test } from 'vitest';
import { runDirectly } from '../helpers/direct-rule.js';
import { drawRule } from '../helpers/drawn-rule.js';
import { drawSimulation } from '../helpers/drawn-simulation.js';
import { drawn } from '../helpers/long.js';
import { statesOf } from '../helpers/matrix-forms.js';

const ROUNDS = 8;
/** Formulas that stand in for draws, whose order only the compiler defines. */
const UNDRAWN = {
  'uniform(d)': 'abs(tanh(z0 * (1 + id)))',
  'normal(d)': '(z0 - id / n)',
  'uniform()': '((id + 2 * k) % 5 / 5 + 0.013)',
  'normal()': '((id + k) % 4 - 1.6)',
  'coin(0.5)': '(k % 2 == 0)',
};

test('drawn rules give, on drawn networks, what their syntax trees say', async () => {
  for (let seed = 0; seed < drawn(120); seed++) {
    const rule = drawRule(seed, { neighbours: seed % 2 }).replace(/\w+\((d|0\.5|)\)/g, (call) => UNDRAWN[call] ?? call);
    const form = { start: { sd: 1 }, penalty: 'l1', mostRows: 3 };
    const simulation = drawSimulation(seed, { rule, objective: 'logistic', noise: 'none', dimension: 3, form });
    const direct = runDirectly(simulation);
    for (const state of (await statesOf(simulation, ROUNDS)).slice(1))
      expect(state.sub(direct.next().value).norm(), `seed ${seed}:\n${rule}`).toBeLessThan(1e-11);
  }
});
