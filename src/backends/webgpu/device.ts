import { RunError } from '../../support/errors.js';
import { beforeEnd } from '../../support/supervised.js';
import type { FoundAdapter } from './adapter.js';
import { napUntil } from './polling.js';

/** The limits that are worth raising above WebGPU's defaults. */
const WANTED_LIMITS = [
  'maxBufferSize',
  'maxStorageBufferBindingSize',
  'maxComputeWorkgroupStorageSize',
  'maxComputeInvocationsPerWorkgroup',
  'maxComputeWorkgroupSizeX',
] as const;

const FAULTS: Record<GPUErrorFilter, string> = {
  validation: 'refused the work as invalid',
  internal: 'failed inside its driver',
  'out-of-memory': 'ran out of memory',
};
const DRIVER_REMEDY = 'Update the driver, or use `--backend wasm`.';

function detailOf(error: unknown): string {
  return String((error as { message?: string }).message ?? error)
    .trim()
    .split('\n')[0];
}

/** A GPU device whose every failure, which WebGPU reports out of band, becomes a RunError of the call that met it. */
export class Device {
  private failure: RunError | null = null;
  private readonly waiting = new Set<(failure: RunError) => void>();
  private readonly unsettled = new Set<Promise<unknown>>();
  /** Dawn aborts the process if a thread ends while it waits for the device. */
  private readonly release = beforeEnd(() => this.close(), true);

  private constructor(
    readonly gpu: GPUDevice,
    readonly found: FoundAdapter,
  ) {
    void gpu.lost.then((info) =>
      this.stop(
        this.fault(
          `was lost (${detailOf(info)})`,
          'Its driver may have been reset: run the command again to continue, or use `--backend wasm`.',
        ),
      ),
    );
  }

  static async open(found: FoundAdapter): Promise<Device> {
    const { adapter, name } = found;
    const requiredLimits = Object.fromEntries(WANTED_LIMITS.map((limit) => [limit, adapter.limits[limit]]));
    try {
      return new Device(await adapter.requestDevice({ requiredLimits }), found);
    } catch (error) {
      throw new RunError(`The WebGPU device ${name} could not be opened (${detailOf(error)}). ${DRIVER_REMEDY}`);
    }
  }

  fault(what: string, remedy = DRIVER_REMEDY): RunError {
    return new RunError(`The WebGPU device ${this.found.name} ${what}. ${remedy}`);
  }

  /** Runs `work`, whose calls to the device must all come before its first await, and rejects if any of them failed. */
  async checked<Value>(work: (gpu: GPUDevice) => Value | Promise<Value>): Promise<Value> {
    if (this.failure) throw this.failure;
    const filters = Object.keys(FAULTS) as GPUErrorFilter[];
    for (const filter of filters) this.gpu.pushErrorScope(filter);
    const outcome = (async () => work(this.gpu))();
    // Exhausted memory comes first, since it leaves invalid buffers that then fail validation.
    const scopes = filters.toReversed().map(async (filter) => {
      const error = await this.gpu.popErrorScope();
      const remedy =
        filter === 'out-of-memory' ? 'Close other programs that use it, or use `--backend wasm`.' : undefined;
      if (error) throw this.fault(`${FAULTS[filter]} (${detailOf(error)})`, remedy);
    });
    for (const { status, reason } of (await this.unlessStopped([...scopes, outcome])) as PromiseRejectedResult[]) {
      if (status !== 'rejected') continue;
      throw this.failure ?? (reason instanceof RunError ? reason : this.fault(`failed (${detailOf(reason)})`));
    }
    return outcome;
  }

  async close(): Promise<void> {
    this.stop(new RunError('The WebGPU back end was closed.'));
    this.gpu.destroy();
    // Dawn must not be left with callbacks to make when the process ends.
    await Promise.all(this.unsettled);
    this.release();
  }

  /** Rejects as soon as the device stops, whether or not the driver ever answers. */
  private unlessStopped(promises: Promise<unknown>[]): Promise<PromiseSettledResult<unknown>[]> {
    const settled = Promise.allSettled(promises);
    this.unsettled.add(settled);
    napUntil(settled);
    return new Promise((resolve, reject) => {
      this.waiting.add(reject);
      void settled.then((results) => {
        this.waiting.delete(reject);
        this.unsettled.delete(settled);
        resolve(results);
      });
    });
  }

  private stop(failure: RunError): void {
    this.failure ??= failure;
    for (const reject of this.waiting) reject(this.failure);
  }
}
