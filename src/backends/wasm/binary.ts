// Just enough of WebAssembly's binary format to write generated rules and to double modules. Assembling text with a
// library took most of the tenth of a second that compiling a rule may take.

/** Bytes, nested so that joining them copies nothing. */
export type Code = number | Uint8Array | Code[];

export const I32 = 0x7f;
export const V128 = 0x7b;
export const PREAMBLE = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
export const SECTION = { type: 1, import: 2, function: 3, export: 7, code: 10, data: 11, dataCount: 12 };

export interface Signature {
  params: number[];
  results: number[];
}

/** It takes any 32 bits, since the addresses of a layout that is about to be refused as too large have wrapped round. */
export function unsigned(value: number): Code {
  return value >>> 7 === 0 ? value & 0x7f : [(value & 0x7f) | 0x80, unsigned(value >>> 7)];
}

export function signed(value: number): Code {
  return value >= -0x40 && value < 0x40 ? value & 0x7f : [(value & 0x7f) | 0x80, signed(value >> 7)];
}

function flatten(code: Code, bytes: number[]): number[] {
  if (typeof code === 'number') bytes.push(code);
  else for (let at = 0; at < code.length; at++) flatten(code[at], bytes);
  return bytes;
}

export function bytesOf(code: Code): Uint8Array<ArrayBuffer> {
  return new Uint8Array(flatten(code, []));
}

export const list = (items: Code[]): Code => [unsigned(items.length), items];
export const sized = (code: Code): Code => list(flatten(code, []));
export const text = (name: string): Code => sized(new TextEncoder().encode(name));
export const typeOf = ({ params, results }: Signature): Code => [0x60, list(params), list(results)];
export const simd = (opcode: number, ...args: Code[]): Code => [args, 0xfd, unsigned(opcode)];

export interface Local {
  get: Code;
  set(value: Code): Code;
}

export function local(index: number): Local {
  return { get: [0x20, unsigned(index)], set: (value) => [value, 0x21, unsigned(index)] };
}

export class Reader {
  at = 0;

  constructor(readonly bytes: Uint8Array) {}

  get isDone(): boolean {
    return this.at >= this.bytes.length;
  }

  byte(): number {
    return this.bytes[this.at++];
  }

  /** It also passes over a signed one. */
  unsigned(): number {
    const byte = this.byte();
    return byte < 0x80 ? byte : byte - 0x80 + 0x80 * this.unsigned();
  }

  take(length = this.unsigned()): Uint8Array {
    return this.bytes.subarray(this.at, (this.at += length));
  }

  list<Item>(read: () => Item): Item[] {
    return Array.from({ length: this.unsigned() }, read);
  }
}
