import { PAPER_FIGURES, paperExperiment } from '../paper/experiments.js';
import { InputError } from '../support/errors.js';

const TEXTBOOK = `# The settings of most papers, in which row k of the results is the textbook's iterate k.
# Save this as a .yaml file and give it to \`rasgp run\`. Paths are relative to the file.
name: textbook
trials: 1                # raise it if you add noise, faults or a drawn start
iterations: 300          # rounds in each trial
firstIteration: 0        # k counts from 0
start: zeros

graph:
  kind: cycle            # for your own, replace both keys with \`file: net.edges\`
  agents: 10

problem:
  kind: logistic         # also least-squares, quadratic, or in its place \`loss: FORMULA\`
  regularization: 0.01   # F is the mean loss plus this times |z|^2/2; also l1, regularizer
  intercept: false       # no 1 is appended to the features
  # Each agent gets 50 synthetic points. For your own, add \`data: { file: points.csv }\`.

noise: none              # exact gradients; also minibatch, saga, gaussian

step:
  size: 0.1              # or let each algorithm \`tune\` its own
  decay: 0               # a constant step

algorithms: [dgd, gradient-tracking, extra]

metrics:
  - gap                  # F at the agents' mean, less its minimum; also objective, gradient-norm
  - label: residual      # a metric of your own
    formula: mean(norm(z - optimum)) / mean(norm(z0 - optimum))

statistics:
  window: 1              # a row for every round
`;

const STARTERS = ['textbook', ...PAPER_FIGURES];

/** What `rasgp init` prints. */
export function starterText(name?: string): string {
  if (name !== undefined && !STARTERS.includes(name))
    throw new InputError(name, 'the paper has no such figure', `Choose from ${STARTERS.join(', ')}.`);
  return name === 'textbook' ? TEXTBOOK : paperExperiment(name);
}
