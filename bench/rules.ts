import { wasmSimulator } from '../dist/backends/wasm/simulator.js';
import type { ExperimentInput } from '../dist/index.js';
import { builtInRule } from '../dist/model/algorithms/rule.js';
import { medians, stepTimer } from './numpy.js';
import { type Section, timeSideBySide } from './section.js';
import { experimentOf, firstTrials, PAPER_SETTINGS, simulationOf, WIDENS } from './settings.js';
import { CENSUS } from './shapes.js';

const TRIALS = firstTrials(16);
/** RASGP but that a share is taken in a round sooner. */
const WITH_PUSH = builtInRule('sgp').text.replace('step *', 'stepSum *');

export const rules: Section = async () => {
  const rows = [];
  const algorithms = [{ equations: builtInRule('rasgp').text }];
  for (const setting of PAPER_SETTINGS) {
    // One round needs no pilot run, so this times the compiler: the first time as a user meets it, and then warm.
    const brief = await simulationOf(experimentOf(setting, { algorithms, iterations: 1, problem: {} }));
    const [compiling] = await timeSideBySide([async () => (await wasmSimulator(brief, 'f32'))(firstTrials(1))], 1);
    const builtIn = await wasmSimulator(await simulationOf(experimentOf(setting)), 'f32', WIDENS);
    const own = await wasmSimulator(await simulationOf(experimentOf(setting, { algorithms })), 'f32', WIDENS);
    const pushing = await wasmSimulator(
      await simulationOf(experimentOf(setting, { algorithms: [{ equations: WITH_PUSH }] })),
      'f32',
      WIDENS,
    );
    const [byHand, generated, pushed] = await timeSideBySide(
      [builtIn, own, pushing].map((run) => () => run(TRIALS)),
      9,
    );
    rows.push({
      setting: setting.name,
      'speed of the rule': byHand / generated,
      'with push': byHand / pushed,
      'compiling (s)': compiling,
    });
  }
  return { title: "RASGP as a user's rule, against the built-in, on WASM in f32", rows };
};

const BY_NEIGHBOUR = `
start:
  z = z0
wake:
  g = grad(z)
  each neighbour:
    send(z)
    pull = weight() * (newest(z, z) - z)
  z += sum(pull) - step * g`;

export const formulas: Section = async ({ scratch, repeats }) => {
  const step = { size: 0.01, decay: 0 };
  const census = { data: { file: CENSUS.write(scratch) }, regularization: 1e-4 };
  const settings: [string, ExperimentInput, object][] = [
    ['d = 3, exact with noise', { iterations: 2000 }, { regularization: 0.01 }],
    ['a9a-like, one row', { iterations: 3000, noise: { kind: 'minibatch', size: 1 } }, census],
    ['a9a-like, exact', { iterations: 30, noise: 'none', start: 'normal' }, census],
  ];
  const rows = [];
  for (const [setting, changes, problem] of settings) {
    const builtIn: ExperimentInput = {
      ...changes,
      step,
      problem: { kind: 'logistic', ...problem },
      algorithms: ['dgd'],
    };
    const experiments: ExperimentInput[] = [
      builtIn,
      { ...builtIn, problem: { loss: 'log(1 + exp(-label * score))', ...problem } },
      { ...builtIn, algorithms: [{ equations: BY_NEIGHBOUR }] },
    ];
    const timers = await Promise.all(experiments.map((experiment) => stepTimer(experiment, 16)));
    const [plain, written, byNeighbour] = medians(timers, 4 + repeats);
    rows.push({ setting, 'loss as a formula': plain / written, 'each neighbour': plain / byNeighbour });
  }
  return { title: 'Speeds against the built-in DGD and logistic loss, on a cycle of 50', rows };
};
