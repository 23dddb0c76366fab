import { powerOfTwo } from '../../support/power-of-two.js';
import type { ByteReader, ByteWriter } from './bytes.js';

/** A digit this wide can be summed over 2²⁷ trials, more than the limit, and stay exact in a double. */
const DIGIT_BITS = 26;
const BASE = 1 << DIGIT_BITS;
const EXPONENT_BIAS = 1023;
/** Squares reach twice as far as doubles do. */
const HIGHEST_BIN = 255;
const EMPTY = -HIGHEST_BIN;

const view = new DataView(new ArrayBuffer(8));

/** Bin b counts in units of 2^(26·b − 1040), so that bin 40 holds 1 and every double's leading digit is in 0 to 79. */
const UNIT_BIN = 40;

/** value · 2^exponent, for any exponent. */
export function scaleByPowerOfTwo(value: number, exponent: number): number {
  const part = Math.min(Math.max(exponent, -1000), 1000);
  const scaled = value * powerOfTwo(part);
  return part === exponent ? scaled : scaleByPowerOfTwo(scaled, exponent - part);
}

/** Two factors for each bin, since for the lowest their product is past the largest double. */
const HALF_SCALES = Float64Array.from({ length: 80 }, (_, bin) => powerOfTwo((DIGIT_BITS / 2) * (UNIT_BIN - bin)));

function binOf(value: number): number {
  view.setFloat64(0, value);
  const exponent = (view.getUint16(0) >>> 4) & 0x7ff;
  return ((exponent - EXPONENT_BIAS + DIGIT_BITS * UNIT_BIN) / DIGIT_BITS) | 0;
}

/** integer · 2^exponent */
interface Dyadic {
  integer: bigint;
  exponent: number;
}

/** value/divisor, rounded once. */
export function quotient({ integer, exponent }: Dyadic, divisor: number): number {
  return scaleByPowerOfTwo(Number((integer << 128n) / BigInt(divisor)), exponent - 128);
}

/**
 * Sums of finite doubles that do not depend on the order or grouping of their terms. Each term is cut into digits
 * at fixed powers of two, and digits are summed exactly, bin by bin and without carries. A sum keeps the `depth` bins
 * from its largest term's down, so whether a digit is kept depends on the set of terms alone.
 */
export class BinnedSums {
  private readonly topBins: Int16Array;
  /** For each cell, its top bin first. */
  private readonly digits: Float64Array;

  constructor(
    cells: number,
    private readonly depth: number,
  ) {
    this.topBins = new Int16Array(cells).fill(EMPTY);
    this.digits = new Float64Array(cells * depth);
  }

  /** Adds value · BASE^shift. */
  add(cell: number, value: number, shift = 0): void {
    if (value === 0) return;
    const bin = binOf(value);
    const end = (cell + 1) * this.depth;
    let rest = value * HALF_SCALES[bin] * HALF_SCALES[bin];
    for (let place = this.placeOf(cell, bin + shift); place < end && rest !== 0; place++) {
      const digit = Math.trunc(rest);
      this.digits[place] += digit;
      rest = (rest - digit) * BASE;
    }
  }

  /** Adds all 106 bits of value², by Dekker's product of a value scaled so that nothing overflows. */
  addSquare(cell: number, value: number): void {
    const bin = binOf(value);
    const scaled = value * HALF_SCALES[bin] * HALF_SCALES[bin];
    const splitter = scaled * (2 * BASE + 1);
    const high = splitter - (splitter - scaled);
    const low = scaled - high;
    const square = scaled * scaled;
    this.add(cell, square, 2 * (bin - UNIT_BIN));
    this.add(cell, high * high - square + 2 * high * low + low * low, 2 * (bin - UNIT_BIN));
  }

  merge(other: BinnedSums): void {
    const { depth } = this;
    other.topBins.forEach((bin, cell) => {
      const end = (cell + 1) * depth;
      for (let place = this.placeOf(cell, bin), from = cell * depth; place < end; place++, from++) {
        this.digits[place] += other.digits[from];
      }
    });
  }

  total(cell: number): Dyadic {
    let integer = 0n;
    for (let place = cell * this.depth; place < (cell + 1) * this.depth; place++) {
      integer = (integer << BigInt(DIGIT_BITS)) + BigInt(this.digits[place]);
    }
    return { integer, exponent: DIGIT_BITS * (this.topBins[cell] - (this.depth - 1) - UNIT_BIN) };
  }

  write(writer: ByteWriter): void {
    for (const bin of this.topBins) writer.integer(bin);
    for (const digit of this.digits) writer.integer(digit);
  }

  read(reader: ByteReader): void {
    for (let cell = 0; cell < this.topBins.length; cell++) this.topBins[cell] = reader.integer(EMPTY, HIGHEST_BIN);
    for (let place = 0; place < this.digits.length; place++) this.digits[place] = reader.integer();
  }

  /** Where a cell keeps a bin, after making it the top one if it is above that. It may be past the cell's end. */
  private placeOf(cell: number, bin: number): number {
    const first = cell * this.depth;
    const rise = bin - this.topBins[cell];
    if (rise <= 0) return first - rise;
    for (let place = first + this.depth - 1; place >= first; place--) {
      this.digits[place] = place - rise >= first ? this.digits[place - rise] : 0;
    }
    this.topBins[cell] = bin;
    return first;
  }
}
