import { addScaled, divide } from '../../support/vectors.js';
import { type Agent, type AlgorithmDefinition, defineAlgorithm, type Waking } from './definition.js';
import { describeAlgorithm } from './descriptor.js';
import { NewestMail, RunningSums } from './mail.js';
import { type RapsState, startPushSum, updateRatio } from './push-sum.js';
import { stepAt } from './step.js';

/** Robust Asynchronous Push-Sum: Algorithm 1 of Spiridonoff, Olshevsky and Paschalidis (2020). */
export const raps = defineAlgorithm<RapsState, Float64Array>({
  init: (agent) => ({
    ...startPushSum(agent),
    mail: new NewestMail<Float64Array>(agent, new Float64Array(agent.dimension + 1)),
    sums: new RunningSums(),
  }),
  wake(state: RapsState, agent: Agent, round: Waking<Float64Array>) {
    const { mass, mail, sums } = state;
    divide(mass, round.receivers.length + 1);
    for (const to of round.receivers) round.send(to, sums.add(to, mass));
    mail.read(round.inbox);
    for (const from of agent.inNeighbours) sums.take(from, mail.from(from), mass);
    updateRatio(state);
  },
  estimate: (state) => state.z,
});

export const RAPS = describeAlgorithm({
  name: 'RAPS',
  keys: [],
  solves: 'average',
  mass: 'robust',
  pushSum: true,
  hasRule: true,
  shiftInvariant: true,
  theorem: 'rate',
  define: (_, { pushSum }) => pushSum,
});

/** Algorithm 2: a waking agent first adds Δ_i(k) to x_i. */
export const PERTURBED_RAPS = describeAlgorithm({
  ...RAPS,
  name: 'perturbed RAPS',
  keys: ['perturbation'],
  // Its perturbations move z*, which a rule cannot say.
  hasRule: false,
  theorem: 'perturbed-rate',
  define: ({ perturbation }, { pushSum, perturb }): AlgorithmDefinition<RapsState, Float64Array> => ({
    ...pushSum,
    wake(state, agent, round) {
      addScaled(state.mass, 1, perturb(agent.id, stepAt(perturbation, round.k + 1)));
      pushSum.wake(state, agent, round);
    },
  }),
});
