import { kindsWhere } from '../model/algorithms/catalog.js';
import { InputError } from '../support/errors.js';

export const PAPER_FIGURES = [
  'synchronous',
  'lossy',
  'asynchronous',
  'random-graph',
  'network-size',
  'network-size-lossy',
] as const;
export type PaperFigure = (typeof PAPER_FIGURES)[number];

interface Faults {
  Pw: number;
  Lu: number | null;
  Pf: number;
  Lf: number | null;
  Ldel: number;
}

interface Setting {
  about: string;
  faults: Faults;
  graph: 'cycle' | 'random' | 'growing cycle';
}

/** In effect Lu = 1 and Lf = 0. Written out, those would silently cancel any sleep or loss that a user adds. */
const FAULTLESS: Faults = { Pw: 1, Lu: null, Pf: 0, Lf: null, Ldel: 1 };
const LOSSY: Faults = { ...FAULTLESS, Pf: 0.3, Lf: 3, Ldel: 3 };
const ASYNCHRONOUS: Faults = { ...LOSSY, Pw: 0.5, Lu: 3 };

const SETTINGS: Record<PaperFigure, Setting> = {
  synchronous: { about: 'a cycle with no sleep, loss or delay', faults: FAULTLESS, graph: 'cycle' },
  lossy: { about: 'a cycle whose links lose and delay messages', faults: LOSSY, graph: 'cycle' },
  asynchronous: { about: 'a cycle with sleep, loss and delay', faults: ASYNCHRONOUS, graph: 'cycle' },
  'random-graph': {
    about: 'a random directed graph with sleep, loss and delay',
    faults: ASYNCHRONOUS,
    graph: 'random',
  },
  'network-size': { about: 'the speed-up on cycles of 5 to 100 agents', faults: FAULTLESS, graph: 'growing cycle' },
  'network-size-lossy': { about: 'the speed-up on cycles with loss and delay', faults: LOSSY, graph: 'growing cycle' },
};

const STARTER: Setting = {
  about: 'every key is optional, and these are the defaults',
  faults: FAULTLESS,
  graph: 'cycle',
};

const RIVALS = kindsWhere(({ solves, theorem, centralized }) => solves === 'objective' && !theorem && !centralized);

type Line = string | [setting: string, comment: string];

function graphLines(graph: Setting['graph']): Line[] {
  const agents: Line = ['  agents: 50', 'n'];
  if (graph === 'random') {
    const probability: Line = ['  linkProbability: 0.5', 'of each one-way link'];
    return [['  kind: random', 'drawn again until it is strongly connected'], agents, probability];
  }
  const kind: Line = ['  kind: cycle', 'links run both ways; also directed-cycle, random, grid, ...'];
  return graph === 'cycle' ? [kind, agents, '  # For your own graph, replace both with `file: net.edges`.'] : [kind];
}

function experimentText(name: string, heading: string, setting: Setting): string {
  const { about, faults, graph } = setting;
  const sweepsSize = graph === 'growing cycle';
  const testsTheorem = !sweepsSize && setting !== STARTER;
  const lines: Line[] = [
    `# ${heading}: ${about}.`,
    '# Save this as a .yaml file and give it to `rasgp run`. Paths are relative to the file.',
    `name: ${name}`,
    ['seed: 1', 'decides the data, the graph and every trial'],
    'trials: 1000',
    ['iterations: 20000', 'rounds in each trial'],
    ['firstIteration: 100', 'k0: a late start keeps the first steps small'],
    '',
    'graph:',
    ...graphLines(graph),
    '',
    'network:',
    [`  wakeProbability: ${faults.Pw}`, 'Pw: the chance that an agent wakes in a round'],
    [`  maxWakeGap: ${faults.Lu}`, 'Lu: it wakes at least once in this many rounds'],
    [`  lossProbability: ${faults.Pf}`, 'Pf: the chance that a message is lost'],
    [`  maxLosses: ${faults.Lf}`, 'Lf: a link loses at most this many in a row'],
    [`  maxDelay: ${faults.Ldel}`, 'Ldel: a message takes from 1 to this many rounds'],
    '  # null is no bound. Set Lu if agents sleep and Lf if links lose, or errors can spike hugely.',
    '',
    'problem:',
    ['  kind: svm', 'also logistic, least-squares, average'],
    ['  penalty: 500', 'c: the weight of the losses against the regularizer'],
    '  # Each agent gets 50 synthetic points. For your own, add `data: { file: points.csv }`.',
    '',
    'noise:',
    ['  kind: uniform', 'added to each gradient; also gaussian, minibatch, none'],
    ['  width: 4', 'b: each component lies between -b/2 and b/2'],
    '',
    'step:',
    ['  decay: 1', 'the step is size / k^decay, and size defaults to n/mu'],
    '',
    'algorithms:',
    ['  - rasgp', `also ${RIVALS.slice(0, 4).join(', ')}, ..., { rule: ./mine.rule }`],
    ...(sweepsSize
      ? ([
          '  - kind: centralized',
          ['    noise: single-agent', 'as noisy as one agent alone, so that Ec/Edist tends to n'],
        ] satisfies Line[])
      : ([['  - centralized', "SGD on the sum of all the agents' gradients"]] satisfies Line[])),
    '',
    testsTheorem
      ? 'metrics: [error, agent-error] # the theorem bounds agent-error; also disagreement'
      : ['metrics: [error]', 'also agent-error, disagreement, gap, accuracy, epochs, bits, ...'],
    '',
    'statistics:',
    ['  batches: 20', 'the estimate is the median of the batch means'],
    ['  window: 100', 'rounds averaged into one point; `log` suits long runs'],
    '',
    ...(sweepsSize
      ? ['sweep:', '  graph.agents: [5, 10, 20, 35, 50, 70, 100]']
      : ['# To compare settings, list their values:', '# sweep:', '#   graph.agents: [10, 20, 50]']),
  ];
  return lines.map((line) => `${typeof line === 'string' ? line : `${line[0].padEnd(25)}# ${line[1]}`}\n`).join('');
}

function settingOf(name: string): Setting {
  if (Object.hasOwn(SETTINGS, name)) return SETTINGS[name as PaperFigure];
  throw new InputError(name, 'the paper has no such figure', `Choose from ${PAPER_FIGURES.join(', ')}.`);
}

/** One of the paper's experiments as commented YAML, or without a name the default experiment. */
export function paperExperiment(name?: string): string {
  if (name === undefined) return experimentText('experiment', 'An experiment to start from', STARTER);
  return experimentText(name, 'From the RASGP paper', settingOf(name));
}

/** Figures whose verdicts compare nearly equal errors get the most trials. The others' errors lie far apart. */
const QUICK_TRIALS: Record<string, number> = {
  synchronous: 720,
  lossy: 240,
  asynchronous: 240,
  'random-graph': 120,
  'network-size': 480,
  'network-size-lossy': 120,
} satisfies Record<PaperFigure, number>;

/**
 * The `--set` values behind `--quick`. Six batches are the fewest that give the median a 95% interval.
 * @param begun the trials that the folder has already, of which none is given up
 */
export function quickOverrides(name: string, begun = 0): string[] {
  return [`trials=${Math.max(QUICK_TRIALS[name], begun)}`, 'statistics.batches=6'];
}
