// Marks the largest components of each agent's vector, for compression.
import { add, all, get, LANES, pinned, put, REAL, SINGLE, sub, totalAt, VECTOR, zero } from '../lanes';
import { clearSpareLanes } from '../memory';
import { wide, width } from '../settings';

const counts = memory.data(<i32>VECTOR, 64);
const thresholds = memory.data(<i32>VECTOR, 64);


@inline
function countFrom(keys: usize, end: usize, threshold: v128): v128 {
  const one = pinned(all(1));
  let count = zero();
  for (let at = keys; at < end; at += VECTOR) count = add(count, v128.and(v128.ge<Real>(get(at), threshold), one));
  put(counts, count);
  if (wide) put(counts, all(totalAt(counts)));
  return get(counts);
}

/**
 * Leaves in `thresholds` one that exactly `count` keys reach, or else the key of that rank. Numbers from 0 up are ordered
 * as their bits are.
 */
function findThreshold(keys: usize, end: usize, count: i32): void {
  const wanted = all(count);
  let threshold = zero();
  let isOpen = i32x4.splat(-1);
  for (let bit = <i32>REAL * 8 - 2; bit >= 0 && v128.any_true(isOpen); bit--) {
    const higher = v128.or(threshold, SINGLE ? i32x4.splat(1 << bit) : i64x2.splat((<i64>1) << bit));
    const reached = countFrom(keys, end, higher);
    threshold = v128.bitselect(higher, threshold, v128.ge<Real>(reached, wanted));
    isOpen = v128.andnot(isOpen, v128.eq<Real>(reached, wanted));
  }
  put(thresholds, threshold);
}

/**
 * The same for a long vector, from those of its parts that may hold one of the largest keys, which are copied to `kept`.
 * Keys are dealt into groups. If `count` of the groups' greatest reach a bound, so do as many keys, and few others.
 */
function siftForThreshold(keys: usize, bytes: usize, kept: usize, count: i32): void {
  const groupBytes = <usize>((2 * count) / LANES + 1) * VECTOR;
  for (let group: usize = 0; group < groupBytes; group += VECTOR) {
    let greatest = zero();
    for (let at = group; at < bytes; at += groupBytes) greatest = v128.pmax<Real>(greatest, get(keys + at));
    put(kept + group, greatest);
  }
  findThreshold(kept, kept + groupBytes, count);
  const bound = get(thresholds);
  let keptEnd = kept;
  for (let at = keys, end = keys + bytes; at < end; at += VECTOR) {
    put(keptEnd, get(at));
    keptEnd += v128.any_true(v128.ge<Real>(get(at), bound)) ? VECTOR : 0;
  }
  findThreshold(kept, keptEnd, count);
  // Keys that were left out may reach a threshold below the bound.
  put(thresholds, v128.pmax<Real>(get(thresholds), bound));
}

/** The first among equals win. */
function mark(keys: usize, marks: usize, bytes: usize, count: i32): void {
  const threshold = get(thresholds);
  const one = pinned(all(1));
  let above = zero();
  for (let at: usize = 0; at < bytes; at += VECTOR) {
    const marked = v128.and(v128.gt<Real>(get(keys + at), threshold), one);
    put(marks + at, marked);
    above = add(above, marked);
  }
  put(counts, above);
  if (wide) {
    for (let at: usize = 0, ties = count - <i32>totalAt(counts); ties > 0 && at < bytes; at += VECTOR) {
      if (!v128.any_true(v128.eq<Real>(get(keys + at), get(thresholds)))) continue;
      for (let lane = at; lane < at + VECTOR && ties > 0; lane += REAL) {
        if (load<Real>(keys + lane) != load<Real>(thresholds)) continue;
        store<Real>(marks + lane, 1);
        ties--;
      }
    }
    return;
  }
  let ties = sub(all(count), above);
  for (let at: usize = 0; at < bytes; at += VECTOR) {
    const wins = v128.and(v128.and(v128.eq<Real>(get(keys + at), threshold), v128.gt<Real>(ties, zero())), one);
    put(marks + at, add(get(marks + at), wins));
    ties = sub(ties, wins);
  }
}

/** Each of the owners, which are agents or links, has `width` vectors of keys and of marks. */
export function markLargest(keys: usize, marks: usize, count: i32, owners: usize): void {
  const bytes = width * VECTOR;
  // Up to `count` vectors are kept, so this pays only if that is a small part.
  const sifts = wide && 2 * count < <i32>width;
  clearSpareLanes(keys, bytes, owners);
  for (; owners > 0; owners--, keys += bytes, marks += bytes) {
    if (sifts) siftForThreshold(keys, bytes, marks, count);
    else findThreshold(keys, keys + bytes, count);
    mark(keys, marks, bytes, count);
  }
}
