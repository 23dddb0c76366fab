// Kink screening, which is exact. The gradient is affine until a row's score crosses a kink, and the rows are sorted by
// how far from an anchor that can first happen, so an estimate near it needs only the first few and an affine piece for the rest.
// Each half of a vector has a piece of its own, so that its trials round alike whichever others are beside them.
import { AnySize, Four, Three, Two } from '../constants';
import {
  add,
  all,
  DOUBLED,
  entry,
  get,
  HALF,
  joinHalves,
  mul,
  mulAdd,
  pinned,
  put,
  QUAD,
  REAL,
  shared,
  SINGLE,
  VECTOR,
  zero,
} from '../lanes';
import { highs, lows, zipHigh, zipLow } from '../links/quad';
import { estimates, FIRST, reserve, stride } from '../memory';
import { agents, blockCount, dimension, lossWeight } from '../settings';
import {
  blockBytes,
  LEVELS_FIELD,
  NUMBER_FIELD,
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

const COUNTING = memory.data<u32>([0, 1, 2, 3, 4, 5, 6, 7], 32);

/** Each agent's two pieces for this round. */
export let pieces: usize = 0;
/** For each agent, a vector of how many blocks each half's piece leaves. */
export let levels: usize = 0;
/** Each agent's reach, and then for each four agents a vector of the buckets of their halves. */
let reaches: usize = 0;
let buckets: usize = 0;
/** The blocks to visit, for all agents in one list: a loop for each agent would mispredict its end half of the time. */
export let visits: usize = 0;
const rowWeight = memory.data(<i32>VECTOR, 64);

export function layOutPieces(): void {
  pieces = reserve(agents, 8);
  levels = reserve(agents, VECTOR);
  reaches = reserve(agents + 3, VECTOR);
  buckets = reserve(agents + 3, 8);
  visits = reserve(blockCount + LISTED_AT_ONCE, 4);
}

export function preparePieces(): void {
  put(rowWeight, all(lossWeight));
}

/** One of a block's columns, from one of its rows on. */
@inline
export function cellAt(address: usize): v128 {
  return SINGLE ? get(address) : shared(address);
}

/** The value that lies this far into each half's piece. */
@inline
export function pieceValue(low: usize, high: usize, offset: usize): v128 {
  return DOUBLED ? joinHalves(shared(low + offset), shared(high + offset)) : shared(low + offset);
}

/** `lossWeight`, or 0 in a half whose piece already stands for the block. */
@inline
export function weightOf(block: usize): v128 {
  if (!DOUBLED) return get(rowWeight);
  return v128.and(get(rowWeight), i32x4.gt_s(get(field(block, LEVELS_FIELD)), v128.load32_splat(block, NUMBER_FIELD)));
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

function findReaches<Size>(needed: usize): void {
  const step = stride;
  const end = reaches + agents * VECTOR;
  let out = reaches;
  let header = data;
  let z = estimates + FIRST;
  do {
    const reach = v128.and(reachOf<Size>(field(header, METRIC_FIELD), z), get(needed));
    // A double's high word has its exponent and the first bits of its fraction.
    put(out, SINGLE ? reach : i64x2.shr_u(reach, 32));
    header += HEADER;
    z += step;
    needed += VECTOR;
  } while ((out += VECTOR) < end);
}

/** Unsigned order is the order of floats that are not negative, with NaN last. */
function findBuckets(): void {
  const first = SINGLE ? FIRST_BUCKET : FIRST_BUCKET + ((1023 - 127) << 2);
  for (let at = reaches, out = buckets, end = at + agents * VECTOR; at < end; at += QUAD, out += VECTOR) {
    const p = i32x4.max_u(zipLow(get(at), get(at + VECTOR)), zipHigh(get(at), get(at + VECTOR)));
    const q = i32x4.max_u(
      zipLow(get(at + 2 * VECTOR), get(at + 3 * VECTOR)),
      zipHigh(get(at + 2 * VECTOR), get(at + 3 * VECTOR)),
    );
    const top = i32x4.shr_u(i32x4.max_u(lows(p, q), highs(p, q)), SINGLE ? BUCKET_SHIFT : BUCKET_SHIFT - 3);
    put(out, i32x4.min_s(i32x4.max_s(i32x4.sub(top, i32x4.splat(first)), zero()), i32x4.splat(BUCKETS - 1)));
  }
}

function listVisits(): usize {
  const firstFew = i32x4.mul(get(COUNTING), i32x4.splat(blockBytes()));
  const nextFew = pinned(i32x4.splat((VECTOR / 4) * blockBytes()));
  const firstBucket = buckets;
  const firstPiece = pieces;
  const firstLevels = levels;
  const count = <usize>agents;
  let header = data;
  let visit = visits;
  let agent: usize = 0;
  do {
    const bucket = firstBucket + (DOUBLED ? agent + (agent & ~3) : agent) * 4;
    const low = entry(field(header, BUCKETS_FIELD), entry(bucket, 0));
    const high = !DOUBLED ? low : entry(field(header, BUCKETS_FIELD), entry(bucket + HALF, 0));
    store<u32>(firstPiece + agent * 8, low);
    if (DOUBLED) store<u32>(firstPiece + agent * 8, high, 4);
    if (DOUBLED) put(firstLevels + agent * VECTOR, joinHalves(v128.load32_splat(low), v128.load32_splat(high)));
    // Later pieces leave more. A branch here would be mispredicted.
    const visitsEnd = visit + 4 * field(low + ((high - low) & (<usize>((<i32>(low - high)) >> 31))), 0);
    let blocks = i32x4.add(v128.load32_splat(header, BLOCKS_FIELD), firstFew);
    do {
      put(visit, blocks);
      put(visit + VECTOR, (blocks = i32x4.add(blocks, nextFew)));
      if (!DOUBLED) put(visit + 2 * VECTOR, (blocks = i32x4.add(blocks, nextFew)));
      if (!DOUBLED) put(visit + 3 * VECTOR, (blocks = i32x4.add(blocks, nextFew)));
      blocks = i32x4.add(blocks, nextFew);
      visit += 4 * LISTED_AT_ONCE;
    } while (visit < visitsEnd);
    visit = visitsEnd;
    header += HEADER;
  } while (++agent < count);
  return visit;
}

/**
 * Fills `pieces` and `visits`, and returns the end of that list.
 * `needed` holds a mask for each agent, of the lanes whose gradient will be used.
 */
export function screen(needed: usize): usize {
  if (dimension == 2) findReaches<Two>(needed);
  else if (dimension == 3) findReaches<Three>(needed);
  else if (dimension == 4) findReaches<Four>(needed);
  else findReaches<AnySize>(needed);
  findBuckets();
  return listVisits();
}
