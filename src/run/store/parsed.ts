// Data as it was read, so that a file that has not changed is not unpacked and parsed again.
import { join } from 'node:path';
import type { Reading, Readings } from '../../input/data/remembered.js';
import { remove } from '../../support/atomic.js';
import { sharedDoubles, sharedWords } from '../../support/memory.js';
import { sha256 } from '../../support/sha256.js';
import { VERSION } from '../../support/version.js';
import { namesIn, readRecord, storeOf, writeRecord } from './record.js';

const ENDING = '.parsed';
/** Less is parsed in a moment, and more is not worth the disk. A sweep that deals the rows in many ways keeps a few. */
const KEPT = { leastBytes: 2 ** 20, mostBytes: 2 ** 29, readings: 4 };

type Numbers = Float64Array | Uint32Array;

/** In the header, it stands for the next array of the body. */
interface Slot {
  $doubles: boolean;
  length: number;
}

function pack(reading: Reading): { text: string; arrays: Uint8Array[]; bytes: number } {
  const arrays: Uint8Array[] = [];
  const text = JSON.stringify(reading, (_, value: unknown) => {
    if (!ArrayBuffer.isView(value)) return value;
    if (!(value instanceof Float64Array || value instanceof Uint32Array)) throw new Error('data has an unknown array');
    arrays.push(new Uint8Array(value.buffer, value.byteOffset, value.byteLength));
    return { $doubles: value instanceof Float64Array, length: value.length } satisfies Slot;
  });
  return { text, arrays, bytes: arrays.reduce((sum, { length }) => sum + length, 0) };
}

function unpack(text: string, body: Uint8Array): Reading {
  let at = 0;
  return JSON.parse(text, (_, value: Partial<Slot> | null) => {
    if (value?.$doubles === undefined) return value;
    const numbers: Numbers = (value.$doubles ? sharedDoubles : sharedWords)(value.length!);
    new Uint8Array(numbers.buffer).set(body.subarray(at, (at += numbers.byteLength)));
    return numbers;
  }) as Reading;
}

/** Another version may read a file in another way. */
function nameOf(key: string): string {
  return sha256(VERSION + key).slice(0, 32) + ENDING;
}

export class ParsedData implements Readings {
  /** The readings that are worth keeping, by the name of their file, with the folder in which each was found. */
  private readonly chosen = new Map<string, ReturnType<typeof pack> & { foundIn?: string }>();

  constructor(private readonly folders: string[]) {}

  /** One that is damaged is simply parsed again. */
  async find(key: string): Promise<Reading | null> {
    for (const folder of this.folders) {
      const record = await readRecord<{ text: string }>(join(storeOf(folder), nameOf(key)));
      if (typeof record === 'string') continue;
      const reading = unpack(record.header.text, record.body);
      this.chosen.set(nameOf(key), { ...pack(reading), foundIn: folder });
      return reading;
    }
    return null;
  }

  offer(key: string, reading: Reading): void {
    const packed = pack(reading);
    const total = [...this.chosen.values()].reduce((sum, { bytes }) => sum + bytes, packed.bytes);
    if (packed.bytes >= KEPT.leastBytes && total <= KEPT.mostBytes && this.chosen.size < KEPT.readings)
      this.chosen.set(nameOf(key), packed);
  }

  /** Saves what the folder lacks, and removes what planning had no use for. */
  async keepIn(folder: string): Promise<void> {
    for (const name of await namesIn(storeOf(folder))) {
      if (name.endsWith(ENDING) && !this.chosen.has(name)) await remove(join(storeOf(folder), name));
    }
    for (const [name, { text, arrays, foundIn }] of this.chosen) {
      // A run does not need it, so a disk without room for it stops nothing.
      if (foundIn !== folder) await writeRecord(join(storeOf(folder), name), { text }, ...arrays).catch(() => {});
    }
  }
}
