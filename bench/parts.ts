import { compileKernels, Kernel } from '../dist/backends/wasm/kernel.js';
import { setUp } from '../dist/backends/wasm/setup.js';
import type { Simulation } from '../dist/model/simulation.js';
import { type Section, timeSideBySide } from './section.js';
import { experimentOf, PAPER_SETTINGS, ROUNDS, simulationOf } from './settings.js';

const HALFWAY = ROUNDS / 2;
const CALLS = 1000;

/** A kernel in the middle of a run, since the gradient's cost depends on how far the agents have come. */
export async function kernelHalfway(simulation: Simulation): Promise<Kernel> {
  const kernel = new Kernel(await compileKernels('f32'));
  const { tenures, start } = setUp(kernel, simulation);
  start(0);
  kernel.call.run(HALFWAY);
  kernel.set({ data: tenures.find(({ end }) => end > HALFWAY)!.data });
  return kernel;
}

const repeated = (action: (round: number) => void) => (): void => {
  for (let call = 0; call < CALLS; call++) action(HALFWAY + call);
};

export const parts: Section = async () => {
  const rows = [];
  for (const setting of PAPER_SETTINGS) {
    const simulation = await simulationOf(experimentOf(setting));
    // Calling a part alone spoils the trial, so the whole rounds get a kernel of their own.
    const [whole, alone] = [await kernelHalfway(simulation), await kernelHalfway(simulation)];
    const everyone = alone.get('everyone');
    const [round, gradient, links] = await timeSideBySide(
      [
        repeated(() => whole.call.run(1)),
        repeated(() => alone.call.sampleGradients(everyone)),
        repeated((t) => {
          alone.call.advanceNetwork(t);
          alone.call.sendShares(t);
        }),
      ],
      5,
    );
    rows.push({
      setting: setting.name,
      'ns an agent-step': (round * 1e9) / (CALLS * simulation.graph.agents * whole.get('LANES')),
      'gradient and noise (%)': (100 * gradient) / round,
      'network draws and link update (%)': (100 * links) / round,
    });
  }
  return { title: 'The parts of a round alone, halfway through a run', rows };
};
