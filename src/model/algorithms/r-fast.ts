import { addScaled, divide } from '../../support/vectors.js';
import { defineAlgorithm } from './definition.js';
import { describeAlgorithm } from './descriptor.js';
import { NewestMail, RunningSums } from './mail.js';

interface Message {
  v: Float64Array;
  trackerSum: Float64Array;
}

interface State {
  z: Float64Array;
  /** s_i. With the tracker mass in flight, these sum to the agents' latest sampled gradients. */
  tracker: Float64Array;
  gradient: Float64Array;
  mail: NewestMail<Message>;
  sums: RunningSums;
}

/** R-FAST (Zhu et al., 2023): v_i = z_i − α·s_i is averaged with the in-neighbours', and s_i tracks ∇F by robust push-sum. */
const rFast = defineAlgorithm<State, Message>({
  init(agent) {
    const gradient = agent.gradient(agent.start());
    const mail = new NewestMail<Message>(agent, { v: agent.start(), trackerSum: new Float64Array(agent.dimension) });
    return { z: agent.start(), tracker: gradient.slice(), gradient, mail, sums: new RunningSums() };
  },
  wake(state, agent, round) {
    const { z, tracker, mail, sums } = state;
    mail.read(round.inbox);
    addScaled(z, -round.step, tracker);
    const v = z.slice();
    for (const from of agent.inNeighbours) {
      addScaled(z, 1, mail.from(from).v);
      sums.take(from, mail.from(from).trackerSum, tracker);
    }
    divide(z, agent.inNeighbours.length + 1);
    addScaled(tracker, -1, state.gradient);
    state.gradient = agent.gradient(z);
    addScaled(tracker, 1, state.gradient);
    divide(tracker, round.receivers.length + 1);
    for (const to of round.receivers) round.send(to, { v, trackerSum: sums.add(to, tracker) });
  },
  estimate: (state) => state.z,
});

export const R_FAST = describeAlgorithm({
  name: 'R-FAST',
  citation: `@misc{zhu2023rfast,
  author = {Zhu, Zehan and Tian, Ye and Huang, Yan and Xu, Jinming and He, Shibo},
  title  = {{R-FAST}: Robust Fully-Asynchronous Stochastic Gradient Tracking over General Topology},
  year   = {2023},
  eprint = {2307.11617},
  archivePrefix = {arXiv}
}`,
  keys: ['step'],
  solves: 'objective',
  mass: 'robust',
  newest: true,
  tracksGradient: true,
  define: () => rFast,
});
