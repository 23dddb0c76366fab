import { openStream, Purpose } from '../../src/model/random.js';

/** It hardly moves until round `delay`, and its option is then a momentum: the value that wins ends far behind at half time. */
const LATE_STARTER = `
option haste = 0
option delay = 100
start:
  z = z0
wake:
  pace = 1
  if haste > 0:
    pace = 0.001
    if k > delay:
      pace = haste
  z = mix(z) - step * pace * grad(z)
`;

/** An experiment with one tuned entry. Of every four, one has nothing random in it, and one starts slowly. */
export function tuningProblem(seed) {
  const random = openStream(seed, Purpose.data);
  const pick = (...choices) => choices[random.below(choices.length)];
  const isExact = seed % 4 === 0;
  const iterations = pick(100, 200, 400);
  const ratio = pick(1.5, 2, 3, 3);
  const top = pick(0.5, 1, 2) * (1 + random.uniform());
  const steps = Array.from({ length: pick(4, 6, 8) }, (_, at) => Number((top / ratio ** at).toPrecision(3))).reverse();
  const isWide = random.below(3) === 0;
  const entry =
    seed % 4 === 1 || seed % 16 === 0
      ? {
          equations: LATE_STARTER,
          step: { size: pick(0.002, 0.005, 0.01) },
          options: { delay: Math.round(iterations * pick(0.5, 0.7, 0.85)) },
          tune: { 'options.haste': [0, 2, 8, 16, 32, 64] },
        }
      : { kind: pick('dgd', 'gradient-tracking', 'exact-diffusion', 'extra', 'dsgd'), tune: { 'step.size': steps } };
  const kind = pick('logistic', 'least-squares');
  const sampled = { kind: 'minibatch', size: pick(1, 4) };
  return {
    seed,
    trials: 1,
    iterations,
    firstIteration: 0,
    graph: { kind: pick('cycle', 'star', 'complete'), agents: pick(4, 6) },
    network: isExact
      ? {}
      : pick({}, {}, { lossProbability: 0.2, maxLosses: 3 }, { wakeProbability: 0.7, maxWakeGap: 3 }),
    start: isExact ? 'zeros' : pick('zeros', 'zeros', { kind: 'normal', sd: 1 }),
    problem: {
      kind,
      regularization: pick(0.01, 0.1),
      data: {
        pointsPerAgent: 10,
        standardize: true,
        ...(isWide && { centres: [1, -1].map((sign) => Array(16).fill(sign / 4)) }),
      },
    },
    noise: isExact ? 'none' : pick(sampled, sampled, { kind: 'gaussian', sd: pick(0.01, 0.3) }, 'none'),
    step: { decay: 'equations' in entry ? 0 : pick(0, 0, 0, 0.5) },
    algorithms: [entry],
    metrics: [pick('gap', 'gap', 'error', 'agent-error', 'gradient-norm')],
    statistics: { window: pick(10, 20, 'log') },
  };
}
