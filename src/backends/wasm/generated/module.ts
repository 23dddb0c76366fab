import { type Code, I32, type Signature } from '../binary.js';
import { doubled } from '../doubling/module.js';
import type { Kernel } from '../kernel.js';
import { int, ModuleBuilder } from './encoding.js';

/** The kernel's functions that generated code calls. */
const IMPORTS = {
  start: takes(0),
  allAreHeard: { params: [], results: [I32] },
  clearMetricSums: takes(0),
  beginRound: takes(0),
  endRound: takes(0),
  deliver: takes(2),
  charge: takes(3),
  countExchanges: takes(2),
  skipSample: takes(0),
  markLargest: takes(4),
  freshGradient: takes(1),
  latestGradient: takes(1),
  exactGradient: takes(1),
  sumLosses: takes(1),
  uniformDraw: takes(4),
  normalDraw: takes(4),
  sharedDraw: takes(4),
  exponential: takes(1),
  logarithm: takes(1),
  power: takes(1),
  hyperbolicTangent: takes(1),
  softplus: takes(1),
  sumLanes: takes(1),
} satisfies Record<string, Signature>;

function takes(integers: number): Signature {
  return { params: new Array<number>(integers).fill(I32), results: [] };
}

/** Code that is made for one kernel, and shares its memory. Until it is installed, it reserves memory and touches none. */
export class GeneratedModule extends ModuleBuilder<keyof typeof IMPORTS> {
  readonly vectorBytes: number;
  readonly realBytes: number;
  /** They lie in memory, since V8 would build a literal anew in every turn of a loop. */
  private readonly constants: { value: number; address: number }[] = [];
  private finished?: Uint8Array<ArrayBuffer>;

  constructor(readonly kernel: Kernel) {
    super(IMPORTS);
    this.vectorBytes = kernel.get('VECTOR');
    this.realBytes = kernel.Reals.BYTES_PER_ELEMENT;
  }

  addressOf(value: number): number {
    const known = this.constants.find((constant) => Object.is(constant.value, value));
    if (!known) this.constants.push({ value, address: this.kernel.call.reserve(1, this.realBytes) });
    return (known ?? this.constants.at(-1)!).address;
  }

  /** Calls one of the kernel's functions with numbers that are known now. */
  callWith(name: keyof typeof IMPORTS, ...args: (number | boolean | { code: Code })[]): Code {
    return this.call(name, ...args.map((arg) => (typeof arg === 'object' ? arg.code : int.constant(Number(arg)))));
  }

  /** Nothing may be added after this has been read. */
  get bytes(): Uint8Array<ArrayBuffer> {
    return (this.finished ??= this.vectorBytes > 16 ? doubled(this.encoded()) : this.encoded());
  }

  /** Returns its exports. `compiled` may have been made from the same bytes for another instance of the kernel. */
  install(compiled = new WebAssembly.Module(this.bytes)): WebAssembly.Exports {
    const { kernel } = this;
    for (const { value, address } of this.constants) new kernel.Reals(kernel.buffer, address, 1)[0] = value;
    return new WebAssembly.Instance(compiled, { kernel: kernel.exports }).exports;
  }
}
