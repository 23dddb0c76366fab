import { addScaled, divide } from '../../support/vectors.js';
import { defineAlgorithm } from './definition.js';
import { describeAlgorithm } from './descriptor.js';
import { type PushSumState, startPushSum, updateRatio } from './push-sum.js';
import { withGradientSteps } from './rasgp.js';

const pushSum = defineAlgorithm<PushSumState, Float64Array>({
  init: startPushSum,
  wake(state, _agent, round) {
    divide(state.mass, round.receivers.length + 1);
    const share = state.mass.slice();
    for (const to of round.receivers) round.send(to, share);
    for (const { message } of round.inbox) addScaled(state.mass, 1, message);
    updateRatio(state);
  },
  estimate: (state) => state.z,
});

/** Stochastic gradient-push (Nedić and Olshevsky, 2016). A message carries only its own share, so lost mass is gone. */
export const GRADIENT_PUSH = describeAlgorithm({
  name: 'gradient-push',
  citation: String.raw`@article{nedic2016stochastic,
  author  = {Nedi{\'c}, Angelia and Olshevsky, Alex},
  title   = {Stochastic Gradient-Push for Strongly Convex Functions on Time-Varying Directed Graphs},
  journal = {IEEE Transactions on Automatic Control},
  volume  = {61},
  pages   = {3936--3947},
  year    = {2016},
  doi     = {10.1109/TAC.2016.2529285}
}`,
  keys: ['step', 'sleep'],
  solves: 'objective',
  mass: 'lossy',
  pushSum: true,
  keepsMeanBy: 'mass',
  define: ({ sleep }) => withGradientSteps(pushSum, sleep),
});
