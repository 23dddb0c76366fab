// What each trial has spent.
import { all, get, LANES, put, REAL, VECTOR, zero } from './lanes';
import { clear } from './memory';
import { agents, wide } from './settings';

/** Output: the counts of these kinds, with a double for each lane. */
export const SENT: usize = 0;
export const DELIVERED: usize = 1;
export const ROWS: usize = 2;
export const BITS: usize = 3;
export const EXCHANGES: usize = 4;
export const COUNT_KINDS: usize = 5;
const COUNT: usize = <usize>LANES * 8;
export const counts = memory.data(<i32>(COUNT_KINDS * COUNT), 64);

const items = memory.data(<i32>VECTOR, 64);

export function startCounts(): void {
  clear(counts, COUNT_KINDS * COUNT);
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

/** Adds the greatest of the agents' numbers, which lie at `first`. With `areMasks`, a full mask stands for 1. */
export function countExchanges(first: usize, areMasks: bool): void {
  let most = zero();
  for (let at = first; at < first + agents * VECTOR; at += VECTOR)
    most = v128.pmax<Real>(most, areMasks ? v128.and(get(at), all(1)) : get(at));
  put(items, most);
  const trials: usize = wide ? 1 : LANES;
  for (let lane: usize = 0; lane < trials; lane++) {
    const sum = counts + EXCHANGES * COUNT + lane * 8;
    store<f64>(sum, load<f64>(sum) + <f64>load<Real>(items + lane * REAL));
  }
}
