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
import { agents, dimension, lossWeight } from '../settings';
import { BUCKET_SHIFT, BUCKETS, BUCKETS_FIELD, data, field, FIRST_BUCKET, HEADER, METRIC_FIELD } from './tables';

/** Each agent's two pieces for this round. */
export let pieces: usize = 0;
/** Each agent's reach, and then for each four agents a vector of the buckets of their halves. */
let reaches: usize = 0;
let buckets: usize = 0;
export const rowWeight = memory.data(<i32>VECTOR, 64);

export function layOutPieces(): void {
  pieces = reserve(agents, 8);
  reaches = reserve(agents + 3, VECTOR);
  buckets = reserve(agents + 3, 8);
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

/** How many blocks either piece leaves. Later pieces leave more, and a branch here would be mispredicted. */
@inline
export function blocksToVisit(low: usize, high: usize): usize {
  return field(DOUBLED ? low + ((high - low) & (<usize>((<i32>(low - high)) >> 31))) : low, 0);
}

/** Minus the number of blocks that each half's piece leaves. */
@inline
export function blocksLeft(low: usize, high: usize): v128 {
  return i32x4.sub(zero(), joinHalves(v128.load32_splat(low), v128.load32_splat(high)));
}

/** The value, or 0 in a half whose piece already stands for the block. */
@inline
export function whereLeft(left: v128, value: v128): v128 {
  return DOUBLED ? v128.and(value, i32x4.shr_s(left, 31)) : value;
}


@inline
export function afterBlock(left: v128): v128 {
  return i32x4.sub(left, i32x4.shr_s(left, 31));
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

/** In a pass of its own, so that the gradient's loops know early where they end. */
function choosePieces(): void {
  const firstBucket = buckets;
  const firstPiece = pieces;
  const count = <usize>agents;
  let header = data;
  let agent: usize = 0;
  do {
    const bucket = firstBucket + (DOUBLED ? agent + (agent & ~3) : agent) * 4;
    const table = field(header, BUCKETS_FIELD);
    store<u32>(firstPiece + agent * 8, entry(table, entry(bucket, 0)));
    if (DOUBLED) store<u32>(firstPiece + agent * 8, entry(table, entry(bucket + HALF, 0)), 4);
    header += HEADER;
  } while (++agent < count);
}

/** Fills `pieces`. `needed` holds a mask for each agent, of the lanes whose gradient will be used. */
export function screen(needed: usize): void {
  if (dimension == 2) findReaches<Two>(needed);
  else if (dimension == 3) findReaches<Three>(needed);
  else if (dimension == 4) findReaches<Four>(needed);
  else findReaches<AnySize>(needed);
  findBuckets();
  choosePieces();
}
