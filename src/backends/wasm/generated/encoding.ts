// The instructions of generated code. A vector is written as 128 bits, and doubled afterwards.
import type { RealOperation } from '../../../rules/instructions.js';
import {
  bytesOf,
  type Code,
  list,
  local,
  type Local,
  PREAMBLE,
  SECTION,
  type Signature,
  signed,
  simd,
  sized,
  text,
  typeOf,
  unsigned,
} from '../binary.js';

export const int = {
  constant: (value: number): Code => [0x41, signed(value)],
  load: (address: Code, offset = 0): Code => [address, 0x28, 0, unsigned(offset)],
  add: (a: Code, b: Code): Code => [a, b, 0x6a],
  times: (a: Code, factor: number): Code => [a, int.constant(factor), 0x6c],
};

export const bits = {
  load: (address: Code, offset: number): Code => [simd(0x00, address), 4, unsigned(offset)],
  store: (address: Code, offset: number, value: Code): Code => [simd(0x0b, address, value), 4, unsigned(offset)],
  zero: [simd(0x0c), new Uint8Array(16)] as Code,
  not: (a: Code): Code => simd(0x4d, a),
  and: (a: Code, b: Code): Code => simd(0x4e, a, b),
  andNot: (a: Code, b: Code): Code => simd(0x4f, a, b),
  or: (a: Code, b: Code): Code => simd(0x50, a, b),
  select: (mask: Code, a: Code, b: Code): Code => simd(0x52, a, b, mask),
};

/** The opcodes for f32x4 and for f64x2. */
const REAL_OPCODES: Record<RealOperation | 'loadSplat' | 'shiftLeft', [number, number]> = {
  loadSplat: [0x09, 0x0a],
  equal: [0x41, 0x47],
  unequal: [0x42, 0x48],
  less: [0x43, 0x49],
  atMost: [0x45, 0x4b],
  floor: [0x68, 0x75],
  shiftLeft: [0xab, 0xcb],
  abs: [0xe0, 0xec],
  negate: [0xe1, 0xed],
  sqrt: [0xe3, 0xef],
  add: [0xe4, 0xf0],
  subtract: [0xe5, 0xf1],
  multiply: [0xe6, 0xf2],
  divide: [0xe7, 0xf3],
  min: [0xea, 0xf6],
  max: [0xeb, 0xf7],
};

export function real(realBytes: number, operation: keyof typeof REAL_OPCODES, ...args: Code[]): Code {
  return simd(REAL_OPCODES[operation][Number(realBytes === 8)], ...args);
}

export function loadSplat(realBytes: number, address: Code, offset: number): Code {
  return [real(realBytes, 'loadSplat', address), 0, unsigned(offset)];
}

/** Of each number's bits. */
export function shiftLeft(realBytes: number, value: Code, places: number): Code {
  return real(realBytes, 'shiftLeft', value, int.constant(places));
}

export function either(condition: Code, body: Code, otherwise: Code): Code {
  return [condition, 0x04, 0x40, body, 0x05, otherwise, 0x0b];
}

/** Runs `body` at least once, with `counter` going up by `by` until it reaches `end`. */
export function loopUntil(counter: Local, by: number, end: Code, body: Code): Code {
  return [0x03, 0x40, body, counter.set(int.add(counter.get, int.constant(by))), counter.get, end, 0x49, 0x0d, 0, 0x0b];
}

export class FunctionBuilder {
  readonly locals: number[] = [];
  code: Code[] = [];

  constructor(readonly params: number[]) {}

  local(type: number): Local {
    return local(this.params.length + this.locals.push(type) - 1);
  }
}

/** A module that imports its memory and its functions from `kernel`. */
export class ModuleBuilder<Import extends string> {
  private readonly functions: { name?: string; built: FunctionBuilder }[] = [];

  constructor(private readonly imports: Record<Import, Signature>) {}

  call(name: Import, ...args: Code[]): Code {
    return [args, 0x10, unsigned(Object.keys(this.imports).indexOf(name))];
  }

  get isEmpty(): boolean {
    return this.functions.length === 0;
  }

  /** Returns the instruction that calls it. One with a name is exported. */
  add(built: FunctionBuilder, name?: string): Code {
    return [0x10, unsigned(Object.keys(this.imports).length + this.functions.push({ name, built }) - 1)];
  }

  protected encoded(): Uint8Array<ArrayBuffer> {
    const imports = Object.entries<Signature>(this.imports);
    const { functions } = this;
    const signatures = [
      ...imports.map(([, signature]) => signature),
      ...functions.map(({ built }) => ({ ...built, results: [] })),
    ];
    const own = (index: number): Code => unsigned(imports.length + index);
    const sections: Record<number, Code[]> = {
      [SECTION.type]: signatures.map(typeOf),
      [SECTION.import]: [
        [text('kernel'), text('memory'), 2, 0, 0],
        ...imports.map(([name], index) => [text('kernel'), text(name), 0, unsigned(index)]),
      ],
      [SECTION.function]: functions.map((_, index) => own(index)),
      [SECTION.export]: functions.flatMap(({ name }, index) => (name ? [[text(name), 0, own(index)]] : [])),
      [SECTION.code]: functions.map(({ built }) =>
        sized([list(built.locals.map((type) => [1, type])), built.code, 0x0b]),
      ),
    };
    const body = Object.entries(sections).map(([id, items]) => [Number(id), sized(list(items))]);
    return bytesOf([PREAMBLE, body]);
  }
}
