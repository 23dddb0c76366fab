// Mass on links without faults. Each receiver sums over its in-links in registers, a quad at a time.
import { flagFrom, No, Yes } from '../constants';
import { inStart } from '../graph';
import { add, entry, get, mul, pinnedSize, putQuad, QUAD, REAL, shared, VECTOR } from '../lanes';
import { agents, links } from '../settings';
import { Channel, IN_LINK, sourceOf, WEIGHTED, weights } from './records';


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

/** With any link at all, every agent has an in-link: the graph is strongly connected. */
export function gatherShares(channel: Channel): void {
  for (let quad: usize = 0; links > 0 && quad < channel.bytes; quad += QUAD) {
    if (channel.keeps == WEIGHTED) gatherQuad<Yes>(channel, quad);
    else gatherQuad<No>(channel, quad);
  }
}
