// The two usual kinds of link that carry mass. Each receiver sums over its in-links in registers, a quad at a time.
import { flagFrom, No, Yes } from '../constants';
import { inStart } from '../graph';
import {
  add,
  entry,
  get,
  mul,
  pinned,
  pinnedSize,
  put,
  putQuad,
  QUAD,
  REAL,
  realMask,
  shared,
  VECTOR,
  zero,
} from '../lanes';
import { agents, links } from '../settings';
import { Channel, fateOf, IN_LINK, inLinkRecords, sourceOf, WEIGHTED, weights } from './records';

/** `gatherRecovered` serves delays up to one more than this. */
export const LAST_AGE: u32 = 2;


@inline
function weighed<Weighted>(address: usize, weight: v128): v128 {
  return flagFrom<Weighted>() ? mul(get(address), weight) : get(address);
}

function gatherQuad<Weighted>(channel: Channel, quad: usize): void {
  const bytes = channel.bytes;
  const shares = pinnedSize(channel.outbox + quad);
  const first = inLinkRecords;
  const end = pinnedSize(inStart + agents * 4);
  let next = inStart;
  let mailbox = channel.kept + quad;
  let link = first;
  let weightAt = weights;
  do {
    let a = get(mailbox);
    let b = get(mailbox + VECTOR);
    let c = get(mailbox + 2 * VECTOR);
    let d = get(mailbox + 3 * VECTOR);
    const linksEnd = first + entry(next, 1) * IN_LINK;
    do {
      const share = shares + sourceOf(link) * bytes;
      const weight = flagFrom<Weighted>() ? shared(weightAt) : a;
      a = add(a, weighed<Weighted>(share, weight));
      b = add(b, weighed<Weighted>(share + VECTOR, weight));
      c = add(c, weighed<Weighted>(share + 2 * VECTOR, weight));
      d = add(d, weighed<Weighted>(share + 3 * VECTOR, weight));
      weightAt += REAL;
      link += IN_LINK;
    } while (link < linksEnd);
    putQuad(mailbox, a, b, c, d);
    mailbox += bytes;
    next += 4;
  } while (next < end);
}

/** For links without faults. With any link at all, every agent has an in-link: the graph is strongly connected. */
export function gatherShares(channel: Channel): void {
  for (let quad: usize = 0; links > 0 && quad < channel.bytes; quad += QUAD) {
    if (channel.keeps == WEIGHTED) gatherQuad<Yes>(channel, quad);
    else gatherQuad<No>(channel, quad);
  }
}

/** What one link brings of one component. The oldest share joins the held mass, which goes with any message. */
@inline
function brought(
  at: usize,
  held: usize,
  young: usize,
  middle: usize,
  old: usize,
  youngComes: v128,
  middleComes: v128,
  oldIsOwed: v128,
  anyComes: v128,
): v128 {
  const owed = add(get(held + at), v128.and(get(old + at), oldIsOwed));
  put(held + at, v128.andnot(owed, anyComes));
  return add(
    add(v128.and(get(young + at), youngComes), v128.and(get(middle + at), middleComes)),
    v128.and(owed, anyComes),
  );
}

/** A link's record has, for its last two shares, the rounds until each comes, with this one; 0 or less once it has. */
function recoverQuad<Last>(channel: Channel, quad: usize, fates: usize, middleShares: usize, oldShares: usize): void {
  const bytes = channel.bytes;
  const one = pinned(i32x4.splat(1));
  const nothing = zero();
  const youngest = pinnedSize(channel.outbox + quad);
  const toMiddle = pinnedSize(middleShares - channel.outbox);
  const toOld = pinnedSize(oldShares - channel.outbox);
  const first = inLinkRecords;
  const end = pinnedSize(inStart + agents * 4);
  let next = inStart;
  let mailbox = channel.kept + quad;
  let held = channel.held + quad;
  let record = channel.records;
  let link = first;
  do {
    let a = get(mailbox);
    let b = get(mailbox + VECTOR);
    let c = get(mailbox + 2 * VECTOR);
    let d = get(mailbox + 3 * VECTOR);
    const linksEnd = first + entry(next, 1) * IN_LINK;
    do {
      const youngWait = fateOf(link, fates);
      const middleWait = i32x4.min_s(get(record), youngWait);
      const oldWait = i32x4.min_s(get(record + VECTOR), middleWait);
      if (flagFrom<Last>()) {
        put(record, i32x4.sub(youngWait, one));
        put(record + VECTOR, i32x4.sub(middleWait, one));
      }
      const youngComes = realMask(i32x4.eq(youngWait, one));
      const middleComes = realMask(i32x4.eq(middleWait, one));
      const oldIsOwed = realMask(i32x4.gt_s(oldWait, nothing));
      // If the oldest share has come, so has all that was held.
      const anyComes = realMask(i32x4.eq(oldWait, one));
      const young = youngest + sourceOf(link) * bytes;
      const middle = young + toMiddle;
      const old = young + toOld;
      a = add(a, brought(0, held, young, middle, old, youngComes, middleComes, oldIsOwed, anyComes));
      b = add(b, brought(VECTOR, held, young, middle, old, youngComes, middleComes, oldIsOwed, anyComes));
      c = add(c, brought(2 * VECTOR, held, young, middle, old, youngComes, middleComes, oldIsOwed, anyComes));
      d = add(d, brought(3 * VECTOR, held, young, middle, old, youngComes, middleComes, oldIsOwed, anyComes));
      held += bytes;
      record += LAST_AGE * VECTOR;
      link += IN_LINK;
    } while (link < linksEnd);
    putQuad(mailbox, a, b, c, d);
    mailbox += bytes;
    next += 4;
  } while (next < end);
}

/** For running sums on a fixed graph, where every waking agent sends once a round and a sleeping one's share is zero. */
export function gatherRecovered(channel: Channel, fates: usize, middleShares: usize, oldShares: usize): void {
  if (links == 0) return;
  const last = channel.bytes - QUAD;
  for (let quad: usize = 0; quad < last; quad += QUAD) recoverQuad<No>(channel, quad, fates, middleShares, oldShares);
  recoverQuad<Yes>(channel, last, fates, middleShares, oldShares);
}
