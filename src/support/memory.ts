import { totalmem } from 'node:os';
import { groupMemoryLimit } from './control-group.js';
import { InputError } from './errors.js';
import { formatNumber } from './numbers.js';

let groupLimit: number | undefined;

/** All that the machine, or the job's share of it, has. What is free changes from moment to moment, so it is not asked. */
export function memoryLimit(): number {
  groupLimit ??= Math.min(groupMemoryLimit(), process.constrainedMemory() || Infinity);
  return Math.min(totalmem(), groupLimit);
}

export function gigabytes(bytes: number): string {
  return `${formatNumber(bytes / 2 ** 30, bytes < 10 * 2 ** 30 ? 2 : 3)} GB`;
}

/** @param what the subject of "would need" */
export function checkMemory(bytes: number, place: string, what: string, remedy: string): void {
  if (bytes <= memoryLimit()) return;
  const reason = `${what} would need about ${gigabytes(bytes)} of memory, and the limit here is ${gigabytes(memoryLimit())}`;
  throw new InputError(place, reason, remedy);
}

const LEAST_SHARED_BYTES = 2 ** 20;

function bufferOf(bytes: number): ArrayBufferLike {
  return bytes < LEAST_SHARED_BYTES ? new ArrayBuffer(bytes) : new SharedArrayBuffer(bytes);
}

/** Zeros that, if they are many, reach other threads without being copied. */
export function sharedDoubles(length: number): Float64Array {
  return new Float64Array(bufferOf(8 * length));
}

export function sharedWords(length: number): Uint32Array {
  return new Uint32Array(bufferOf(4 * length));
}

export function sharedCopy<Numbers extends NodeJS.TypedArray>(array: Numbers): Numbers {
  const buffer = bufferOf(array.byteLength);
  new Uint8Array(buffer).set(new Uint8Array(array.buffer, array.byteOffset, array.byteLength));
  return new (array.constructor as new (buffer: ArrayBufferLike) => Numbers)(buffer);
}
