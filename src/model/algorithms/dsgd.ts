import { addScaled } from '../../support/vectors.js';
import { defineAlgorithm } from './definition.js';
import { describeAlgorithm } from './descriptor.js';
import { NewestMail } from './mail.js';

/** W_ij for neighbours of these degrees. */
export function metropolisWeight(degree: number, neighbourDegree: number): number {
  return 1 / (1 + Math.max(degree, neighbourDegree));
}

interface State {
  z: Float64Array;
  v: Float64Array;
  mail: NewestMail<Float64Array>;
}

/** Decentralized SGD (Lian et al., 2017): z_i = Σ_j W_ij v_j, then v_i = z_i − β·ĝ(z_i). */
const dsgd = defineAlgorithm<State, Float64Array>({
  init: (agent) => ({ z: agent.start(), v: agent.start(), mail: new NewestMail(agent, agent.start()) }),
  wake(state, agent, round) {
    state.mail.read(round.inbox);
    state.z.set(state.v);
    for (const from of agent.inNeighbours) {
      const weight = metropolisWeight(agent.outNeighbours.length, agent.outDegreeOf(from));
      addScaled(state.z, weight, state.mail.from(from));
      addScaled(state.z, -weight, state.v);
    }
    state.v = state.z.slice();
    addScaled(state.v, -round.stepSum, agent.gradient(state.z));
    for (const to of round.receivers) round.send(to, state.v);
  },
  estimate: (state) => state.z,
});

export const DSGD = describeAlgorithm({
  name: 'DSGD',
  citation: `@inproceedings{lian2017can,
  author    = {Lian, Xiangru and Zhang, Ce and Zhang, Huan and Hsieh, Cho-Jui and Zhang, Wei and Liu, Ji},
  title     = {Can Decentralized Algorithms Outperform Centralized Algorithms? {A} Case Study for
               Decentralized Parallel Stochastic Gradient Descent},
  booktitle = {Advances in Neural Information Processing Systems},
  volume    = {30},
  year      = {2017}
}`,
  keys: ['step'],
  solves: 'objective',
  needsUndirected: true,
  newest: true,
  keepsMeanBy: 'weights',
  define: () => dsgd,
});
