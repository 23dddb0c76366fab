import type { Backend } from '../dist/backends/backend.js';
import { openBackend } from '../dist/backends/open.js';
import { referenceSimulator } from '../dist/backends/reference/simulator.js';
import { wasmSimulator } from '../dist/backends/wasm/simulator.js';
import { InputError } from '../dist/index.js';
import { type Section, timeSideBySide } from './section.js';
import { experimentOf, firstTrials, PAPER_SETTINGS, simulationOf, WIDENS } from './settings.js';

const TRIALS = firstTrials(16);

export const variants: Section = async () => {
  const rows = [];
  for (const setting of PAPER_SETTINGS) {
    const rasgp = await simulationOf(experimentOf(setting));
    const centralized = await simulationOf(experimentOf(setting, { algorithms: ['centralized'] }));
    const kernels = [
      await wasmSimulator(rasgp, 'f32', WIDENS),
      await wasmSimulator(rasgp, 'f64', WIDENS),
      await wasmSimulator(centralized, 'f32', WIDENS),
    ];
    const reference = await referenceSimulator(rasgp);
    const [single, double, central, oneReferenceTrial] = await timeSideBySide(
      [...kernels.map((run) => () => run(TRIALS)), () => reference(firstTrials(1))],
      3,
    );
    rows.push({
      setting: setting.name,
      centralized: central / single,
      f64: double / single,
      reference: (oneReferenceTrial * TRIALS.length) / single,
    });
  }
  return { title: 'Time of a trial, as a multiple of RASGP on WASM in f32', rows };
};

export const webgpu: Section = async () => {
  const title = 'WebGPU against one thread of WASM';
  let gpu: Backend;
  try {
    gpu = await openBackend({ backend: 'webgpu', notify: () => {} }, []);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { title, rows: [], note: `Left out: ${error.message}` };
  }
  const rows = [];
  const trials = firstTrials(gpu.smallestUnit(await simulationOf({})));
  for (const setting of PAPER_SETTINGS) {
    const simulation = await simulationOf(experimentOf(setting, { iterations: 200 }));
    const wasm = await wasmSimulator(simulation, 'f32');
    const [onDevice, onCpu] = await timeSideBySide([() => gpu.run(simulation, trials), () => wasm(trials)], 3);
    rows.push({ setting: setting.name, 'WebGPU (s)': onDevice, 'WASM (s)': onCpu, 'times WASM': onCpu / onDevice });
  }
  await gpu.close();
  return { title, rows, note: `Adapter: ${gpu.info.adapter}. The first 200 rounds of ${trials.length} trials.` };
};
