// A vector holds one number of each of several trials, a trial a lane. An integer has 32 bits, and in f64 fills its lane
// twice over, so that masks serve for both. A vector is always written as one `v128`. For 256 bits the build turns every
// such value and operation into a pair of halves (src/backends/wasm/doubling), so shuffles stay within a half.

export const SINGLE = sizeof<Real>() == 4;
export const REAL: usize = sizeof<Real>();
export const VECTOR: usize = VECTOR_BITS / 8;
/** 128 bits, which without doubling is the whole. */
export const HALF: usize = 16;
export const DOUBLED = VECTOR > HALF;
export const LANES: i32 = <i32>(VECTOR / REAL);
/** Four components: the unit in which agents' vectors are padded, mixed and sent. */
export const QUAD: usize = 4 * VECTOR;


@inline
export function get(address: usize): v128 {
  return v128.load(address);
}


@inline
export function put(address: usize, value: v128): void {
  v128.store(address, value);
}

// The doubling knows these by their alignment, which means nothing else, and by an instruction that has no other use.

/** The same 128 bits in both halves. */
@inline
export function getHalf(address: usize): v128 {
  return v128.load(address, 0, 8);
}


@inline
export function putLow(address: usize, value: v128): void {
  v128.store(address, value, 0, 8);
}


@inline
export function putHigh(address: usize, value: v128): void {
  v128.store(address, value, 0, 4);
}

/** The low half of one, and the high half of the other. */
@inline
export function joinHalves(low: v128, high: v128): v128 {
  return DOUBLED ? i8x16.swizzle(low, high) : low;
}


@inline
export function putQuad(quad: usize, a: v128, b: v128, c: v128, d: v128): void {
  put(quad, a);
  put(quad + VECTOR, b);
  put(quad + 2 * VECTOR, c);
  put(quad + 3 * VECTOR, d);
}


@inline
export function addTo(address: usize, value: v128): void {
  put(address, add(get(address), value));
}
/** One stored number, in every lane. */
@inline
export function shared(address: usize): v128 {
  return v128.load_splat<Real>(address);
}


@inline
export function all(value: f64): v128 {
  return v128.splat<Real>(<Real>value);
}


@inline
export function zero(): v128 {
  return i32x4.splat(0);
}


@inline
export function entry(table: usize, index: usize): usize {
  return <usize>load<u32>(table + (index << 2));
}


@inline
export function add(a: v128, b: v128): v128 {
  return v128.add<Real>(a, b);
}


@inline
export function sub(a: v128, b: v128): v128 {
  return v128.sub<Real>(a, b);
}


@inline
export function mul(a: v128, b: v128): v128 {
  return v128.mul<Real>(a, b);
}


@inline
export function div(a: v128, b: v128): v128 {
  return v128.div<Real>(a, b);
}
/** a + b·c. It is not fused, so that every processor rounds alike. */
@inline
export function mulAdd(a: v128, b: v128, c: v128): v128 {
  return add(a, mul(b, c));
}


@inline
export function clamp(value: v128, low: v128, high: v128): v128 {
  return v128.pmin<Real>(v128.pmax<Real>(value, low), high);
}


@inline
export function fromInteger(value: v128): v128 {
  if (SINGLE) return f32x4.convert_i32x4_s(value);
  if (!DOUBLED) return f64x2.convert_low_i32x4_s(i32x4.shuffle(value, value, 0, 2, 0, 2));
  // As the low bits of 2⁵² + 2³¹ + value. V8 does not widen the instruction for it.
  const biased = v128.xor(i64x2.shr_u(value, 32), i64x2.splat(0x4330000080000000));
  return sub(biased, all(4503601774854144));
}


@inline
function pairAt(address: usize): Real {
  return load<Real>(address) + load<Real>(address + REAL);
}


@inline
function halfAt(address: usize): Real {
  return SINGLE ? pairAt(address) + pairAt(address + 2 * REAL) : pairAt(address);
}

/** The sum of a stored vector's lanes. */
@inline
export function totalAt(address: usize): Real {
  return DOUBLED ? halfAt(address) + halfAt(address + HALF) : halfAt(address);
}

/** A vector of doubles, from the lanes at this address. */
@inline
export function getDoubles(address: usize): v128 {
  return SINGLE ? f64x2.promote_low_f32x4(v128.load64_zero(address)) : get(address);
}

/** A word's low and high 16 bits, sign-extended to 32. */
@inline
export function lowHalf(word: v128): v128 {
  return i32x4.shr_s(i32x4.shl(word, 16), 16);
}


@inline
export function highHalf(word: v128): v128 {
  return i32x4.shr_s(word, 16);
}

const pin = memory.data(16, 16);

/** For a value that is the same in every lane. V8 may sink arithmetic into a loop and redo it in every turn, but it never moves a load. */
@inline
export function pinned(value: v128): v128 {
  putLow(pin, value);
  return v128.load64_splat(pin);
}


@inline
export function pinnedSize(value: usize): usize {
  store<usize>(pin, value);
  return load<usize>(pin);
}
