// What surrounds the code that is generated from a rule. That code calls these, and reads the addresses below.
import { addCount, BITS, DELIVERED, SENT } from '../counts';
import { linksComeAndGo, outDegree, pairStart } from '../graph';
import { all, entry, fromInteger, get, put, REAL, VECTOR, zero } from '../lanes';
import { deliverChannel, startChannels } from '../links/channel';
import { Channel, layOutInLinks } from '../links/records';
import { clear, reserve, stride } from '../memory';
import { measure } from '../metrics';
import { addHalves, advanceNetwork, awakeIn, existingLinks, fatesIn, hasFaultyLinks, NEVER } from '../network';
import { agents, countsCosts, countsSenders, firstIteration } from '../settings';
import { stepAt } from '../steps';
import { layOutDraws, startDraws } from './draws';
import { advanceSamples, layOutSamples, startSamples } from './samples';

/** One Real each, and the address of the agents' masks of waking lanes. */
export const nowK = memory.data(8, 8);
export const nowStep = memory.data(8, 8);
export const nowAwake = memory.data(4, 4);
/** Each agent's vector of them. */
export let outDegrees: usize = 0;
/** Input: `z0`, from the rule's own origin. */
export let startPoints: usize = 0;
/** Input: each agent's id, in-degree and own weight, as Reals. */
export let agentFacts: usize = 0;

/** The lanes in which each agent has sent something in this round. */
let haveSent: usize = 0;
/** Counted from the start of the run; −1 in `start`. */
let round: i32 = 0;

export function layOutRule(): void {
  outDegrees = reserve(agents, VECTOR);
  startPoints = reserve(agents, stride);
  agentFacts = reserve(agents, 3 * REAL);
  haveSent = reserve(agents, VECTOR);
  layOutInLinks();
  layOutSamples();
  layOutDraws();
}

function publishRound(t: u32): void {
  store<Real>(nowK, <Real>(firstIteration + t));
  store<Real>(nowStep, <Real>stepAt(firstIteration + t));
  store<usize>(nowAwake, awakeIn(t));
}

export function startRule(): void {
  round = -1;
  publishRound(0);
  for (let agent: usize = 0; agent < agents; agent++) put(outDegrees + agent * VECTOR, all(outDegree(agent)));
  startChannels();
  startSamples();
  startDraws();
}

export function beginRound(): void {
  advanceNetwork(++round);
  publishRound(round);
  advanceSamples();
  if (countsSenders) clear(haveSent, agents * VECTOR);
  if (!linksComeAndGo()) return;
  for (let agent: usize = 0; agent < agents; agent++)
    put(outDegrees + agent * VECTOR, fromInteger(existingLinks(round, agent)));
}

function countBits(senders: usize, bits: u32): void {
  let messages = zero();
  for (let agent: usize = 0; agent < agents; agent++)
    messages = i32x4.add(messages, v128.and(get(senders + agent * VECTOR), existingLinks(round, agent)));
  addCount(BITS, messages, bits);
}

export function deliver(channel: Channel, senders: usize, bits: u32): void {
  deliverChannel(channel, round, senders);
  if (countsCosts && bits > 0) countBits(senders, bits);
  if (!countsSenders) return;
  for (let at: usize = 0; at < agents * VECTOR; at += VECTOR)
    put(haveSent + at, v128.or(get(haveSent + at), get(senders + at)));
}

/** The network counts the messages itself where every waking agent sends. */
function countMessages(): void {
  let sent = zero();
  let delivered = zero();
  for (let agent: usize = 0; agent < agents; agent++) {
    const sends = get(haveSent + agent * VECTOR);
    sent = i32x4.add(sent, v128.and(sends, existingLinks(round, agent)));
    for (let pair = entry(pairStart, agent); hasFaultyLinks() && pair < entry(pairStart, agent + 1); pair++) {
      delivered = addHalves(
        delivered,
        v128.and(sends, i16x8.lt_s(get(fatesIn(round) + pair * VECTOR), i16x8.splat(NEVER))),
      );
    }
  }
  addCount(SENT, sent);
  addCount(DELIVERED, hasFaultyLinks() ? delivered : sent);
}

export function endRound(): void {
  if (countsSenders) countMessages();
  measure();
}
