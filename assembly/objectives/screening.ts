// Kink screening, which is exact. The gradient is affine until a row's score crosses a kink, and the rows are sorted by
// how far from an anchor that can first happen, so an estimate near it needs only the first few and an affine piece for the rest.
import { AnySize, Four, Three, Two } from '../constants';
import { add, all, entry, get, mul, mulAdd, pinned, put, REAL, shared, SINGLE, VECTOR, zero } from '../lanes';
import { estimates, FIRST, reserve, stride } from '../memory';
import { agents, blockCount, dimension, lossWeight } from '../settings';
import {
  blockBytes,
  BLOCKS_FIELD,
  BUCKET_SHIFT,
  BUCKETS,
  BUCKETS_FIELD,
  data,
  field,
  FIRST_BUCKET,
  HEADER,
  METRIC_FIELD,
} from './tables';

/** Blocks are listed this many at a time, so that for most agents the loop's branch always goes the same way. */
const LISTED_AT_ONCE: usize = 16;

/** Each agent's piece for this round. */
export let pieces: usize = 0;
/** The blocks to visit, for all agents in one list: a loop for each agent would mispredict its end half of the time. */
export let visits: usize = 0;
/** `lossWeight` in every lane. */
export const rowWeight = memory.data(16, 16);

export function layOutPieces(): void {
  pieces = reserve(agents, 4);
  visits = reserve(blockCount + LISTED_AT_ONCE, 4);
}

export function preparePieces(): void {
  put(rowWeight, all(lossWeight));
}


@inline
function metricRow(row: usize, metric: usize, z: usize): v128 {
  const first = metric + ((row * (row + 3)) / 2) * REAL;
  let sum = mulAdd(shared(first), shared(first + REAL), get(z));
  if (row > 0) sum = mulAdd(sum, shared(first + 2 * REAL), get(z + VECTOR));
  if (row > 1) sum = mulAdd(sum, shared(first + 3 * REAL), get(z + 2 * VECTOR));
  if (row > 2) sum = mulAdd(sum, shared(first + 4 * REAL), get(z + 3 * VECTOR));
  return sum;
}


@inline
function square(value: v128): v128 {
  return mul(value, value);
}

/** ‖L(z − anchor)‖² */
@inline
function reachOf<Size>(metric: usize, z: usize): v128 {
  if (offsetof<Size>() > 0) {
    let sum = add(square(metricRow(0, metric, z)), square(metricRow(1, metric, z)));
    if (offsetof<Size>() > 2) sum = add(sum, square(metricRow(2, metric, z)));
    if (offsetof<Size>() > 3) sum = add(sum, square(metricRow(3, metric, z)));
    return sum;
  }
  let sum = zero();
  for (let last = z, end = z + dimension * VECTOR; last < end; last += VECTOR) {
    let row = shared(metric);
    metric += REAL;
    for (let c = z; c <= last; c += VECTOR, metric += REAL) row = mulAdd(row, shared(metric), get(c));
    sum = mulAdd(sum, row, row);
  }
  return sum;
}

function choosePieces<Size>(needed: usize): void {
  const firstBucket = pinned(i32x4.splat(FIRST_BUCKET));
  const lastBucket = pinned(i32x4.splat(FIRST_BUCKET + BUCKETS - 1));
  const step = stride;
  const end = pieces + agents * 4;
  let piece = pieces;
  let header = data;
  let z = estimates + FIRST;
  do {
    const reach = v128.and(reachOf<Size>(field(header, METRIC_FIELD), z), get(needed));
    // Unsigned order is the order of floats that are not negative, with NaN last.
    let most = SINGLE ? reach : f32x4.demote_f64x2_zero(reach);
    if (SINGLE) most = i32x4.max_u(most, i32x4.shuffle(most, most, 2, 3, 0, 1));
    most = i32x4.max_u(most, i32x4.shuffle(most, most, 1, 0, 3, 2));
    most = i32x4.min_u(i32x4.max_u(i32x4.shr_u(most, BUCKET_SHIFT), firstBucket), lastBucket);
    store<u32>(piece, entry(field(header, BUCKETS_FIELD), i32x4.extract_lane(most, 0) - FIRST_BUCKET));
    header += HEADER;
    z += step;
    needed += VECTOR;
    piece += 4;
  } while (piece < end);
}

function listVisits(): usize {
  const firstFour = pinned(i32x4.mul(i32x4(0, 1, 2, 3), i32x4.splat(blockBytes())));
  const nextFour = pinned(i32x4.splat(4 * blockBytes()));
  const end = pieces + agents * 4;
  let piece = pieces;
  let header = data;
  let visit = visits;
  do {
    const visitsEnd = visit + 4 * field(entry(piece, 0), 0);
    let blocks = i32x4.add(v128.load32_splat(header, BLOCKS_FIELD), firstFour);
    do {
      put(visit, blocks);
      put(visit + VECTOR, (blocks = i32x4.add(blocks, nextFour)));
      put(visit + 2 * VECTOR, (blocks = i32x4.add(blocks, nextFour)));
      put(visit + 3 * VECTOR, (blocks = i32x4.add(blocks, nextFour)));
      blocks = i32x4.add(blocks, nextFour);
      visit += 4 * LISTED_AT_ONCE;
    } while (visit < visitsEnd);
    visit = visitsEnd;
    header += HEADER;
    piece += 4;
  } while (piece < end);
  return visit;
}

/**
 * Fills `pieces` and `visits`, and returns the end of that list.
 * `needed` holds a mask for each agent, of the lanes whose gradient will be used.
 */
export function screen(needed: usize): usize {
  if (dimension == 2) choosePieces<Two>(needed);
  else if (dimension == 3) choosePieces<Three>(needed);
  else if (dimension == 4) choosePieces<Four>(needed);
  else choosePieces<AnySize>(needed);
  return listVisits();
}
