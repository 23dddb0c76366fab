// A vector holds one number of each of several trials, a trial a lane. Integers and masks have 32-bit lanes in both
// precisions, of which f64 uses the first two.

export const SINGLE = sizeof<Real>() == 4;
export const REAL: usize = sizeof<Real>();
export const VECTOR: usize = 16;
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
export function realMask(mask: v128): v128 {
  return SINGLE ? mask : i64x2.extend_low_i32x4_s(mask);
}

/** The reverse of `realMask`. */
@inline
export function narrowMask(mask: v128): v128 {
  return SINGLE ? mask : i32x4.shuffle(mask, mask, 0, 2, 0, 2);
}


@inline
export function fromInteger(value: v128): v128 {
  return SINGLE ? f32x4.convert_i32x4_s(value) : f64x2.convert_low_i32x4_s(value);
}

const lanesApart = memory.data(<i32>VECTOR, 64);

/** The sum of the lanes, in order. */
@inline
export function totalOf(value: v128): Real {
  put(lanesApart, value);
  let total = load<Real>(lanesApart);
  for (let at = REAL; at < VECTOR; at += REAL) total += load<Real>(lanesApart + at);
  return total;
}

/** Two lanes from this address, as doubles. */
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

/** V8 may sink arithmetic into a loop and redo it in every turn, but it never moves a load. */
@inline
export function pinned(value: v128): v128 {
  put(pin, value);
  return get(pin);
}


@inline
export function pinnedSize(value: usize): usize {
  store<usize>(pin, value);
  return load<usize>(pin);
}
