import { emptyResults, type Simulation, type TrialResults } from '../../model/simulation.js';
import { Snapshots } from '../snapshots.js';
import type { Budget } from './budget.js';
import type { Device } from './device.js';
import {
  type Dispatch,
  DISPATCH_BYTES,
  dispatchAfter,
  encodeDispatch,
  FIRST_DISPATCH,
  MOST_WINDOWS,
} from './dispatch.js';
import { CELL_BYTES, type Layout } from './layout.js';
import { ReadbackReader, readbackRows } from './readback.js';

/** GPUBufferUsage and GPUMapMode, which Node does not have as globals. */
const [MAP_READ, COPY_SRC, COPY_DST, UNIFORM, STORAGE] = [0x1, 0x4, 0x8, 0x40, 0x80];
/** Far below the two seconds of the strictest watchdog, and far above the cost of a dispatch. */
const DISPATCH_MILLISECONDS = 100;
/** A dispatch is at most this many times as long as one that has been timed. */
const GROWTH = 4;

/** A compiled shader, with the simulation's layout and what one dispatch of it may hold. */
export interface Kernel {
  layout: Layout;
  budget: Budget;
  pipeline: GPUComputePipeline;
}

/** Trials that are on the device together. */
class ResidentTrials {
  private readonly owned: GPUBuffer[] = [];
  private readonly groups: number;
  private readonly columns: number;

  constructor(
    private readonly device: Device,
    private readonly kernel: Kernel,
    private readonly simulation: Simulation,
    private readonly results: TrialResults,
  ) {
    this.groups = Math.ceil(results.trials.length / kernel.layout.trialsPerGroup);
    this.columns = this.groups * kernel.layout.trialsPerGroup;
  }

  /** Keeps two dispatches in the queue, so that the device runs one while the host reads the other's readback. */
  async run(): Promise<void> {
    const { device, kernel, simulation } = this;
    const reader = new ReadbackReader(
      simulation,
      kernel.layout,
      this.columns,
      this.results,
      await Snapshots.open(simulation),
    );
    const queued: { dispatch: Dispatch; readback: Promise<Uint32Array> }[] = [];
    try {
      const submit = await device.checked((gpu) => this.allocate(gpu));
      let next: Dispatch | null = FIRST_DISPATCH;
      let rounds = 1;
      let lastFinish = performance.now();
      while (next || queued.length > 0) {
        if (next && queued.length < 2) {
          const dispatch: Dispatch = next;
          const readback = device.checked(() => submit(dispatch));
          // Its failure is met when its turn comes, unless an earlier one has ended the run.
          readback.catch(() => {});
          queued.push({ dispatch, readback });
          next = dispatchAfter(dispatch, rounds, simulation.windowEnds);
          continue;
        }
        const { dispatch, readback } = queued.shift()!;
        const words = await readback;
        if (!reader.isComplete(words, dispatch)) throw device.fault('did not run every round that it was given');
        const speedUp = Math.min(GROWTH, DISPATCH_MILLISECONDS / (performance.now() - lastFinish));
        lastFinish = performance.now();
        rounds = Math.max(
          1,
          Math.min(Math.floor((dispatch.end - dispatch.first || 1) * speedUp), kernel.budget.rounds),
        );
        reader.read(words, dispatch);
      }
    } finally {
      for (const buffer of this.owned) buffer.destroy();
    }
  }

  /** Returns the function that queues a dispatch and fetches its readback. */
  private allocate(gpu: GPUDevice): (dispatch: Dispatch) => Promise<Uint32Array> {
    const { layout, pipeline } = this.kernel;
    const create = (size: number, usage: number, content?: Uint32Array | Float32Array): GPUBuffer => {
      const buffer = gpu.createBuffer({ size, usage: usage | COPY_DST });
      this.owned.push(buffer);
      if (content) gpu.queue.writeBuffer(buffer, 0, content as Uint32Array<ArrayBuffer>);
      return buffer;
    };
    const readbackBytes = (windows: number): number => 4 * this.columns * readbackRows(layout, windows);
    const parameters = create(DISPATCH_BYTES, UNIFORM);
    const readback = create(readbackBytes(MOST_WINDOWS), STORAGE | COPY_SRC);
    const mappables = [create(readback.size, MAP_READ), create(readback.size, MAP_READ)];
    const words = create(layout.words.bytes + 4 * this.columns, STORAGE, layout.words.build());
    gpu.queue.writeBuffer(words, layout.words.bytes, this.results.trials.slice());
    // In the order of the bindings in kernels/trial.wgsl.
    const buffers = [
      parameters,
      words,
      create(layout.vectors.bytes, STORAGE, layout.vectors.build()),
      create(CELL_BYTES * layout.cells * this.columns, STORAGE),
      readback,
    ];
    const bindings = gpu.createBindGroup({
      layout: pipeline.getBindGroupLayout(0),
      entries: buffers.map((buffer, binding) => ({ binding, resource: { buffer } })),
    });
    return async (dispatch) => {
      const [mappable] = mappables.reverse();
      const bytes = readbackBytes(dispatch.endWindow - dispatch.firstWindow);
      gpu.queue.writeBuffer(parameters, 0, encodeDispatch(this.simulation, dispatch));
      const encoder = gpu.createCommandEncoder();
      encoder.clearBuffer(readback, 0, readbackBytes(0));
      const pass = encoder.beginComputePass();
      pass.setPipeline(pipeline);
      pass.setBindGroup(0, bindings);
      pass.dispatchWorkgroups(this.groups);
      pass.end();
      encoder.copyBufferToBuffer(readback, 0, mappable, 0, bytes);
      gpu.queue.submit([encoder.finish()]);
      await mappable.mapAsync(MAP_READ, 0, bytes);
      const copy = new Uint32Array(mappable.getMappedRange(0, bytes).slice(0));
      mappable.unmap();
      return copy;
    };
  }
}

/** Runs any number of trials, as many at a time as the budget allows. */
export async function runTrials(
  device: Device,
  kernel: Kernel,
  simulation: Simulation,
  trials: Uint32Array,
): Promise<TrialResults> {
  const results = emptyResults(simulation, trials);
  const valuesPerTrial = simulation.metrics.length * simulation.windowEnds.length;
  for (let first = 0; first < trials.length; first += kernel.budget.trials) {
    const end = first + kernel.budget.trials;
    await new ResidentTrials(device, kernel, simulation, {
      trials: trials.subarray(first, end),
      values: results.values.subarray(first * valuesPerTrial, end * valuesPerTrial),
      sent: results.sent.subarray(first, end),
      delivered: results.delivered.subarray(first, end),
    }).run();
  }
  return results;
}
