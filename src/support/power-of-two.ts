const view = new DataView(new ArrayBuffer(8));

/** 2^exponent, for the exponents of normal doubles. It is exact on every version of Node, which `**` need not be. */
export function powerOfTwo(exponent: number): number {
  view.setUint32(0, (exponent + 1023) << 20);
  return view.getFloat64(0);
}
