// What each trial has spent.
import { LANES, put, REAL, VECTOR } from './lanes';
import { clear } from './memory';
import { wide } from './settings';

/** Output: the counts of these kinds, with a double for each lane. */
export const SENT: usize = 0;
export const DELIVERED: usize = 1;
export const ROWS: usize = 2;
export const BITS: usize = 3;
const COUNT: usize = <usize>LANES * 8;
export const counts = memory.data(<i32>(4 * COUNT), 64);

const items = memory.data(<i32>VECTOR, 64);

export function startCounts(): void {
  clear(counts, 4 * COUNT);
}

/** Adds `each` for every item, whose numbers are the integers at `from`. */
export function addCountAt(kind: usize, from: usize, each: f64 = 1): void {
  const end = from + (wide ? REAL : VECTOR);
  for (let sum = counts + kind * COUNT; from < end; from += REAL, sum += 8)
    store<f64>(sum, load<f64>(sum) + each * <f64>load<i32>(from));
}


@inline
export function addCount(kind: usize, numbers: v128, each: f64 = 1): void {
  put(items, numbers);
  addCountAt(kind, items, each);
}
