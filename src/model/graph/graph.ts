import { remembering } from '../../support/remembering.js';

/**
 * A directed graph without loops or repeated links. Links are numbered in order of sender, then receiver:
 * agent i sends on links outStart[i] up to outStart[i + 1], and link e leads to targets[e].
 */
export interface Graph {
  agents: number;
  outStart: Uint32Array;
  targets: Uint32Array;
  /** For a repeating sequence of graphs, whose union the fields above describe. */
  schedule: Schedule | null;
}

/** Link e exists in the t-th round of a run (t from 0) if present[(t % period) * links + e] is 1. */
export interface Schedule {
  period: number;
  present: Uint8Array;
}

/** Agent i hears on links inLinks[inStart[i]] up to inLinks[inStart[i + 1]], in order; link e comes from sources[e]. */
export interface InLinks {
  inStart: Uint32Array;
  inLinks: Uint32Array;
  sources: Uint32Array;
}

export const inLinksOf = remembering(({ agents, outStart, targets }: Graph): InLinks => {
  const inStart = new Uint32Array(agents + 1);
  for (let link = 0; link < targets.length; link++) inStart[targets[link] + 1]++;
  for (let agent = 0; agent < agents; agent++) inStart[agent + 1] += inStart[agent];
  const next = inStart.slice();
  const inLinks = new Uint32Array(targets.length);
  const sources = new Uint32Array(targets.length);
  for (let agent = 0; agent < agents; agent++) {
    for (let link = outStart[agent]; link < outStart[agent + 1]; link++) {
      sources[link] = agent;
      inLinks[next[targets[link]]++] = link;
    }
  }
  return { inStart, inLinks, sources };
});

/** For each link, the number of its reverse, which every link must have. An agent's in-links then lie in the order of its out-links. */
export function reverseLinks(graph: Graph): Uint32Array {
  return inLinksOf(graph).inLinks;
}
