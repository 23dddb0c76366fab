import { InputError } from '../../support/errors.js';
import { LIMITS } from '../../support/limits.js';
import { grouped } from '../../support/numbers.js';
import type { Graph } from './graph.js';

/** Refuses a graph of about this many links if it is past the limit. */
export function checkLinkCount(links: number, place: string): void {
  if (links <= LIMITS.links) return;
  const reason = `the graph would have ${grouped(Math.round(links))} links or more, and the limit is ${grouped(LIMITS.links)}`;
  throw new InputError(place, reason, 'Use fewer agents or a sparser graph.');
}

/** Links between numbered agents, in any order and perhaps repeated. */
export class LinkList {
  length = 0;
  private ends = new Uint32Array(64);

  /** Leaves out a link from an agent to itself. */
  add(from: number, to: number): void {
    if (from === to) return;
    if (2 * this.length === this.ends.length) {
      const grown = new Uint32Array(2 * this.ends.length);
      grown.set(this.ends);
      this.ends = grown;
    }
    this.ends[2 * this.length] = from;
    this.ends[2 * this.length++ + 1] = to;
  }

  addBothWays(a: number, b: number): void {
    this.add(a, b);
    this.add(b, a);
  }

  forEach(visit: (from: number, to: number) => void): void {
    for (let link = 0; link < this.length; link++) visit(this.ends[2 * link], this.ends[2 * link + 1]);
  }

  /** Sorts the links and drops the repeats. */
  toGraph(agents: number): Graph {
    const outStart = new Uint32Array(agents + 1);
    this.forEach((from) => outStart[from + 1]++);
    for (let agent = 0; agent < agents; agent++) outStart[agent + 1] += outStart[agent];
    const filled = outStart.slice();
    const targets = new Uint32Array(this.length);
    this.forEach((from, to) => (targets[filled[from]++] = to));
    let kept = 0;
    for (let agent = 0; agent < agents; agent++) {
      const sorted = targets.subarray(outStart[agent], filled[agent]).sort();
      outStart[agent] = kept;
      for (const to of sorted) if (kept === outStart[agent] || targets[kept - 1] !== to) targets[kept++] = to;
    }
    outStart[agents] = kept;
    return { agents, outStart, targets: targets.slice(0, kept), schedule: null };
  }
}

export function forEachLink(graph: Graph, visit: (from: number, to: number, link: number) => void): void {
  const { agents, outStart, targets } = graph;
  for (let from = 0; from < agents; from++) {
    for (let link = outStart[from]; link < outStart[from + 1]; link++) visit(from, targets[link], link);
  }
}

/** The number of the link between two agents, or −1. */
export function findLink({ outStart, targets }: Graph, from: number, to: number): number {
  for (let low = outStart[from], high = outStart[from + 1]; low < high;) {
    const middle = (low + high) >>> 1;
    if (targets[middle] === to) return middle;
    if (targets[middle] < to) low = middle + 1;
    else high = middle;
  }
  return -1;
}

/** The same agents with only some of the links. */
export function keepLinks(graph: Graph, keep: (link: number) => boolean): Graph {
  const links = new LinkList();
  forEachLink(graph, (from, to, link) => keep(link) && links.add(from, to));
  return links.toGraph(graph.agents);
}
