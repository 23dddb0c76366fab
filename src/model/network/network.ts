import type { Graph } from '../graph/graph.js';

/** A chance is a probability in units of 1/CERTAIN: the event happens when a 16-bit draw is below it. */
export const CERTAIN = 65_536;

/** The faults of a network, as the back ends draw them. A null field takes no draws. */
export interface Network {
  /** Each agent's chance of waking; null when all wake in every round. */
  wake: Uint32Array | null;
  /** Lu, or Infinity; 1 when `wake` is null. */
  maxWakeGap: number;
  /** A link's chance of existing in a round; null when certain. */
  presence: number | null;
  burst: Burst | null;
  /** Each link's chance of losing a message outside a burst; null only when nothing is ever lost. */
  loss: Uint32Array | null;
  /** Lf, or Infinity; 0 when `loss` is null. */
  maxLosses: number;
  /** Ldel − 1 cuts that never fall: a delay is 1 plus the number of cuts at or below its draw. Each is below CERTAIN. */
  delayCuts: Uint32Array;
  /** Whether a link and its reverse share their draws. */
  symmetric?: boolean;
  /** With one, `wake` holds the chances that follow from it, and decides nothing. */
  gossip?: Gossip;
}

export const GOSSIP_KINDS = ['one-agent', 'one-link', 'matching'] as const;

/** An experiment's `network.schedule`: who talks in a round is drawn for the network as a whole. */
export interface Gossip {
  kind: (typeof GOSSIP_KINDS)[number];
  /** For `one-agent`, n − 1 cuts that never fall. The agent's number is that of the cuts at or below a 32-bit draw. */
  cuts?: Uint32Array;
}

/** Whether each agent has at most one partner in a round, and no other link. */
export function pairsAgents({ gossip }: Network): boolean {
  return gossip !== undefined && gossip.kind !== 'one-agent';
}

/** Whether the links that exist differ from round to round. */
export function graphChanges({ network, graph }: { network: Network; graph: Graph }): boolean {
  return network.presence !== null || graph.schedule !== null || pairsAgents(network);
}

/** A Gilbert–Elliott chain for each link, which moves in every round whether or not the sender wakes. All are chances. */
export interface Burst {
  /** Of being in a burst in the first round: the chain's stationary share. */
  start: number;
  enter: number;
  leave: number;
  /** Of losing a message during a burst. */
  loss: number;
}

/** No faults: every agent wakes, and every message arrives in the next round. */
export const PERFECT: Network = {
  wake: null,
  maxWakeGap: 1,
  presence: null,
  burst: null,
  loss: null,
  maxLosses: 0,
  delayCuts: new Uint32Array(0),
};

/** Ldel. */
export function maxDelayOf(network: Network): number {
  return network.delayCuts.length + 1;
}

/** A link's chances of loss in the states that it can be in. */
export function lossChances(calm: number, burst: Burst | null): number[] {
  if (!burst) return [calm];
  return burst.leave === 0 ? [burst.loss] : [calm, burst.loss];
}

/** Whether any message can be absent, lost or late. */
export function hasLinkFaults({ network, graph }: { network: Network; graph: Graph }): boolean {
  return network.loss !== null || maxDelayOf(network) > 1 || graphChanges({ network, graph });
}
