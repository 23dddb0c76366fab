import { type Graph, inLinksOf } from '../graph/graph.js';
import { scaleWord, type Sfc32 } from '../random.js';
import type { Gossip } from './network.js';

const NOBODY = -1;

/** Who talks in each round of one trial. This is the definition that the kernels follow. */
export class GossipDraws {
  /** Under `one-agent`, the agent that wakes is its own partner. */
  readonly partners: Int32Array;
  private readonly sources: Uint32Array;

  constructor(
    private readonly graph: Graph,
    private readonly gossip: Gossip,
    private readonly stream: Sfc32,
  ) {
    this.partners = new Int32Array(graph.agents);
    this.sources = inLinksOf(graph).sources;
  }

  /** It takes one word, or for a matching two for each agent. */
  advance(): void {
    const { graph, gossip, stream } = this;
    this.partners.fill(NOBODY);
    if (gossip.kind === 'matching') return this.match();
    const word = stream.word();
    if (gossip.kind === 'one-agent') {
      const agent = gossip.cuts!.findLastIndex((cut) => cut <= word) + 1;
      return this.pair(agent, agent);
    }
    const link = scaleWord(word, graph.targets.length);
    this.pair(this.sources[link], graph.targets[link]);
  }

  wakes(agent: number): boolean {
    return this.gossip.kind === 'matching' || this.partners[agent] !== NOBODY;
  }

  private pair(a: number, b: number): void {
    this.partners[a] = b;
    this.partners[b] = a;
  }

  /** The agents take turns in a random order. One that is still free takes any of its free neighbours. */
  private match(): void {
    const { partners, stream } = this;
    const { agents, outStart, targets } = this.graph;
    const order = Array.from({ length: agents }, (_, agent) => agent);
    for (let turn = 0; turn < agents; turn++) {
      const [place, word] = [turn + stream.below(agents - turn), stream.word()];
      const agent = order[place];
      order[place] = order[turn];
      const free = targets.subarray(outStart[agent], outStart[agent + 1]).filter((to) => partners[to] === NOBODY);
      if (partners[agent] === NOBODY && free.length > 0) this.pair(agent, free[scaleWord(word, free.length)]);
    }
  }
}
