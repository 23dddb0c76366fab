// WASM's vectors have 128 bits. This makes each one a pair, 256 bits long in memory, in the form that V8 can join into
// one AVX2 instruction. assembly/lanes.ts has the few operations that treat the halves apart.
import {
  bytesOf,
  type Code,
  list,
  PREAMBLE,
  Reader,
  SECTION,
  type Signature,
  sized,
  text,
  unsigned,
  V128,
} from '../binary.js';
import { FunctionDoubler } from './function.js';
import { OP } from './opcodes.js';

/** Every function is exported under this and its index, so that it can be optimized at a chosen moment. */
export const EVERY_FUNCTION = '#';
/** The kernels leave the memory below this unused. */
const POOL_BYTES = 1024;

/** V8 builds a constant anew wherever it is used, and one load is quicker than that. */
class ConstantPool {
  readonly values: Uint8Array[] = [];

  addressOf(constant: Uint8Array): number | undefined {
    const value = constant.subarray(8);
    const isSame = (other: Uint8Array): boolean => value.every((byte, at) => byte === other[at]);
    if (!isSame(constant) || [0, 0xff].some((fill) => value.every((byte) => byte === fill))) return undefined;
    if (!this.values.some(isSame) && 8 * this.values.push(value) > POOL_BYTES) throw new Error('Too many constants');
    return 8 * this.values.findIndex(isSame);
  }
}

function importedTypes(reader: Reader): number[] {
  const entries = reader.list(() => {
    const [, , kind] = [reader.take(), reader.take(), reader.byte()];
    if (kind === 0) return [reader.unsigned()];
    // A memory, whose limits have no maximum.
    reader.take(2);
    return [];
  });
  return entries.flat();
}

/** @param poolsConstants whether the module's data may be added to */
export function doubled(module: Uint8Array, poolsConstants = false): Uint8Array<ArrayBuffer> {
  const whole = new Reader(module.subarray(PREAMBLE.length));
  const pool = new ConstantPool();
  const pooled = (constant: Uint8Array): number | undefined => (poolsConstants ? pool.addressOf(constant) : undefined);
  const functions: Signature[] = [];
  const sections: Code[] = [];
  let types: Signature[] = [];
  let imported = 0;
  while (!whole.isDone) {
    const [id, reader] = [whole.byte(), new Reader(whole.take())];
    let content: Code = reader.bytes;
    if (id === SECTION.type) {
      types = reader.list(() => {
        const [, params, results] = [reader.byte(), reader.take(), reader.take()];
        return { params: [...params], results: [...results] };
      });
      // Node 26 crashes on trying to widen a parameter.
      if (types.some(({ params, results }) => [...params, ...results].includes(V128)))
        throw new Error('Vectors must pass between functions through memory');
    } else if (id === SECTION.import || id === SECTION.function) {
      const indices = id === SECTION.import ? importedTypes(reader) : reader.list(() => reader.unsigned());
      functions.push(...indices.map((index) => types[index]));
      if (id === SECTION.import) imported = indices.length;
    } else if (id === SECTION.export) {
      const own = functions.map((_, index) => [text(`${EVERY_FUNCTION}${index}`), 0, unsigned(index)]).slice(imported);
      content = [unsigned(reader.unsigned() + own.length), reader.bytes.subarray(reader.at), own];
    } else if (id === SECTION.code) {
      const bodies = reader.list(() => reader.take());
      const own = functions.slice(imported);
      content = list(
        bodies.map((body, at) => sized(new FunctionDoubler(body, own[at], { types, functions, pooled }).body())),
      );
    } else if (id === SECTION.data) {
      const atZero = [0, OP.i32Const, 0, OP.end, sized(pool.values)];
      content = [unsigned(reader.unsigned() + 1), reader.bytes.subarray(reader.at), atZero];
    }
    // No instruction needs the count of data segments.
    if (id !== SECTION.dataCount) sections.push(id, sized(content));
  }
  return bytesOf([PREAMBLE, sections]);
}
