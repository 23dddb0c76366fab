import { wasmSimulator } from '../dist/backends/wasm/simulator.js';
import { builtInRule } from '../dist/model/algorithms/rule.js';
import { type Section, timeSideBySide } from './section.js';
import { experimentOf, firstTrials, PAPER_SETTINGS, simulationOf, WIDENS } from './settings.js';

const TRIALS = firstTrials(16);

export const rules: Section = async () => {
  const rows = [];
  const algorithms = [{ equations: builtInRule('rasgp').text }];
  for (const setting of PAPER_SETTINGS) {
    // One round needs no pilot run, so this times the compiler: the first time as a user meets it, and then warm.
    const brief = await simulationOf(experimentOf(setting, { algorithms, iterations: 1, problem: {} }));
    const [compiling] = await timeSideBySide([async () => (await wasmSimulator(brief, 'f32'))(firstTrials(1))], 1);
    const builtIn = await wasmSimulator(await simulationOf(experimentOf(setting)), 'f32', WIDENS);
    const own = await wasmSimulator(await simulationOf(experimentOf(setting, { algorithms })), 'f32', WIDENS);
    const [byHand, generated] = await timeSideBySide([() => builtIn(TRIALS), () => own(TRIALS)], 9);
    rows.push({ setting: setting.name, 'speed of the rule': byHand / generated, 'compiling (s)': compiling });
  }
  return { title: "RASGP as a user's rule, against the built-in, on WASM in f32", rows };
};
