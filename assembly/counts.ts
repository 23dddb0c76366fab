// What each trial has spent, in doubles.
import { get, put, VECTOR } from './lanes';
import { clear } from './memory';

/** Output: the counts of these kinds, four doubles each. */
export const SENT: usize = 0;
export const DELIVERED: usize = 1;
export const ROWS: usize = 2;
export const BITS: usize = 3;
const COUNT: usize = 2 * VECTOR;
export const counts = memory.data(<i32>(4 * COUNT), 64);

export function startCounts(): void {
  clear(counts, 4 * COUNT);
}

/** Adds `each` for every item, whose numbers are in 32-bit lanes. */
@inline
export function addCount(kind: usize, items: v128, each: f64 = 1): void {
  const sums = counts + kind * COUNT;
  const high = i32x4.shuffle(items, items, 2, 3, 2, 3);
  put(sums, f64x2.add(get(sums), f64x2.mul(f64x2.convert_low_i32x4_s(items), f64x2.splat(each))));
  put(sums + VECTOR, f64x2.add(get(sums + VECTOR), f64x2.mul(f64x2.convert_low_i32x4_s(high), f64x2.splat(each))));
}
