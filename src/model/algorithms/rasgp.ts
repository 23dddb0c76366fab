import { addScaled } from '../../support/vectors.js';
import type { AlgorithmDefinition } from './definition.js';
import { describeAlgorithm } from './descriptor.js';
import type { PushSumState } from './push-sum.js';
import type { SleepPolicy } from './step.js';

/** Puts x ← x − β·ĝ(z) before each round of a push-sum algorithm; the sleep policy decides β. */
function withGradientSteps<State extends PushSumState>(
  pushSum: AlgorithmDefinition<State, Float64Array>,
  policy: SleepPolicy,
): AlgorithmDefinition<State, Float64Array> {
  return {
    ...pushSum,
    wake(state, agent, round) {
      const beta = policy === 'catch-up' ? round.stepSum : round.step;
      addScaled(state.mass, -beta, agent.gradient(state.z));
      pushSum.wake(state, agent, round);
    },
    sleep(state, agent, round) {
      if (policy === 'every-round') addScaled(state.mass, -round.step, agent.gradient(state.z));
    },
  };
}

/** Robust Asynchronous Stochastic Gradient-Push: Algorithm 3 of Spiridonoff, Olshevsky and Paschalidis (2020). */
export const RASGP = describeAlgorithm({
  name: 'RASGP',
  citation: `@article{spiridonoff2020robust,
  author  = {Spiridonoff, Artin and Olshevsky, Alex and Paschalidis, Ioannis Ch.},
  title   = {Robust Asynchronous Stochastic Gradient-Push: Asymptotically Optimal and
             Network-Independent Performance for Strongly Convex Functions},
  journal = {Journal of Machine Learning Research},
  volume  = {21},
  pages   = {1--47},
  year    = {2020},
  eprint  = {1811.03982},
  archivePrefix = {arXiv}
}`,
  keys: ['step', 'sleep'],
  solves: 'objective',
  mass: 'robust',
  pushSum: true,
  hasRule: true,
  shiftInvariant: true,
  theorem: 'bound',
  keepsMeanBy: 'mass',
  define: ({ sleep }, { pushSum }) => withGradientSteps(pushSum, sleep),
});
