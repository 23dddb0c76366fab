// The messages and the bits that a rule really sends. Each `senders` is the address of a mask for each agent, or for
// each link where the rule sends to each neighbour apart.
import { addCount, BITS, DELIVERED, SENT } from '../counts';
import { linksComeAndGo } from '../graph';
import { get, put, VECTOR, zero } from '../lanes';
import { Channel, fateOf, IN_LINK, inLinkRecords, replyRecords, sourceOf } from '../links/records';
import { exists } from '../links/weights';
import { clear, reserve } from '../memory';
import { existingLinks, fatesIn, hasFaultyLinks, NEVER, NOT_SENT } from '../network';
import { agents, links, sendsPerLink } from '../settings';

/** The lanes in which each agent has sent to all in this round, and then those in which each link has had its own. */
let haveSent: usize = 0;


@inline
function senderCount(): usize {
  return agents + (sendsPerLink ? links : 0);
}

export function layOutSenders(): void {
  haveSent = reserve(senderCount(), VECTOR);
}

export function forgetSenders(): void {
  clear(haveSent, senderCount() * VECTOR);
}

export function noteSenders(channel: Channel, senders: usize): void {
  const first = haveSent + (channel.inLinks == inLinkRecords ? 0 : agents * VECTOR);
  for (let at: usize = 0; at < channel.senders * VECTOR; at += VECTOR)
    put(first + at, v128.or(get(first + at), get(senders + at)));
}

/** A link carries one message in a round, however much is in it. */
export function countMessages(t: u32): void {
  const fates = fatesIn(t);
  let sent = zero();
  let delivered = zero();
  for (let at: usize = 0; at < links * IN_LINK; at += IN_LINK) {
    let sends = get(haveSent + sourceOf(inLinkRecords + at) * VECTOR);
    if (sendsPerLink) sends = v128.or(sends, get(haveSent + (agents + sourceOf(replyRecords + at)) * VECTOR));
    const fate = hasFaultyLinks() ? fateOf(inLinkRecords + at, fates) : zero();
    sent = i32x4.sub(sent, v128.and(sends, i32x4.lt_s(fate, i32x4.splat(NOT_SENT))));
    delivered = i32x4.sub(delivered, v128.and(sends, i32x4.lt_s(fate, i32x4.splat(NEVER))));
  }
  addCount(SENT, sent);
  addCount(DELIVERED, delivered);
}

export function countBits(t: u32, senders: usize, bits: u32, perLink: bool): void {
  let messages = zero();
  for (let agent: usize = 0; !perLink && agent < agents; agent++)
    messages = i32x4.add(messages, v128.and(get(senders + agent * VECTOR), existingLinks(t, agent)));
  for (let link = replyRecords; perLink && link < replyRecords + links * IN_LINK; link += IN_LINK) {
    const sends = get(senders + sourceOf(link) * VECTOR);
    messages = i32x4.sub(messages, linksComeAndGo() ? v128.and(sends, exists(link, fatesIn(t))) : sends);
  }
  addCount(BITS, messages, bits);
}
