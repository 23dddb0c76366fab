// Just enough of WebAssembly's binary format for generated rules. Assembling text with a library took most of the
// tenth of a second that compiling a rule may take.

/** Instructions as bytes, nested so that joining them copies nothing. */
export type Code = number | Code[];

export const I32 = 0x7f;
export const V128 = 0x7b;
export type ValueType = typeof I32 | typeof V128;

function unsigned(value: number): number[] {
  return value < 0x80 ? [value] : [(value & 0x7f) | 0x80, ...unsigned(value >>> 7)];
}

function signed(value: number): number[] {
  return value >= -0x40 && value < 0x40 ? [value & 0x7f] : [(value & 0x7f) | 0x80, ...signed(value >> 7)];
}

function bytesOf(code: Code, bytes: number[] = []): number[] {
  if (typeof code === 'number') bytes.push(code);
  else for (const part of code) bytesOf(part, bytes);
  return bytes;
}

const list = (items: Code[]): Code => [unsigned(items.length), items];
const sized = (code: Code): Code => list(bytesOf(code));
const text = (name: string): Code => list([...new TextEncoder().encode(name)]);

export const int = {
  constant: (value: number): Code => [0x41, signed(value)],
  load: (address: Code, offset = 0): Code => [address, 0x28, 0, unsigned(offset)],
  add: (a: Code, b: Code): Code => [a, b, 0x6a],
  times: (a: Code, factor: number): Code => [a, int.constant(factor), 0x6c],
};

const simd = (opcode: number, ...args: Code[]): Code => [args, 0xfd, unsigned(opcode)];

export const bits = {
  load: (address: Code, offset: number): Code => [simd(0x00, address), 0, unsigned(offset)],
  store: (address: Code, offset: number, value: Code): Code => [simd(0x0b, address, value), 0, unsigned(offset)],
  constant: (bytes: ArrayBuffer): Code => [simd(0x0c), [...new Uint8Array(bytes)]],
  not: (a: Code): Code => simd(0x4d, a),
  and: (a: Code, b: Code): Code => simd(0x4e, a, b),
  andNot: (a: Code, b: Code): Code => simd(0x4f, a, b),
  or: (a: Code, b: Code): Code => simd(0x50, a, b),
  select: (mask: Code, a: Code, b: Code): Code => simd(0x52, a, b, mask),
};

/** The opcodes for f32x4 and for f64x2. */
const REAL_OPCODES = {
  loadSplat: [0x09, 0x0a],
  equal: [0x41, 0x47],
  unequal: [0x42, 0x48],
  less: [0x43, 0x49],
  atMost: [0x45, 0x4b],
  floor: [0x68, 0x75],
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

export type RealOperation = keyof typeof REAL_OPCODES;

export function real(realBytes: number, operation: RealOperation, ...args: Code[]): Code {
  return simd(REAL_OPCODES[operation][Number(realBytes === 8)], ...args);
}

export function loadSplat(realBytes: number, address: Code, offset: number): Code {
  return [real(realBytes, 'loadSplat', address), 0, unsigned(offset)];
}

export interface Local {
  get: Code;
  set(value: Code): Code;
}

export function local(index: number): Local {
  return { get: [0x20, unsigned(index)], set: (value) => [value, 0x21, unsigned(index)] };
}

/** Runs `body` at least once, with `counter` going up by `by` until it reaches `end`. */
export function loopUntil(counter: Local, by: number, end: Code, body: Code): Code {
  return [0x03, 0x40, body, counter.set(int.add(counter.get, int.constant(by))), counter.get, end, 0x49, 0x0d, 0, 0x0b];
}

interface Signature {
  params: ValueType[];
  results: ValueType[];
}

export class FunctionBuilder {
  readonly locals: ValueType[] = [];
  code: Code[] = [];

  constructor(readonly params: ValueType[]) {}

  local(type: ValueType): Local {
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

  /** Returns the instruction that calls it. One with a name is exported. */
  add(built: FunctionBuilder, name?: string): Code {
    return [0x10, unsigned(Object.keys(this.imports).length + this.functions.push({ name, built }) - 1)];
  }

  bytes(): Uint8Array<ArrayBuffer> {
    const imports = Object.entries<Signature>(this.imports);
    const { functions } = this;
    const signatures = [
      ...imports.map(([, signature]) => signature),
      ...functions.map(({ built }) => ({ ...built, results: [] })),
    ];
    const own = (index: number): Code => unsigned(imports.length + index);
    const sections: Record<number, Code[]> = {
      1: signatures.map(({ params, results }) => [0x60, list(params), list(results)]),
      2: [
        [text('kernel'), text('memory'), 2, 0, 0],
        ...imports.map(([name], index) => [text('kernel'), text(name), 0, unsigned(index)]),
      ],
      3: functions.map((_, index) => own(index)),
      7: functions.flatMap(({ name }, index) => (name ? [[text(name), 0, own(index)]] : [])),
      10: functions.map(({ built }) => sized([list(built.locals.map((type) => [1, type])), built.code, 0x0b])),
    };
    const body = Object.entries(sections).map(([id, items]) => [Number(id), sized(list(items))]);
    return Uint8Array.from(bytesOf([0, 0x61, 0x73, 0x6d, 1, 0, 0, 0, body]));
  }
}
