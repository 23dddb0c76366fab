import { originOf } from '../../model/origin.js';
import { emptyResults, type Simulation, type TrialResults } from '../../model/simulation.js';
import type { CallWatcher } from '../backend.js';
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
import { DispatchPace, PART_SECONDS } from './pace.js';
import { ReadbackReader, readbackRows } from './readback.js';

/** GPUBufferUsage and GPUMapMode, which Node does not have as globals. */
const [MAP_READ, COPY_SRC, COPY_DST, UNIFORM, STORAGE] = [0x1, 0x4, 0x8, 0x40, 0x80];
/** Long enough to time the rounds well, and short beside a part that is worth cutting. */
const PROBE_SECONDS = 0.3;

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

  /**
   * Keeps two dispatches in the queue, so that the device runs one while the host reads the other's readback.
   * @param goOn hears of each that has ended, and says whether to queue more
   */
  async run(goOn: (ended: Dispatch) => boolean): Promise<void> {
    const { device, kernel, simulation } = this;
    const reader = new ReadbackReader(
      simulation,
      kernel.layout,
      this.columns,
      this.results,
      await Snapshots.open(simulation, originOf(simulation)),
    );
    const queued: { dispatch: Dispatch; readback: Promise<Uint32Array> }[] = [];
    try {
      const submit = await device.checked((gpu) => this.allocate(gpu));
      let next: Dispatch | null = FIRST_DISPATCH;
      const pace = new DispatchPace(kernel.budget.rounds);
      let lastFinish = performance.now();
      while (next || queued.length > 0) {
        if (next && queued.length < 2) {
          const dispatch: Dispatch = next;
          const readback = device.checked(() => submit(dispatch));
          // Its failure is met when its turn comes, unless an earlier one has ended the run.
          readback.catch(() => {});
          queued.push({ dispatch, readback });
          next = dispatchAfter(dispatch, pace.rounds, simulation.windowEnds);
          continue;
        }
        const { dispatch, readback } = queued.shift()!;
        const words = await readback;
        if (!reader.isComplete(words, dispatch)) throw device.fault('did not run every round that it was given');
        if (dispatch !== FIRST_DISPATCH) pace.record(dispatch.end - dispatch.first, performance.now() - lastFinish);
        lastFinish = performance.now();
        reader.read(words, dispatch);
        if (!goOn(dispatch)) next = null;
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

/** How long these trials would take together, judged by their first rounds. Below PART_SECONDS it is only a bound. */
export async function forecastSeconds(
  device: Device,
  kernel: Kernel,
  simulation: Simulation,
  trials: Uint32Array,
): Promise<number> {
  const rounds = simulation.windowEnds.at(-1)!;
  const started = performance.now();
  let [setUp, forecast] = [0, Infinity];
  await new ResidentTrials(device, kernel, simulation, emptyResults(simulation, trials)).run(({ end }) => {
    const elapsed = (performance.now() - started) / 1000;
    if (end === 0) setUp = elapsed;
    else forecast = setUp + ((elapsed - setUp) * rounds) / end;
    // A late look at the first dispatch would make the next ones seem quick, so the early verdict counts all the time.
    return end === 0 || ((elapsed * rounds) / end > PART_SECONDS && elapsed < 2 * setUp + PROBE_SECONDS);
  });
  return forecast;
}

/** Runs any number of trials, as many at a time as the budget allows. */
export async function runTrials(
  device: Device,
  kernel: Kernel,
  simulation: Simulation,
  trials: Uint32Array,
  onWork?: CallWatcher['onWork'],
): Promise<TrialResults> {
  const results = emptyResults(simulation, trials);
  const valuesPerTrial = simulation.metrics.length * simulation.windowEnds.length;
  for (let first = 0; first < trials.length; first += kernel.budget.trials) {
    const end = first + kernel.budget.trials;
    const resident = trials.subarray(first, end);
    await new ResidentTrials(device, kernel, simulation, {
      trials: resident,
      values: results.values.subarray(first * valuesPerTrial, end * valuesPerTrial),
      sent: results.sent.subarray(first, end),
      delivered: results.delivered.subarray(first, end),
      spread: results.spread.subarray(first, end),
    }).run((ended) => {
      onWork?.((resident.length * (ended.end - ended.first)) / simulation.windowEnds.at(-1)!);
      return true;
    });
  }
  return results;
}
