// What surrounds the code that is generated from a rule. That code calls these, and reads the addresses below.
import { linksComeAndGo, outDegree } from '../graph';
import { all, fromInteger, put, REAL, VECTOR } from '../lanes';
import { deliverChannel, startChannels } from '../links/channel';
import { layOutMixing } from '../links/mix';
import { Channel, layOutInLinks } from '../links/records';
import { layOutWeights, weighRound } from '../links/weights';
import { reserve } from '../memory';
import { measure } from '../metrics';
import { advanceNetwork, awakeIn, existingLinks } from '../network';
import { agents, countsSenders, firstIteration, weightPeriod } from '../settings';
import { stepAt } from '../steps';
import { countBits, countMessages, forgetSenders, layOutSenders, noteSenders } from './costs';
import { layOutDraws, startDraws } from './draws';
import { advanceSamples, layOutSamples, startSamples } from './samples';

/** One Real each, and the address of the agents' masks of waking lanes. */
export const nowK = memory.data(8, 8);
export const nowStep = memory.data(8, 8);
export const nowAwake = memory.data(4, 4);
/** Each agent's vector of them. */
export let outDegrees: usize = 0;
/** Input: each agent's id, in-degree and own weight, as Reals. */
export let agentFacts: usize = 0;

/** Counted from the start of the run; −1 in `start`. */
let round: i32 = 0;

export function layOutRule(): void {
  outDegrees = reserve(agents, VECTOR);
  agentFacts = reserve(agents, 3 * REAL);
  layOutSenders();
  layOutWeights();
  layOutInLinks();
  layOutMixing();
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
  if (countsSenders) forgetSenders();
  if (weightPeriod) weighRound(round);
  if (!linksComeAndGo()) return;
  for (let agent: usize = 0; agent < agents; agent++)
    put(outDegrees + agent * VECTOR, fromInteger(existingLinks(round, agent)));
}

export function deliver(channel: Channel, senders: usize): void {
  deliverChannel(channel, round, senders);
  if (countsSenders) noteSenders(channel, senders);
}

export function charge(senders: usize, bits: u32, perLink: bool): void {
  countBits(round, senders, bits, perLink);
}

export function endRound(): void {
  if (countsSenders) countMessages(round);
  measure();
}
