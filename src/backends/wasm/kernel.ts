import { readFile } from 'node:fs/promises';
import type { Precision, VectorBits } from '../../model/backend-info.js';
import { RunError } from '../../support/errors.js';
import { packageFile } from '../../support/package-file.js';

/** The functions of assembly/index.ts. */
interface KernelFunctions {
  layOut(): void;
  reserve(count: number, bytes: number): number;
  addChannel(
    keeps: number,
    bytes: number,
    perRound: number,
    direct: boolean,
    conditional: boolean,
    perLink: boolean,
  ): number;
  prepare(): void;
  start(): void;
  run(rounds: number): void;
  advanceNetwork(round: number): void;
  sampleGradients(needed: number, remembers?: boolean): void;
  layOutFit(features: number, rows: number, entries: number, hasGradients: boolean): void;
  fitLosses(rows: number, hasGradients: boolean): void;
  fitByMap(rows: number, hasGradients: boolean, map: number): void;
  fitLabels(rows: number): void;
  sendShares(round: number): void;
}

const PAGE_BYTES = 65_536;

/** One instance of the kernels, whose settings, constants and addresses are exported globals. */
export class Kernel {
  readonly call: KernelFunctions;
  readonly Reals: Float32ArrayConstructor | Float64ArrayConstructor;
  readonly exports: WebAssembly.Exports;

  constructor(module: WebAssembly.Module) {
    this.exports = new WebAssembly.Instance(module).exports;
    this.call = { ...this.exports } as unknown as KernelFunctions;
    this.Reals = this.get('VECTOR') === 4 * this.get('LANES') ? Float32Array : Float64Array;
  }

  get buffer(): ArrayBuffer {
    return (this.exports.memory as WebAssembly.Memory).buffer;
  }

  get(name: string): number {
    return this.global(name).value as number;
  }

  /** Returns the number by which the kernel can call a generated function. */
  enlist(generated: WebAssembly.ExportValue): number {
    return (this.exports.table as WebAssembly.Table).grow(1, generated);
  }

  /** The constant that stands for a kind: LEAST_SQUARES for `least-squares`. */
  codeOf(kind: string): number {
    return this.get(kind.toUpperCase().replaceAll('-', '_'));
  }

  set(settings: Record<string, number | boolean>): void {
    for (const [name, value] of Object.entries(settings)) this.global(name).value = Number(value);
  }

  growTo(bytes: number): void {
    try {
      (this.exports.memory as WebAssembly.Memory).grow(
        Math.ceil(Math.max(bytes - this.buffer.byteLength, 0) / PAGE_BYTES),
      );
    } catch {
      throw new RunError(
        `A thread could not get the ${Math.ceil(bytes / 2 ** 20)} MB that it needs. Try fewer --threads.`,
      );
    }
  }

  /** Copies an array to the address in the named global. */
  upload(name: string, array: ArrayBufferView): void {
    new Uint8Array(this.buffer).set(new Uint8Array(array.buffer, array.byteOffset, array.byteLength), this.get(name));
  }

  private global(name: string): WebAssembly.Global {
    const global = this.exports[name];
    if (!(global instanceof WebAssembly.Global)) throw new Error(`The kernels have no global named ${name}`);
    return global;
  }
}

const compiled = new Map<string, Promise<WebAssembly.Module>>();

export function kernelFile(precision: Precision, bits: VectorBits): URL {
  return packageFile(`dist/wasm/${precision}-${bits}.wasm`);
}

/** At 256 bits these are doubled, but not widened. */
export function compileKernels(precision: Precision, bits: VectorBits = 128): Promise<WebAssembly.Module> {
  const file = kernelFile(precision, bits);
  if (!compiled.has(file.href))
    compiled.set(
      file.href,
      readFile(file).then((bytes) => WebAssembly.compile(bytes)),
    );
  return compiled.get(file.href)!;
}
