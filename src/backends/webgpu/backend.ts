import type { BackendInfo, Precision } from '../../model/backend-info.js';
import { needsReference, type Simulation, type TrialResults } from '../../model/simulation.js';
import { InputError } from '../../support/errors.js';
import type { Notify } from '../../support/notes.js';
import type { Backend, CallWatcher } from '../backend.js';
import { findAdapter, type FoundAdapter } from './adapter.js';
import { budgetOf } from './budget.js';
import { Device } from './device.js';
import { layoutOf } from './layout.js';
import { partSize } from './pace.js';
import { partsOf } from './parts.js';
import { forecastSeconds, type Kernel, runTrials } from './runner.js';
import { selfTest } from './self-test.js';
import { readShaderParts } from './shader-files.js';

/** A trial takes a workgroup, and a large GPU holds about a thousand at once; a software adapter, one a core. */
const SMALLEST_UNIT = { hardware: 1024, software: 16 };

class WebGpuBackend implements Backend {
  readonly info: BackendInfo;
  /** One call keeps the queue full by itself. */
  readonly concurrency = 1;
  readonly smallestUnit: () => number;
  /** Those that have passed the self-test. */
  private readonly kernels = new WeakMap<Simulation, Kernel>();
  /** By source: simulations that differ only in steps, seed or length share one. */
  private readonly pipelines = new Map<string, GPUComputePipeline>();
  /** For simulations so slow that their calls are cut, the trials in a part. */
  private readonly partSizes = new WeakMap<Simulation, number>();
  private idle: Promise<unknown> = Promise.resolve();

  constructor(private readonly device: Device) {
    const { name, software } = device.found;
    this.info = { name: 'webgpu', precision: 'f32', threads: 1, adapter: name };
    this.smallestUnit = () => SMALLEST_UNIT[software ? 'software' : 'hardware'];
  }

  check(simulation: Simulation): void {
    if (!needsReference(simulation)) this.fit(simulation);
  }

  /** Calls take turns, so that memory and the timing of dispatches are each one call's own. */
  run(simulation: Simulation, trials: Uint32Array, watcher?: CallWatcher): Promise<TrialResults> {
    const results = this.idle.then(async () => {
      const kernel = await this.kernelFor(simulation);
      return watcher
        ? this.runInParts(kernel, simulation, trials, watcher)
        : runTrials(this.device, kernel, simulation, trials);
    });
    this.idle = results.catch(() => {});
    return results;
  }

  close(): Promise<void> {
    return this.device.close();
  }

  /** Trials that run together end together, and until then none can be saved. */
  private async runInParts(
    kernel: Kernel,
    simulation: Simulation,
    trials: Uint32Array,
    { onWork, onPart }: CallWatcher,
  ): Promise<TrialResults> {
    const forecast = (count: number): Promise<number> =>
      forecastSeconds(this.device, kernel, simulation, trials.subarray(0, count));
    const size =
      this.partSizes.get(simulation) ?? (await partSize(Math.min(trials.length, kernel.budget.trials), forecast));
    if (size < trials.length) this.partSizes.set(simulation, size);
    for (let first = 0; ; first += size) {
      const results = await runTrials(this.device, kernel, simulation, trials.subarray(first, first + size), onWork);
      if (first + size >= trials.length) return results;
      onPart(results);
    }
  }

  private fit(simulation: Simulation): Omit<Kernel, 'pipeline'> {
    const { gpu, found } = this.device;
    const layout = layoutOf(simulation, gpu.limits);
    return { layout, budget: budgetOf(simulation, layout, gpu.limits, found.name) };
  }

  private async compile(code: string): Promise<GPUComputePipeline> {
    const pipeline =
      this.pipelines.get(code) ??
      (await this.device.checked((gpu) =>
        gpu.createComputePipelineAsync({ layout: 'auto', compute: { module: gpu.createShaderModule({ code }) } }),
      ));
    this.pipelines.set(code, pipeline);
    return pipeline;
  }

  private async kernelFor(simulation: Simulation): Promise<Kernel> {
    const { device, kernels } = this;
    if (kernels.has(simulation)) return kernels.get(simulation)!;
    const { layout, budget } = this.fit(simulation);
    const pipeline = await this.compile(layout.generated + (await readShaderParts(partsOf(simulation, layout))));
    const kernel = { layout, budget, pipeline };
    const difference = await selfTest(simulation, (probe, trials) => runTrials(device, kernel, probe, trials));
    if (difference) throw device.fault(`failed its self-test, so its results cannot be trusted: it gave ${difference}`);
    kernels.set(simulation, kernel);
    return kernel;
  }
}

/** An adapter gives only one device, so it cannot be used again. */
export async function openOnAdapter(found: FoundAdapter): Promise<Backend> {
  return new WebGpuBackend(await Device.open(found));
}

export async function openWebGpu({
  precision,
  adapter,
  notify,
}: {
  precision: Precision;
  adapter?: string;
  notify: Notify;
}): Promise<Backend> {
  if (precision === 'f64') {
    throw new InputError('--precision f64', 'WebGPU has no doubles', 'Use `--precision f32`, or `--backend wasm`.');
  }
  const found = await findAdapter(adapter);
  if ('reason' in found) throw new InputError('--backend webgpu', found.reason, found.remedy);
  if (found.warning) notify({ level: 'warning', text: found.warning });
  if (found.software) {
    notify({
      level: 'warning',
      text: `The WebGPU adapter ${found.name} is software that runs on the processor. \`--backend wasm\` is much faster.`,
    });
  }
  return openOnAdapter(found);
}
