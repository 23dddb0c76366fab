import { LIMITS } from '../../support/limits.js';
import { ByteReader, ByteWriter } from './bytes.js';

function countBits(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/** A set of trial numbers, at a bit a trial. */
export class TrialSet {
  private words = new Uint32Array(0);
  private count = 0;

  get size(): number {
    return this.count;
  }

  has(trial: number): boolean {
    return trial >>> 5 < this.words.length && ((this.words[trial >>> 5] >>> (trial & 31)) & 1) === 1;
  }

  add(trial: number): void {
    this.include(trial >>> 5, 1 << (trial & 31));
  }

  /** How many trials are in both sets. */
  overlap(other: TrialSet): number {
    const shared = Math.min(this.words.length, other.words.length);
    let count = 0;
    for (let index = 0; index < shared; index++) count += countBits(this.words[index] & other.words[index]);
    return count;
  }

  /** Adds the other's trials to this set. */
  addAll(other: TrialSet): void {
    for (let index = 0; index < other.words.length; index++) {
      if (other.words[index] !== 0) this.include(index, other.words[index]);
    }
  }

  /** The stretches of consecutive trials in ascending order, each from `first` up to but not including `end`. */
  *ranges(): Generator<{ first: number; end: number }> {
    const limit = 32 * this.words.length;
    for (let first = this.next(0, true); first < limit;) {
      const end = this.next(first, false);
      yield { first, end };
      first = this.next(end, true);
    }
  }

  /** The lengths of gaps and stretches in turn, so that a finished run takes a few bytes. */
  write(writer: ByteWriter): void {
    writer.integer(this.count);
    let position = 0;
    for (const { first, end } of this.ranges()) {
      writer.integer(first - position);
      writer.integer(end - first);
      position = end;
    }
  }

  static read(reader: ByteReader): TrialSet {
    const set = new TrialSet();
    const size = reader.integer(0, LIMITS.trials);
    for (let trial = 0; set.size < size;) {
      trial += reader.integer(0, LIMITS.trials - trial);
      const end = trial + reader.integer(1, size - set.size);
      while (trial < end) set.add(trial++);
    }
    return set;
  }

  toBytes(): Uint8Array {
    const writer = new ByteWriter();
    this.write(writer);
    return writer.finish();
  }

  static fromBytes(bytes: Uint8Array): TrialSet {
    const reader = new ByteReader(bytes);
    const set = TrialSet.read(reader);
    reader.finish();
    return set;
  }

  private include(index: number, bits: number): void {
    if (index >= this.words.length) {
      const larger = new Uint32Array(Math.max(index + 1, 2 * this.words.length));
      larger.set(this.words);
      this.words = larger;
    }
    this.count += countBits(bits & ~this.words[index]);
    this.words[index] |= bits;
  }

  /** The first trial from `start` on that is in the set, or that is not; the end of the words if there is none. */
  private next(start: number, present: boolean): number {
    let mask = -1 << (start & 31);
    for (let index = start >>> 5; index < this.words.length; index++, mask = -1) {
      const bits = (present ? this.words[index] : ~this.words[index]) & mask;
      if (bits !== 0) return 32 * index + 31 - Math.clz32(bits & -bits);
    }
    return 32 * this.words.length;
  }
}
