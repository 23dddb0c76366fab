// Mass on links without faults. Each receiver sums over its in-links in registers, a quad at a time.
import { flagFrom, No, Yes } from '../constants';
import { inStart } from '../graph';
import {
  add,
  addTo,
  all,
  entry,
  get,
  mul,
  pinned,
  pinnedSize,
  putQuad,
  QUAD,
  REAL,
  shared,
  VECTOR,
  zero,
} from '../lanes';
import { agents, commonWeight, links } from '../settings';
import { Channel, IN_LINK, inLinkRecords, sourceOf, WEIGHTED, weights } from './records';


@inline
function weighed<Weighted>(address: usize, weight: v128): v128 {
  return flagFrom<Weighted>() ? mul(get(address), weight) : get(address);
}

function gatherQuad<Weighted>(channel: Channel, quad: usize): void {
  const bytes = channel.bytes;
  const shares = pinnedSize(channel.outbox + quad);
  const first = channel.inLinks;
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

/** Adds to each mailbox the weighted sum of the shares that come before its own, going by `step` bytes. */
function sweep(share: usize, mailbox: usize, step: usize, factor: f64): void {
  const weight = pinned(all(factor));
  let a = zero();
  let b = a;
  let c = a;
  let d = a;
  for (let left = agents; left > 0; left--, share += step, mailbox += step) {
    addTo(mailbox, mul(weight, a));
    addTo(mailbox + VECTOR, mul(weight, b));
    addTo(mailbox + 2 * VECTOR, mul(weight, c));
    addTo(mailbox + 3 * VECTOR, mul(weight, d));
    a = add(a, get(share));
    b = add(b, get(share + VECTOR));
    c = add(c, get(share + 2 * VECTOR));
    d = add(d, get(share + 3 * VECTOR));
  }
}

/** The two sweeps take about this many links' work for each agent. */
const SWEEPS: u32 = 6;

export function suitsGatheringFromAll(): bool {
  return agents > SWEEPS && <u64>links == <u64>agents * (agents - 1);
}

/** On a complete graph. The total less an agent's own share would lose the others' digits where that share is large. */
export function gatherFromAll(shares: usize, mailboxes: usize, bytes: usize, weight: f64): void {
  const last = (agents - 1) * bytes;
  for (let quad: usize = 0; quad < bytes; quad += QUAD) {
    sweep(shares + quad, mailboxes + quad, bytes, weight);
    sweep(shares + last + quad, mailboxes + last + quad, -bytes, weight);
  }
}

/** With any link at all, every agent has an in-link: the graph is strongly connected. */
export function gatherShares(channel: Channel): void {
  const weight = channel.keeps == WEIGHTED ? commonWeight : 1;
  if (weight && channel.inLinks == inLinkRecords && suitsGatheringFromAll())
    return gatherFromAll(channel.outbox, channel.kept, channel.bytes, weight);
  for (let quad: usize = 0; links > 0 && quad < channel.bytes; quad += QUAD) {
    if (channel.keeps == WEIGHTED) gatherQuad<Yes>(channel, quad);
    else gatherQuad<No>(channel, quad);
  }
}
