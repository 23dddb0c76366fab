import { totalmem } from 'node:os';
import { InputError } from './errors.js';
import { formatNumber } from './numbers.js';

/** All that the machine, or the job's share of it, has. What is free changes from moment to moment, so it is not asked. */
export function memoryLimit(): number {
  return Math.min(totalmem(), process.constrainedMemory() || Infinity);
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
