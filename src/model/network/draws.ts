import { type Graph, reverseLinks } from '../graph/graph.js';
import { forEachLink } from '../graph/link-list.js';
import { drawOf, openStream, Purpose, type Sfc32 } from '../random.js';
import { GossipDraws } from './gossip.js';
import { type Network, pairsAgents } from './network.js';

/** What `NetworkDraws.fate` holds for a link that delivers nothing. A positive fate is the message's delay. */
export const NOT_SENT = -1;
export const LOST = 0;

/** A link's draws in a round, in the order of their words. */
const [PRESENCE, BURST, LOSS, DELAY, DRAWS] = [0, 1, 2, 3, 4];

/**
 * One trial's wakings, losses and delays, which no algorithm can influence. This is the definition that the kernels follow.
 * In every round, awake or not, an agent takes from its stream a word for waking, and then for each pair of its
 * out-links a word each for presence, burst, loss and delay; words for faults that the network lacks are left out.
 * In a symmetric network, both directions use the draws of the link with the lower number.
 */
export class NetworkDraws {
  readonly awake: Uint8Array;
  readonly fate: Int16Array;
  /** Whether each link exists in this round, whether or not its sender wakes. */
  readonly exists: Uint8Array;
  /** How many of each agent's out-links exist in this round, whether or not it wakes. */
  readonly outDegree: Uint32Array;
  private readonly streams: Sfc32[];
  private readonly roundsAsleep: Uint32Array;
  private readonly lossesInRow: Uint32Array;
  private readonly inBurst: Uint8Array;
  private readonly linkDraws: Uint16Array;
  private readonly reverse?: Uint32Array;
  private readonly gossip?: GossipDraws;
  private round = -1;

  constructor(
    private readonly graph: Graph,
    private readonly network: Network,
    seed: number,
    trial: number,
  ) {
    this.streams = Array.from({ length: graph.agents }, (_, agent) => openStream(seed, Purpose.network, trial, agent));
    this.awake = new Uint8Array(graph.agents);
    this.roundsAsleep = new Uint32Array(graph.agents);
    this.fate = new Int16Array(graph.targets.length);
    this.outDegree = graph.outStart.subarray(1).map((end, agent) => end - graph.outStart[agent]);
    this.lossesInRow = new Uint32Array(graph.targets.length);
    this.inBurst = new Uint8Array(graph.targets.length);
    this.exists = new Uint8Array(graph.targets.length);
    this.linkDraws = new Uint16Array(DRAWS * graph.targets.length);
    if (network.symmetric) this.reverse = reverseLinks(graph);
    if (network.gossip) this.gossip = new GossipDraws(graph, network.gossip, openStream(seed, Purpose.schedule, trial));
  }

  /** Fills `awake` and `fate` for the next round. */
  advance(): void {
    const { graph, gossip } = this;
    const { wake, maxWakeGap } = this.network;
    this.round++;
    gossip?.advance();
    for (let agent = 0; agent < graph.agents; agent++) {
      const wakesAlone =
        !wake || drawOf(this.streams[agent].word(), 0) < wake[agent] || this.roundsAsleep[agent] + 1 >= maxWakeGap;
      this.awake[agent] = Number(gossip ? gossip.wakes(agent) : wakesAlone);
      this.roundsAsleep[agent] = this.awake[agent] ? 0 : this.roundsAsleep[agent] + 1;
      this.drawLinks(agent);
    }
    this.outDegree.fill(0);
    forEachLink(graph, (from, to, link) => this.settle(from, to, link));
  }

  private drawLinks(agent: number): void {
    const { outStart } = this.graph;
    const { presence, burst, loss, delayCuts } = this.network;
    const isDrawn = [presence !== null, burst !== null, loss !== null, delayCuts.length > 0];
    for (let pair = outStart[agent]; pair < outStart[agent + 1]; pair += 2) {
      for (let kind = 0; kind < DRAWS; kind++) {
        const word = isDrawn[kind] ? this.streams[agent].word() : 0;
        for (let half = 0; half < 2 && pair + half < outStart[agent + 1]; half++)
          this.linkDraws[DRAWS * (pair + half) + kind] = drawOf(word, half);
      }
    }
  }

  private settle(from: number, to: number, link: number): void {
    const { linkDraws, network, round } = this;
    const { targets, schedule } = this.graph;
    const { presence, burst, loss, maxLosses, delayCuts } = network;
    const first = DRAWS * Math.min(link, this.reverse?.[link] ?? link);
    let lossChance = loss ? loss[link] : 0;
    if (burst) {
      const [draw, enter] = [linkDraws[first + BURST], round === 0 ? burst.start : burst.enter];
      this.inBurst[link] = Number(this.inBurst[link] ? draw >= burst.leave : draw < enter);
      if (this.inBurst[link]) lossChance = burst.loss;
    }
    const exists =
      (!schedule || schedule.present[(round % schedule.period) * targets.length + link] === 1) &&
      (presence === null || linkDraws[first + PRESENCE] < presence) &&
      (!pairsAgents(network) || this.gossip!.partners[from] === to);
    this.exists[link] = Number(exists);
    this.outDegree[from] += Number(exists);
    if (!this.awake[from] || !exists) {
      this.fate[link] = NOT_SENT;
    } else if (linkDraws[first + LOSS] < lossChance && this.lossesInRow[link] < maxLosses) {
      this.fate[link] = LOST;
      this.lossesInRow[link]++;
    } else {
      let delay = 1;
      while (delay <= delayCuts.length && delayCuts[delay - 1] <= linkDraws[first + DELAY]) delay++;
      this.fate[link] = delay;
      this.lossesInRow[link] = 0;
    }
  }
}
