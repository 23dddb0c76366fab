/** Writes whole numbers of up to 53 bits in as few bytes as they need, and doubles in eight. */
export class ByteWriter {
  private buffer = new Uint8Array(256);
  private length = 0;

  /** Low bits first, with the top bit of a byte set while more follow. The first byte's lowest bit is the sign. */
  integer(value: number): void {
    this.reserve(8);
    let rest = Math.floor(Math.abs(value) / 64);
    let byte = (Math.abs(value) - rest * 64) * 2 + Number(value < 0);
    while (rest > 0) {
      this.buffer[this.length++] = byte + 128;
      const next = Math.floor(rest / 128);
      byte = rest - next * 128;
      rest = next;
    }
    this.buffer[this.length++] = byte;
  }

  double(value: number): void {
    this.reserve(8);
    new DataView(this.buffer.buffer).setFloat64(this.length, value, true);
    this.length += 8;
  }

  finish(): Uint8Array {
    return this.buffer.slice(0, this.length);
  }

  private reserve(bytes: number): void {
    if (this.length + bytes <= this.buffer.length) return;
    const larger = new Uint8Array(2 * this.buffer.length);
    larger.set(this.buffer);
    this.buffer = larger;
  }
}

/** Reads what ByteWriter wrote, and throws a RangeError at anything else. */
export class ByteReader {
  private readonly view: DataView;
  private position = 0;

  constructor(bytes: Uint8Array) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  }

  integer(least = -Number.MAX_SAFE_INTEGER, most = Number.MAX_SAFE_INTEGER): number {
    const first = this.view.getUint8(this.position++);
    let size = (first & 127) >>> 1;
    for (let byte = first, unit = 64; byte >= 128; unit *= 128) {
      byte = this.view.getUint8(this.position++);
      size += (byte & 127) * unit;
    }
    const value = first & 1 ? -size : size;
    if (!(value >= least && value <= most)) throw new RangeError(`it holds ${value} where ${least} to ${most} belongs`);
    return value;
  }

  double(): number {
    this.position += 8;
    return this.view.getFloat64(this.position - 8, true);
  }

  get hasEnded(): boolean {
    return this.position === this.view.byteLength;
  }

  finish(): void {
    if (!this.hasEnded) throw new RangeError('it goes on past its end');
  }
}
