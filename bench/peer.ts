import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import type { Kernel } from '../dist/backends/wasm/kernel.js';
import { gradientOf } from '../dist/model/problem/gradient.js';
import type { DataProblem } from '../dist/model/problem/problem.js';
import { kernelHalfway } from './parts.js';
import { type Section, timeSideBySide } from './section.js';
import { experimentOf, PAPER_SETTINGS, simulationOf } from './settings.js';

const POINTS = 1024;
const AGENTS = 50;
const ROWS = 50;
/** Of an answer, whose entries are about 1 and are sums of 50 terms in f32. */
const TOLERANCE = 1e-4;

interface PeerKernel {
  (...arrays: Float32Array[]): ArrayLike<ArrayLike<ArrayLike<number>>>;
  kernel: { constructor: { mode: string } };
}
type PeerLibrary = {
  GPU: new (options: { mode: string }) => { createKernel(source: string, settings: object): PeerKernel };
};

/** The fastest form tried: one pass for all three components, and a clamp made of abs, which beats min and max. */
const PEER_SOURCE = `function (z, rows) {
  const at = this.thread.y * 3 * ${POINTS} + this.thread.x;
  const z0 = z[at], z1 = z[at + ${POINTS}], z2 = z[at + ${2 * POINTS}];
  let g0 = 0, g1 = 0, g2 = 0;
  for (let j = 0; j < ${ROWS}; j++) {
    const row = (this.thread.y * ${ROWS} + j) * 3;
    const a0 = rows[row], a1 = rows[row + 1], a2 = rows[row + 2];
    const gap = 1 - a0 * z0 - a1 * z1 - a2 * z2;
    const slack = 0.5 * (Math.abs(gap) - Math.abs(gap - 1) + 1);
    g0 += slack * a0;
    g1 += slack * a1;
    g2 += slack * a2;
  }
  return [z0 / ${AGENTS} - this.constants.weight * g0, z1 / ${AGENTS} - this.constants.weight * g1, z2 / ${AGENTS} - this.constants.weight * g2];
}`;

function loadPeer(): PeerLibrary | null {
  if (!existsSync('bench/peer/node_modules/gpu.js')) {
    spawnSync('npm install --omit=optional --ignore-scripts --no-package-lock', { cwd: 'bench/peer', shell: true });
  }
  try {
    return createRequire(resolve('bench/peer/package.json'))('gpu.js') as PeerLibrary;
  } catch {
    return null;
  }
}

const LANES = 4;
const vectorsOf = (kernel: Kernel, name: string): Float32Array =>
  new Float32Array(kernel.buffer, kernel.get(name), AGENTS * 4 * LANES);
const placeOf = (agent: number, c: number, point: number): number => (4 * agent + c + 1) * LANES + (point % LANES);

export const peer: Section = async () => {
  const title = 'The batched SVM gradient against gpu.js';
  const library = loadPeer();
  if (!library) return { title, rows: [], note: 'Left out: gpu.js could not be installed in bench/peer.' };
  const simulation = await simulationOf(experimentOf(PAPER_SETTINGS[0]));
  const { optimum, weight, data } = simulation.problem as DataProblem;
  const kernel = await kernelHalfway(simulation);
  const [estimates, gradients] = [vectorsOf(kernel, 'estimates'), vectorsOf(kernel, 'gradients')];
  const groups = Array.from({ length: POINTS / LANES }, () => {
    kernel.call.run(1);
    return estimates.slice();
  });
  const zAt = (agent: number, c: number, point: number): number =>
    optimum[c] + groups[Math.floor(point / LANES)][placeOf(agent, c, point)];
  const z = Float32Array.from({ length: AGENTS * 3 * POINTS }, (_, at) =>
    zAt(Math.floor(at / (3 * POINTS)), Math.floor(at / POINTS) % 3, at % POINTS),
  );
  const rows = Float32Array.from(
    Array.from(data.targets, (b, row) => [b * data.features[2 * row], b * data.features[2 * row + 1], b]).flat(),
  );

  kernel.set({ noise: kernel.codeOf('none') });
  const everyone = kernel.get('everyone');
  const ours = (): Float32Array[] =>
    groups.map((group) => {
      estimates.set(group);
      kernel.call.sampleGradients(everyone);
      return gradients.slice();
    });

  const addGradient = await gradientOf(simulation);
  function checked(name: string, answer: (agent: number, c: number, point: number) => number): number {
    let worst = 0;
    for (let agent = 0; agent < AGENTS; agent++) {
      for (let point = 0; point < POINTS; point++) {
        const exact = new Float64Array(3);
        addGradient(
          agent,
          [0, 1, 2].map((c) => zAt(agent, c, point)),
          new Uint32Array(0),
          exact,
        );
        exact.forEach((value, c) => (worst = Math.max(worst, Math.abs(value - answer(agent, c, point)))));
      }
    }
    if (!(worst < TOLERANCE)) throw new Error(`${name} is off by ${worst}`);
    return worst;
  }

  const modes = ['webasm', 'cpu'];
  const peers = modes.map((mode) =>
    new library.GPU({ mode }).createKernel(PEER_SOURCE, {
      output: [POINTS, AGENTS],
      constants: { weight },
      constantTypes: { weight: 'Float' },
      loopMaxIterations: ROWS,
    }),
  );
  const [oursSeconds, ...peerSeconds] = await timeSideBySide([ours, ...peers.map((run) => () => run(z, rows))], 15);
  const ourAnswers = ours();
  const ourError = checked(
    'rasgp',
    (agent, c, point) => ourAnswers[Math.floor(point / LANES)][placeOf(agent, c, point)],
  );
  return {
    title,
    rows: peers.map((run, index) => {
      const answers = run(z, rows);
      return {
        'mode asked': modes[index],
        'mode used': run.kernel.constructor.mode,
        'largest error': checked('gpu.js', (agent, c, point) => answers[agent][point][c]),
        "times rasgp's time": peerSeconds[index] / oursSeconds,
      };
    }),
    note: `One thread, at ${POINTS} states from halfway through the synchronous run. rasgp's largest error: ${ourError.toPrecision(2)}.`,
  };
};
