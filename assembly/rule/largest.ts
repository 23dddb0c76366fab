// Marks the largest components of each agent's vector, for compression.
import { add, all, get, pinned, put, REAL, SINGLE, totalAt, VECTOR, zero } from '../lanes';
import { clearSpareLanes } from '../memory';
import { dimension, wide, width } from '../settings';

const counts = memory.data(<i32>VECTOR, 64);
const thresholds = memory.data(<i32>VECTOR, 64);


@inline
function countFrom(keys: usize, threshold: v128): v128 {
  const one = pinned(all(1));
  let count = zero();
  for (let at = keys, end = keys + width * VECTOR; at < end; at += VECTOR)
    count = add(count, v128.and(v128.ge<Real>(get(at), threshold), one));
  put(counts, count);
  if (wide) put(counts, all(totalAt(counts)));
  return get(counts);
}

/** One that exactly `wanted` keys reach, or else the key of that rank. Numbers from 0 up are ordered as their bits are. */
@inline
function findThreshold(keys: usize, wanted: v128): v128 {
  let threshold = zero();
  let isOpen = i32x4.splat(-1);
  for (let bit = <i32>REAL * 8 - 2; bit >= 0 && v128.any_true(isOpen); bit--) {
    const higher = v128.or(threshold, SINGLE ? i32x4.splat(1 << bit) : i64x2.splat((<i64>1) << bit));
    const count = countFrom(keys, higher);
    threshold = v128.bitselect(higher, threshold, v128.ge<Real>(count, wanted));
    isOpen = v128.andnot(isOpen, v128.eq<Real>(count, wanted));
  }
  return threshold;
}

function mark(keys: usize, marks: usize, step: usize, threshold: Real, count: i32): void {
  const end = dimension * step;
  let ties = count;
  for (let at: usize = 0; at < end; at += step) ties -= i32(load<Real>(keys + at) > threshold);
  for (let at: usize = 0; at < end; at += step) {
    const key = load<Real>(keys + at);
    const isTie = i32(key == threshold) & i32(ties > 0);
    ties -= isTie;
    store<Real>(marks + at, <Real>(i32(key > threshold) | isTie));
  }
}

/** Each of the owners, which are agents or links, has `width` vectors of keys and of marks. */
export function markLargest(keys: usize, marks: usize, count: i32, owners: usize): void {
  const bytes = width * VECTOR;
  const trialBytes = wide ? REAL : VECTOR;
  clearSpareLanes(keys, bytes, owners);
  for (; owners > 0; owners--, keys += bytes, marks += bytes) {
    put(thresholds, findThreshold(keys, all(count)));
    for (let lane: usize = 0; lane < trialBytes; lane += REAL)
      mark(keys + lane, marks + lane, wide ? REAL : VECTOR, load<Real>(thresholds + lane), count);
  }
}
