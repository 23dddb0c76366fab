// On the links each trial's mass goes its own way, so there a quad is stored trial by trial, not component by component.
// Each half of its i-th vector then belongs to the trial whose integer is the i-th in that half.
import { DOUBLED, get, put, SINGLE, VECTOR } from '../lanes';

/** For each of a vector's integers, where its 128 bits lie in a transposed quad. */
export const PARTS = DOUBLED
  ? memory.data<u32>([0, 32, 64, 96, 16, 48, 80, 112], 32)
  : memory.data<u32>([0, 16, 32, 48], 16);


@inline
export function zipLow(a: v128, b: v128): v128 {
  return i32x4.shuffle(a, b, 0, 4, 1, 5);
}


@inline
export function zipHigh(a: v128, b: v128): v128 {
  return i32x4.shuffle(a, b, 2, 6, 3, 7);
}


@inline
export function lows(a: v128, b: v128): v128 {
  return i64x2.shuffle(a, b, 0, 2);
}


@inline
export function highs(a: v128, b: v128): v128 {
  return i64x2.shuffle(a, b, 1, 3);
}

/** Component `index` of a quad whose stored vectors are a, b, c and d. V8 shares the shuffles among the four calls. */
@inline
export function componentOf(index: i32, a: v128, b: v128, c: v128, d: v128): v128 {
  const first = SINGLE ? (index < 2 ? zipLow(a, b) : zipHigh(a, b)) : index < 2 ? a : b;
  const second = SINGLE ? (index < 2 ? zipLow(c, d) : zipHigh(c, d)) : index < 2 ? c : d;
  return index & 1 ? highs(first, second) : lows(first, second);
}


@inline
export function putByTrial(quad: usize, a: v128, b: v128, c: v128, d: v128): void {
  put(quad, SINGLE ? componentOf(0, a, b, c, d) : lows(a, b));
  put(quad + VECTOR, SINGLE ? componentOf(1, a, b, c, d) : lows(c, d));
  put(quad + 2 * VECTOR, SINGLE ? componentOf(2, a, b, c, d) : highs(a, b));
  put(quad + 3 * VECTOR, SINGLE ? componentOf(3, a, b, c, d) : highs(c, d));
}


@inline
export function turnByTrial(quad: usize): void {
  putByTrial(quad, get(quad), get(quad + VECTOR), get(quad + 2 * VECTOR), get(quad + 3 * VECTOR));
}
